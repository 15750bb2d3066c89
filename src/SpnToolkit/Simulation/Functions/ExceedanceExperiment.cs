using SpnToolkit.Nets;

namespace SpnToolkit.Simulation.Functions;

/// <summary>Answers <c>exceeds</c>. Each run passes through all the times.</summary>
internal sealed class ExceedanceExperiment(SimulationPlan plan, IReadOnlyList<Query> queries)
    : Experiment(plan, 5, queries, queries.Select(query => new MarkingReward(((Exceeds)query).Value)))
{
    private readonly (int Column, Exceeds Query)[] readings = [.. queries.Cast<Exceeds>().Index().OrderBy(reading => reading.Item.Time)];
    private int[] rewards = [];

    public override string Description => $"{Numbers.Count(Runs)} runs to time {Numbers.Short(readings[^1].Query.Time)}";

    public override void Start(long effort)
    {
        rewards = [.. Queries.Select(query => Rewards[((Exceeds)query).Value])];
        Restart(Queries.Count);
        RunUpTo(2);
        if (CertainUntil <= readings[^1].Query.Time)
        {
            Spend(effort);
        }
    }

    public override QueryEstimate[] Estimates() => [.. Queries.Select((query, column) => SampleOf(column) switch
    {
        { Mean: double.NaN } => QueryEstimate.Failed("has no value: its expression is not a number in a marking that was visited"),
        { Exceptions: 0 } sample when query.TimeOrNull() < CertainUntil => QueryEstimate.Certain(sample.Mean),
        var sample => QueryEstimate.MeanOf(sample) with { Skew = sample.Jump / Runs, Unseen = 1.0 / Runs },
    })];

    protected override void RunOnce(Trajectory run, Lane lane)
    {
        long limit = run.Firings + Plan.LongestRun;
        run.Begin();
        foreach ((int column, Exceeds query) in readings)
        {
            if (run.Advance(query.Time, limit) == Pause.Firings)
            {
                throw Plan.CutOff(Plan.LongestRun, $"{Numbers.Short(run.Now.High, 3)} of {Numbers.Short(query.Time)}").With(Remedy.Edit("ask about an earlier time"));
            }

            // Fixed delays that add up to the limit are not above it.
            double total = run.Meter.Total(rewards[column], run.Now);
            lane.Tallies[column].Add(double.IsNaN(total) ? total : total - query.Limit > 1e-12 * Math.Min(Math.Abs(total), double.MaxValue) ? 1 : 0);
        }
    }
}
