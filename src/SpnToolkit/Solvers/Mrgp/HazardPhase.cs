using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>
/// Settles the hazards of some states, by turns following the flows through the subordinated chains and sweeping the Markov chain.
/// Where sweeps gain too slowly, as in a long queue near saturation, the Markov chain is solved outright at every turn.
/// </summary>
internal sealed class HazardPhase
{
    private const int Sweeps = 8;
    private const int Depth = 8;
    private const int Patience = 20;
    private const int PatienceWithSweeps = 8;

    private readonly Regenerations parts;
    private readonly Inflows inflows;
    private readonly double[] hazards;
    private readonly bool[]? members;
    private readonly Work work;
    private readonly double[] point, image;
    private readonly List<(double[] Entry, Sojourn Sojourn)> buffers;
    private readonly Func<double, double[]> solve;
    private bool sweepsStall;
    private double best;

    /// <param name="parts">The subordinated chains.</param>
    /// <param name="inflows">The edges.</param>
    /// <param name="hazards">By slot; it changes those of its own states.</param>
    /// <param name="members">Its own states; all if null.</param>
    /// <param name="solve">Gives the time in each state under the present hazards, to a relative accuracy: per start, or per unit time.</param>
    /// <param name="work">The means allowed.</param>
    public HazardPhase(Regenerations parts, Inflows inflows, double[] hazards, bool[]? members, Func<double, double[]> solve, Work work)
    {
        (this.parts, this.inflows, this.hazards, this.members, this.solve, this.work) = (parts, inflows, hazards, members, solve, work);
        (point, image) = (new double[inflows.Length], new double[inflows.Length]);
        buffers = parts.Chains.ConvertAll(chain => (new double[chain.Count], Sojourn.For(chain)));
        double[] even = new double[parts.Graph.Count];
        Array.Fill(even, 1);
        StartFrom(even);
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            inflows.Sweep(point, hazards);
        }
    }

    public int Steps { get; private set; }

    public void StartFrom(double[] times) => Fill(point, times);

    /// <summary>Iterates until the hazards change by less than the goal or stop gaining, and gives their last relative change.</summary>
    public double Settle(Sojourns sojourns, double goal, int level)
    {
        double change = level == 0 ? 1 : goal;
        if (Vectors.Sum(point) == 0)
        {
            return 0;
        }

        if (!sweepsStall)
        {
            var anderson = new Anderson(point.Length, Depth, 1e-250, work);
            change = Iterate(sojourns, goal, level, change, PatienceWithSweeps, _ => Sweep(anderson));
            sweepsStall = change > goal;
        }

        if (sweepsStall)
        {
            var anderson = new Anderson(point.Length, 2 * Depth, 1e-250, work);
            Fill(point, solve(Math.Max(0.01 * change, goal)));
            double[] before = [.. hazards];
            change = Iterate(sojourns, goal, level, change, Patience, last => Solve(anderson, before, Math.Max(0.01 * last, goal)));
        }

        return change;
    }

    private double Iterate(Sojourns sojourns, double goal, int level, double change, int patience, Action<double> advance)
    {
        double mark = best = double.PositiveInfinity;
        for (int step = 0, lastGain = 0; ; step++, Steps++)
        {
            Vectors.Normalise(point);
            point.CopyTo(image, 0);
            change = Update(sojourns, Math.Clamp(1e-3 * change, 0.02 * goal, 1e-4), level);
            work.Report(() => $"matrix-free pass {Steps + 1}: the clocks' rates change by {Numbers.Short(change, 1)}");
            (mark, lastGain) = change < mark / 4 ? (change, step) : (mark, lastGain);
            if ((change <= goal && step > 0) || step - lastGain >= patience)
            {
                return change;
            }

            advance(change);
        }
    }

    private void Sweep(Anderson anderson)
    {
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            work.Check();
            inflows.Sweep(image, hazards);
        }

        Vectors.Normalise(image);
        Mix(anderson, point, image, 1);
    }

    // A small change of the hazards may move the distribution by many orders of magnitude, so here it is the hazards that are mixed.
    private void Solve(Anderson anderson, double[] before, double accuracy)
    {
        Mix(anderson, before, hazards, Vectors.Sum(hazards));
        before.CopyTo(hazards, 0);
        Fill(point, solve(accuracy));
    }

    private void Mix(Anderson anderson, double[] from, double[] to, double total)
    {
        double residual = anderson.Observe(from, to).Plain;
        if (residual > 10 * best)
        {
            anderson.Forget();
            best = residual;
        }

        best = Math.Min(best, residual);
        anderson.Advance(from, to, total, mix: residual < 1);
    }

    private void Fill(double[] vector, double[] times)
    {
        for (int state = 0; state < times.Length; state++)
        {
            vector[state] = parts.IsReached[state] && (members?[state] ?? true) ? times[state] : 0;
            for (int slot = inflows.FirstSlot[state]; slot < inflows.FirstSlot[state + 1]; slot++)
            {
                vector[slot] = hazards[slot] * vector[state];
            }
        }

        inflows.Restart(vector);
    }

    // Follows the flows that enter the chains, and gives the root mean square of the relative change in the hazards, weighted by firings.
    private double Update(Sojourns sojourns, double tolerance, int level)
    {
        // A hazard that underflows is kept above 0, by an amount that differs between levels, so that it shows if it matters.
        double least = Math.Pow(10, -200 - level), squares = 0, firings = 0;
        for (int index = 0; index < buffers.Count; index++)
        {
            SubordinatedChain chain = parts.Chains[index];
            var (entry, sojourn) = buffers[index];
            for (int local = 0; local < entry.Length; local++)
            {
                entry[local] = inflows.Entering(chain.States[local], point);
            }

            sojourns.Follow(chain, sojourns.RaceOf(chain.Clocks, parts.Graph), entry, sojourn, 10, tolerance);
            for (int local = 0; local < entry.Length; local++)
            {
                int state = chain.States[local];
                double time = sojourn.Times[local];
                for (int clock = 0, slot = inflows.FirstSlot[state]; clock < sojourn.Firings.Length && time > 1e-280; clock++, slot++)
                {
                    if (hazards[slot] > 0)
                    {
                        double hazard = Math.Max(least, sojourn.Firings[clock][local] / time), step = (hazard - hazards[slot]) / Math.Max(hazard, hazards[slot]);
                        (squares, firings) = (squares + (hazard * time * step * step), firings + (hazard * time));
                        (hazards[slot], image[state], image[slot]) = (hazard, time, hazard * time);
                    }
                }
            }
        }

        return firings > 0 ? Math.Sqrt(squares / firings) : 0;
    }
}
