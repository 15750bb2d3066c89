using SpnToolkit.Nets;

namespace SpnToolkit.Simulation.Functions;

/// <summary>Answers a total over all time. A run ends when it provably earns no more, or when it goes on earning with one sign and provably cannot stop.</summary>
internal sealed class TotalExperiment(SimulationPlan plan, Total total) : Experiment(plan, 4, [total], [total.Reward])
{
    private const long ObservedFirings = 1 << 15;

    // What is earned in a marking, or by a firing there.
    private readonly Expr earning = total.Reward is FiringReward firing
        ? new Conditional(plan.Net.Enabling.Value[firing.Transition], firing.Weight.Fold(), Expr.Zero)
        : ((MarkingReward)total.Reward).Value.Fold();

    public override string Description => $"{Numbers.Count(Runs)} runs to their end";

    public override void Start(long effort)
    {
        Restart(1);
        RunUpTo(2);
        if (!double.IsPositiveInfinity(CertainUntil) && double.IsFinite(SampleOf(0).Mean))
        {
            Spend(effort);
        }
    }

    public override QueryEstimate[] Estimates()
    {
        Sample sample = SampleOf(0);
        if (!double.IsFinite(sample.Mean))
        {
            return [double.IsNaN(sample.Mean) ? QueryEstimate.Failed("has no value: it is undefined, or grows for ever with both signs") : new QueryEstimate(sample.Mean) { Note = "in some runs it grows for ever" }];
        }

        double scale = double.IsPositiveInfinity(CertainUntil) ? 0 : Plan.ScaleOf(total.Reward);
        QueryEstimate answer = scale == 0 && sample.Exceptions == 0 ? QueryEstimate.Certain(sample.Mean)
            : WithTailNoted(QueryEstimate.MeanOf(sample) with { Unseen = sample.Exceptions < 5 ? Math.Max(scale, Math.Abs(sample.Mean)) / Runs : 0 });
        return [scale > 0 && NeverFired() is { } idle ? answer.WithDoubt($"'{idle}' was enabled but never fired, so its effect is uncertain") : answer];
    }

    protected override void RunOnce(Trajectory run, Lane lane) => lane.Tallies[0].Add(lane.Tallies[0].NotFinite != 0 ? 0 : Earned(run));

    private double Earned(Trajectory run)
    {
        long start = run.Firings;
        run.Begin();
        for (long look = 64 + (4L * run.Fired.Length); ; look = Math.Min(4 * look, Plan.LongestRun))
        {
            double before = run.Meter.Total(0, run.Now);
            Pause pause = run.Advance(double.PositiveInfinity, start + look);
            double earned = run.Meter.Total(0, run.Now);
            if (pause == Pause.Deadlock)
            {
                return run.Meter.Value(0) == 0 ? earned : run.Meter.Value(0) * double.PositiveInfinity;
            }

            ReachableBounds ahead = run.LookAhead(Plan.Net, 4 * look);
            Interval range = ahead.RangeOf(earning, isTangibleOnly: total.Reward is MarkingReward);
            if (range is { Low: 0, High: 0 })
            {
                return earned;
            }

            if (range is { Low: >= 0 } or { High: <= 0 } && earned != before && look >= ObservedFirings && (range.Low * range.High > 0 || ahead.AlwaysReturnsTo(earning)))
            {
                return (earned - before) * double.PositiveInfinity;
            }

            if (look >= Plan.LongestRun)
            {
                throw Plan.CutOff(look, $"{Numbers.Short(run.Now.High, 3)}, with a total of {Numbers.Short(earned, 3)} that may grow for ever");
            }
        }
    }
}
