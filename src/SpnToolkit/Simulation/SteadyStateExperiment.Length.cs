namespace SpnToolkit.Simulation;

// How long the runs must be. Many short runs weigh closed classes best; few long ones forget the start best.
internal sealed partial class SteadyStateExperiment
{
    private const long Shortest = 1024, Usual = 16_384;

    // The chance that a settled sample is taken for an unsettled one, which only costs longer runs; and for a drifting one, which is refused.
    private const double SettlingRisk = 0.02, TrendRisk = 0.005;

    // Runs may grow to this many times the effort while they are visibly unsettled.
    private const long MostLengthening = 16;

    // For each query that drifted in the last, shorter runs, how much it varied within a run there; else NaN.
    private double[] earlierVariances = [];

    /// <summary>Whether some runs took far longer than others for about the same number of firings.</summary>
    private bool HasUnevenDurations => SampleOf(Duration) is var durations && Math.Sqrt(durations.Variance) > 0.2 * durations.Mean;

    private string? ClockWithoutMean => drift.HasSurvivors && HasUnevenDurations ? HeavyTailed(delay => delay.Mean) : null;

    public override void Start(long effort) => Settle(Math.Max(Shortest, Plan.Runs is { } runs ? effort / runs : 0), effort);

    public override void Extend(double factor)
    {
        base.Extend(factor);
        if (Diagnose() == Doubt.Drift)
        {
            Settle(4 * length, Cost);
        }
    }

    private void Settle(long firstLength, long effort)
    {
        long longest = Plan.Runs is { } runs ? Math.Max(effort / runs, 4 * Shortest) : Math.Max(effort / FewestRuns, Usual);
        long limit = Math.Min(MostLengthening * Math.Max(longest, effort / FewestRuns), Simulator.MostEffort / (Plan.Runs ?? FewestRuns));
        earlierVariances = [.. Queries.Select(_ => double.NaN)];
        for (length = firstLength; ; length = length < longest ? Math.Min(4 * length, longest) : 4 * length)
        {
            Restart(Duration + 1);
            drift = new DriftStatistics(Plan.Net, Rewards);
            bool isLong = length >= longest;
            isLengthening = !isLong;
            Spend(effort / 12, isTrial: true);
            Doubt doubt = Diagnose();
            if (doubt == Doubt.None || (isLong && (doubt == Doubt.Caution || Plan.Runs is null)))
            {
                Spend(drift.HasSurvivors || double.IsFinite(CertainUntil) ? effort : 0);
                doubt = Diagnose();
            }

            // More time does not help a measure that follows a growing place.
            bool isHopeless = ClockWithoutMean is not null
                || (length > longest && drift.GrowingPlace() is not null && WhyUnsettled() is null && AnyQuery(query => HasTrend(query, 1e-6)));
            if (doubt == Doubt.None || (isLong && doubt == Doubt.Caution) || length >= limit || isHopeless)
            {
                Spend(0, isTrial: isHopeless);
                return;
            }

            Interim = doubt == Doubt.Drift ? (Unsettled(), Description) : Interim;
            earlierVariances = [.. Enumerable.Range(0, Queries.Count).Select(query => IsDrifting(query, SettlingRisk) ? WithinRunVariance(query) : double.NaN)];
        }
    }

    private Doubt Diagnose()
    {
        if (WhyUnsettled() is not null || AnyQuery(query => IsDrifting(query, SettlingRisk) || IsBiased(query)))
        {
            return Doubt.Drift;
        }

        bool isShort = length < Usual && drift.HasSurvivors && !AnyQuery(IsDecidedEarly);
        return isShort || drift.Scarce(8).Length > 0 || drift.GrowingPlace() is not null ? Doubt.Caution : Doubt.None;
    }

    private string? WhyUnsettled() => drift.IsDyingOut ? "some runs were still ending in a deadlock"
        : drift.TrendingPlace() is { } place ? $"place '{place}' was still draining or filling"
        : ClockWithoutMean is { } clock ? $"the delay of '{clock}' has an infinite mean"
        : null;

    private bool AnyQuery(Func<int, bool> test) => Enumerable.Range(0, Queries.Count).Any(test);

    /// <summary>
    /// A test that is repeated on ever longer runs will pass by luck in the end. So a measure that has drifted must also show that it now averages out:
    /// in a steady state its variation within a run shrinks as the runs grow, while in a critically loaded queue it grows too.
    /// </summary>
    private bool IsDrifting(int query, double risk) => HasTrend(query, risk) || WithinRunVariance(query) > earlierVariances[query];

    private double WithinRunVariance(int query) => SampleOf((Columns * query) + LastLessThird).Variance;

    private bool HasTrend(int query, double risk) =>
        Excess(query, EarlyLessResult, risk / 2) > 0 || Excess(query, LastLessThird, risk / 2) > 0;

    // The bias is added to the error, so this is a matter of thrift. A given number of runs cannot be traded for length, and tolerates more.
    private bool IsBiased(int query) =>
        Excess(query, ResultLessHalves, SettlingRisk) > QueryEstimate.MeanOf(SampleOf(Columns * query)).Error(QueryEstimate.Risk) * (Plan.Runs is null ? 0.25 : 2);

    /// <summary>Whether runs differ from each other far more than from one batch to the next, as in different closed classes.</summary>
    private bool IsDecidedEarly(int query) =>
        SampleOf(Columns * query) is { Exceptions: > 0 } results && results.Variance > WithinRunVariance(query);

    /// <summary>By how much a mean difference is further from 0 than chance and rounding explain.</summary>
    private double Excess(int query, int column, double risk)
    {
        QueryEstimate difference = QueryEstimate.MeanOf(SampleOf((Columns * query) + column));
        return Math.Abs(difference.Value) - difference.Error(risk / Queries.Count) - (1e-11 * Math.Abs(SampleOf(Columns * query).Mean));
    }

    private enum Doubt
    {
        None,

        /// <summary>Nothing is seen to change, but longer runs would be safer.</summary>
        Caution,
        Drift,
    }
}
