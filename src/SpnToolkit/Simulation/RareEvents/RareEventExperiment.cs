using SpnToolkit.Nets;
using SpnToolkit.Numerics;

namespace SpnToolkit.Simulation.RareEvents;

/// <summary>
/// Answers one query that rests on a rare event. <see cref="ImportanceLearner"/> finds an importance function, which is then fixed, and each run
/// with all its copies by <see cref="Splitting"/> is one independent observation. A long-run rate is the score after a warm-up. A mean time, or the
/// chance of arriving by a distant time, follows from the hazard after a warm-up, since the time to a rare event is exponential once the start is forgotten (Keilson, 1979).
/// </summary>
internal sealed class RareEventExperiment : Experiment
{
    private const int Score = 0, LaterLessEarlier = 1, Before = 2, During = 3, Survived = 4, ValueDrift = 5, Columns = 6;

    // An interval is given only if the mean rests on this many runs, and the variance on this many.
    private const double FewestScoring = 200, FewestSupporting = 12;

    // The chance that a settled long run is taken for a drifting one.
    private const double TrendRisk = 1e-4;

    private const int FirstStream = 64, FirstRuns = 64;

    private readonly Splitting?[] splittings = new Splitting?[Lanes];
    private readonly NaturalRuns natural;
    private RareEvent target;
    private Timeline timeline = null!;
    private Importance? importance;
    private DriftStatistics drift = null!;
    private double initialBias;
    private long effort, otherFirings, forced, split;

    private RareEventExperiment(SimulationPlan plan, int number, RareEvent target)
        : base(plan, FirstStream + number, [target.Query], target.Rewards)
    {
        (this.target, natural) = (target, new NaturalRuns(plan, target, Rewards, Stream(Lanes)));
    }

    public override long Firings => base.Firings + natural.Firings + otherFirings;

    public override string Description =>
        $"{Numbers.Count(Runs)} rare-event runs to {(target.IsStationary ? $"about time {Numbers.Short(timeline.WarmUp * Timeline.MeanLength, 2)}" : $"time {Numbers.Short(target.Horizon)}")}, with "
        + $"{Numbers.Count(split)} copies split off and {Numbers.Count(forced)} forced, by an importance function on {Numbers.Count(importance?.Bins ?? 0)} bins";

    private bool IsDegenerate => SampleOf(Score) is var scores
        && !(scores.Mean * scores.Mean * Runs >= FewestScoring * scores.Variance && scores.Mean != 0 && scores.Support >= FewestSupporting);

    private bool IsDrifting => target.IsStationary && (HasTrend(LaterLessEarlier, Score) || HasTrend(ValueDrift, During) || DriftingPlace is not null);

    private string? DriftingPlace => drift.TrendingPlace() ?? drift.GrowingPlace();

    /// <summary>Null if the method does not cover the query or the net.</summary>
    /// <param name="plan">A plan whose net has no groups.</param>
    /// <param name="number">The number of the query, for a random stream of its own.</param>
    /// <param name="query">The query.</param>
    public static RareEventExperiment? For(SimulationPlan plan, int number, Query query) =>
        RareEvent.Of(query) is { Horizon: > 0 } target && plan.Net.Net.Transitions.All(RareEvent.Covers) ? new(plan with { Runs = null }, number, target) : null;

    /// <summary>Whether plain runs would be too long to wait for the condition, so that its hazard after a warm-up is the better way.</summary>
    /// <exception cref="LimitException">Runs cannot forget their start.</exception>
    public bool IsDistant(long plainEffort) => IsDistant(MostFirings(plainEffort) / 2, plainEffort);

