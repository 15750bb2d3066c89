using System.Text;
using System.Text.Json;
using SpnToolkit.Cli;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Sweeps;

public sealed class ResumeTests
{
    private static readonly string Version1 = Repository.PathOf("tests/SpnToolkit.Tests/Sweeps/Saved/version-1");

    // What the saved sweep was made with.
    private static readonly string[] Version1Options =
    [
        "--vary", "mttf=10,-1,inf", "--vary", "spares=0:1", "--set", "cost=3", "--measure", "availability", "--measure", "loss=cost*(1-availability)",
        "--method", "mrgp", "--tolerance", "1e-9", "--phases", "8", "--step", "0.5", "--seed", "7", "--runs", "20", "--max-states", "1000", "--verify",
    ];

    [TestCase("out.csv")]
    [TestCase("out.json")]
    [TestCase("out.txt")]
    public void Resume_FilesCutAtAnyByte_EndsWithTheSameResultsAndSolvesEachPointOnce(string name)
    {
        using var folder = new TemporaryFolder();
        string output = folder.PathOf(name), state = output + ".sweep";
        string[] sweep = ["sweep", folder.Write("unité.spn", Unit.Text), "--vary", "t=0:2", "--vary", "rate=1,-1,3", "--output", output];
        Spn.Run(sweep);
        (byte[] results, byte[] saved) = (File.ReadAllBytes(output), File.ReadAllBytes(state));
        var random = new Random(1);
        foreach (int cut in (int[])[0, 10, saved.Length - 1, saved.Length, .. Enumerable.Range(0, 12).Select(_ => random.Next(saved.Length))])
        {
            File.WriteAllBytes(state, saved[..cut]);
            File.WriteAllBytes(output, results[..random.Next(results.Length)]);
            Outcome outcome = Spn.Run([.. sweep, "--resume"]);

            Assert.That((outcome.ExitCode, File.ReadAllText(output)), Is.EqualTo((2, Encoding.UTF8.GetString(results))), $"cut at {cut}: {outcome.Error}");
            Assert.That(File.ReadAllLines(state), Is.EquivalentTo(Encoding.UTF8.GetString(saved).TrimEnd().Split('\n')));
        }
    }

    [Test]
    [Platform(Exclude = "Win")]
    public void Resume_AfterAKill_GoesOnFromAWholeFile()
    {
        using var folder = new TemporaryFolder();
        string output = folder.PathOf("out.json");
        string[] sweep = ["sweep", folder.Write("unit.spn", Unit.Text), "--vary", "rate=1:800", "--format", "json"];
        using (var killed = new Child([.. Child.SpnCommand, .. sweep, "--output", output, "--threads", "1"], folder.Path))
        {
            killed.RunUntil(() => new FileInfo(output) is { Exists: true, Length: > 2000 });
        }

        Assert.That(JsonElement.Parse(File.ReadAllText(output)).At("points").GetArrayLength(), Is.Positive);
        Assert.That(Spn.Run([.. sweep, "--output", output, "--resume"]).ExitCode, Is.Zero);
        Assert.That(File.ReadAllText(output) == Spn.Run(sweep).Out, "the results differ from those of one run");
        Assert.That(File.ReadAllLines(output + ".sweep"), Has.Length.EqualTo(801));
    }

    [Test]
    public void Sweep_CtrlC_KeepsItsRowsInAWholeDocument()
    {
        using var folder = new TemporaryFolder();
        using var cancellation = new CancellationTokenSource();
        using var output = new Interrupter(cancellation);
        int exitCode = Shell.Run(
            ["sweep", folder.Write("unit.spn", Unit.Text), "--vary", "rate=1:800", "--format", "json"],
            new Terminal(output, TextWriter.Null, false, cancellation.Token));
        JsonElement json = JsonElement.Parse(output.ToString());

        Assert.That((exitCode, json.At("complete").GetBoolean()), Is.EqualTo((130, false)));
        Assert.That(json.At("points").EnumerateArray().Select(row => row.At("index").GetInt32()), Is.Ordered.And.Unique.And.Contains(2));
    }

    [Test]
    public void Resume_SavedInVersion1_KeepsItsRowsAndAddsTheRest()
    {
        using var folder = new TemporaryFolder();
        string[] sweep = CopyOfVersion1(folder);
        string[] saved = File.ReadAllLines(folder.PathOf("out.json.sweep"))[1..^1];
        Outcome outcome = Spn.Run([.. sweep, "--resume"]);
        JsonElement[] rows = [.. JsonElement.Parse(File.ReadAllText(folder.PathOf("out.json"))).At("points").EnumerateArray()];

        Assert.That(outcome.Error, Does.StartWith("error: 2 of 6 points failed"));
        Assert.That(File.ReadAllLines(folder.PathOf("out.json.sweep")), Has.Length.EqualTo(7));
        foreach (JsonElement row in saved.Select(line => JsonElement.Parse(line)))
        {
            Assert.That(IsPartOf(row, rows[row.At("index").GetInt32()]), row.ToString());
        }

        Assert.That(rows[0].At("measures.loss.errorKind").GetString(), Is.EqualTo("estimate"));
        Assert.That(rows[0].At("verification.loss.simulated.errorKind").GetString(), Is.EqualTo("confidence"));

        // The torn row is of a unit that never fails.
        Assert.That(rows[4].At("measures.availability.value").GetDouble(), Is.EqualTo(1).Within(1e-9));
    }

