using System.Runtime.CompilerServices;

namespace SpnToolkit.Simulation.RareEvents;

// How copies are made: by splitting where the level has risen, and by forcing a transition that would raise it steeply.
internal sealed partial class Splitting
{
    // A level lags behind a falling importance by up to this factor, so that a step back and forth ends no copy.
    private const double Lag = 2;

    // A transition is forced if it raises the level by this factor; below it, copies are made once it has fired.
    private const double Steep = 3;

    private const int MostDepth = 1000;

    /// <summary>Moves a copy to the level of its bin, and splits it if that is higher. False if it ends.</summary>
    private bool TrySetLevel(ref Copy copy, double importance)
    {
        double old = copy.Level, level = double.IsNaN(importance) ? old : Math.Max(1, Math.Min(Math.Max(old, importance), Lag * importance));
        if (copy.Mark >= level)
        {
            NoteHeldClocks(level == 1 ? Statistics?.Held.AfterExcursion : null, copies[copy.Depth]);
            return false;
        }

        copy.Level = level;
        for (double count = level > old ? ((level - old) / old) - random.NextDouble() : 0; count > 0 && Cost <= limit; count--)
        {
            CopyOf(copy).RedrawClocks();
            Made = Made with { Split = Made.Split + 1 };
            FollowCopy(copy with { Depth = copy.Depth + 1, Mark = double.Lerp(old, level, random.NextDouble()) }, null);
        }

        return true;
    }

    /// <summary>Follows the copies in which a steep transition fires during a sojourn. Gives the level at which the copy itself fires.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ForceSteepExits(int bin, Copy copy, Sojourn sojourn)
    {
        double firingLevel = copy.Level;
        (int first, int end) = Importance!.ExitsOf(bin);
        for (int exit = first; exit < end; exit++)
        {
            if (Importance.OfExit(exit, copy.Period) is var level && level >= Steep * copy.Level)
            {
                int kind = Importance.ClassOf(exit);
                Force(kind, copy, sojourn, (level / copy.Level) - 1, level);
                firingLevel = sojourn.Fired >= 0 && binning.Classes.OfTransition[sojourn.Fired] == kind && HasHazard(copies[copy.Depth], sojourn) ? level : firingLevel;
            }
        }

        return firingLevel;
    }

    private static bool HasHazard(Trajectory run, Sojourn sojourn) => sojourn.Clock == ClockQueue.None || run.Clocks.HasHazard(sojourn.Clock);

    /// <summary>
    /// Fires the transitions of a class in copies, so many times for each firing that is expected during the sojourn, by systematic sampling.
    /// Returns the firings expected.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Force(int kind, Copy copy, Sojourn sojourn, double factor, double level)
    {
        Trajectory run = copies[copy.Depth];
        ClockQueue clocks = run.Clocks;
        double expected = 0, point = factor > 0 ? random.NextDouble() / factor : double.PositiveInfinity, weights = 0;
        foreach (int rival in sojourn.Rivals)
        {
            weights += run.WeightOf(rival);
        }

        ReadOnlySpan<int> members = sojourn.Rivals.IsEmpty ? binning.Classes.Members[kind] : sojourn.Rivals;
        Cost += members.Length / 16;
        foreach (int transition in members)
        {
            if (net.Summaries[transition].Kind != RuleKind.Clock)
            {
                double share = weights == 0 ? run.RateOf(transition) * sojourn.Wait : binning.Classes.OfTransition[transition] == kind ? run.WeightOf(transition) / weights : 0;
                for (; point < expected + share && Cost <= limit; point += 1 / factor)
                {
                    Branch(copy, transition, ClockQueue.None, weights == 0 ? (point - expected) / share * sojourn.Wait : 0, level);
                }

                expected += share;
                continue;
            }

            for (int clock = clocks.Of(transition); clock != ClockQueue.None; clock = clocks.Older(clock))
            {
                if (clocks.IsRunning(clock) && clocks.HasHazard(clock))
                {
                    (double before, double share) = clocks.HazardOf(clock, run.Now, sojourn.Wait);
                    for (Cost += 3; point < expected + share && Cost <= limit; point += 1 / factor)
                    {
                        Branch(copy, transition, clock, Math.Clamp(clocks.WaitFor(clock, run.Now, before + (point - expected)), 0, Math.BitDecrement(sojourn.Wait)), level);
                    }

                    expected += share;
                }
            }
        }

        return expected;
    }

    private void Branch(Copy parent, int transition, int clock, double wait, double level)
    {
        Trajectory run = CopyOf(parent);
        run.Pass(wait);
        run.RedrawClocks();
        if (clock == ClockQueue.None)
        {
            run.Step(transition);
        }
        else
        {
            run.StepClock(clock);
        }

        Made = Made with { Forced = Made.Forced + 1 };
        double mark = double.IsInfinity(level) ? parent.Mark : double.Lerp(parent.Level, level, random.NextDouble());
        FollowCopy(new Copy(parent.Depth + 1, mark, level, parent.Period), ExitOf(parent, transition));
    }

    private void FollowCopy(Copy copy, BinExit? arrival)
    {
        long before = Cost;
        Cost += copyCost + (2 * copies[copy.Depth].Clocks.Running.Length);
        Follow(copy, arrival);
        CopiesCost += copy.Depth == 1 ? Cost - before : 0;
    }

    private Trajectory CopyOf(Copy parent)
    {
        if (parent.Depth + 1 == copies.Count)
        {
            copies.Add(Original.CreateSibling());
        }

        Trajectory copy = copies[parent.Depth + 1];
        copy.CopyFrom(copies[parent.Depth]);

        // Each generation takes room on the stack. So many of them are a runaway, which ends the run as too much work does.
        limit = parent.Depth < MostDepth && RuntimeHelpers.TryEnsureSufficientExecutionStack() ? limit : -1;
        return copy;
    }
}
