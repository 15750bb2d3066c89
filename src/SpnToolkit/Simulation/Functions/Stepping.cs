namespace SpnToolkit.Simulation.Functions;

/// <summary>A firing that has been drawn and not yet made.</summary>
/// <param name="Transition">The transition.</param>
/// <param name="Clock">The clock that ran out, if it has one.</param>
internal readonly record struct Firing(int Transition, int Clock = ClockQueue.None);

/// <summary>Runs a trajectory one firing at a time, for the experiments that must see each.</summary>
internal static class Stepping
{
    /// <summary>Draws the next firing and lets the time pass up to it; null if there is none by a time.</summary>
    public static Firing? Next(this Trajectory run, double until = double.PositiveInfinity)
    {
        if (run.Enter() is { IsEmpty: false } immediates)
        {
            return new Firing(run.Choose(immediates));
        }

        (int winner, double wait) = run.Race();
        if (!double.IsFinite(wait) || run.Now.High + wait > until * (1 + Instant.Rounding))
        {
            return null;
        }

        run.Pass(wait);
        int clock = winner < 0 ? run.ChooseDueClock() : ClockQueue.None;
        return new Firing(winner < 0 ? run.Clocks.TransitionOf(clock) : winner, clock);
    }

    public static void Make(this Trajectory run, Firing firing)
    {
        if (firing.Clock == ClockQueue.None)
        {
            run.Step(firing.Transition);
        }
        else
        {
            run.StepClock(firing.Clock);
        }
    }

    /// <summary>What may still happen in a run that has made so many firings.</summary>
    public static ReachableBounds LookAhead(this Trajectory run, SimulatedNet net, long firings)
    {
        int markings = (int)Math.Min(firings / 64, 20_000);
        run.Charge(16L * (markings + run.Fired.Length));
        return new ReachableBounds(net, run.Marking, markings);
    }
}
