using System.Text.Json;
using SpnToolkit.Cli;
using SpnToolkit.Tests.Support;
using SpnToolkit.Tests.Sweeps;

namespace SpnToolkit.Tests.Cli;

/// <summary>The work in these tests would take hours, so that a test that ends has shown the stop.</summary>
public sealed class InterruptionTests
{
    private static readonly string Kanban = Repository.PathOf("models/classic/kanban.spn");

    [TestCase("solve")]
    [TestCase("check")]
    [TestCase("sweep --vary t=7,8")]
    [TestCase("report")]
    [TestCase("draw --graph reachability")]
    [TestCase("convert --to drn")]
    public void TimeLimit_IsReached_ExitsWithThreeAndSaysSo(string line)
    {
        string[] words = line.Split(' ');
        Outcome outcome = Spn.Run([words[0], Kanban, .. words[1..], "--set", "t=8", "--time-limit", "0.1", "--quiet"]);

        Assert.That((outcome.ExitCode, outcome.Error), Is.EqualTo((3, "error: the time limit of 0.1 s was reached; try a larger --time-limit\n")));
    }

    [Test]
    public void TimeLimit_EveryCommandThatComputes_TakesIt() => Assert.That(
        CommandList.Create().SelectMany(command => command.Subcommands.DefaultIfEmpty(command))
            .Where(command => !command.Options.Contains(SharedOptions.TimeLimit)).Select(command => command.Name),
        Is.EqualTo((string[])["examples"]));

    [TestCase("inf", 0)]
    [TestCase("0", 2)]
    [TestCase("soon", 2)]
    public void TimeLimit_Value_IsChecked(string seconds, int exitCode) =>
        Assert.That(Spn.Run("check", Kanban, "--set", "t=1", "--time-limit", seconds).ExitCode, Is.EqualTo(exitCode));

    [Test]
    public void Progress_WithoutATerminal_IsPlainLinesOnlyOnRequest()
    {
        using var folder = new TemporaryFolder();
        string[] sweep = ["sweep", folder.Write("unit.spn", Unit.Text), "--vary", "rate=1:3"];
        Outcome plain = Spn.Run(sweep), shown = Spn.Run([.. sweep, "--progress"]);

        Assert.That((plain.Error, shown.Out), Is.EqualTo(("", plain.Out)));
        Assert.That(shown.Error, Does.Match(@"^(progress: \d+ s, [ -~]*\n)+$").And.Contain("0 of 3 points").And.Contain("3 of 3 points"));
    }

    [TestCase("\"$@\" >/dev/full", "standard output: No space left on device")]
    [TestCase("\"$@\" >&-", "standard output: it is closed")]
    [TestCase("set -o pipefail; \"$@\" | head -n 2", "standard output: it is closed")]
    [TestCase("\"$@\" --progress 2>/dev/full", null)]
    [TestCase("\"$@\" --progress 2>&-", null)]
    [Platform("Linux")]
    public void StandardStream_FullOrClosed_EndsTheWorkWithTwo(string script, string? cause)
    {
        using var folder = new TemporaryFolder();
        string[] sweep = ["sweep", folder.Write("unit.spn", Unit.Text), "--vary", "rate=1:20000", "--method", "simulate", "--runs", "100000", "--threads", "1"];
        using var run = new Child(["bash", "-c", script, "bash", .. Child.SpnCommand, .. sweep], folder.Path);
        Outcome outcome = run.Finish();

        Assert.That((outcome.ExitCode, outcome.Error), Is.EqualTo((2, cause is null ? "" : $"error: cannot write to {cause}\n")));
    }

    [Test]
    [Platform("Linux")]
    public void Simulation_CtrlC_WritesItsUnfinishedResultBeforeTheProcessEnds()
    {
        using var folder = new TemporaryFolder();
        string log = folder.Write("log", "");
        string[] solve = ["solve", folder.Write("unit.spn", Unit.Text), "--method", "simulate", "--runs", "1e12", "--threads", "1", "--progress", "--output", "out.json"];
        using var run = new Child(["env", "--default-signal=INT", "sh", "-c", "exec \"$@\" 2>log", "sh", .. Child.SpnCommand, .. solve], folder.Path);
        run.RunUntil(() => File.ReadAllLines(log).Length > 1);
        run.Signal("INT");

        Assert.That((run.Finish().ExitCode, File.ReadAllLines(log)[^1]), Is.EqualTo((130, "interrupted")));
        JsonElement json = JsonElement.Parse(File.ReadAllText(folder.PathOf("out.json")));
        Assert.That(json.At("unfinished").GetBoolean());
        Assert.That(json.At("measures.point.value").GetDouble(), Is.EqualTo(Unit.Point(1, 1)).Within(2 * json.At("measures.point.error").GetDouble()));
    }

    [Test]
    public void Sweep_TimeLimit_KeepsItsRowsForResume()
    {
        using var folder = new TemporaryFolder();
        string output = folder.PathOf("out.json");
        string[] sweep = ["sweep", Kanban, "--vary", "t=1,8", "--threads", "1", "--output", output, "--resume", "--time-limit"];

        // The first point is small, and is given longer and longer until it is done.
        Outcome outcome;
        int seconds = 1;
        while (!(outcome = Spn.Run([.. sweep, Numbers.Exact(seconds)])).Error.Contains("1 of 2 points are saved", StringComparison.Ordinal) && seconds < 30)
        {
            seconds *= 2;
        }

        JsonElement json = JsonElement.Parse(File.ReadAllText(output));
        Assert.That((outcome.ExitCode, json.At("points").GetArrayLength(), json.At("complete").GetBoolean()), Is.EqualTo((3, 1, false)));
    }
}
