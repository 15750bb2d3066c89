using SpnToolkit.Nets;

namespace SpnToolkit.Simulation.Functions;

/// <summary>Runs another experiment from a <see cref="SampledStart"/>, after a pilot has found how long the net takes to settle.</summary>
/// <param name="plan">The net and the means.</param>
/// <param name="queries">Functions that need the same start and the same kind of runs.</param>
/// <param name="create">Makes the experiment for the functions inside them.</param>
internal sealed class StartedExperiment(SimulationPlan plan, IReadOnlyList<Query> queries, Func<SimulationPlan, Query[], Experiment> create) : Experiment(plan, 8, queries, [])
{
    private readonly ValueList<int> after = (queries[0] as Started)?.After ?? [];
    private SteadyStateExperiment? pilot;
    private SampledStart? start;
    private Experiment? inner;
    private QueryEstimate? doubt;

    public override long Firings => (pilot?.Firings ?? 0) + (start?.Firings ?? 0) + (inner?.Firings ?? 0);

    public override string Description => inner is null ? pilot!.Description : $"{inner.Description}, from the long run";

    public override void Start(long effort)
    {
        Query[] asked = [.. Queries.Select(query => (query as Started)?.Inner ?? query)];
        IEnumerable<Reward> watched = asked.Where(query => (query as BasicQuery)?.RewardOrNull() is not FiringReward).SelectMany(query => query.Expressions).Select(expr => new MarkingReward(expr));
        pilot = new SteadyStateExperiment(
            Plan with { Runs = null },
            [.. after.Select(transition => new FiringReward(transition, Expr.One)).Concat(watched).Append(new MarkingReward(Expr.One)).Distinct().Select(reward => new LongRun(reward))]);
        pilot.Start(effort / 8);
        QueryEstimate[] found = pilot.Estimates();
        doubt = Array.Find(found, answer => answer.Failure is not null) ?? Array.Find(found, answer => answer.IsDoubtful);
        if (after.Count > 0 && found.Take(after.Count).All(answer => answer.Value == 0))
        {
            doubt = QueryEstimate.Failed($"has no value: '{Plan.Net.Rules[after[0]].Transition.Name}' was never seen to fire in the long run");
        }

        if (doubt?.Failure is null)
        {
            Restart(0);
            start = new SampledStart(Plan, after, pilot.Settling(after.Count), Stream);
            inner = create(Plan with { Start = start, Seed = ~Plan.Seed }, asked);
            inner.Start(effort);
            (Runs, Cost) = (inner.Runs, inner.Cost);
        }
    }

    public override void Extend(double factor)
    {
        inner?.Extend(factor);
        (Runs, Cost) = (inner?.Runs ?? 0, inner?.Cost ?? 0);
    }

    public override QueryEstimate[] Estimates() => inner is null ? [.. Queries.Select(_ => doubt!)] : [.. inner.Estimates().Select(answer =>
        doubt is not null ? answer.Widened().WithDoubt(doubt.Note!)
        : answer is { StandardError: > 0, Residuals: [] } ? answer.WithDoubt("its starts depend on each other, so the interval may be too narrow")
        : answer.Widened())];

    protected override void RunOnce(Trajectory run, Lane lane) => throw new InvalidOperationException("The runs are those of the inner experiment.");
}
