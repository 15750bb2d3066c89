using System.Runtime.CompilerServices;
using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>
/// Answers the queries that wait for a condition however long it takes. A run ends when each condition has held or provably never will;
/// one that does neither is cut off, and counted as such.
/// </summary>
internal sealed class FirstPassageExperiment : Experiment
{
    // Three columns a query.
    private const int Outcome = 0, CutOff = 1, End = 2;

    // A run that can never arrive is observed for this many firings, to see whether it goes on earning.
    private const long ObservedFirings = 1 << 15;

    private readonly Goal[] goals;
    private long cutOffAfter;

    public FirstPassageExperiment(SimulationPlan plan, IReadOnlyList<Query> queries)
        : base(plan, 2, queries, queries.SelectMany(query => Parts(query) is (var condition, { } value) ? [condition, value] : (Expr[])[Parts(query).Condition])
            .Select(expr => new MarkingReward(expr)))
    {
        goals = [.. queries.Select(query => new Goal(query, Rewards[Parts(query).Condition], Parts(query).Value is { } value ? Rewards[value] : -1))];
    }

    public override string Description => $"{Numbers.Count(Runs)} runs to first passage";

    public override void Start(long effort)
    {
        cutOffAfter = Math.Max(effort / FewestRuns, Plan.Runs is { } runs ? Plan.LongestRun / runs : 0);
        Restart(3 * Queries.Count);
        RunUpTo(2);
        if (!Enumerable.Range(0, goals.Length).All(IsCertain))
        {
            Spend(effort);
        }
    }

