using System.Collections.Concurrent;

namespace SpnToolkit.Simulation.Functions;

/// <summary>
/// Starts in the long run, with the clocks' ages. Each lane has one long trajectory, which is copied at the times of a Poisson process, or after randomly
/// chosen firings of some transitions. The starts of one lane depend on each other, so errors must come from the lanes.
/// </summary>
/// <param name="plan">The net and the means.</param>
/// <param name="after">The transitions; none for typical times.</param>
/// <param name="settling">What a pilot found out about the long run.</param>
/// <param name="streams">Gives each lane's trajectory its random numbers.</param>
internal sealed class SampledStart(SimulationPlan plan, ValueList<int> after, Settling settling, Func<int, Xoshiro> streams)
{
    // About the firings between two starts; and the firings of the transitions that are passed over at first, since the first ends a wait that is not typical.
    private const int Spacing = 16, PassedOver = 8, MostAttempts = 2000;

    private readonly ConcurrentDictionary<int, (Trajectory Run, double Gap)> carriers = new();

    public double TimePerFiring => settling.TimePerFiring;

    public long Firings => carriers.Values.Sum(carrier => carrier.Run.Firings);

    /// <summary>Puts a run of this lane at its start.</summary>
    public void Place(Trajectory run, int lane, RewardTable rewards)
    {
        (Trajectory carrier, double gap) = carriers.TryGetValue(lane, out var known) ? known : carriers[lane] = WarmUp(lane, rewards);
        long cost = carrier.Cost;
        if (after.Count == 0)
        {
            Advance(carrier, gap * carrier.Random.NextExponential());
        }
        else
        {
            do
            {
                FireNext(carrier);
            }
            while (carrier.Random.NextDouble() < 0.25);
        }

        run.CopyFrom(carrier);
        run.StartHere();
        run.Charge(carrier.Cost - cost);
    }

    // A closed class counts by its probability, and under 'after' also by how often the transitions fire in it, which rejection sees to.
    private (Trajectory Run, double Gap) WarmUp(int lane, RewardTable rewards)
    {
        var run = new Trajectory(plan.Net, rewards, streams(lane), plan.Work.Check);
        for (int attempt = 0; attempt < MostAttempts; attempt++)
        {
            run.Reset();
            run.Begin();
            bool isAlive = run.Advance(double.PositiveInfinity, run.Firings + settling.Firings) != Pause.Deadlock;
            (double elapsed, long fired) = (isAlive ? run.Now.High : 0, after.Sum(transition => run.Fired[transition]));
            double more = elapsed * (0.5 + run.Random.NextDouble());
            Advance(run, more);
            double rate = (after.Sum(transition => run.Fired[transition]) - fired) / more;
            if (after.Count == 0 || (isAlive && (settling.HighestRate is not { } highest || run.Random.NextDouble() * highest < rate)))
            {
                for (int skipped = 0; skipped < PassedOver && after.Count > 0; skipped++)
                {
                    FireNext(run);
                }

                return (run, Spacing * elapsed / settling.Firings);
            }
        }

        throw NeverFires();
    }

    private void Advance(Trajectory run, double time)
    {
        if (run.Advance(run.Now.High + time, run.Firings + plan.LongestRun) == Pause.Firings)
        {
            throw plan.CutOff(plan.LongestRun, $"{Numbers.Short(run.Now.High, 3)}, on its way to a start in the long run");
        }
    }

    private void FireNext(Trajectory run)
    {
        for (long limit = run.Firings + plan.LongestRun; run.Firings < limit && run.Next() is { } firing;)
        {
            run.Make(firing);
            if (after.Span.Contains(firing.Transition))
            {
                return;
            }
        }

        throw NeverFires();
    }

    private LimitException NeverFires() => new($"'{plan.Net.Rules[after[0]].Transition.Name}' fires too seldom in the long run, or never, to start from a typical firing");
}

/// <summary>How a net comes to its long run.</summary>
/// <param name="Firings">A warm-up that is long enough.</param>
/// <param name="TimePerFiring">The mean time between firings then; 0 if all runs end in a deadlock.</param>
/// <param name="HighestRate">If runs settle at different throughputs of the transitions asked about, the highest; else null.</param>
internal sealed record Settling(long Firings, double TimePerFiring, double? HighestRate);
