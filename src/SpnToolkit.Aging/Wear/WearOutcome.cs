namespace SpnToolkit.Aging;

/// <summary>What a wear policy gives in the long run. Rates are in the unit of the costs per unit of time.</summary>
/// <param name="Setting">The interval of the risk policy, or the alert threshold as a share of the limit.</param>
/// <param name="Risk">The share of cycles that end in a crash.</param>
/// <param name="CycleLength">The mean time from a fresh start to the next restart or crash.</param>
/// <param name="RestartCostRate">The part of <see cref="CostRate"/> from planned restarts.</param>
/// <param name="CrashCostRate">The part of <see cref="CostRate"/> from crashes.</param>
public sealed record WearOutcome(double Setting, double Risk, double CycleLength, double RestartCostRate, double CrashCostRate)
{
    /// <summary>The cost per unit of time.</summary>
    public double CostRate => RestartCostRate + CrashCostRate;
}
