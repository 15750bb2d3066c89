using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

// Several clocks of one transition, and their speeds. A clock is active if it runs or stands at speed 0. The held ones are the youngest.
internal sealed partial class ClockQueue
{
    private readonly int[] active = new int[transitions];

    public int ActiveCount(int transition) => active[transition];

    /// <summary>The youngest active clock of a transition; or <see cref="None"/>.</summary>
    public int YoungestActive(int transition) => active[transition] == 0 ? None : OldestHeld(transition) is not None and var held ? Older(held) : Of(transition);

    /// <summary>Interrupts the youngest active clocks of a transition until no more than so many are left.</summary>
    public void StopYoungest(int transition, int left, Instant now, MemoryPolicy memory)
    {
        for (int clock = active[transition] > left ? YoungestActive(transition) : None; active[transition] > left;)
        {
            (int stopped, clock) = (clock, Older(clock));
            Interrupt(stopped, now, memory);
        }
    }

    /// <summary>Lets the oldest held clocks of a transition go on, until so many are active or none is held.</summary>
    public void ContinueOldest(int transition, int wanted, Instant now)
    {
        for (int clock = active[transition] < wanted ? OldestHeld(transition) : None; clock != None && active[transition] < wanted; clock = clocks[clock].Younger)
        {
            Continue(clock, now);
        }
    }

    /// <summary>Gives the active clocks of a transition a speed, which may be 0. All times of a clock are kept as they would be at its last speed above 0.</summary>
    public void SetSpeed(int transition, double speed, Instant now)
    {
        for (int index = YoungestActive(transition); index != None; index = Older(index))
        {
            ref Entry clock = ref clocks[index];
            if (speed == (clock.State == State.Paused ? 0 : clock.Speed) || clock.Delay >= Never)
            {
                continue;
            }

            Interrupt(index, now, MemoryPolicy.Resume);
            if (speed == 0)
            {
                (clock.State, active[transition]) = (State.Paused, active[transition] + 1);
                continue;
            }

            // Only a speed so low that no run would see the end is raised, to keep the times finite.
            speed = Math.Max(speed, 2 * clock.Speed * Math.Max(clock.Delay, 1) / Never);
            double stretch = clock.Speed / speed;
            (clock.Time, clock.Origin) = (new Instant(Math.Max(0, clock.Time.High * stretch), 0), new Instant(clock.Origin.High * stretch, 0));
            (clock.Delay, clock.Outlasted, clock.Speed) = (clock.Delay * stretch, clock.Outlasted * stretch, speed);
            Continue(index, now);
        }
    }

    private int OldestHeld(int transition)
    {
        int oldest = None;
        for (int clock = Of(transition); clock != None && clocks[clock].State == State.Held; clock = Older(clock))
        {
            oldest = clock;
        }

        return oldest;
    }
}
