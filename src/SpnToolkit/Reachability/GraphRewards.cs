using SpnToolkit.Nets;

namespace SpnToolkit.Reachability;

/// <summary>A reward in the terms of a graph. Its arrays are the caller's own.</summary>
/// <param name="Rates">Earned per unit time in each state. Exponential firings, and the immediates after them, count here at their rate.</param>
/// <param name="Impulses">By transition, then by state: the expected reward when that clock runs out there, the immediates after it included. Null where it is 0 throughout.</param>
/// <param name="Initial">Earned by immediates at time 0.</param>
internal sealed record GraphReward(double[] Rates, double[]?[] Impulses, double Initial)
{
    public double Impulse(int transition, int state) => Impulses[transition]?[state] ?? 0;
}

/// <summary>Evaluates expressions and rewards over a graph. A value that is not a finite number is a <see cref="ModelException"/>.</summary>
internal static class GraphRewards
{
    public static double[] Values(this TangibleGraph graph, Expr value, Work work) => throw new NotImplementedException();

    public static bool[] Holds(this TangibleGraph graph, Expr condition, Work work) => throw new NotImplementedException();

    public static GraphReward RewardOf(this TangibleGraph graph, Reward reward, Work work) => throw new NotImplementedException();
}
