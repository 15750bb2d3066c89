using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>A graph as seen until a condition first holds, or for ever.</summary>
/// <param name="Reach">The markings met before then.</param>
/// <param name="Passing">The region of those that are left for good; null if there are none.</param>
/// <param name="Traps">The regions of the closed classes, built on demand.</param>
/// <param name="TrapOf">The closed class of each marking; -1 for the rest.</param>
internal sealed record Passage(Reach Reach, Lazy<Region?> Passing, Lazy<Region>[] Traps, int[] TrapOf)
{
    /// <summary>For a marking that is not passing: its closed class, or the number of those if the condition holds there.</summary>
    public int OutcomeOf(int state) => TrapOf[state] < 0 ? Traps.Length : TrapOf[state];
}

/// <summary>The queries of a problem in the terms of its graph. Every expansion of the problem shares them.</summary>
internal sealed class Questions(Problem problem)
{
    private readonly Dictionary<Reward, GraphReward> rewards = [];
    private readonly Dictionary<Expr, bool[]> conditions = [];
    private readonly Dictionary<Expr, Passage> passages = [];
    private readonly Dictionary<Expr, Region> regions = [];

    /// <summary>The condition of the queries that have none.</summary>
    public static Expr Never => Expr.Zero;

    public Problem Problem => problem;

    public TangibleGraph Graph => problem.Graph;

    public Work Work => problem.Work;

    public IReadOnlyList<Query> Queries => problem.Measures.Queries;

    /// <summary>What a query adds up, if anything.</summary>
    public static Reward? RewardIn(Query query) => query switch
    {
        LongRun longRun => longRun.Reward,
        Accumulated accumulated => accumulated.Reward,
        At at => new MarkingReward(at.Value),
        Lowest lowest => new MarkingReward(lowest.Value),
        AccumulatedUntil until => new MarkingReward(until.Value),
        _ => null,
    };

    /// <summary>What ends a query's watch.</summary>
    public static Expr ConditionIn(Query query) => query switch
    {
        ReachedBy reached => reached.Condition,
        AccumulatedUntil until => until.Condition,
        _ => Never,
    };

    /// <summary>The time that a query looks to; infinite for the long run and first passage.</summary>
    public static double TimeIn(Query query) => query switch
    {
        Accumulated accumulated => accumulated.Time,
        At at => at.Time,
        Lowest lowest => lowest.Time,
        ReachedBy reached => reached.Time,
        _ => double.PositiveInfinity,
    };

    public static bool IsTimed(Query query) => double.IsFinite(TimeIn(query));

    public GraphReward RewardOf(Query query) => Once(rewards, RewardIn(query)!, reward => Graph.RewardOf(reward, Work));

    public bool[] Holds(Expr condition) => Once(conditions, condition, _ => Graph.Holds(condition, Work));

    public Passage Until(Expr condition) => Once(passages, condition, _ =>
    {
        bool[] holds = Holds(condition);
        var reach = Reach.Of(Graph.Edges, Graph.Initial.Select(start => start.State), state => holds[state], Work);
        int[] trapOf = new int[Graph.Count];
        Array.Fill(trapOf, -1);
        foreach (var (index, trap) in reach.Traps.Index())
        {
            Array.ForEach(trap, state => trapOf[state] = index);
        }

        return new Passage(
            reach,
            new(() => reach.Passing.Length == 0 ? null : new Region(Graph, reach.Passing, Work)),
            [.. reach.Traps.Select(trap => new Lazy<Region>(() => new Region(Graph, trap, Work)))],
            trapOf);
    });

    /// <summary>The region of all the markings met before a condition first holds.</summary>
    public Region Before(Expr condition) => Once(regions, condition, _ =>
        new Region(Graph, [.. Until(condition).Reach.Traps.SelectMany(trap => trap).Concat(Until(condition).Reach.Passing).Order()], Work));

    private static TValue Once<TKey, TValue>(Dictionary<TKey, TValue> known, TKey key, Func<TKey, TValue> make)
        where TKey : notnull => known.TryGetValue(key, out TValue? value) ? value : known[key] = make(key);
}
