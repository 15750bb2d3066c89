using SpnToolkit.Analysis;
using SpnToolkit.Simulation;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Simulation;

/// <summary>Sets every method that applies against the others on random nets.</summary>
internal sealed class AllMethodsTests
{
    // Every other method that the class of a net allows must answer it.
    private static readonly Dictionary<(RandomClocks Clocks, int Seed, Method Method), string> Refusals = new()
    {
        [(RandomClocks.Several, 4, Method.Discrete)] = "50,000 states",
    };

    [Test]
    public void Methods_AgreeWithinTheirErrors([Values] RandomClocks clocks, [Range(1, 6)] int seed) => Compare(clocks, seed, 300_000);

    [TestCase(119, Description = "held fixed delays tie")]
    [TestCase(198, Description = "the fits of bounded delays stall")]
    [TestCase(277, Description = "all the fits agree to twelve digits")]
    public void Methods_AgreeWherePhasesLookSettledTooEarly(int seed) => Compare(RandomClocks.Several, seed, 300_000);

    // Only simulation knows a repeated clock, so nothing could be set against it.
    private static string NetOf(RandomClocks clocks, int seed) => RandomNets.Text(seed, clocks).Replace("memory repeat", "memory resume", StringComparison.Ordinal);

    private static void Compare(RandomClocks clocks, int seed, long effort)
    {
        string text = NetOf(clocks, seed);
        var options = new SolveOptions { Threads = 1, MaxStates = 50_000 };
        Model model = Model.Parse(text);
        NetClass netClass = new SolveContext(options).StateSpaceOf(model.Net).Classification.Class;
        var results = new List<(Method Method, Estimate[] Measures)>();
        foreach (Method method in ((Method[])[Method.Ctmc, Method.Mrgp, Method.Phase, Method.Discrete]).Skip(netClass switch { NetClass.Ctmc => 0, NetClass.Mrgp => 1, _ => 2 }))
        {
            if (Refusals.TryGetValue((clocks, seed, method), out string? cause))
            {
                Assert.That(() => model.Solve(options with { Method = method }), Throws.Exception.With.Message.Contains(cause));
                continue;
            }

            results.Add((method, [.. model.Solve(options with { Method = method }).Measures.Values]));
        }

        Assert.That(results, Is.Not.Empty, "no numerical method applies");
        SimulationProblem simulated = Simulated.ProblemOf(text, options);
        var faults = new List<string>();
        for (int measure = 0; measure < simulated.Measures.Count; measure++)
        {
            faults.AddRange(
                from first in results
                from second in results
                let a = first.Measures[measure]
                let b = second.Measures[measure]
                where first.Method < second.Method && a.Value != b.Value && !(Math.Abs(a.Value - b.Value) <= a.Error + b.Error + 1e-13)
                select $"{simulated.Measures.NameOf(measure)}: {first.Method} gives {a}, {second.Method} gives {b}");
        }

        Estimate[] sharpest = [.. Enumerable.Range(0, simulated.Measures.Count).Select(measure => results.Select(result => result.Measures[measure]).MinBy(it => it.Error))];
        IReadOnlyList<Verification> verdicts = Verifier.Compare(simulated, sharpest, effort);
        faults.AddRange(verdicts.Zip(sharpest).Where(pair => !pair.First.Agrees)
            .Select(pair => $"{pair.First.Measure}: simulation gives {pair.First.Simulated}, {results[0].Method} and the rest {pair.Second}"));
        Assert.That(faults, Is.Empty, text);
        Assert.That(verdicts.Count(verdict => verdict.Simulated.Note?.StartsWith("not judged", StringComparison.Ordinal) == true), Is.LessThan(verdicts.Count / 2), text);
    }
}
