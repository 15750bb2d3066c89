using SpnToolkit.Distributions;
using SpnToolkit.Numerics;

namespace SpnToolkit.Simulation.RareEvents;

/// <summary>The cumulative hazard of a clock, −log Survival, which is the expected number of its firings while it runs.</summary>
internal static class Hazards
{
    /// <summary>Whether the delay is continuous, so that the clock could run out at any moment.</summary>
    public static bool HasHazard(this ClockQueue clocks, int clock) => clocks.DistributionOf(clock) is not Deterministic and var delay && delay.Atoms.Count == 0;

    /// <summary>The cumulative hazard of a running clock now, and what it adds during a wait. A delay that is repeated has none up to its longest attempt.</summary>
    public static (double Before, double During) HazardOf(this ClockQueue clocks, int clock, Instant now, double wait)
    {
        Distribution delay = clocks.DistributionOf(clock);
        double before = Cumulative(delay, clocks.Outlasted(clock, now)), during = Cumulative(delay, clocks.AgeOf(clock, now) + wait) - before;
        return (before, during is > 0 and < double.PositiveInfinity ? during : 0);
    }

    /// <summary>The wait until the cumulative hazard of a running clock has this value.</summary>
    public static double WaitFor(this ClockQueue clocks, int clock, Instant now, double hazard)
    {
        Distribution delay = clocks.DistributionOf(clock);
        return (hazard < 15 ? delay.Quantile(Special.OneMinusExp(hazard)) : delay.UpperQuantile(Math.Exp(-hazard))) - clocks.AgeOf(clock, now);
    }

    private static double Cumulative(Distribution delay, double age) => delay.Cdf(age) is var share && share < 0.5 ? -Special.LogOnePlus(-share) : -Math.Log(delay.Survival(age));
}