    /// <summary>Whether the event is rare enough for the method, given what plain runs made of the query.</summary>
    /// <exception cref="LimitException">Runs cannot forget their start.</exception>
    public bool IsRare(QueryEstimate plain, long plainEffort)
    {
        const double Precise = 0.03;
        if (target.Query is AccumulatedUntil)
        {
            // The time to a rare event varies as much as its mean.
            return plain.StandardError * Math.Sqrt(plain.Runs) > 0.7 * Math.Abs(plain.Value) && IsDistant(MostFirings(plainEffort) / 64, plainEffort);
        }

        if (target.Condition is not null && Plan.NeverHolds(target.Condition))
        {
            return false;
        }

        timeline = new Timeline(target.Horizon, target.IsStationary ? natural.WarmUp(MostFirings(plainEffort)) : 0);
        double? usual = target.Query is not ReachedBy ? natural.UsualValue(target.IsStationary ? 2 * timeline.WarmUp : target.Horizon, MostFirings(plainEffort))
            : plain.Value <= 0.5 ? 0 : double.IsFinite(target.Horizon) ? 1 : null;
        target = target with { Usual = usual ?? 0 };
        return usual is not null && plain.Error(QueryEstimate.Risk) > Precise * Math.Abs(plain.Value - target.Offset);
    }

    /// <summary>Learns the importance function, and makes the fewest runs that give an interval.</summary>
    public override void Start(long effort)
    {
        var learner = new ImportanceLearner(Plan, target, Rewards, Stream(Lanes + 1), this.effort = effort);
        try
        {
            importance = learner.Learn(timeline);
        }
        finally
        {
            otherFirings += learner.Firings;
        }

        (timeline, initialBias) = (learner.Timeline, learner.InitialBias);
        for (int attempt = 0; ; attempt++, timeline = timeline with { WarmUp = 4 * timeline.WarmUp })
        {
            Restart(Columns);
            (forced, split, drift) = (0, 0, new DriftStatistics(Plan.Net, Rewards));
            Array.Clear(splittings);
            RunUpTo(FirstRuns);
            Stabilise();
            if (!IsDrifting || attempt == 2 || Cost > 4 * effort)
            {
                return;
            }
        }
    }

    public override void Extend(double factor)
    {
        base.Extend(factor);
        Stabilise();
    }

    public override QueryEstimate[] Estimates()
    {
        Sample scores = SampleOf(Score);
        if (!double.IsFinite(scores.Mean))
        {
            return [QueryEstimate.Failed("has an expression that is infinite or undefined in a marking that was visited")];
        }

        if (IsDegenerate)
        {
            string runs = $"{Numbers.Count(Runs)} rare-event runs";
            return [QueryEstimate.Failed(scores.Mean == 0 ? $"was never seen in {runs}" : $"has no honest interval: the weights degenerate, and a few of {runs} make up most of the variance")];
        }

        if (IsDrifting || (target.IsStationary && 2 * timeline.WarmUp > target.Horizon))
        {
            return [QueryEstimate.Failed($"reached no steady state in rare-event runs: {(DriftingPlace is { } place ? $"place '{place}'" : "it")} was still drifting")];
        }

        // Forcing can make all runs score nearly the same, and hide that the odd one would score nothing.
        QueryEstimate score = QueryEstimate.MeanOf(scores) with { Unseen = Math.Abs(scores.Mean) / Runs };
        QueryEstimate result = target is { IsStationary: true, Condition: not null } ? Extrapolated(score) : score with { Value = target.Offset + score.Value };
        return [result with { Bias = result.Bias + (initialBias * Math.Abs(result.Value - target.Offset)) + (2e-16 * Math.Abs(target.Offset)) }];
    }

    protected override QueryEstimate[]? EstimatesSoFar() => Runs >= FirstRuns && !IsDegenerate ? Estimates() : null;

