using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers;

/// <summary>
/// Finds where bounded delays make every expansion wrong in the same way, so that comparing expansions would show no error:
/// ties, cycles that keep step for ever, and firings that only the phases make possible.
/// </summary>
internal sealed class Synchrony
{
    // The order of two Erlang delays is settled once they are this many standard deviations apart.
    private const double Separation = 3.5;
    private const int MostPhasesToSeparate = 4096;

    private readonly Problem problem;
    private readonly TangibleGraph graph;

    public Synchrony(Problem problem)
    {
        (this.problem, graph) = (problem, problem.Graph);
        if (StateClasses.Of(graph, problem.Work) is { } classes)
        {
            CommunicatingClasses? reach = classes.Edges is null ? null : CommunicatingClasses.Of(classes.Edges, classes.Starts, _ => false, problem.Work);
            Calls = CallsThatMatter(classes, reach);
            ClosestCall = classes.Calls.Select(call => call.Gap).Where(gap => gap > 0).Append(ClosestCall).Min();
            HasTies = classes.Calls.Any(call => call.Gap == 0);
            (Drift, string? effect) = ImpossibleFiring(classes) ?? (HasLongRun ? Lockstep(classes, reach) : null) ?? default;
            Obstacle = Tie() ?? (Drift is null ? null : $"{Drift}, but phases would {effect}");
        }
    }

    public string? Obstacle { get; }

    /// <summary>The clocks that run out a fixed time apart and whose order matters, the closest first.</summary>
    public IEnumerable<(int State, Clock First, Clock Second, double Gap)> Calls { get; } = [];

    /// <summary>The least time above 0 that two clocks are bound to run out apart, even if their order does not matter.</summary>
    public double ClosestCall { get; } = double.PositiveInfinity;

    /// <summary>Whether two clocks can run out at the same instant, even if their order does not matter.</summary>
    public bool HasTies { get; }

    /// <summary>What the bounded delays keep up for ever, and any blurring of them would undo; else null.</summary>
    public string? Drift { get; }

    /// <summary>By transition, the phases that it takes to tell in which order clocks run out.</summary>
    public Dictionary<int, int> LeastPhases { get; } = [];

    private bool HasLongRun => problem.WantsDistribution || problem.Queries.Any(query => query is SteadyStateReward);

    public string Describe((int State, Clock First, Clock Second, double Gap) call) =>
        $"'{graph.NameOf(call.First)}' and '{graph.NameOf(call.Second)}' can run out {(call.Gap == 0 ? "at the same instant" : $"only {Numbers.Short(call.Gap)} apart")} "
        + $"in marking {graph.Describe(call.State)}, and their order matters";

    private IEnumerable<(int, Clock, Clock, double)> CallsThatMatter(StateClasses classes, CommunicatingClasses? reach)
    {
        // What happens on the way into the only closed class has no bearing on the long run.
        bool forgets = reach is { Closed.Length: 1 } && problem.Queries.All(query => query is SteadyStateReward) && problem.Until(TargetSet.None).Closed.Length == 1;
        HashSet<int> forgotten = forgets ? [.. reach!.Transient] : [];
        return classes.Calls.Where(call => !forgotten.Contains(call.Class)).OrderBy(call => call.Gap)
            .Select(call => (State: classes.StateOf(call.Class), call.First, call.Second, call.Gap))
            .GroupBy(call => (call.State, call.First, call.Second)).Where(pair => OrderMatters(pair.Key.State, pair.Key.First, pair.Key.Second))
            .SelectMany(pair => pair).OrderBy(call => call.Gap);
    }

    private string? Tie()
    {
        foreach (var (state, first, second, gap) in Calls)
        {
            double phases = Separation * Separation * (Math.Pow(first.Delay.Mean / gap, 2) + Math.Pow(second.Delay.Mean / gap, 2));
            if (phases > MostPhasesToSeparate)
            {
                return $"{Describe((state, first, second, gap))}; phases would leave it to chance";
            }

            foreach (int transition in (int[])[first.Transition, second.Transition])
            {
                LeastPhases[transition] = Math.Max(LeastPhases.GetValueOrDefault(transition), (int)phases);
            }
        }

        return null;
    }

    private bool OrderMatters(int state, Clock first, Clock second) =>
        Outcomes(state, first, second) is not { } one || Outcomes(state, second, first) is not { } other || one.Count != other.Count
        || one.Any(outcome => Math.Abs(outcome.Value - other.GetValueOrDefault(outcome.Key)) > 1e-12 * Math.Abs(outcome.Value));

