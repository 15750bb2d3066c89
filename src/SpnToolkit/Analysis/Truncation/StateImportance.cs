using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.StateSpaces.Truncation;

namespace SpnToolkit.Analysis.Truncation;

/// <summary>
/// How much each kept state matters, from the Markov chain in which every delay is exponential: its expected visits while the process
/// passes through it, or its share of the time if the process stays. A weight times the probability of an edge of the cut is what that edge loses.
/// </summary>
internal sealed class StateImportance
{
    private const double RoughTolerance = 0.05;

    /// <param name="kept">The states.</param>
    /// <param name="horizon">The time that the questions look to; infinite for the long run and first passage.</param>
    /// <param name="work">The means.</param>
    public StateImportance(KeptSet kept, double horizon, Work work)
    {
        (Kept, Weights, ClassOf) = (kept, new double[kept.Count], new int[kept.Count]);
        CutShares = [.. kept.CutRates.Zip(kept.ExitRates, (cut, exit) => cut == 0 ? 0 : cut / exit)];
        StrongComponents? components = double.IsFinite(horizon) ? null : StrongComponents.Of(kept.Chain.Rows, work);
        int stop = kept.StopState;
        for (int state = 0; state < kept.Count; state++)
        {
            ClassOf[state] = state != stop && components is not null && components.IsClosed[components.Component[state]] ? components.Component[state] : -1;
        }

        if (Array.Exists(ClassOf, closed => closed >= 0))
        {
            double[] shares = LongRunSolver.Distribution(kept.Chain, kept.Initial, trial => Doubt(trial, CutShares), work).Weights.Values;
            shares.CopyTo(Weights, 0);
        }

        if (Array.Exists(kept.Initial, start => ClassOf[start.State] < 0 && start.State != stop))
        {
            AddVisits(components is null ? Discounted(horizon) : kept.Chain, state => state == kept.Count || state == stop || ClassOf[state] >= 0, work);
        }

        (Extents, Slopes) = Tails();
    }

    public KeptSet Kept { get; }

    public double[] Weights { get; }

    /// <summary>The probability that the next firing in each state is cut.</summary>
    public double[] CutShares { get; }

    /// <summary>The closed class of each state, in which the process stays for ever without being stopped; -1 for none.</summary>
    public int[] ClassOf { get; }

    /// <summary>The greatest count of each place.</summary>
    public int[] Extents { get; }

    /// <summary>The places that take many counts, each with the logarithm of the factor by which one more token lowers the weight in its tail.</summary>
    public (int Place, double Slope)[] Slopes { get; }

    /// <summary>What the cut loses from the states in a closed class, or from the others.</summary>
    public double Loss(bool inClass) => Enumerable.Range(0, Kept.Count).Where(state => ClassOf[state] >= 0 == inClass).Sum(state => Weights[state] * CutShares[state]);

    /// <summary>Gives each edge of the cut: the state that it leaves, the marking that it leads to, its transition, and what it loses.</summary>
    public void ForEachCutEdge(Action<int, int, int, double> visit)
    {
        ReadOnlySpan<Move> moves = Kept.Source.Moves;
        for (int state = 0; state < Kept.Count; state++)
        {
            ReadOnlySpan<int> targets = CutShares[state] == 0 ? [] : Kept.Source.Targets(Kept.RowOf(state)), labels = Kept.Source.Labels(Kept.RowOf(state));
            for (int edge = 0; edge < targets.Length; edge++)
            {
                if (Kept.StateOf(targets[edge]) < 0)
                {
                    // A loss that underflows still has to come in turn.
                    visit(state, targets[edge], moves[labels[edge]].Transition, Math.Max(1e-305, Weights[state] * (moves[labels[edge]].Rate / Kept.ExitRates[state])));
                }
            }
        }
    }

    private static double Doubt(StateWeights trial, double[] cut) => Nets.MeasureSet.Shortfall(trial.Sum(cut), RoughTolerance);

    // The chain ends at the cut, or after an exponential time with the horizon as its mean.
    private SparseChain Discounted(double horizon)
    {
        var rows = new SparseRowsBuilder();
        List<double> rates = [.. Kept.Chain.Rates];
        for (int state = 0; state < Kept.Count; state++)
        {
            SparseRow row = Kept.Chain.Rows[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                rows.Add(row.Targets[edge], row.Label(edge));
            }

            rows.AddRow([Kept.Count], [rates.Count]);
            rates.Add(Kept.CutRates[state] + (1 / Math.Max(horizon, 1e-100)));
        }

        rows.EndRow();
        return new SparseChain(rows.Build(), [.. rates]);
    }

    private void AddVisits(SparseChain chain, Func<int, bool> ends, Work work)
    {
        double[] cut = [.. Kept.CutRates, 0];
        double[] times = Occupancy.Of(ChainPart.Excursion(chain, Kept.Initial, ends, work), chain.Count, trial => Doubt(trial, cut), work).Weights.Values;
        for (int state = 0; state < Kept.Count; state++)
        {
            Weights[state] += times[state] * Kept.ExitRates[state];
        }

        if (Kept.StopState is >= 0 and int stop)
        {
            double[] arrivals = Occupancy.RatesInto(Kept.Chain, [.. Enumerable.Range(0, Kept.Count).Select(state => state == stop)]);
            Weights[stop] = Vectors.Dot(arrivals, times.AsSpan(0, Kept.Count));
        }
    }

    // The slope is read well inside the cut, which bends the marginal distributions near it.
    private (int[], (int, double)[]) Tails()
    {
        const int LeastCounts = 8;
        const double Flattest = -1e-4;
        int[] marking = new int[Kept.Source.Net.Places.Count], most = new int[marking.Length], least = Kept.MarkingOf(0);
        for (int state = 0; state < Kept.Count; state++)
        {
            Kept.Source.Markings.Read(Kept.Source.MarkingOf(Kept.RowOf(state)), marking);
            for (int place = 0; place < marking.Length; place++)
            {
                (most[place], least[place]) = (Math.Max(most[place], marking[place]), Math.Min(least[place], marking[place]));
            }
        }

        return (most, [.. Enumerable.Range(0, most.Length).Where(place => most[place] - least[place] >= LeastCounts).Select(place => (place, SlopeOf(place)))]);

        double SlopeOf(int place)
        {
            const int Bins = 8;
            double[] marginal = new double[Bins];
            double width = (most[place] - least[place] + 1.0) / Bins;
            for (int state = 0; state < Kept.Count; state++)
            {
                int tokens = Kept.Source.Markings.Layout[place].In(Kept.Source.Markings.Packed(Kept.Source.MarkingOf(Kept.RowOf(state))));
                marginal[(int)((tokens - least[place]) / width)] += Weights[state];
            }

            double slope = Math.Log((marginal[5] + marginal[6]) / (marginal[3] + marginal[4])) / (2 * width);
            return double.IsFinite(slope) ? Math.Min(Flattest, slope) : -1;
        }
    }
}
