using System.Text.Json;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Sweeps;

/// <summary>Finished rows survive every later run that does not end well.</summary>
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class EarlierResultsTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    private string Output => folder.PathOf("out.csv");

    public void Dispose() => folder.Dispose();

    [TestCase(3, "--vary", "rate=1:3", "--max-states", "1")]
    [TestCase(2, "--vary", "rate=1,-1,3")]
    [TestCase(2, "--vary", "rat=1:3")]
    [TestCase(3, "--vary", "rate=1:100000", "--time-limit", "0.05")]
    public void Sweep_AgainAndBadly_ChangesNoEarlierFile(int exitCode, params string[] flags)
    {
        string[] plot = ["--plot", folder.PathOf("out.svg")];
        Sweep(["--vary", "rate=1:3", .. plot]);
        string[] before = Texts("out.csv", "out.csv.sweep", "out.svg");

        Assert.That((Sweep([.. flags, .. plot]).ExitCode, Sweep([.. flags, .. plot]).ExitCode), Is.EqualTo((exitCode, exitCode)));
        Assert.That(Texts("out.csv", "out.csv.sweep", "out.svg"), Is.EqualTo(before));
    }

    [Test]
    public void Sweep_AgainAndBadlyAfterTheStateWasDeleted_KeepsTheResults()
    {
        Sweep("--vary", "rate=1:3");
        File.Delete(Output + ".sweep");
        string[] before = Texts("out.csv");

        Assert.That(Sweep("--vary", "rate=1,-1").Error, Does.Contain("keeps the results of an earlier run").And.Contain("out.csv.new'"));
        Assert.That(Sweep("--vary", "rate=4", "--resume").Error, Does.Contain("the grid has changed"));
        Assert.That(Sweep("--vary", "rate=2,-1").Error, Does.Contain("out.csv.new2'"));
        Assert.That(Texts("out.csv"), Is.EqualTo(before));
        Assert.That(File.ReadAllLines(Output + ".new")[1], Does.StartWith("1,0.68"));
    }

    [Test]
    public void Sweep_APointReachesALimit_NamesFlagsOnTheCommandLineAlone()
    {
        Sweep("--vary", "rate=1", "--max-states", "1");
        SweepRow row = Unit.Model.Sweep(new SweepGrid().Vary("rate", 1), new SolveOptions { MaxStates = 1 }).Single();

        Assert.That(Texts("out.csv")[0], Does.Contain("--max-states"));
        Assert.That(row.Failure, Does.Contain("MaxStates").And.Not.Contain("--"));
    }

    [Test]
    public void Sweep_AgainWithNoSolvedPointLost_ReplacesTheResults()
    {
        Sweep("--vary", "rate=1,-1");
        Outcome outcome = Sweep("--vary", "rate=-1,1,2", "--set", "t=0");

        Assert.That(outcome.ExitCode, Is.EqualTo(2));
        Assert.That(File.ReadAllLines(Output)[2..].Select(line => line[..4]), Is.EqualTo((string[])["1,1,", "2,1,"]));
        Assert.That(Names(), Is.EquivalentTo((string[])["unit.spn", "out.csv", "out.csv.sweep"]));
    }

    [Test]
    [Platform(Exclude = "Win")]
    public void Resume_ARunThatWasStoppedBesideEarlierResults_TakesTheirPlaceAndPermissions()
    {
        Sweep("--vary", "rate=1:3");
        Shell("chmod 640 out.csv");
        using (var killed = new Child([.. Child.SpnCommand, .. Command("--vary", "rate=1:1500")], folder.Path))
        {
            killed.RunUntil(() => new FileInfo(Output + ".new") is { Exists: true, Length: > 200 });
        }

        Assert.That(File.ReadAllLines(Output), Has.Length.EqualTo(4).Or.Length.EqualTo(1501));
        Assert.That(Sweep("--vary", "rate=1:1500", "--resume").ExitCode, Is.Zero);
        Assert.That(File.ReadAllLines(Output), Has.Length.EqualTo(1501));
        Assert.That(Shell("ls -l out.csv").Out, Does.StartWith("-rw-r-----"));
        Assert.That(Names(), Is.EquivalentTo((string[])["unit.spn", "out.csv", "out.csv.sweep"]));
    }

    [Test]
    public void Sweep_TheNameBesideIsTheUsers_LeavesThatFileAlone()
    {
        folder.Write("out.csv.new", "mine");
        Sweep("--vary", "rate=1:3");

        Assert.That((Sweep("--vary", "rate=1:4").ExitCode, File.ReadAllLines(Output).Length, Texts("out.csv.new")[0]), Is.EqualTo((0, 5, "mine")));
    }

    // The long name of a fixed parameter is in the results alone, so they reach the limit on a file's size before the state does.
    [Test]
    [Platform("Linux")]
    public void Sweep_NoRoomForTheNextRow_LeavesWholeJsonAndResumes()
    {
        string name = new('p', 100);
        folder.Write("unit.spn", string.Concat(Enumerable.Range(0, 30).Select(i => $"param {name}{i} = 1\n")) + Unit.Text);
        string[] sweep = ["sweep", folder.PathOf("unit.spn"), "--vary", "rate=1:40", "--output", folder.PathOf("out.json"), "--quiet", "--threads", "1"];
        Outcome outcome = Shell("ulimit -f 16; DOTNET_EnableWriteXorExecute=0 exec \"$@\"", [.. Child.SpnCommand, .. sweep]);
        JsonElement json = JsonElement.Parse(Texts("out.json")[0]);

        Assert.That(outcome.Error, Does.Match("^error: cannot write '.*out.json': it would pass the limit on the size of a file\n$"));
        Assert.That((outcome.ExitCode, json.At("complete").GetBoolean(), json.At("points").GetArrayLength() > 0), Is.EqualTo((2, false, true)));
        Assert.That(Spn.Run([.. sweep, "--resume"]).ExitCode, Is.Zero);
        Assert.That(JsonElement.Parse(Texts("out.json")[0]).At("points").GetArrayLength(), Is.EqualTo(40));
    }

    private string[] Command(params string[] flags) => ["sweep", folder.Write("unit.spn", Unit.Text), "--output", Output, .. flags];

    private Outcome Sweep(params string[] flags) => Spn.Run(Command(flags));

    private Outcome Shell(string script, params string[] arguments)
    {
        using var shell = new Child(["sh", "-c", script, "sh", .. arguments], folder.Path);
        return shell.Finish();
    }

    private string[] Texts(params string[] names) => Array.ConvertAll(names, name => File.ReadAllText(folder.PathOf(name)));

    private IEnumerable<string> Names() => Directory.GetFileSystemEntries(folder.Path).Select(path => Path.GetFileName(path));
}