    public override QueryEstimate[] Estimates() => [.. Enumerable.Range(0, goals.Length).Select(EstimateOf)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void RunOnce(Trajectory run, Lane lane)
    {
        // For each query: whether it is settled, and what it had earned at the last look.
        double[] notes = lane.Scratch;
        Array.Clear(notes);
        RewardMeter meter = run.Meter;
        foreach (Goal goal in goals)
        {
            meter.Monitor(goal.Condition);
        }

        long start = run.Firings, nextLook = 256 + (16L * run.Fired.Length);
        run.Begin();
        for (int open = goals.Length; open > 0;)
        {
            Pause pause = run.Advance(double.PositiveInfinity, start + nextLook);
            while (meter.HasSignal)
            {
                meter.Monitor(meter.TakeSignal(), false);
            }

            long firings = run.Firings - start;
            ReachableBounds? reachable = pause == Pause.Firings ? BoundsAhead(run, firings) : null;
            nextLook = pause == Pause.Firings ? Math.Min(4 * firings, Math.Max(firings + 1, firings < cutOffAfter ? cutOffAfter : Plan.LongestRun)) : nextLook;
            for (int query = 0; query < goals.Length; query++)
            {
                Goal goal = goals[query];
                if (notes[3 * query] != 0)
                {
                    continue;
                }

                double earned = goal.Value < 0 ? 0 : meter.Total(goal.Value, run.Now);
                double? outcome = meter.Value(goal.Condition) != 0 ? (goal.Value < 0 ? 1 : earned)
                    : pause == Pause.Deadlock ? (goal.Value < 0 ? 0 : Forever(earned, meter.Value(goal.Value)))
                    : reachable is null ? null
                    : OutcomeIfUnreachable(reachable, goal, earned, firings < ObservedFirings ? null : earned - notes[(3 * query) + 1]);
                notes[(3 * query) + 1] = reachable is null ? notes[(3 * query) + 1] : earned;

                // A mean that is known to be infinite needs no more long runs.
                bool isCutOff = outcome is null && reachable is not null && (goal.Value < 0 || lane.Tallies[3 * query].NotFinite != 0) && firings >= cutOffAfter;
                if (outcome is not null || isCutOff)
                {
                    lane.Tallies[(3 * query) + Outcome].Add(outcome ?? 0);
                    lane.Tallies[(3 * query) + CutOff].Add(isCutOff ? 1 : 0);
                    lane.Tallies[(3 * query) + End].Add(meter.Value(goal.Condition) != 0 ? run.Now.High : double.PositiveInfinity);
                    (notes[3 * query], open) = (1, open - 1);
                }
                else if (firings >= Plan.LongestRun)
                {
                    throw Plan.CutOff(firings, $"{Numbers.Short(run.Now.High, 3)}, before the condition held, which may be too rare for plain runs or never come");
                }
            }
        }

        run.ForgetLastOffers();
    }

    private static (Expr Condition, Expr? Value) Parts(Query query) =>
        query is AccumulatedUntil until ? (until.Condition, until.Value) : (((ReachedBy)query).Condition, null);

    private static double Forever(double earned, double rate) => rate == 0 ? earned : rate * double.PositiveInfinity;

    private ReachableBounds BoundsAhead(Trajectory run, long firings)
    {
        int markings = (int)Math.Min(firings / 64, 20_000);
        run.Charge(16L * (markings + run.Fired.Length));
        return new ReachableBounds(Plan.Net, run.Marking, markings);
    }

    /// <summary>The outcome of a run that provably never arrives; else null.</summary>
    private static double? OutcomeIfUnreachable(ReachableBounds reachable, Goal goal, double earned, double? earnedLately)
    {
        if (reachable.RangeOf(Parts(goal.Query).Condition.Fold()) is not { Low: 0, High: 0 })
        {
            return null;
        }

        return goal.Value < 0 ? 0 : reachable.RangeOf(Parts(goal.Query).Value!.Fold()) switch
        {
            { Low: 0, High: 0 } => earned,
            { Low: > 0 } => double.PositiveInfinity,
            { High: < 0 } => double.NegativeInfinity,
            { Low: 0 } or { High: 0 } when earnedLately is { } lately => Forever(earned, lately),
            _ => earnedLately is null ? null : double.NaN,
        };
    }

    private bool IsCertain(int query) =>
        SampleOf((3 * query) + End).Mean < CertainUntil || (double.IsInfinity(CertainUntil) && SampleOf((3 * query) + CutOff).Mean == 0);

    private QueryEstimate EstimateOf(int query)
    {
        Sample sample = SampleOf((3 * query) + Outcome), cutOff = SampleOf((3 * query) + CutOff);
        bool isProbability = goals[query].Value < 0;
        if (!double.IsFinite(sample.Mean))
        {
            return double.IsNaN(sample.Mean)
                ? QueryEstimate.Failed("has no value: what it accumulates is undefined, or goes on for ever with both signs")
                : new QueryEstimate(sample.Mean) { Note = "in some runs it grows for ever" };
        }

        if (sample.Exceptions == 0 && (IsCertain(query) || (isProbability && Plan.NeverHolds(Parts(Queries[query]).Condition))))
        {
            return QueryEstimate.Certain(sample.Mean);
        }

        QueryEstimate answer = QueryEstimate.MeanOf(sample);
        if (cutOff.Mean > 0)
        {
            // Each run that was cut off may yet arrive.
            string share = $"{Numbers.Count((long)Math.Round(cutOff.Mean * Runs))} of {Numbers.Count(Runs)} runs";
            return answer with
            {
                Unseen = 1.0 / Runs,
                Bias = cutOff.Mean + QueryEstimate.MeanOf(cutOff).Error(QueryEstimate.Risk),
                Note = $"{share} were cut off after {Numbers.Count(cutOffAfter)} firings; the value counts them as never arriving, and the error allows that they do",
            };
        }

        if (isProbability || sample.Exceptions < 5)
        {
            double scale = isProbability ? 1 : Math.Max(Math.Abs(sample.Mean), SampleOf((3 * query) + End).Most * Plan.ScaleOf(new MarkingReward(Parts(Queries[query]).Value!)));
            return answer with { Skew = isProbability ? sample.Jump / Runs : answer.Skew, Unseen = scale / Runs };
        }

        answer = NeverFired() is { } idle ? answer.WithDoubt($"'{idle}' was enabled but never fired, so its effect is uncertain") : answer;

        // With an infinite variance a few runs make up most of the sample's, however many there are.
        return sample.Support >= 10 ? answer
            : HeavyTailed(delay => delay.Mean) is { } name ? QueryEstimate.Failed($"cannot be simulated: the delay of '{name}' has an infinite mean, and so may the measure")
            : WithTailNoted(answer);
    }

    /// <summary>The numbers of a query's condition and of what it accumulates, which is -1 for a probability.</summary>
    private readonly record struct Goal(Query Query, int Condition, int Value);
}
