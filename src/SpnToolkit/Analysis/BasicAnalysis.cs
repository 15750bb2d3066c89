using SpnToolkit.Nets;

namespace SpnToolkit.Analysis;

/// <summary>Solves a net whose measures have only basic queries. This is where a net is reduced and its state space is chosen.</summary>
internal static class BasicAnalysis
{
    /// <exception cref="NotApplicableException">No method that the options allow applies.</exception>
    /// <exception cref="LimitException">A limit was reached, or the accuracy was not.</exception>
    public static AnalysisResult Solve(Net net, SolveContext context) => context.StateSpaceOf(net).Solve(net, context);
}
