using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>A Markov chain with the same long-run averages, or the same totals before a stop, as a regenerative process.</summary>
/// <param name="Chain">The chain.</param>
/// <param name="Initial">Where it starts.</param>
/// <param name="Stops">Whether the process is stopped in each of its states.</param>
/// <param name="Rewards">What each reward earns per unit time in each of its states.</param>
/// <param name="Record">How it was found.</param>
internal sealed record MarkovForm(SparseChain Chain, StateProbability[] Initial, bool[] Stops, double[][] Rewards, WorkRecord Record)
{
    /// <summary>The relative error of any result that another level would not show.</summary>
    public required double Rounding { get; init; }

    /// <summary>Whether there is no other error, so that no other level is needed.</summary>
    public bool IsExact { get; init; }

    /// <summary>Turns shares of time in its states into the share of time in each marking, and the rate at which each running clock fires there.</summary>
    public required Func<double[], Sojourn> ToMarkings { get; init; }

    /// <summary>For each reward, what delays with an infinite mean add to its total before a stop: 0 or an infinity. Null if there are none.</summary>
    public double[]? Unbounded { get; init; }
}
