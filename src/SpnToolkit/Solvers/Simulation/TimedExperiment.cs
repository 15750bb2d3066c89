using System.Runtime.CompilerServices;
using SpnToolkit.Nets;

namespace SpnToolkit.Solvers.Simulation;

/// <summary>Answers the queries with a finite time. Each run passes through all their times.</summary>
internal sealed class TimedExperiment : Experiment
{
    private const long MostPilotEffort = 400_000;
    private const int FewSeen = 5;

    private readonly Reading[] readings;
    private readonly int[] conditions;
    private readonly MeanCurve?[] curves;
    private readonly MeanCurve[] allCurves;

    // From this reading on there are only conditions, so a run may end once they have all held.
    private readonly int onlyConditionsFrom;

    public TimedExperiment(SimulationPlan plan, IReadOnlyList<Query> queries)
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

    public override Answer[] Answers() => [.. readings.OrderBy(reading => reading.Column).Select(AnswerTo)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void RunOnce(Trajectory run, Lane lane)
    {
        // For a condition, whether it has held; for a curve, its last value. No reward is both, see Parts.
        double[] seen = lane.Scratch;
        RewardMeter meter = run.Meter;
        foreach (int condition in conditions)
        {
            meter.Watch(condition);
            seen[condition] = 0;
        }

        foreach (MeanCurve curve in allCurves)
        {
            meter.Watch(curve.Reward);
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
                        meter.Watch(reward, false);
                        open--;
                    }
                }

                if (pause == Pause.Firings)
                {
                    throw new LimitException(
                        $"a simulation run was cut off after {Numbers.Count(Plan.LongestRun)} firings, at time {Numbers.Short(run.Now.High, 3)} of "
                        + $"{Numbers.Short(reading.Time)}; try an earlier time or a numerical method, or allow longer runs with a small --runs");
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

    private Answer AnswerTo(Reading reading)
    {
        Reward reward = Parts(reading.Query).Reward;
        bool isCertain = reading.Time < CertainUntil;
        if (reading.Query is Lowest)
        {
            return curves[reading.Reward]!.Lowest(reading.Time, Runs, isCertain, () => Plan.ScaleOf(reward));
        }

        Sample sample = SampleOf(reading.Column);
        Answer answer = Answer.MeanOf(sample);
        if (sample.Exceptions >= FewSeen || !double.IsFinite(sample.Mean))
        {
            return answer;
        }

        double scale = isCertain ? 0 : Plan.ScaleOf(reward) * (reading.Query is Accumulated { Reward: MarkingReward } ? reading.Time : 1);
        return scale == 0 && sample.Exceptions == 0 ? Answer.Certain(sample.Mean)
            : sample.Exceptions > 0 && reading.Query is At or ReachedBy && sample.Most - sample.Least == scale ? answer with { Skew = sample.Jump / Runs }
            : answer with { Unseen = scale / Runs };
    }

    private readonly record struct Reading(Query Query, double Time, int Reward, int Column);
}
