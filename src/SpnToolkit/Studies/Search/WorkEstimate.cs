using SpnToolkit.Nets;

namespace SpnToolkit.Studies.Search;

/// <summary>Rough costs, in about microseconds. They are counted and not timed, so that a search repeats on any machine.</summary>
internal static class WorkEstimate
{
    /// <summary>What a search may spend on points beyond its scan and the first refinement.</summary>
    public const double Budget = 8e6;

    public static double OfBinding(Net net) => 40 + (5 * (net.Places.Count + net.Transitions.Count + net.Measures.Count));

    /// <param name="net">The net.</param>
    /// <param name="solution">Its solution; null if it failed.</param>
    /// <param name="isTransient">Whether a measure asks about a time.</param>
    public static double OfSolve(Net net, Solution? solution, bool isTransient)
    {
        double states = solution?.States.Solved ?? 0, chain = (200 + (states * Math.Min(2 + (states / 100), 30))) * (isTransient ? 5 : 1);
        return OfBinding(net) + solution?.Method switch
        {
            null or Method.Ctmc => chain,
            Method.Mrgp => chain * (isTransient ? 40 : 15),
            Method.Simulate => Budget / 24,
            _ => Budget / 80,
        };
    }
}
