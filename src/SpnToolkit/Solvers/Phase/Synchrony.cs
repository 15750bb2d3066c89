using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// Finds where bounded delays make every expansion wrong in the same way, so that comparing expansions would show no error:
/// ties, cycles that keep step for ever, and firings that only the phases make possible.
/// </summary>
internal sealed class Synchrony
{
    // The order of two Erlang delays is settled once they are this many standard deviations apart.
    private const double Separation = 3.5;
    private const int MostPhasesToSeparate = 4096;

    private readonly Questions questions;
    private readonly TangibleGraph graph;

    public Synchrony(Questions questions)
    {
        (this.questions, graph) = (questions, questions.Graph);
        if (StateClasses.Of(graph, questions.Work) is { } classes)
        {
            Reach? reach = classes.Edges is null ? null : Reach.Of(classes.Edges, classes.Starts, _ => false, questions.Work);
            Calls = CallsThatMatter(classes, reach);
            HasTies = classes.Calls.Any(call => call.Gap == 0);
            (Drift, string? effect) = ImpossibleFiring(classes) ?? (HasLongRun ? Lockstep(classes, reach) : null) ?? default;
            Obstacle = Tie() ?? (Drift is null ? null : $"{Drift}, but phases would {effect}");
        }
    }

    public string? Obstacle { get; }

    /// <summary>The clocks that run out a fixed time apart and whose order matters, the closest first.</summary>
    public IEnumerable<(int State, Clock First, Clock Second, double Gap)> Calls { get; } = [];

    /// <summary>Whether two clocks can run out at the same instant, even if their order does not matter.</summary>
    public bool HasTies { get; }

    /// <summary>What the bounded delays keep up for ever, and any blurring of them would undo; else null.</summary>
    public string? Drift { get; }

    /// <summary>By transition, the phases that it takes to tell in which order clocks run out.</summary>
    public Dictionary<int, int> LeastPhases { get; } = [];

    private bool HasLongRun => questions.Problem.WantsDistribution || questions.Queries.Any(query => query is LongRun);

    public string Describe((int State, Clock First, Clock Second, double Gap) call) =>
        $"'{graph.NameOf(call.First)}' and '{graph.NameOf(call.Second)}' can run out {(call.Gap == 0 ? "at the same instant" : $"only {Numbers.Short(call.Gap)} apart")} "
        + $"in marking {graph.Describe(call.State)}, and their order matters";

    private IEnumerable<(int, Clock, Clock, double)> CallsThatMatter(StateClasses classes, Reach? reach)
    {
        // What happens on the way into the only closed class has no bearing on the long run.
        bool forgets = reach is { Traps.Length: 1 } && questions.Queries.All(query => query is LongRun) && questions.Until(Questions.Never).Traps.Length == 1;
        HashSet<int> forgotten = forgets ? [.. reach!.Passing] : [];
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
                foreach (var (index, query) in questions.Queries.Index())
                {
                    bool[] holds = questions.Holds(Questions.ConditionIn(query));
                    double gain = Questions.RewardIn(query) is FiringReward
                        ? questions.RewardOf(query).Impulse(first.Transition, state) + questions.RewardOf(query).Impulse(second.Transition, middle)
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
        IEnumerable<Query> endless = questions.Queries.Where(query => !Questions.IsTimed(query));
        foreach (Expr condition in classes.Edges is null ? [] : endless.Select(Questions.ConditionIn).Distinct())
        {
            bool[] holds = questions.Holds(condition);
            Passage passage = questions.Until(condition);
            int[][] traps = Reach.Of(classes.Edges!, classes.Starts, index => holds[classes.StateOf(index)], questions.Work).Traps;
            var taken = new HashSet<int>();
            foreach (int[] trap in traps)
            {
                int state = trap.Select(classes.StateOf).MaxBy(state => graph.ClocksOf(state).Running.Count);
                if (passage.TrapOf[state] < 0 || (!taken.Add(passage.TrapOf[state]) && condition == Questions.Never))
                {
                    return ($"the bounded delays of {Names(state)} keep the net for ever among markings such as {graph.Describe(state)}", "let it out");
                }
            }

            if (taken.Count < passage.Traps.Length && endless.Any(query => query is AccumulatedUntil until && until.Condition == condition))
            {
                int state = passage.Reach.Traps[Enumerable.Range(0, passage.Traps.Length).First(trap => !taken.Contains(trap))][0];
                return ($"bounded delays keep the net out of marking {graph.Describe(state)}", "let it in for good");
            }
        }

        return null;
    }

    private (string Cause, string Effect)? Lockstep(StateClasses classes, Reach? reach)
    {
        // Without all the classes, the markings stand in for them.
        var chains = reach is null
            ? new FixedChains(graph, graph.Edges, state => state, _ => false, questions.Work)
            : new FixedChains(graph, classes.Edges!, classes.StateOf, classes.IsInstant, questions.Work);
        int? state = (reach ?? questions.Until(Questions.Never).Reach).Traps.Select(chains.KeepStep).FirstOrDefault(state => state is not null);
        return state is null
            ? null
            : ($"the fixed delays of {Names(state.Value)} in marking {graph.Describe(state.Value)} keep step for ever", "let them drift apart");
    }

    private string Names(int state) => string.Join(" and ", graph.ClocksOf(state).Running.Select(clock => $"'{graph.NameOf(clock)}'"));
}
