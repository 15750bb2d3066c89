using SpnToolkit.Simulation;
using static SpnToolkit.Tests.Simulation.Simulated;

namespace SpnToolkit.Tests.Simulation;

/// <summary>What a simulation gives beside finished numbers: the runs so far when it is cancelled, and the warnings about traps.</summary>
public class UnfinishedSimulationTests
{
    private const string Machine = """
        place up = 1, down
        transition fail ~ exp(1) : up -> down
        transition mend ~ exp(3) : down -> up
        measure available = steady(#up)
        measure early = at(0.5, #down)
        measure life = mean_time_to(#down > 0)
        """;

    [Test]
    [Category("Slow")]
    public void Cancelled_GivesAnIntervalForEveryMeasure([Values] bool byTolerance)
    {
        using var stop = new CancellationTokenSource();
        var options = new SolveOptions { Threads = 1, Cancellation = stop.Token, Progress = new CancelAfter(stop, byTolerance ? 2500 : 1500) };
        options = byTolerance ? options with { Tolerance = 3e-4 } : options with { Runs = 1_000_000_000 };
        Estimate[] best = Assert.Throws<UnfinishedException<SimulationResult>>(() => All(Machine, options))!.Best.Measures;
        best[0].Covers(0.75);
        best[1].Covers((1 - Math.Exp(-2)) / 4, 0.25);
        best[2].Covers(1, 0.15);
        Assert.That(best.Select(estimate => estimate.ErrorKind), Is.All.EqualTo(ErrorKind.Confidence));
    }

    [TestCase("place p = 2, q transition t ~ det(1) : p -> q measure m = at(3, #q)", "the inputs of 't' are covered more than once in {p=2}")]
    [TestCase("place p = 1, a, q transition t ~ exp(1) : p -> a transition i ~ immediate : a -> q measure m = mean_time_to(#a > 0)", "only in vanishing markings, such as {a}")]
    [TestCase("place p = 2, q transition t ~ det(1, servers = 1) : p -> q measure m = at(3, #q)", null)]
    [TestCase("place p = 2, q transition t ~ det(1) : all p -> q measure m = reached_by(0.5, #q > 0)", null)]
    public void Traps_AreWarnedOf(string text, string? warning) => Assert.That(
        new SimulationSolver(10_000).Solve(ProblemOf(text)).Warnings.Select(diagnostic => diagnostic.Message), warning is null ? Is.Empty : Has.One.Contains(warning));

    private sealed class CancelAfter(CancellationTokenSource source, int reports) : IProgress<string>
    {
        public void Report(string value)
        {
            if (--reports == 0)
            {
                source.Cancel();
            }
        }
    }
}
