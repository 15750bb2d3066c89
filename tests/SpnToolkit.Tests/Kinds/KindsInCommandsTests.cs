using System.Text.Json;
using System.Text.RegularExpressions;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Kinds;

[Parallelizable(ParallelScope.All)]
internal sealed class KindsInCommandsTests
{
    // Each has one parameter x, and the measure m = x / (1 + x).
    private static readonly Dictionary<string, string> Models = new()
    {
        ["servers"] = "place up = 3, down\ntransition t ~ erlang(2, mean = x, servers = inf) : up -> down\ntransition u ~ exp(1, servers = inf) : down -> up\nmeasure m = steady(#up) / 3",
        ["speed"] = "place up = 1, down\ntransition t ~ det(1, speed = #up / x) : up -> down\ntransition u ~ exp(1) : down -> up\nmeasure m = steady(#up)",
        ["map"] = "place on = 1\ntransition t ~ map([[-1, 1], [0, -x]], [[0, 0], [x, 0]]) : on -> on\nmeasure m = throughput(t)",
        ["time"] = "place up = 1\ntransition t ~ exp(x / (1 + x * time)) : up ->\nmeasure m = reached_by(1, #up == 0)",
    };

    private static IEnumerable<string> Kinds => Models.Keys;

    [TestCaseSource(nameof(Kinds))]
    public void Sweep_GivesEachPointItsOwnValue(string kind)
    {
        foreach (SweepRow row in Model.Parse(Text(kind)).Sweep(new SweepGrid().Vary("x", 0.5, 1, 3)))
        {
            row.Solution!["m"].Matches(row.Parameters["x"] / (1 + row.Parameters["x"]), 1e-7);
        }
    }

    [TestCase("erlang(2, 3, servers = x)")]
    [TestCase("det(1, servers = 1, speed = x)")]
    [TestCase("det(1, servers = 1, speed = min(x, #jobs))")]
    public void Sweep_SharesNoGraphBetweenOtherServersOrSpeeds(string timing)
    {
        Model model = Model.Parse($"param x = 1\nplace jobs\ntransition a ~ exp(2) : -> jobs inhibit 3*jobs\ntransition t ~ {timing} : jobs ->\nmeasure m = steady(#jobs)");
        foreach (SweepRow row in model.Sweep(new SweepGrid().Vary("x", 0, 1, 2, 3)))
        {
            row.Solution!["m"].Matches(model.With("x", row.Parameters["x"]).Solve()["m"].Value, 1e-7, 1e-8);
        }
    }

    [TestCaseSource(nameof(Kinds))]
    [Category("Slow")]
    public void Commands_TakeIt(string kind)
    {
        using var folder = new TemporaryFolder();
        folder.Write("m.spn", Text(kind));
        string file = folder.PathOf("m.spn");
        string[][] commands =
        [
            ["check", file], ["draw", file, "--output", folder.PathOf("m.svg")], ["report", file, "--output", folder.PathOf("m.html")],
            ["solve", file, "--verify", "--runs", "200"], ["convert", file, "--output", folder.PathOf("m.pnml")],
        ];
        foreach (Outcome outcome in commands.Select(Spn.Run))
        {
            Assert.That(outcome.ExitCode, Is.Zero, outcome.Error);
        }

        Assert.That(Spn.Json("solve", folder.PathOf("m.pnml")).At("measures.m.value").GetDouble(), Is.EqualTo(2.0 / 3).Within(1e-7));
        Assert.That(Spn.Run("sensitivity", file).Out, Does.Contain("0.1111"));
        JsonElement best = Spn.Json("optimize", file, "--measure", "gain=m - x / 16", "--maximize", "gain", "--over", "x=1:6");
        Assert.That(best.At("parameters.x").GetDouble(), Is.EqualTo(3).Within(0.01));
    }

    [Test]
    public void Manual_ShowsModelsThatSolve([Values("docs/kinds.md", "docs/extending.md")] string page)
    {
        MatchCollection blocks = Regex.Matches(File.ReadAllText(Repository.PathOf(page)), "^```spn\n(.*?)^```", RegexOptions.Singleline | RegexOptions.Multiline);
        Assert.That(blocks, Is.Not.Empty);
        foreach (string text in blocks.Select(block => block.Groups[1].Value))
        {
            Solution solution = Model.Parse(text).Solve(new SolveOptions { Runs = 2000 });
            Assert.That(solution.Warnings, Is.Empty);
            if (Regex.Match(text, @"// ([\d.]+)\n") is { Success: true } shown)
            {
                solution.Measures.Values.Single().Matches(double.Parse(shown.Groups[1].Value, System.Globalization.CultureInfo.InvariantCulture), 1e-7);
            }
        }
    }

    private static string Text(string kind) => $"param x = 2\n{Models[kind]}\n";
}