    protected override void RunOnce(Trajectory run, Lane lane)
    {
        ref Splitting? splitting = ref splittings[lane.Index];
        splitting = splitting?.Original == run ? splitting : new Splitting(Plan.Net, target, Rewards, importance!.Binning, run) { Importance = importance };
        (long cost, long firings, (long Forced, long Split) made) = (splitting.Cost, splitting.CopyFirings, splitting.Made);
        if (!splitting.Run(timeline.Ends(importance, run.Random), Math.Max(16 * effort, 1 << 27)))
        {
            throw RareEvent.Refusal("the weights degenerate: one run was split into too many copies, since the way that it took to the event was not foreseen");
        }

        run.Charge(splitting.Cost - cost);
        Interlocked.Add(ref otherFirings, splitting.CopyFirings - firings);
        Interlocked.Add(ref forced, splitting.Made.Forced - made.Forced);
        Interlocked.Add(ref split, splitting.Made.Split - made.Split);
        (double[] scores, double[] values) = (splitting.Scores, splitting.Accumulated);
        if (!target.IsStationary)
        {
            lane.Tallies[Score].Add(scores.Sum());
            return;
        }

        if (splitting.LastPeriod == scores.Length)
        {
            drift.Add(run, splitting.AfterWarmUp, []);
        }

        double window = 2 * timeline.Half;
        lane.Tallies[Score].Add((scores[1] + scores[2]) / window);
        lane.Tallies[LaterLessEarlier].Add((scores[2] - scores[1]) / window);
        lane.Tallies[Before].Add(target.Query is ReachedBy ? scores[0] : values[0]);
        lane.Tallies[During].Add((values[1] + values[2]) / window);
        lane.Tallies[Survived].Add(splitting.LastPeriod > 0 ? 1 : 0);
        lane.Tallies[ValueDrift].Add(splitting.LastPeriod > 2 ? (values[2] - values[1]) / window : 0);
    }

    private static long MostFirings(long plainEffort) => Math.Max(plainEffort / 16, 1 << 18);

    private bool IsDistant(long firings, long plainEffort)
    {
        if (target.Condition is null || (target.Query is ReachedBy && double.IsInfinity(target.Horizon)) || !natural.IsSlowToArrive(firings) || Plan.NeverHolds(target.Condition))
        {
            return false;
        }

        (target, timeline) = (target with { IsStationary = true }, new Timeline(target.Horizon, natural.WarmUp(MostFirings(plainEffort))));
        return timeline.WarmUp * Timeline.MeanLength * 4 < target.Horizon;
    }

    private void Stabilise()
    {
        long most = Math.Max(Math.Max(24 * effort, 1 << 26), 3 * Cost);
        while (IsDegenerate && Cost < most && double.IsFinite(SampleOf(Score).Mean))
        {
            RunUpTo(Runs * 3 / 2);
        }
    }

    // Runs that arrive thin the later half, by a share that is no trend.
    private bool HasTrend(int difference, int level)
    {
        QueryEstimate trend = QueryEstimate.MeanOf(SampleOf(difference));
        double thinning = target.Condition is null ? 0 : SampleOf(Score).Mean * 2 * timeline.Half / SampleOf(Survived).Mean;
        return Math.Abs(trend.Value) > trend.Error(TrendRisk) + ((1e-9 + thinning) * Math.Abs(SampleOf(level).Mean));
    }

    /// <summary>The result of the warm-up, and of a constant hazard after it, by the delta method.</summary>
    private QueryEstimate Extrapolated(QueryEstimate arrivals)
    {
        (Sample before, Sample during, Sample survived) = (SampleOf(Before), SampleOf(During), SampleOf(Survived));
        double hazard = arrivals.Value / during.Mean, expected = hazard * Math.Max(0, target.Horizon - (1.5 * timeline.WarmUp));

        // What a run adds if it survives the warm-up, and how that changes with the logarithm of the hazard.
        (double after, double slope) = target.Query is ReachedBy ? (Special.OneMinusExp(expected), expected * Math.Exp(-expected)) : (1 / hazard, -1 / hazard);
        double[] residuals = [.. arrivals.Residuals.Select((residual, lane) => before.Residuals[lane] + (survived.Residuals[lane] * after)
            + (slope == 0 ? 0 : survived.Mean * slope * ((residual / arrivals.Value) - (during.Residuals[lane] / during.Mean))))];
        double relative = arrivals.Error(QueryEstimate.Risk) / arrivals.Value, size = survived.Mean * Math.Abs(slope);
        return new QueryEstimate(before.Mean + (survived.Mean * after))
        {
            StandardError = Math.Sqrt(residuals.Sum(residual => residual * residual) * residuals.Length / (residuals.Length - 1)),
            Runs = residuals.Length,
            Residuals = residuals,
            Skew = (size * arrivals.Skew / arrivals.Value) + QueryEstimate.MeanOf(before).Skew,

            // Neither is linear in the hazard.
            Bias = size * relative * relative / (1 - relative) * (target.Query is ReachedBy ? Math.Min(expected, 10) : 1),
            Unseen = Math.Abs(after) / Runs,
        };
    }
}
