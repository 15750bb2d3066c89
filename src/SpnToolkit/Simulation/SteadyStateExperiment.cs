using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>
/// Answers <c>steady</c> and <c>throughput</c> by independent replications, so each closed class gets its true weight. A run has four batches: the first
/// two are the warm-up, and the average over the last two is its result. Lengths are counted in firings, which suits any time scale, and are drawn
/// at random, so that a periodic net is cut at every phase. Runs are made longer for as long as the batches disagree.
/// </summary>
internal sealed partial class SteadyStateExperiment(SimulationPlan plan, IReadOnlyList<Query> queries)
    : Experiment(plan, 0, queries, queries.Select(query => ((LongRun)query).Reward))
{
    // The columns of a query: its result, and differences between the batches, which have mean 0 in a steady state.
    private const int Result = 0, EarlyLessResult = 1, LastLessThird = 2, ResultLessHalves = 3, Columns = 4;

    private DriftStatistics drift = null!;
    private long length;
    private bool isLengthening;

    public override string Description => drift.HasSurvivors
        ? $"{Numbers.Count(Runs)} runs of about {Numbers.Count(length)} firings, a quarter of them warm-up"
        : $"{Numbers.Count(Runs)} runs to a deadlock";

    // The last column is the time that the results are averaged over.
    private int Duration => Columns * Queries.Count;

    public override QueryEstimate[] Estimates()
    {
        string? unsettled = WhyUnsettled(), growing = drift.GrowingPlace(), neverFired = NeverFired(drift.WasOfferedInWarmUp);
        (int Transition, long Firings)[] scarce = drift.Scarce(1);
        double[][] forced = unsettled is null ? ResultsAfterForcedFiring([.. scarce.Select(item => item.Transition)]) : [];
        return [.. Enumerable.Range(0, Queries.Count).Select(query =>
        {
            if (unsettled is not null || IsDrifting(query, TrendRisk))
            {
                string cause = unsettled ?? (growing is null ? "it was still drifting" : $"it was still drifting, and place '{growing}' keeps growing");
                return QueryEstimate.Failed(
                    $"reached no steady state in runs of {Numbers.Count(length)} firings: {cause}",
                    Remedy.Edit("if it has none, bound the net or ask for its value at a time"));
            }

            Sample sample = SampleOf((Columns * query) + Result);
            QueryEstimate answer = EstimateOf(query, sample);
            if (answer.Runs != Runs || answer.StandardError + answer.Unseen == 0)
            {
                return answer;
            }

            answer = growing is null ? answer : answer.WithDoubt($"place '{growing}' keeps growing, and the value assumes that this changes nothing");
            answer = drift.HasSurvivors && HasUnevenDurations ? WithTailNoted(answer) : answer;
            if (scarce is [var (transition, firings), ..])
            {
                double reach = forced.Select(values => Math.Max(values[query] - sample.Most, sample.Least - values[query])).Append(0).Max();
                string count = firings == 0 ? "never fired" : $"fired only {Numbers.Count(firings)} time{(firings == 1 ? "" : "s")}";
                answer = (answer with { Bias = reach > 0 ? reach + sample.Most - sample.Least : 0 })
                    .WithDoubt($"'{Plan.Net.Rules[transition].Transition.Name}' was enabled but {count} after the warm-up, so its effect is uncertain");
            }
            else if (neverFired is not null)
            {
                // It may lead to a closed class that no run entered.
                double scale = Queries[query] is LongRun { Reward: MarkingReward reward } ? Plan.ScaleOf(reward) : Math.Abs(sample.Mean);
                answer = (answer with { Unseen = Math.Max(answer.Unseen, scale / Runs) }).WithDoubt($"'{neverFired}' was enabled early on but never fired");
            }

            return answer;
        })];
    }

    // Runs that may still be too short say nothing of the long run.
    protected override QueryEstimate[]? EstimatesSoFar() => Runs < Math.Min(FewestRuns, Plan.Runs ?? FewestRuns) ? null : Diagnose() switch
    {
        Doubt.Drift when WhyUnsettled() is not null || AnyQuery(query => IsDrifting(query, TrendRisk)) => IsOnlyEarlyBatchOff() ? WithEarlyBias() : Unsettled(),
        not Doubt.None when isLengthening => [.. Estimates().Select(estimate => estimate.WithDoubt("longer runs were still to confirm the steady state"))],
        _ => Estimates(),
    };

    protected override void RunOnce(Trajectory run, Lane lane)
    {
        double[] earned = lane.Scratch;
        run.Begin();
        bool isWarm = RunBatch(run, 1, earned, 0) > 0;
        double early = isWarm ? RunBatch(run, 1, earned, 1) : 0, third = 0, last = 0;
        if (early > 0)
        {
            (int[] marking, long[] fired) = ([.. run.Marking], [.. run.Fired]);
            drift.EndWarmUp(run);
            if ((third = RunBatch(run, 3, earned, 2)) > 0 && (last = RunBatch(run, 3, earned, 3)) > 0)
            {
                drift.Add(run, marking, fired);
            }
            else
            {
                drift.AddLateDeadlock();
            }
        }

        for (int query = 0, column = 0; query < Queries.Count; query++, column += Columns)
        {
            // A deadlock lasts for ever, so it alone decides the long run.
            double result = last > 0 ? (earned[column + 2] + earned[column + 3]) / (third + last) : run.Meter.Value(query);
            (double a, double b, double c) = last > 0 ? (earned[column + 1] / early, earned[column + 2] / third, earned[column + 3] / last) : (result, result, result);
            lane.Tallies[column + Result].Add(result);
            lane.Tallies[column + EarlyLessResult].Add(a - result);
            lane.Tallies[column + LastLessThird].Add(c - b);
            lane.Tallies[column + ResultLessHalves].Add(result - ((b + c) / 2));
        }

        lane.Tallies[Duration].Add(third + last);
    }

    // Very many runs show even the slight bias of the short second batch's ratio. A true drift shows as soon between the last two, of equal length.
    private bool IsOnlyEarlyBatchOff() => WhyUnsettled() is null && drift.GrowingPlace() is null && drift.Scarce(1).Length == 0
        && !AnyQuery(query => Excess(query, LastLessThird, TrendRisk) > 0 || WithinRunVariance(query) > earlierVariances[query]);

    private QueryEstimate[] WithEarlyBias() => [.. Queries.Select((_, query) =>
        (EstimateOf(query, SampleOf((Columns * query) + Result)) with { Bias = Math.Abs(SampleOf((Columns * query) + EarlyLessResult).Mean) })
        .WithDoubt("the runs were short, and the error allows for what their start still showed"))];

    private QueryEstimate[] Unsettled() => [.. Queries.Select((_, query) =>
        new QueryEstimate(SampleOf((Columns * query) + Result).Mean) { Bias = double.PositiveInfinity }.WithDoubt("the runs had not yet reached a steady state"))];

    /// <summary>Runs for about so many eighths of the length, and notes what each query earns. Returns the time that passed, or 0 at a deadlock.</summary>
    private double RunBatch(Trajectory run, int eighths, double[] earned, int batch)
    {
        Instant start = run.Now;
        long firings = (long)(length / 8.0 * (eighths - 0.5 + run.Random.NextDouble()));
        for (; firings > 0 || run.Now == start; firings = 0)
        {
            if (run.Advance(double.PositiveInfinity, run.Firings + Math.Max(firings, 1)) == Pause.Deadlock)
            {
                return 0;
            }
        }

        // Distinct queries have distinct rewards, so they have the same numbers.
        for (int query = 0; query < Queries.Count; query++)
        {
            earned[(Columns * query) + batch] = run.Meter.Collect(query, run.Now);
        }

        return run.Now.Since(start);
    }

    private QueryEstimate EstimateOf(int query, Sample sample)
    {
        QueryEstimate answer = QueryEstimate.MeanOf(sample);
        if (!double.IsFinite(sample.Mean))
        {
            return answer;
        }

        if (sample.Exceptions > 0)
        {
            // A ratio's bias halves when the run doubles, so the difference between a whole and its halves measures it (Quenouille, 1956).
            return answer with { RatioBias = -SampleOf((Columns * query) + ResultLessHalves).Mean };
        }

        Reward reward = ((LongRun)Queries[query]).Reward;
        double duration = SampleOf(Duration).Mean, scale = double.IsInfinity(CertainUntil) && !drift.HasSurvivors ? 0 : Plan.ScaleOf(reward);
        bool isOver = reward is FiringReward && duration == 0;
        return scale == 0 ? QueryEstimate.Certain(sample.Mean) : answer with { Unseen = scale / Runs / (reward is FiringReward && !isOver ? duration : 1) };
    }

    /// <summary>The results of runs in which a scarce transition is made to fire. They show whether one firing of it has a lasting effect.</summary>
    private double[][] ResultsAfterForcedFiring(int[] scarce)
    {
        const int MostTried = 12;
        int[] timed = [.. scarce.Where(transition => Plan.Net.Rules[transition].Kind != RuleKind.Immediate).Take(MostTried)];
        double[]?[] results = new double[2 * timed.Length][];
        Plan.Work.For(results.Length, trial =>
        {
            var run = new Trajectory(Plan.Net, Rewards, Stream(Lanes + trial), Plan.Work.Check);
            double[] earned = new double[Columns * Queries.Count];
            run.Reset();
            run.Begin();
            try
            {
                RunBatch(run, 1, earned, 0);
                Instant start = run.Now;
                if (run.FireEarly(timed[trial / 2], length / 8))
                {
                    bool isAlive = RunBatch(run, 6, earned, 0) > 0;
                    results[trial] = [.. Enumerable.Range(0, Queries.Count).Select(query => isAlive ? earned[Columns * query] / run.Now.Since(start) : run.Meter.Value(query))];
                }
            }
            catch (Exception failure) when (failure is ModelException or LimitException)
            {
                // The net may never take this path by itself, so a fault on it is not reported.
            }
        });
        return [.. results.OfType<double[]>()];
    }
}
