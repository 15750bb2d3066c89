using MathNet.Numerics;
using SpnToolkit.Analysis;
using SpnToolkit.Solvers;
using SpnToolkit.Solvers.Mrgp;

namespace SpnToolkit.Tests.Mrgp;

internal static class MrgpSolving
{
    public static SolveOptions Options { get; } = new() { Method = Method.Mrgp, Threads = 1, Reduce = ReductionMode.None };

    public static Solution Solve(FormattableString text) => Model.Parse(FormattableString.Invariant(text)).Solve(Options);

    public static (Estimate[] Measures, string Details, double[] Distribution) Solve(Model model, Embedding embedding)
    {
        var context = new SolveContext(Options with { Probabilities = true });
        Problem problem = context.StateSpaceOf(model.Net).ProblemOf(model.Net, context);
        var solver = new MrgpSolver(problem) { Embedding = embedding };
        _ = solver.Stages().Last();
        return (Acceptance.Judge(problem, solver, acceptsAnyError: false).Measures, WorkText.Of(solver.Result!.Records), solver.Result.Distribution!);
    }

    /// <summary>The distribution function of a sum of gamma delays of rate 1, which is a step at 0 if there are none.</summary>
    public static double GammaCdf(double shape, double time) =>
        time < 0 ? 0 : shape == 0 ? 1 : time < 1 ? GammaSeries(shape, time) : SpecialFunctions.GammaLowerRegularized(shape, time);

    // Math.NET's function loses its digits near 0.
    private static double GammaSeries(double shape, double time) =>
        Enumerable.Range(0, 20).Sum(n => Math.Exp(((shape + n) * Math.Log(time)) - time - SpecialFunctions.GammaLn(shape + n + 1)));
}
