using SpnToolkit.Nets;

namespace SpnToolkit.Simulation.RareEvents;

/// <summary>A few plain runs, which show the time scale of a net and what is usual in it.</summary>
internal sealed class NaturalRuns(SimulationPlan plan, RareEvent target, RewardTable rewards, Xoshiro random)
{
    private const int Trials = 4, Samples = 24, FewestFirings = 1024;

    private readonly Trajectory run = new(plan.Net, rewards, random, plan.Work.Check);

    public long Firings => run.Firings;

    /// <summary>Whether most runs go on for this many firings without meeting the condition or the horizon.</summary>
    public bool IsSlowToArrive(long firings) => Enumerable.Range(0, Trials).Count(_ => RunTo(target.Horizon, firings) == Pause.Firings) > Trials / 2;

    /// <summary>A time by which a run has made many firings and renewed each of its clocks several times, within this many firings.</summary>
    public double WarmUp(long mostFirings)
    {
        double[] times = [.. Enumerable.Range(0, Trials).Select(_ => RunTo(double.PositiveInfinity, FewestFirings + (4L * plan.Net.Rules.Length)) is var _ ? run.Now.High : 0).Order()];
        for (double time = times[Trials / 2] > 0 ? times[Trials / 2] : 1; ; time *= 2)
        {
            int? old = null;
            for (int trial = 0; trial < Trials && old is null; trial++)
            {
                Pause pause = RunTo(time, mostFirings);
                ClockQueue clocks = run.Clocks;
                old = pause == Pause.Signal ? null : clocks.All.Where(clock => clocks.DistributionOf(clock).Minimum < double.PositiveInfinity && clocks.StartTimeOf(clock) < run.Now.High * 3 / 4)
                    .Select(clock => (int?)clocks.TransitionOf(clock)).FirstOrDefault();
                if (pause == Pause.Firings || time > 1e200)
                {
                    throw RareEvent.Refusal(old is null
                        ? "its runs differ too much in their pace"
                        : $"the clock of '{plan.Net.Rules[old.Value].Transition.Name}' is too slow for runs of {Numbers.Count(mostFirings)} firings to forget their start");
                }
            }

            if (old is null)
            {
                return time;
            }
        }
    }

    /// <summary>The value that a marking's reward has for most of the time up to the horizon, or at it; null if there is none.</summary>
    public double? UsualValue(double horizon, long mostFirings)
    {
        if (target is not { Condition: null, Reward: MarkingReward reward })
        {
            return 0;
        }

        double[] values = [.. Enumerable.Range(0, Samples)
            .Select(_ => RunTo(target.Query is At ? horizon : horizon * random.NextDouble(), mostFirings / Trials) is var _ ? run.Meter.Value(rewards[reward]) : 0)];
        return values.CountBy(value => value).MaxBy(pair => pair.Value) is var (usual, count) && count > Samples / 2 && double.IsFinite(usual) ? usual : null;
    }

    private Pause RunTo(double time, long firings)
    {
        run.Reset();
        if (target.Condition is not null)
        {
            run.Meter.Monitor(rewards[target.Condition]);
        }

        run.Begin();
        return run.Advance(time, run.Firings + firings);
    }
}
