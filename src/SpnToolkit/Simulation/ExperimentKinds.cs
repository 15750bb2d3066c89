using SpnToolkit.Nets;
using SpnToolkit.Simulation.Functions;

namespace SpnToolkit.Simulation;

/// <summary>Which experiment answers which query. A new measure function adds a line, and an <see cref="Experiment"/> if its runs differ.</summary>
internal static class ExperimentKinds
{
    // The first that gives a query a key gets it, with all others of the same key.
    private static readonly Kind[] Kinds =
    [
        new(query => query is LongRun ? true : null, (plan, queries) => new SteadyStateExperiment(plan, queries)),
        new(query => query is AccumulatedUntil or ReachedBy { Time: double.PositiveInfinity } ? true : null, (plan, queries) => new FirstPassageExperiment(plan, queries)),
        new(query => query is At or Accumulated or Lowest or ReachedBy ? true : null, (plan, queries) => new TransientExperiment(plan, queries)),
        new(PassageLawExperiment.GoalOf, (plan, queries) => new PassageLawExperiment(plan, queries)),
        new(query => query as Total, (plan, queries) => new TotalExperiment(plan, (Total)queries[0])),
        new(query => query is Exceeds ? true : null, (plan, queries) => new ExceedanceExperiment(plan, queries)),
        new(query => (query as SteadyQuantile)?.Value, FromLongRun((plan, queries) => new SteadyQuantileExperiment(plan, queries))),
        new(query => (query as ResponseQuery)?.Places, FromLongRun((plan, queries) => new ResponseExperiment(plan, queries))),
        new(query => query is Started started ? (started.After, GroupOf(started.Inner)) : null, FromLongRun((plan, queries) => GroupOf(queries[0]).Kind.Create(plan, queries))),
    ];

    /// <summary>Each kind has random streams of its own, and further experiments of a kind have other seeds.</summary>
    public static IEnumerable<Experiment> For(SimulationPlan plan, IEnumerable<Query> queries) => queries.GroupBy(GroupOf).Select((group, index) =>
        group.Key.Kind.Create(group.First() is BasicQuery ? plan : plan with { Seed = unchecked(plan.Seed + ((index + 1) * 0x2545F4914F6CDD1D)) }, [.. group]));

    private static (Kind Kind, object Key) GroupOf(Query query) => Kinds.Select(kind => (kind, kind.KeyOf(query)!)).First(group => group.Item2 is not null);

    private static Func<SimulationPlan, Query[], Experiment> FromLongRun(Func<SimulationPlan, Query[], Experiment> create) =>
        (plan, queries) => new StartedExperiment(plan, queries, create);

    private sealed record Kind(Func<Query, object?> KeyOf, Func<SimulationPlan, Query[], Experiment> Create);
}
