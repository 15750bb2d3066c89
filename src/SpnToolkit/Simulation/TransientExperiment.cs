using System.Runtime.CompilerServices;
using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>Answers the queries with a finite time. Each run passes through all their times.</summary>
internal sealed class TransientExperiment : Experiment
{
    private const long MostPilotEffort = 400_000;
    private const int FewSeen = 5;

    private readonly Reading[] readings;
    private readonly int[] conditions;
    private readonly MeanCurve?[] curves;
    private readonly MeanCurve[] allCurves;

    // From this reading on there are only conditions, so a run may end once they have all held.
    private readonly int onlyConditionsFrom;

    public TransientExperiment(SimulationPlan plan, IReadOnlyList<Query> queries)
        : base(plan, 1, queries, queries.Select(query => Parts(query).Reward))
    {
        readings = [.. queries.Select((query, column) => new Reading(query, Parts(query).Time, Rewards[Parts(query).Reward], column)).OrderBy(r => r.Time)];
        conditions = [.. readings.Where(reading => reading.Query is ReachedBy).Select(reading => reading.Reward).Distinct()];
        onlyConditionsFrom = Array.FindLastIndex(readings, reading => reading.Query is not ReachedBy) + 1;
        IGrouping<int, double>[] lowest = [.. readings.Where(reading => reading.Query is Lowest).GroupBy(reading => reading.Reward, reading => reading.Time)];
        allCurves = [.. lowest.Select(times => new MeanCurve(times.Key, [.. times], Lanes, lowest.Length))];
        curves = new MeanCurve?[Rewards.Functions.Length];
        Array.ForEach(allCurves, curve => curves[curve.Reward] = curve);
    }

    public override string Description => $"{Numbers.Count(Runs)} runs to time {Numbers.Short(readings[^1].Time)}";

    public override void Start(long effort)
    {
        if (allCurves.Length > 0)
        {
            Restart(Queries.Count);
            RunUpTo(4);
            RunUpTo(Math.Clamp(Math.Min(effort / 8, MostPilotEffort) * Runs / Cost, Runs, 20_000));
            Array.ForEach(allCurves, curve => curve.ChooseGrid());
        }

        Restart(Queries.Count);
        RunUpTo(2);
        if (CertainUntil <= readings[^1].Time)
        {
            Spend(effort);
        }
    }

    public override QueryEstimate[] Estimates()
    {
        string? neverFired = NeverFired();
        return [.. readings.OrderBy(reading => reading.Column).Select(reading => EstimateOf(reading, neverFired))];
    }

    protected override QueryEstimate[]? EstimatesSoFar() => allCurves.All(curve => curve.HasGrid) ? Estimates() : null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void RunOnce(Trajectory run, Lane lane)
    {
        // For a condition, whether it has held; for a curve, its last value. No reward is both, see Parts.
        double[] seen = lane.Scratch;
        RewardMeter meter = run.Meter;
        foreach (int condition in conditions)
        {
            meter.Monitor(condition);
            seen[condition] = 0;
        }

        foreach (MeanCurve curve in allCurves)
        {
            meter.Monitor(curve.Reward);
            seen[curve.Reward] = 0;
        }

        long limit = run.Firings + Plan.LongestRun;
        int open = conditions.Length;
        run.Begin();
        for (int i = 0; i < readings.Length; i++)
        {
            Reading reading = readings[i];
            for (Pause pause = Pause.Signal; pause == Pause.Signal && (open > 0 || i < onlyConditionsFrom);)
            {
                pause = run.Advance(reading.Time, limit);
                while (meter.HasSignal)
                {
                    int reward = meter.TakeSignal();
                    curves[reward]?.Add(lane.Index, run.Now.High, meter.Value(reward) - seen[reward]);
                    seen[reward] = meter.Value(reward);
                    if (curves[reward] is null)
                    {
                        meter.Monitor(reward, false);
                        open--;
                    }
                }

                if (pause == Pause.Firings)
                {
                    throw Plan.CutOff(Plan.LongestRun, $"{Numbers.Short(run.Now.High, 3)} of {Numbers.Short(reading.Time)}").With(Remedy.Edit("ask about an earlier time"));
                }
            }

            lane.Tallies[reading.Column].Add(reading.Query switch
            {
                Accumulated => meter.Total(reading.Reward, run.Now),
                ReachedBy => seen[reading.Reward],
                _ => meter.Value(reading.Reward),
            });
        }
    }

    // The names keep a condition apart from a curve of the same expression.
    private static (double Time, Reward Reward) Parts(Query query) => query switch
    {
        Accumulated accumulated => (accumulated.Time, accumulated.Reward),
        At at => (at.Time, new MarkingReward(at.Value)),
        Lowest lowest => (lowest.Time, new MarkingReward(lowest.Value)),
        ReachedBy reached => (reached.Time, new MarkingReward(new Named("has held", new Binary(BinaryOperator.NotEqual, reached.Condition, Expr.Zero)))),
        _ => throw new InvalidOperationException($"{query.GetType().Name} has no time."),
    };

    private QueryEstimate EstimateOf(Reading reading, string? neverFired)
    {
        Reward reward = Parts(reading.Query).Reward;
        bool isCertain = reading.Time < CertainUntil;
        if (reading.Query is Lowest)
        {
            return curves[reading.Reward]!.Lowest(reading.Time, Runs, isCertain, () => Plan.ScaleOf(reward));
        }

        Sample sample = SampleOf(reading.Column);
        QueryEstimate answer = QueryEstimate.MeanOf(sample);
        if ((sample.Exceptions >= FewSeen && neverFired is null) || !double.IsFinite(sample.Mean))
        {
            return answer;
        }

        double scale = isCertain ? 0 : Plan.ScaleOf(reward) * (reading.Query is Accumulated { Reward: MarkingReward } ? reading.Time : 1);
        if (scale == 0 && sample.Exceptions == 0)
        {
            return QueryEstimate.Certain(sample.Mean);
        }

        // Where the runs show both ends of what is possible, the size of a rare outcome is known.
        bool isProportion = sample.HasTwoValues && sample.Most - sample.Least == scale;
        QueryEstimate bounded = answer with { Unseen = scale / Runs, Skew = isProportion ? sample.Jump / Runs : answer.Skew };
        return bounded.Note is null && neverFired is not null && bounded.Error(QueryEstimate.Risk) > answer.Error(QueryEstimate.Risk)
            ? bounded with { Note = $"'{neverFired}' was enabled but never fired, and the error allows for it" }
            : bounded;
    }

    private readonly record struct Reading(Query Query, double Time, int Reward, int Column);
}
