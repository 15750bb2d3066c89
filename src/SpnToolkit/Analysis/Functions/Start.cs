using SpnToolkit.Nets;
using SpnToolkit.Solvers;

namespace SpnToolkit.Analysis.Functions;

/// <summary>Where a process starts, and so how its basic queries are solved. This one is the initial marking.</summary>
internal class Start
{
    public static Start Initial { get; } = new();

    /// <summary>The place that is marked from the start on, if the net also runs before that.</summary>
    public virtual int? Flag => null;

    public Expr HasBegun => Flag is { } flag ? Formulas.Marked(flag) : Expr.One;

    /// <summary>Solves a net whose measures have only basic queries.</summary>
    public virtual AnalysisResult Solve(Net net, SolveContext context) => BasicAnalysis.Solve(net, context);

    /// <summary>The same with a method of the caller's, which may ask something else of the primitives' rewards.</summary>
    public virtual AnalysisResult Solve(Net net, SolveContext context, Func<Problem, AnalysisResult> method)
    {
        MeasureGraph graph = MeasureGraph.Of(net, context);
        return graph.Describe(method(graph.Space.ProblemOf(graph.Net, context)));
    }
}
