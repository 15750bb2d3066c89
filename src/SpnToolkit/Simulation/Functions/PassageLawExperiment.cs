using SpnToolkit.Nets;

namespace SpnToolkit.Simulation.Functions;

/// <summary>Answers the functions of the time to one goal from a sample of that time, which is infinite in a run that misses the goal.</summary>
internal sealed class PassageLawExperiment : Experiment
{
    // The time and its square in the runs that arrive; after them a column for each query.
    private const int Time = 0, Square = 1, Arrived = 2, Shared = 3;
    private const int PilotRuns = 256;

    private readonly Goal goal;
    private readonly MarkingFunction condition, avoid;
    private readonly Histogram? times;

    // No query looks beyond this time.
    private double horizon;

    public PassageLawExperiment(SimulationPlan plan, IReadOnlyList<Query> queries)
        : base(plan, 3, queries, [new MarkingReward(EndOf(GoalOf(queries[0])!))])
    {
        goal = GoalOf(queries[0])!;
        (condition, avoid) = (new MarkingFunction(goal.Condition), new MarkingFunction(goal.Avoid ?? Expr.Zero));
        times = queries.Any(query => query is QuantileTimeTo) ? new Histogram(Lanes) : null;
        horizon = queries.Max(query => query.TimeOrNull() ?? double.PositiveInfinity);
    }

    public override string Description => $"{Numbers.Count(Runs)} runs to first passage";

    /// <summary>The goal of a query that this experiment answers; else null.</summary>
    public static Goal? GoalOf(Query query) => query switch
    {
        ReachedGoal reached => reached.Goal,
        MeanTimeToGoal mean => mean.Goal,
        VarianceTimeTo variance => new Goal(variance.Condition),
        QuantileTimeTo quantile => new Goal(quantile.Condition),
        _ => null,
    };

    public override void Start(long effort)
    {
        Restart(Shared + Queries.Count);
        RunUpTo(2);
        if (IsCertain())
        {
            return;
        }

        // A low quantile needs only the beginning of each run. The pilot bounds it by seven standard deviations.
        if (times is not null && Queries.All(query => query is QuantileTimeTo or ReachedGoal) && Cost * PilotRuns < effort && !(Plan.Runs < PilotRuns) && Plan.Start is null)
        {
            RunUpTo(PilotRuns);
            horizon = Queries.Max(query => query is QuantileTimeTo { Probability: var p }
                ? 1.01 * times.Quantile(p + (7 * Math.Sqrt(p * (1 - p) / PilotRuns)) + (25.0 / PilotRuns))
                : query.TimeOrNull()!.Value);
        }

        Spend(effort);
    }

    public override QueryEstimate[] Estimates() => [.. Queries.Select((query, index) => query switch
    {
        QuantileTimeTo { Probability: 0 } => QueryEstimate.Certain(0),
        QuantileTimeTo quantile => times!.Estimate(quantile.Probability, Runs, IsCertain()),
        ReachedGoal reached => Chance(SampleOf(Shared + index), reached.Time),
        MeanTimeToGoal { IsGiven: true } => Moment(Mean),
        _ when SampleOf(Arrived).Least == 0 => new QueryEstimate(double.PositiveInfinity) { Note = "in some runs the condition never holds" },
        _ => Moment(query is VarianceTimeTo ? Variance : Mean),
    })];

    protected override void RunOnce(Trajectory run, Lane lane)
    {
        double time = Passage(run);
        times?.Add(lane.Index, time);
        lane.Tallies[Arrived].Add(double.IsFinite(time) ? 1 : 0);
        if (double.IsFinite(time))
        {
            lane.Tallies[Time].Add(time);
            lane.Tallies[Square].Add(time * time);
        }

        for (int query = 0; query < Queries.Count; query++)
        {
            lane.Tallies[Shared + query].Add(Queries[query] is ReachedGoal reached && double.IsFinite(time) && time <= reached.Time * (1 + Instant.Rounding) ? 1 : 0);
        }

        run.ForgetLastOffers();
    }

