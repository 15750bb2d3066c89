using MathNet.Numerics.Integration;

namespace SpnToolkit.Tests.Phase;

internal static class ByPhases
{
    public static SolveOptions Options { get; } = new() { Method = Method.Phase, Threads = 1, Reduce = ReductionMode.None };

    public static Solution Solve(string model, int? phases = null) => Model.Parse(model).Solve(Options with { Phases = phases });

    /// <summary>An integral over a range in which the integrand is smooth, whatever it does at the ends.</summary>
    public static double Integral(Func<double, double> integrand, double from, double to) =>
        to <= from ? 0 : DoubleExponentialTransformation.Integrate(integrand, from, to, 1e-13);
}
