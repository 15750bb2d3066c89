using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>
/// Solves a large net without its embedded matrix. If each clock fires in each marking at the rate (its firings there) / (the time there),
/// the Markov chain on the markings balances the same flows as the regenerative process. Those rates, the hazards, follow from the flows
/// into the subordinated chains, and the flows from the hazards. The Markov chain takes every slow mode with it, to a solver that guards
/// against them, while the hazards depend only on what happens within one delay and settle quickly.
/// </summary>
internal sealed class HazardIteration
{
    private readonly TangibleGraph graph;
    private readonly List<GraphReward> rewards;
    private readonly bool[] stops;
    private readonly double tolerance;
    private readonly Work work;
    private readonly Inflows inflows;
    private readonly double[] hazards;
    private readonly bool[] closed = [];
    private readonly WarmStart warm = new();

    // The states before a closed class or a stop are visited finitely often, and the others for ever; each kind has its own flows.
    private readonly HazardPhase? passing, staying;

    public HazardIteration(Regenerations parts, List<GraphReward> rewards, bool longRun, double tolerance, Work work)
    {
        (graph, stops, this.rewards, this.tolerance, this.work) = (parts.Graph, parts.Stops, rewards, tolerance, work);
        inflows = new Inflows(parts, work);
        hazards = new double[inflows.Length];
        var sojourns = new Sojourns(0, work);
        parts.Chains.ForEach(chain => Guess(chain, sojourns.RaceOf(chain.Clocks, graph)));
        SparseChain guessed = Chain();
        if (longRun && Connectivity.IsPlainlyIrreducible(guessed.Rows, work))
        {
            staying = new HazardPhase(parts, inflows, hazards, null, LongRun, work);
            return;
        }

        var components = StrongComponents.Of(guessed.Rows, work);
        closed = Array.ConvertAll(components.Component, component => components.IsClosed[component]);
        staying = longRun ? new HazardPhase(parts, inflows, hazards, closed, LongRun, work) : null;
        if ((!longRun || components.IsClosed.Count(isClosed => isClosed) > 1) && Array.Exists(graph.Initial, start => !closed[start.State]))
        {
            var before = new Regenerations(graph, closed, joinsClockless: false, work);
            passing = new HazardPhase(before, new Inflows(before, work), hazards, Array.ConvertAll(closed, isClosed => !isClosed), Occupancies, work);
        }
    }

    /// <summary>Starts the next level from a long-run distribution of the last.</summary>
    public void Hint(double[] distribution) => staying?.StartFrom(distribution);

    public MarkovForm Improve(int level)
    {
        var sojourns = new Sojourns(level, work);
        double goal = Math.Max(2e-14, Math.Min(tolerance, 1e-6) * 0.05 * Math.Pow(0.2, level));
        if (level > 0)
        {
            passing?.StartFrom(Occupancies(10 * goal));
        }

        double residual = Math.Max(passing?.Settle(sojourns, goal, level) ?? 0, staying?.Settle(sojourns, goal, level) ?? 0);
        if (!(residual < 1e-3))
        {
            throw new LimitException(
                $"the flows among the {Numbers.Count(graph.Count)} markings did not settle, as happens when a delay has a heavy tail, "
                + "and the net is too large for its embedded matrix");
        }

        double[][] rates = [.. rewards.ConvertAll(RatesOf)];
        int steps = (passing?.Steps ?? 0) + (staying?.Steps ?? 0);
        return new MarkovForm(Chain(), graph.Initial, stops, rates, new(WorkNames.MatrixFree) { States = graph.Count, Iterations = steps, Residual = residual })
        {
            Rounding = (4 * sojourns.Rounding) + (sojourns.IsExact ? 0 : 1e-12) + (10 * residual),
            ToMarkings = WithFirings,
        };
    }

    private double[] LongRun(double accuracy) =>
        LongRunSolver.Distribution(Chain(), graph.Initial, shares => shares.WorstError() / accuracy, work, warm).Weights.Values;

    private double[] Occupancies(double accuracy)
    {
        ChainPart excursion = ChainPart.Excursion(Chain(), graph.Initial, state => closed[state], work);
        return Occupancy.Of(excursion, graph.Count, times => times.WorstError() / accuracy, work).Weights.Values;
    }

    private void Guess(SubordinatedChain chain, Race race)
    {
        bool atOnce = race.Atoms.Count > 0 && race.Atoms[0].Time == 0 && Enumerable.Range(0, race.Clocks).Any(clock => race.Atoms[0].Wins[clock] > 0 && !race.WinsLater[clock]);
        if (atOnce || (race.HasInfiniteMean && chain.Trapped().Contains(true)))
        {
            throw new LimitException(
                $"the delay of {Classifier.Names(graph, chain.Clocks.Running)} is 0 or has an infinite mean, which needs the embedded matrix, and the net is too large for it; "
                + "write a delay of 0 as an immediate transition");
        }

        foreach (int state in chain.States)
        {
            for (int clock = 0; clock < race.Clocks; clock++)
            {
                double mean = chain.Clocks.Running[clock].Delay.Quantile(0.6);
                hazards[inflows.FirstSlot[state] + clock] = race.WinsLater[clock] ? 1 / (mean > 0 ? mean : race.End) : 0;
            }
        }
    }

    private SparseChain Chain()
    {
        var rows = new SparseRowsBuilder();
        List<double> rates = [.. Array.ConvertAll(graph.Kinds, kind => kind.Weight)];
        for (int state = 0; state < graph.Count; state++)
        {
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length && !stops[state]; edge++)
            {
                ref readonly EdgeKind kind = ref graph.Kinds[row.Label(edge)];
                if (!kind.IsClock)
                {
                    rows.Add(row.Targets[edge], row.Label(edge));
                }
                else if (kind.Weight * hazards[inflows.FirstSlot[state] + Regenerations.Runner(graph.ClocksOf(state), kind.Transition)] is > 0 and double rate)
                {
                    rows.Add(row.Targets[edge], rates.Count);
                    rates.Add(rate);
                }
            }

            rows.EndRow();
            work.Check();
        }

        return new SparseChain(rows.Build(), [.. rates]);
    }

    private Sojourn WithFirings(double[] shares)
    {
        Sojourn whole = Sojourn.For(graph) with { Times = shares };
        for (int state = 0; state < shares.Length; state++)
        {
            for (int slot = inflows.FirstSlot[state]; slot < inflows.FirstSlot[state + 1]; slot++)
            {
                whole.Firings[slot - inflows.FirstSlot[state]][state] = hazards[slot] * shares[state];
            }
        }

        return whole;
    }

    private double[] RatesOf(GraphReward reward)
    {
        if (Array.TrueForAll(reward.Impulses, impulses => impulses is null))
        {
            return reward.Rates;
        }

        double[] rates = (double[])reward.Rates.Clone();
        for (int state = 0; state < rates.Length; state++)
        {
            ClockSet set = graph.ClocksOf(state);
            for (int clock = 0; clock < set.Running.Count; clock++)
            {
                rates[state] += hazards[inflows.FirstSlot[state] + clock] * reward.Impulse(set.Running[clock].Transition, state);
            }
        }

        return rates;
    }
}
