using SpnToolkit.Distributions;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>
/// Chooses the lattice, and finds for each query the longest step that can see what it asks about. Steps that all miss something agree with each
/// other, so comparing them would show no error: a delay off the lattice blurs ties and jumps, and a fast rate can hide a dip between two ticks.
/// </summary>
internal sealed class StepPlan
{
    // Beyond this many steps, looking inside each costs more than halving them.
    private const double MostExactSteps = 1e5;

    private readonly Problem problem;
    private readonly TangibleGraph graph;
    private readonly double steepestStart;

    // How far a fixed delay off the lattice is from changing the order of two firings, and each query's time from a jump that it causes.
    private readonly double closestCall = double.PositiveInfinity;
    private readonly Dictionary<int, double> closestJumps = [];

    public StepPlan(Problem problem)
    {
        (this.problem, graph) = (problem, problem.Graph);
        Fastest = FastestRate((_, _, _) => true);
        double[] times = [.. problem.Queries.Where(query => query.IsTransient).Select(query => query.Time)];
        Lattice = Lattice.Cheap(graph, times, Fastest);
        steepestStart = graph.Clocks.Select(LongestStepForStart).Append(double.PositiveInfinity).Min();
        if (graph.Clocks.All(Lattice.Holds) && Lattice.HoldsBounds(graph))
        {
            return;
        }

        Synchrony synchrony = problem.Synchrony;
        TangibleGraph onLattice = WithoutDelaysOffLattice();
        (closestCall, string? tie) = ClosestCall(synchrony, onLattice);
        closestJumps = Jumps.Distances(problem, onLattice);
        double closest = synchrony.Drift is null ? closestJumps.Values.Append(closestCall).Min() : 0;
        if (Lattice.Exact(graph, times, Fastest, withBounds: synchrony.Drift is not null) is { } exact && closest < 4 * exact.Coarsest)
        {
            (Lattice, closestCall, closestJumps) = (exact, double.PositiveInfinity, []);
        }
        else if ((synchrony.Drift ?? (closestCall == 0 ? tie : null)) is { } cause)
        {
            Obstacle = $"{cause}, and no step divides all the fixed delays and bounds; round them to fewer digits";
        }
    }

    public Lattice Lattice { get; }

    /// <summary>Why no step will do; else null.</summary>
    public string? Obstacle { get; }

    /// <summary>The greatest rate at which exponential transitions leave a marking.</summary>
    public double Fastest { get; }

    /// <summary>The clocks that can fire between two ticks: those with other delays, those that are held, and those that such a firing or an exponential one starts.</summary>
    public IReadOnlySet<Clock> OffLattice => field ??= FindOffLattice();

    private bool HasSubsteps => graph.Count <= SubstepCurve.MostMarkings;

    /// <summary>
    /// About the nanoseconds of the third step, the first that can tell an error. The ages of random delays that run together are taken to be
    /// independent, and those of fixed delays to keep step.
    /// </summary>
    public double LeastCost()
    {
        const double CostOfState = 1000;
        double[] ages = Array.ConvertAll(graph.Clocks, clock => Math.Max(1, 4 * clock.Delay.Quantile(0.99) / Lattice.Coarsest));
        return CostOfState * graph.ClockSets.Max(set => set.Running.Concat(set.Held).GroupBy(clock => clock.Delay.Variance == 0 ? -1 : clock.Id)
            .Aggregate(1.0, (states, inStep) => states * inStep.Max(clock => ages[clock.Id])));
    }

    /// <summary>The longest step whose answer to a query counts towards its error.</summary>
    public double LongestStep(int index)
    {
        Primitive query = problem.Queries[index];
        double time = query.Time, longest = Math.Min(Math.Min(steepestStart, closestCall), closestJumps.GetValueOrDefault(index, double.PositiveInfinity));
        if (double.IsFinite(time) && !Lattice.Divides(Lattice.Coarsest, time))
        {
            // What fast rates do after a jump is over before the next tick.
            double sinceJump = double.IsFinite(Lattice.Unit) ? time % Lattice.Unit : time;
            longest = Math.Min(longest, Math.Min(time / 2, IsExactBetweenTicks(query) ? time : Math.Max(sinceJump / 2, 2 / Fastest)));
        }

        return query is MinimumReward && time > 0 && !HasSubsteps ? Math.Min(longest, LongestStepForDips(query.Reward.Rates)) : longest;
    }

