using SpnToolkit.Simulation;

namespace SpnToolkit.Tests.Simulation;

/// <summary>Simulates model text with little effort.</summary>
internal static class Simulated
{
    public const long Effort = 300_000;

    public static SimulationProblem ProblemOf(string text, SolveOptions? options = null)
    {
        options ??= new SolveOptions { Threads = 1 };
        return new SimulationProblem(Model.Parse(text).Net, options, options.CreateWork());
    }

    public static Estimate[] All(string text, SolveOptions? options = null, long effort = Effort) =>
        new SimulationSolver(effort).Solve(ProblemOf(text, options)).Measures;

    public static Estimate One(string net, string measure, SolveOptions? options = null, long effort = Effort) =>
        All($"{net}\nmeasure m = {measure}", options, effort)[0];

    /// <summary>The truth is within the interval, widened from 99% to about 99.99% as there are many tests, and the interval is narrow enough to mean something.</summary>
    public static void Covers(this Estimate estimate, double truth, double widest = 0.05)
    {
        Assert.That(estimate.Value, Is.EqualTo(truth).Within((1.5 * estimate.Error) + (1e-14 * Math.Abs(truth))), $"{estimate} misses");
        Assert.That(estimate.Error, Is.LessThanOrEqualTo(widest * Math.Abs(truth)), $"{estimate} is too wide");
    }
}
