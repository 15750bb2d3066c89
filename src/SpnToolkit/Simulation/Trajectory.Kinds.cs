using System.Runtime.CompilerServices;
using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

// The transitions with a ClockRule: several clocks, a speed, an inner state, or a rate that reads the time.
internal sealed partial class Trajectory
{
    private const int NotStarted = -1, IsFaulty = -2;

    // For a kind with an inner state, the one after its next firing; for a rate that reads the time, whether its clock ends at a wrong value.
    private readonly int[] ahead = new int[net.Rules.Any(rule => rule.Clocks is not null) ? net.Rules.Length : 0];
    private readonly Dictionary<int, Thinning> thinnings = [];

    private void ResetKinds()
    {
        ahead.AsSpan().Fill(NotStarted);
        foreach (Thinning thinning in thinnings.Values)
        {
            thinning.Forget();
        }
    }

    /// <summary>In a vanishing marking, stops the clocks that it does not cover.</summary>
    private void InterruptClocks(int transition, ClockRule kind)
    {
        if (!kind.ReadsTime && kind.Memory != MemoryPolicy.Resume && clocks.ActiveCount(transition) > 0)
        {
            clocks.StopYoungest(transition, Strength(transition) > 0 ? rules[transition].ClocksIn(Marking) : 0, Now, kind.Memory);
        }
    }

    private void UpdateClocks(int transition, ClockRule kind, double strength)
    {
        FiringRule rule = rules[transition];
        int wanted = strength > 0 ? rule.ClocksIn(Marking) : 0;
        evaluations += 16;

        // A wait without memory is drawn anew whenever its rate may have changed.
        clocks.StopYoungest(transition, kind.ReadsTime ? 0 : wanted, Now, kind.Memory);
        if (wanted == 0)
        {
            return;
        }

        clocks.ContinueOldest(transition, wanted, Now);
        while (clocks.ActiveCount(transition) < wanted)
        {
            Distribution distribution = rule.DistributionIn(Marking);
            if (isCertain && (rule.Transition.Timing is not GeneralTiming || (kind.Speed is not null && distribution is not Deterministic)))
            {
                ChanceActsFrom(distribution.Atoms.Count > 0 ? Now.High * (1 - Instant.Rounding) : Math.BitIncrement(Now.High));
            }

            double delay = kind.ReadsTime ? DrawByThinning(transition, kind, strength) : kind.Inner is { } inner ? DrawByWalk(transition, inner) : DrawDelay(transition, distribution);
            clocks.Start(transition, Now, distribution, delay, strength, Priority(transition));
        }

        if (kind.Speed is not null || kind.Inner is not null)
        {
            evaluations += 8 * wanted;
            clocks.SetSpeed(transition, kind.Inner is null ? rule.SpeedIn(Marking) : strength, Now);
        }

        if (offeredAfter[transition] == 0 && (kind.ReadsTime || clocks.IsPending(clocks.YoungestActive(transition))))
        {
            Offer(transition);
        }
    }

    private double DrawByWalk(int transition, InnerWalk inner)
    {
        ref int state = ref ahead[transition];
        state = state == NotStarted ? inner.DrawStart(random) : state;
        for (double delay = 0, moves = 1; ; moves++)
        {
            (double wait, bool fires) = inner.Step(ref state, random);
            (delay, evaluations) = (delay + wait, evaluations + 4);
            if (fires)
            {
                return delay;
            }

            if (moves % FiringsBetweenChecks == 0)
            {
                check();
            }
        }
    }

    private double DrawByThinning(int transition, ClockRule kind, double servers)
    {
        Thinning thinning = thinnings.TryGetValue(transition, out Thinning? known) ? known : thinnings[transition] = new Thinning(random, check);
        ((double scale, TimeFunction rate), long before) = (kind.RateIn(Marking), thinning.Evaluations);
        (double time, bool isFault) = thinning.Next(rate, servers * scale, Now.High, kind.Horizon);
        ahead[transition] = isFault ? IsFaulty : NotStarted;
        evaluations += (thinning.Evaluations - before) * (4 + (rate.Shape.Size / 2));
        return time - Now.High;
    }

    /// <summary>Throws if the clock of a transition has run to a time at which its rate is wrong.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CheckRate(int transition)
    {
        if (ahead.Length > 0 && ahead[transition] == IsFaulty)
        {
            throw WrongRate(rules[transition]);
        }
    }

    private ModelException WrongRate(FiringRule rule)
    {
        (double scale, TimeFunction rate) = rule.Clocks!.RateIn(Marking);
        double value = scale * rate[Math.Max(Now.High * (1 + 1e-9), 1e-100)];
        return net.Net.Fault(rule.Transition, Marking, TimeFunction.Wrong(value >= 0 ? double.PositiveInfinity : value, Now.High));
    }
}