    /// <summary>
    /// All that the queries can tell of two firings in a row: the chance of each marking with the clocks carried into it, and what each
    /// query gains on the way. Null if the first firing stops the second clock.
    /// </summary>
    private Dictionary<(int Marking, ValueList<int> Detail), double>? Outcomes(int state, Clock first, Clock second)
    {
        var outcomes = new Dictionary<(int, ValueList<int>), double>();
        ClockSet before = graph.ClocksOf(state);
        foreach (var (middle, one) in Firings(state, first))
        {
            ClockSet between = graph.ClocksOf(middle);
            if (!one.Carries(second.Transition, before, between) || !between.Running.Contains(second))
            {
                return null;
            }

            foreach (var (end, two) in Firings(middle, second))
            {
                IEnumerable<int> carried = before.Running.Concat(before.Held).Select(clock => clock.Transition)
                    .Where(t => one.Carries(t, before, between) && two.Carries(t, between, graph.ClocksOf(end)));
                Add((end, [.. carried]), one.Weight * two.Weight);
                foreach (var (index, query) in problem.Queries.Index())
                {
                    TargetSet holds = query.Target;
                    double gain = holds == TargetSet.None
                        ? query.Reward.Impulse(first.Transition, state) + query.Reward.Impulse(second.Transition, middle)
                        : holds[state] || holds[middle] || holds[end] ? 1 : 0;
                    Add((-1, [index]), one.Weight * two.Weight * gain);
                }
            }
        }

        return outcomes;

        void Add((int, ValueList<int>) outcome, double amount) => outcomes[outcome] = outcomes.GetValueOrDefault(outcome) + amount;
    }

    private List<(int Target, EdgeKind Kind)> Firings(int state, Clock clock)
    {
        var firings = new List<(int, EdgeKind)>();
        SparseRow row = graph.Edges[state];
        for (int edge = 0; edge < row.Length; edge++)
        {
            if (graph.Kinds[row.Label(edge)].Transition == clock.Transition)
            {
                firings.Add((row.Targets[edge], graph.Kinds[row.Label(edge)]));
            }
        }

        return firings;
    }

    /// <summary>Given all the time in the world, a firing that phases make merely unlikely is bound to happen.</summary>
    private (string Cause, string Effect)? ImpossibleFiring(StateClasses classes)
    {
        IEnumerable<Primitive> untimed = problem.Queries.Where(query => !query.IsTransient);
        foreach (TargetSet condition in classes.Edges is null ? [] : untimed.Select(query => query.Target).Distinct())
        {
            CommunicatingClasses passage = problem.Until(condition);
            int[][] traps = CommunicatingClasses.Of(classes.Edges!, classes.Starts, index => condition[classes.StateOf(index)], problem.Work).Closed;
            var taken = new HashSet<int>();
            foreach (int[] trap in traps)
            {
                int state = trap.Select(classes.StateOf).MaxBy(state => graph.ClocksOf(state).Running.Count);
                if (passage.ClassOf[state] < 0 || (!taken.Add(passage.ClassOf[state]) && condition == TargetSet.None))
                {
                    return ($"the bounded delays of {Names(state)} keep the net for ever among markings such as {graph.Describe(state)}", "let it out");
                }
            }

            if (taken.Count < passage.Closed.Length && untimed.Any(query => query is PassageReward && query.Target == condition))
            {
                int state = passage.Closed[Enumerable.Range(0, passage.Closed.Length).First(trap => !taken.Contains(trap))][0];
                return ($"bounded delays keep the net out of marking {graph.Describe(state)}", "let it in for good");
            }
        }

        return null;
    }

    private (string Cause, string Effect)? Lockstep(StateClasses classes, CommunicatingClasses? reach)
    {
        // Without all the classes, the markings stand in for them.
        var chains = reach is null
            ? new FixedChains(graph, graph.Edges, state => state, _ => false, problem.Work)
            : new FixedChains(graph, classes.Edges!, classes.StateOf, classes.IsInstant, problem.Work);
        int? state = (reach ?? problem.Until(TargetSet.None)).Closed.Select(chains.KeepStep).FirstOrDefault(state => state is not null);
        return state is null
            ? null
            : ($"the fixed delays of {Names(state.Value)} in marking {graph.Describe(state.Value)} keep step for ever", "let them drift apart");
    }

    private string Names(int state) => string.Join(" and ", graph.ClocksOf(state).Running.Select(clock => $"'{graph.NameOf(clock)}'"));
}
