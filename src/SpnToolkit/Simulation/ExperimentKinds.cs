using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>Which experiment answers which query. A new measure function adds a line, and an <see cref="Experiment"/> if its runs differ.</summary>
internal static class ExperimentKinds
{
    // The first that takes a query gets it, with all others of the kind. Each gives its runs a stream number of its own.
    private static readonly Kind[] Kinds =
    [
        new(query => query is LongRun, (plan, queries) => new SteadyStateExperiment(plan, queries)),
        new(query => query is AccumulatedUntil or ReachedBy { Time: double.PositiveInfinity }, (plan, queries) => new FirstPassageExperiment(plan, queries)),
        new(query => query is At or Accumulated or Lowest or ReachedBy, (plan, queries) => new TransientExperiment(plan, queries)),
    ];

    public static IEnumerable<Experiment> For(SimulationPlan plan, IEnumerable<Query> queries) =>
        queries.GroupBy(query => Kinds.First(kind => kind.Takes(query))).Select(group => group.Key.Create(plan, [.. group]));

    private sealed record Kind(Func<Query, bool> Takes, Func<SimulationPlan, Query[], Experiment> Create);
}
