using SpnToolkit.Analysis.Independence;
using SpnToolkit.Analysis.Kinds;
using SpnToolkit.Analysis.Truncation;
using SpnToolkit.Nets;
using SpnToolkit.Reductions.Independence;
using SpnToolkit.Reductions.Symmetry;

namespace SpnToolkit.Analysis;

/// <summary>
/// Solves a net whose measures have only basic queries, in three stages: independence, symmetry, and the choice of a whole or a truncated
/// state space. Each stage hands the nets that it makes to the next.
/// </summary>
internal static class BasicAnalysis
{
    /// <exception cref="NotApplicableException">No method that the options allow applies.</exception>
    /// <exception cref="LimitException">A limit was reached, or the accuracy was not.</exception>
    public static AnalysisResult Solve(Net net, SolveContext context) =>
        context.Options.AllowsReductions && Components.Of(net) is { } components ? IndependentParts.Solve(net, components, context) : SolveJointly(net, context);

    /// <summary>The stages after independence.</summary>
    public static AnalysisResult SolveJointly(Net net, SolveContext context) =>
        net.ReadsTime() ? TimeVaryingAnalysis.Solve(net, context)
        : TimeChange.IsNeeded(net) ? TimeChange.Solve(net, context)
        : context.Options.AllowsReductions ? SolveLumped(net, context)
        : SolveWhole(net, context);

    /// <summary>The stage after symmetry.</summary>
    public static AnalysisResult SolveWholeOrTruncated(Net net, SolveContext context) => TruncationAnalysis.Solve(net, context);

    private static AnalysisResult SolveLumped(Net net, SolveContext context) =>
        LikenessScreen.MayHaveLikeParts(net) ? SymmetryAnalysis.Solve(net, context) : SolveWholeOrTruncated(net, context);

    private static AnalysisResult SolveWhole(Net net, SolveContext context) => context.StateSpaceOf(net).Solve(net, context);
}