    [TestCase("model.spn", "exp(", "exp(2*", "the model has changed")]
    [TestCase("repair.spn", "-> up", "-> up when #down > 0", "an included file has changed")]
    [TestCase("repairs.csv", "3", "4", "a data file has changed")]
    [TestCase("out.json.sweep", "\"version\":1", "\"version\":99", "a later release")]
    [TestCase("out.json.sweep", "spn-sweep", "other", "not a saved sweep")]
    [TestCase(null, "spares=0:1", "spares=1:0", "the grid has changed")]
    [TestCase(null, "cost=3", "cost=4", "--set has changed (it was cost=3)")]
    [TestCase(null, "1e-9", "1e-7", "--tolerance has changed")]
    [TestCase(null, "--verify", "--quiet", "--verify has changed")]
    public void Resume_SomethingChanged_RefusesAndTouchesNothing(string? file, string before, string after, string cause)
    {
        using var folder = new TemporaryFolder();
        string[] sweep = CopyOfVersion1(folder);
        if (file is not null)
        {
            folder.Write(file, File.ReadAllText(folder.PathOf(file)).Replace(before, after, StringComparison.Ordinal));
        }

        string state = File.ReadAllText(folder.PathOf("out.json.sweep"));
        Outcome outcome = Spn.Run([.. sweep.Select(word => word == before ? after : word), "--resume"]);

        Assert.That(outcome.Error, Does.Contain(cause));
        Assert.That(
            (outcome.ExitCode, File.ReadAllText(folder.PathOf("out.json.sweep")), File.Exists(folder.PathOf("out.json"))), Is.EqualTo((2, state, false)));
    }

    [Test]
    public void Resume_APluginChanged_Refuses()
    {
        using var folder = new TemporaryFolder();
        byte[] plugin = File.ReadAllBytes(typeof(SamplePlugin.LogLogistic).Assembly.Location);
        File.WriteAllBytes(folder.PathOf("old.dll"), plugin);
        File.WriteAllBytes(folder.PathOf("new.dll"), [.. plugin, 0]);
        string[] sweep = ["sweep", folder.Write("unit.spn", Unit.Text), "--vary", "rate=1", "--output", folder.PathOf("out.csv"), "--resume", "--plugin"];

        Assert.That(Spn.Run([.. sweep, folder.PathOf("old.dll")]).ExitCode, Is.Zero);
        Assert.That(Spn.Run([.. sweep, folder.PathOf("new.dll")]).Error, Does.Contain("a plug-in has changed"));
    }

    [Test]
    public void Sweep_FilesOfEarlierWork_AreNeverLostUnawares()
    {
        using var folder = new TemporaryFolder();
        string[] sweep = ["sweep", folder.Write("unit.spn", Unit.Text), "--vary", "rate=1:3", "--output", folder.Write("out.csv", "mine")];
        string state = folder.PathOf("out.csv.sweep");
        Assert.That(Spn.Run([.. sweep, "--resume"]).Error, Does.Contain("is missing"));
        using (new FileStream(state, FileMode.Create, FileAccess.Write, FileShare.None))
        {
            Assert.That(Spn.Run(sweep).Error, Does.Contain("being used by another process"));
        }

        Assert.That(File.ReadAllText(folder.PathOf("out.csv")), Is.EqualTo("mine"));
        Assert.That(Spn.Run(sweep).Error, Is.Empty);
        string[] lines = File.ReadAllLines(state);
        File.WriteAllLines(state, [lines[0], "{\"index\":0,\0\0\0", lines[2]]);
        Assert.That(Spn.Run([.. sweep, "--resume"]).Error, Does.Contain("1 damaged line"));

        File.WriteAllLines(state, lines[..2]);
        Assert.That(Spn.Run(sweep).Error, Does.Contain("starting again"));
        Assert.That(File.ReadAllLines(state + ".old"), Is.EqualTo(lines[..2]));
    }

    private static bool IsPartOf(JsonElement part, JsonElement whole) => part.ValueKind == JsonValueKind.Object
        ? part.EnumerateObject().All(member => IsPartOf(member.Value, whole.GetProperty(member.Name)))
        : JsonElement.DeepEquals(part, whole);

    private static string[] CopyOfVersion1(TemporaryFolder folder)
    {
        Array.ForEach(Directory.GetFiles(Version1), file => File.Copy(file, folder.PathOf(Path.GetFileName(file))));
        return ["sweep", folder.PathOf("model.spn"), .. Version1Options, "--output", folder.PathOf("out.json")];
    }

    /// <summary>Presses Ctrl-C on seeing the third row.</summary>
    private sealed class Interrupter(CancellationTokenSource cancellation) : StringWriter(System.Globalization.CultureInfo.InvariantCulture)
    {
        public override void Flush()
        {
            if (!cancellation.IsCancellationRequested && ToString().Contains("\"index\":2,", StringComparison.Ordinal))
            {
                cancellation.Cancel();
            }
        }
    }
}