    private static Binary EndOf(Goal goal) => new Binary(BinaryOperator.Or, goal.Condition, goal.Avoid ?? Expr.Zero);

    // Runs that are made one firing at a time do not note where chance begins.
    private bool IsCertainAt(double time) => !goal.CountsVanishing && (time < CertainUntil || double.IsPositiveInfinity(CertainUntil));

    private bool IsCertain() => IsCertainAt(SampleOf(Arrived).Least == 1 ? SampleOf(Time).Most : horizon);

    private double Passage(Trajectory run)
    {
        long start = run.Firings;
        if (!goal.CountsVanishing)
        {
            run.Meter.Monitor(0);
            run.Begin();
        }

        for (long look = 256 + (16L * run.Fired.Length); ; look = Math.Min(4 * look, Plan.LongestRun))
        {
            Pause pause = goal.CountsVanishing ? StepOn(run, start + look) : run.Advance(horizon, start + look);
            if (pause != Pause.Firings)
            {
                return pause == Pause.Signal && condition[run.Marking] != 0 ? run.Now.High : double.PositiveInfinity;
            }

            if (run.LookAhead(Plan.Net, look).RangeOf(condition.Expr, isTangibleOnly: !goal.CountsVanishing) is { Low: 0, High: 0 })
            {
                return double.PositiveInfinity;
            }

            if (look >= Plan.LongestRun)
            {
                throw Plan.CutOff(look, $"{Numbers.Short(run.Now.High, 3)}, before the condition held, which may be too rare for plain runs or never come");
            }
        }
    }

    private Pause StepOn(Trajectory run, long firingLimit)
    {
        while (condition[run.Marking] == 0 && avoid[run.Marking] == 0)
        {
            if (run.Firings >= firingLimit || run.Next(horizon) is not { } firing)
            {
                return run.Firings >= firingLimit ? Pause.Firings : Pause.Time;
            }

            run.Make(firing);
        }

        return Pause.Signal;
    }

    private QueryEstimate Chance(Sample sample, double time) => sample.Exceptions == 0 && (IsCertainAt(time) || IsCertain())
        ? QueryEstimate.Certain(sample.Mean)
        : QueryEstimate.MeanOf(sample) with { Skew = sample.Jump / Runs, Unseen = 1.0 / Runs };

    private QueryEstimate Moment(Func<Sample, QueryEstimate> estimate)
    {
        Sample sample = SampleOf(Time);
        if (sample.Count < 2)
        {
            return QueryEstimate.Failed($"cannot be simulated: the condition held in {sample.Count} of {Numbers.Count(Runs)} runs");
        }

        if (HeavyTailed(delay => estimate == Mean ? delay.Mean : delay.Variance) is { } name && sample.Support < 10 * Math.Log(Runs))
        {
            return QueryEstimate.Failed($"cannot be simulated: the delay of '{name}' has an infinite {(estimate == Mean ? "mean" : "variance")}, and so may the measure");
        }

        QueryEstimate answer = estimate(sample);
        return IsCertain() ? QueryEstimate.Certain(answer.Value)
            : NeverFired() is { } idle ? answer.WithDoubt($"'{idle}' was enabled but never fired, so its effect is uncertain")
            : WithTailNoted(answer);
    }

    private QueryEstimate Mean(Sample sample) => QueryEstimate.MeanOf(sample) with { Unseen = sample.Exceptions < 5 ? sample.Most / sample.Count : 0 };

    // The squared deviations are skewed, about as those of an exponential time are.
    private QueryEstimate Variance(Sample sample) => new(sample.Variance)
    {
        StandardError = sample.Variance * Math.Sqrt(Math.Max(0, (1 / sample.Support) - (1.0 / sample.Count))),
        Runs = sample.Count,
        Skew = 3 * sample.Variance / sample.Support,
        Unseen = sample.Exceptions < 5 ? sample.Most * sample.Most / sample.Count : 0,
        Residuals = [.. SampleOf(Square).Residuals.Zip(sample.Residuals, (square, time) => square - (2 * sample.Mean * time))],
    };
}
