using SpnToolkit.Nets;
using SpnToolkit.Reductions.Symmetry;

namespace SpnToolkit.Analysis.Functions;

/// <summary>The state space of a net with basic queries, lumped where they allow it, for a plan that needs the graph itself.</summary>
/// <param name="Space">The state space.</param>
/// <param name="Net">The net whose measures are to be read on it.</param>
/// <param name="Extra">A further expression, as it is read there.</param>
/// <param name="Describe">Gives a result the class, the size and the reduction.</param>
internal sealed record MeasureGraph(StateSpace Space, Net Net, Expr Extra, Func<AnalysisResult, AnalysisResult> Describe)
{
    public static MeasureGraph Of(Net net, SolveContext context, Expr? extra = null)
    {
        extra ??= Expr.One;
        LumpedNet? lumped = SymmetryAnalysis.Lump(net with { Measures = [.. net.Measures, net.Measures[0] with { Value = new At(0, extra) }] }, context);
        StateSpace space = context.StateSpaceOf(lumped?.Net ?? net);
        return lumped is null ? new(space, net, extra, result => result.On(space)) : new(
            space,
            lumped.Net with { Measures = [.. lumped.Net.Measures.SkipLast(1)] },
            ((At)lumped.Net.Measures[^1].Value).Value,
            result => SymmetryAnalysis.WithCounts(result.On(space), lumped, space, context.Work));
    }
}
