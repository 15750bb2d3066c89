using SpnToolkit.Distributions;

namespace SpnToolkit.Simulation;

// What the past has shown of each clock, and copies that share only that.
internal sealed partial class ClockQueue
{
    private const int RejectionTries = 4;

    /// <summary>The clocks that run or are held.</summary>
    public IEnumerable<int> All => Enumerable.Range(0, used).Where(clock => clocks[clock].State != State.Free);

    public Distribution DistributionOf(int clock) => clocks[clock].Distribution;

    /// <summary>When its delay was drawn.</summary>
    public double StartTimeOf(int clock) => clocks[clock].StartTime;

    /// <summary>How much of its delay has passed.</summary>
    public double AgeOf(int clock, Instant now) => IsRunning(clock) ? now.Since(clocks[clock].Origin) : clocks[clock].Origin.High;

    /// <summary>What its delay is known to exceed: its age, or that of a longer attempt at the same delay.</summary>
    public double Outlasted(int clock, Instant now) => Math.Max(AgeOf(clock, now), clocks[clock].Outlasted);

    public void CopyFrom(ClockQueue other)
    {
        Clear();
        Reserve(other.used);
        (count, used, firstFree) = (other.count, other.used, other.firstFree);
        Array.Copy(other.clocks, clocks, used);
        Array.Copy(other.heap, heap, count);
        Array.Copy(other.Weights, Weights, used);
        Array.Copy(other.Priorities, Priorities, used);
        for (int clock = 0; clock < used; clock++)
        {
            youngest[clocks[clock].Transition] = other.youngest[clocks[clock].Transition];
            active[clocks[clock].Transition] = other.active[clocks[clock].Transition];
        }
    }

    /// <summary>Makes a time the new time 0.</summary>
    public void MoveOrigin(Instant origin)
    {
        for (int index = 0; index < used; index++)
        {
            ref Entry clock = ref clocks[index];
            clock.StartTime -= origin.High;
            if (clock.State == State.Running)
            {
                (clock.Time, clock.Origin) = (clock.Time.Plus(-origin.High).Plus(-origin.Low), clock.Origin.Plus(-origin.High).Plus(-origin.Low));
            }
        }
    }

    /// <summary>Draws each delay anew, given that it exceeds what it has outlasted. Returns the number drawn.</summary>
    public int Redraw(Instant now, Xoshiro random)
    {
        int drawn = 0;
        for (int index = 0; index < used; index++)
        {
            ref Entry clock = ref clocks[index];
            if (clock.State == State.Free || clock.Distribution is Deterministic || clock.Distribution == ClockRule.AnyDelay)
            {
                continue;
            }

            // A clock that is due, and waits only for its turn in a tie, has shown its delay.
            double outlasted = Outlasted(index, now), age = AgeOf(index, now);
            if (clock.Delay - outlasted <= Instant.Rounding * (clock.Delay + now.High) && clock.Distribution.Atoms.Count > 0)
            {
                continue;
            }

            (clock.Delay, drawn) = (Math.Min(DrawBeyond(clock.Distribution, outlasted * clock.Speed, random) / clock.Speed, Never), drawn + 1);
            if (clock.State == State.Running)
            {
                clock.Time = clock.Delay > age ? clock.Origin.Plus(clock.Delay) : now;
                Sift(index, clock.Position);
            }
            else
            {
                clock.Time = new Instant(clock.Delay, 0).Plus(-age);
            }
        }

        return drawn;
    }

    // Rejection is quick for a young clock, and inversion serves the rest. Both give the conditional law, so their mixture does.
    private static double DrawBeyond(Distribution distribution, double least, Xoshiro random)
    {
        for (int attempt = 0; attempt < RejectionTries; attempt++)
        {
            if (distribution.Sample(random) is var delay && delay > least)
            {
                return delay;
            }
        }

        double tail = distribution.Survival(least) * random.NextDouble();
        return Math.Max(least, tail > 1e-9 ? distribution.Quantile(1 - tail) : distribution.UpperQuantile(tail));
    }
}
