using SpnToolkit.Nets;

namespace SpnToolkit.Analysis.Functions;

/// <summary>The state space of a net, for a plan that needs the graph itself.</summary>
/// <param name="Space">The state space.</param>
/// <param name="Net">The net whose measures are to be read on it.</param>
internal sealed record MeasureGraph(StateSpace Space, Net Net)
{
    public static MeasureGraph Of(Net net, SolveContext context) => new(context.StateSpaceOf(net), net);

    /// <summary>A result with the class and the size of this state space.</summary>
    public AnalysisResult Describe(AnalysisResult result) => result.On(Space);
}