    /// <summary>Whether a query is read off a <see cref="SubstepCurve"/> at this step, since the first ticks are too far apart for its fast rates.</summary>
    public bool NeedsSubsteps(Primitive query, double step) => query.Time > 0 && query switch
    {
        MinimumReward => IsExactBetweenTicks(query) || (HasSubsteps && Lattice.Coarsest > LongestStepForDips(query.Reward.Rates)),
        _ => !Lattice.Divides(step, query.Time) && IsExactBetweenTicks(query),
    };

    private bool IsExactBetweenTicks(Primitive query) =>
        query is InstantReward or MinimumReward && HasSubsteps && Fastest * Lattice.Coarsest > 1 && query.Time <= MostExactSteps * Lattice.Coarsest && OffLattice.Count == 0;

    // A clock whose density falls steeply from 0 can win against a fast rate more often than a long step shows.
    private double LongestStepForStart(Clock clock)
    {
        double MeanDensity(double time) => (clock.Delay.Cdf(time) - clock.Delay.Cdf(0)) / time;
        double step = Lattice.Coarsest;
        if (Fastest * step <= 1 || MeanDensity(1 / Fastest) <= 2 * MeanDensity(step))
        {
            return double.PositiveInfinity;
        }

        double brief = 1 / FastestRate((from, kind, to) => graph.ClocksOf(from).Running.Contains(clock)
            && !(graph.ClocksOf(to).Running.Contains(clock) && kind.Carries(clock.Transition, graph.ClocksOf(from), graph.ClocksOf(to))));
        while (step > brief && MeanDensity(brief) > 2 * MeanDensity(step))
        {
            step /= 2;
        }

        return step;
    }

    private double FastestRate(Func<int, EdgeKind, int, bool> counts) => graph.FastestRate(counts, problem.Work);

    private bool Starts(Clock clock, int from, EdgeKind kind, int to) =>
        !(graph.ClocksOf(from).Running.Contains(clock) && kind.Carries(clock.Transition, graph.ClocksOf(from), graph.ClocksOf(to)));

    // A dip is ended by an exponential firing that raises the level, or that starts a fixed delay and so shifts its end a little past a tick.
    public double LongestStepForDips(double[] levels) => 4 / FastestRate((from, kind, to) =>
        levels[to] > levels[from] || graph.ClocksOf(to).Running.Any(clock => clock.Delay.Variance == 0 && Starts(clock, from, kind, to)));

    private HashSet<Clock> FindOffLattice()
    {
        HashSet<Clock> off =
        [
            .. graph.Clocks.Where(clock => clock.Delay.Atoms.Sum(atom => atom.Probability) < 1 - 1e-9 || !Lattice.Holds(clock)),
            .. graph.ClockSets.SelectMany(set => set.Held),
        ];
        for (int known = -1; known < off.Count;)
        {
            known = off.Count;
            for (int from = 0; from < graph.Count; from++)
            {
                SparseRow row = graph.Edges[from];
                for (int edge = 0; edge < row.Length; edge++)
                {
                    (int source, EdgeKind kind, int target) = (from, graph.Kinds[row.Label(edge)], row.Targets[edge]);
                    if (!kind.IsClock || off.Contains(graph.ClocksOf(from).Find(kind.Transition)!))
                    {
                        off.UnionWith(graph.ClocksOf(target).Running.Where(clock => Starts(clock, source, kind, target)));
                    }
                }
            }
        }

        return off;
    }

    // A tie or a jump that is still there when these delays are left to chance does not depend on them.
    private TangibleGraph WithoutDelaysOffLattice()
    {
        Clock[] clocks = Array.ConvertAll(graph.Clocks, clock => Lattice.Holds(clock) ? clock : clock with { Delay = new Gamma(1, 1) });
        ValueList<Clock> Replace(ValueList<Clock> old) => [.. old.Select(clock => clocks[clock.Id])];
        return graph with { Clocks = clocks, ClockSets = Array.ConvertAll(graph.ClockSets, set => new ClockSet(set.Id, Replace(set.Running), Replace(set.Held))) };
    }

    private (double Gap, string? Description) ClosestCall(Synchrony synchrony, TangibleGraph onLattice)
    {
        StateClasses? classes = StateClasses.Of(onLattice, problem.Work);
        var safe = classes?.Calls.Select(call => (classes.StateOf(call.Class), call.First.Id, call.Second.Id, (float)call.Gap)).ToHashSet() ?? [];
        return synchrony.Calls.Where(call => !safe.Contains((call.State, call.First.Id, call.Second.Id, (float)call.Gap)))
            .Select(call => (call.Gap, (string?)synchrony.Describe(call))).FirstOrDefault((double.PositiveInfinity, null));
    }
}
