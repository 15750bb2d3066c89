using SpnToolkit.Nets;

namespace SpnToolkit.Simulation.Functions;

/// <summary>Answers <c>steady_quantile</c> of one expression from its values at a <see cref="SampledStart"/>.</summary>
internal sealed class SteadyQuantileExperiment(SimulationPlan plan, IReadOnlyList<Query> queries)
    : Experiment(plan, 6, queries, [new MarkingReward(((SteadyQuantile)queries[0]).Value)])
{
    private readonly Histogram values = new(Lanes);

    public override string Description => $"{Numbers.Count(Runs)} markings";

    public override void Start(long effort)
    {
        Restart(0);
        Spend(effort);
    }

    public override QueryEstimate[] Estimates() => [.. Queries.Select(query => values.Estimate(((SteadyQuantile)query).Probability, Runs))];

    protected override void RunOnce(Trajectory run, Lane lane)
    {
        run.Begin();
        values.Add(lane.Index, run.Meter.Value(0));
    }
}
