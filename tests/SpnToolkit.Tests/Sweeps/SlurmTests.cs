using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Sweeps;

/// <summary>Each test names its jobs, and holds them until it has seen them in the queue, so that nothing depends on speed.</summary>
[Parallelizable(ParallelScope.All)]
public sealed class SlurmTests : IDisposable
{
    private SlurmCluster? cluster;

    private SlurmCluster Cluster => cluster!;

    [OneTimeSetUp]
    public void StartCluster()
    {
        if (SlurmCluster.Obstacle() is { } obstacle)
        {
            Assert.That(Environment.GetEnvironmentVariable("SPN_REQUIRE_TOOLS"), Is.Not.EqualTo("1"), obstacle);
            Assert.Ignore($"needs Slurm: {obstacle}");
        }

        cluster = new SlurmCluster();
        cluster.AwaitReady();
    }

    [OneTimeTearDown]
    public void Dispose()
    {
        cluster?.Dispose();
        cluster = null;
    }

    [Test]
    public void Sweep_MoreTasksThanAnArrayHoldsAndOneLost_WritesWhatALocalRunDoes()
    {
        using var folder = new TemporaryFolder();
        string model = folder.Write("it's a \"folder\" $HOME `id` 100%j/my model's.spn", Unit.Text), place = Path.GetDirectoryName(model)!;
        string[] sweep = ["sweep", model, "--vary", "t=0:2", "--vary", "rate=-1,1:4", "--measure", "up = at(t, #up > 0 && 1)", "--format", "json"];
        using Child run =
            Cluster.Launch(place, [.. Child.SpnCommand, .. sweep, "--output", "it's out", .. Slurm("arrays", 4), "--sbatch", "-p other --comment=\"a b\""]);
        run.RunUntil(() => Queue("arrays").Length == 4);
        string[] tasks = Queue("arrays");
        Assert.That(Queue("arrays", "%P|%k|%K"), Is.EquivalentTo((string[])["other|a b|0", "other|a b|1", "other|a b|2", "other|a b|0"]));

        Cluster.Ask("scancel", tasks[1]);
        Release(tasks.Except([tasks[1]]));
        run.RunUntil(() => Queue("arrays").Except(tasks).Any());
        Release(Queue("arrays").Except(tasks));
        Outcome outcome = run.Finish(), local = Spn.Run(sweep);

        Assert.That((outcome.ExitCode, File.ReadAllText(Path.Combine(place, "it's out"))), Is.EqualTo((local.ExitCode, local.Out)), outcome.Error);
        Assert.That(outcome.Error, Does.Contain("submitting them again"));
        Assert.That(Directory.GetDirectories(place), Is.Empty);
    }

    [Test]
    public void Uncertainty_GivesTheDigitsOfALocalRun()
    {
        using var folder = new TemporaryFolder();
        string model = folder.Write("m.spn", "param r = 1 ~ lognormal(0, 1) place s = 1 transition t ~ exp(r) : s -> measure m = mean_time_to(#s == 0) require m < 2");
        string[] command = ["uncertainty", model, "--max-points", "32", "--format", "json"];
        using Child run = Cluster.Launch(folder.Path, [.. Child.SpnCommand, .. command, .. Slurm("uncertain", 2)]);
        run.RunUntil(() => Queue("uncertain").Length == 2);
        Release(Queue("uncertain"));
        Outcome outcome = run.Finish();
        Assert.That((outcome.ExitCode, outcome.Out), Is.EqualTo((0, Spn.Run(command).Out)), outcome.Error);
        Assert.That(Directory.GetFileSystemEntries(folder.Path), Is.EqualTo([model]));
    }

    [Test]
    public void Sweep_CtrlCThenAKill_CancelsAndThenAdoptsItsTasks()
    {
        using var folder = new TemporaryFolder();
        string[] sweep = ["sweep", folder.Write("unit.spn", Unit.Text), "--vary", "rate=1:4", "--format", "csv"];
        string[] command = [.. Child.SpnCommand, .. sweep, "--output", "out.csv", "--resume", .. Slurm("resumed", 2)];
        string expected = Spn.Run(sweep).Out;
        using (Child first = Cluster.Launch(folder.Path, command))
        {
            first.RunUntil(() => Queue("resumed").Length == 2);
            Release(Queue("resumed").Where(task => task.EndsWith("_0", StringComparison.Ordinal)));
            first.RunUntil(() => File.ReadAllLines(folder.PathOf("out.csv")).Length == 3);
            first.Signal("INT");
            Assert.That(first.Finish().ExitCode, Is.EqualTo(130));
            Assert.That(Queue("resumed"), Is.Empty);
            Assert.That(expected, Does.StartWith(File.ReadAllText(folder.PathOf("out.csv"))));
        }

        using (Child second = Cluster.Launch(folder.Path, command))
        {
            second.RunUntil(() => Queue("resumed").Length == 2);
        }

        // A task submitted again would be held, and the sweep would not end.
        string[] orphans = Queue("resumed");
        Release(orphans);
        using Child third = Cluster.Launch(folder.Path, command);
        Outcome outcome = third.Finish();

        Assert.That((outcome.ExitCode, File.ReadAllText(folder.PathOf("out.csv"))), Is.EqualTo((0, expected)), outcome.Error);
        Assert.That(File.ReadAllLines(folder.PathOf("out.csv.sweep")), Has.Length.EqualTo(5));
    }

    [Test]
    public void Sweep_ModelEditedWhileQueued_FailsThePointsAndResumeTriesThemAgain()
    {
        using var folder = new TemporaryFolder();
        string[] sweep = ["sweep", folder.Write("unit.spn", Unit.Text), "--vary", "rate=3", "--output", folder.PathOf("out.csv")];
        using Child run = Cluster.Launch(folder.Path, [.. Child.SpnCommand, .. sweep, .. Slurm("edited", 1)]);
        List<string> seen = [];
        for (int attempt = 0; attempt < 3; attempt++)
        {
            run.RunUntil(() => Queue("edited").Except(seen).Any());
            seen.Add(Queue("edited").Except(seen).Single());
            folder.Write("unit.spn", Unit.Text.Replace("exp(2)", "exp(3)", StringComparison.Ordinal));
            Cluster.Ask(attempt < 2 ? ["scancel", seen[^1]] : ["scontrol", "release", seen[^1]]);
        }

        Assert.That(run.Finish().ExitCode, Is.EqualTo(3));
        Assert.That(File.ReadAllText(folder.PathOf("out.csv")), Does.Contain("lost 3 times").And.Contain("the model has changed"));

        folder.Write("unit.spn", Unit.Text);
        using Child local = Cluster.Launch(folder.Path, [.. Child.SpnCommand, .. sweep, "--resume"]);
        Assert.That(local.Finish().ExitCode, Is.Zero);
        Assert.That(Directory.GetDirectories(folder.Path), Is.Empty);
    }

    [Test]
    public void Sweep_SbatchRefuses_ShowsItsWordsAndChangesNoFile()
    {
        using var folder = new TemporaryFolder();
        string[] sweep = ["sweep", folder.Write("unit.spn", Unit.Text), "--vary", "rate=1:2", "--output", folder.Write("out.csv", "earlier results")];
        using Child run = Cluster.Launch(folder.Path, [.. Child.SpnCommand, .. sweep, "--executor", "slurm", "--sbatch=--partition=none"]);
        Outcome outcome = run.Finish();

        Assert.That(outcome.ExitCode, Is.EqualTo(2));
        Assert.That(outcome.Error, Does.Contain("invalid partition"));
        Assert.That(Directory.GetFileSystemEntries(folder.Path), Has.Length.EqualTo(2));
        Assert.That(File.ReadAllText(folder.PathOf("out.csv")), Is.EqualTo("earlier results"));
    }

    // The first try runs for hours, so it is surely caught running; it is held as Slurm holds a task that exits in a way it is told to watch for.
    [TestCase("SpecialExit", "SPECIAL_EXIT")]
    [TestCase("", "held")]
    public void Sweep_TaskRequeuedAndHeld_IsWithdrawnAndSubmittedAgain(string state, string name)
    {
        using var folder = new TemporaryFolder();
        string[] sweep = ["sweep", folder.Write("unit.spn", Unit.Text), "--vary", "rate=1", "--method", "simulate", "--runs", "1e12", "--threads", "1"];
        using Child run = Cluster.Launch(folder.Path, [.. Child.SpnCommand, .. sweep, .. Slurm(name, 1)]);
        run.RunUntil(() => Queue(name).Length == 1);
        string first = Queue(name)[0];
        Release([first]);
        run.RunUntil(() => Directory.GetFiles(folder.Path, "*.log", SearchOption.AllDirectories).Length > 0);
        Cluster.Ask(["scontrol", "requeuehold", .. state is "" ? (string[])[] : [$"State={state}"], first]);
        run.RunUntil(() => Queue(name).Except([first]).Any());

        Assert.That(Cluster.Ask("squeue", "--noheader", "--array", $"--name={name}", "--format=%i"), Does.Not.Contain(first));
        run.Signal("INT");
        Assert.That(run.Finish().Error, Does.Contain(name).And.Contain("submitting them again"));
    }

    [Test]
    public void Sweep_TasksAskForMoreThanThePartitionAllows_FailsWithTheReason()
    {
        using var folder = new TemporaryFolder();
        string[] sweep = ["sweep", folder.Write("unit.spn", Unit.Text), "--vary", "rate=1", "--executor", "slurm", "--sbatch", "--partition=short --time=60"];
        using Child run = Cluster.Launch(folder.Path, [.. Child.SpnCommand, .. sweep]);
        Outcome outcome = run.Finish();

        Assert.That(outcome.ExitCode, Is.EqualTo(3));
        Assert.That(outcome.Out, Does.Match("Partition(TimeLimit|Config)"));
    }

    [Test]
    public void Sweep_TaskHeldByItsUser_SaysSoAndWaits()
    {
        using var folder = new TemporaryFolder();
        string log = folder.Write("log", "");
        string[] sweep = ["sweep", folder.Write("unit.spn", Unit.Text), "--vary", "rate=1", .. Slurm("patient", 1)];
        using Child run = Cluster.Launch(folder.Path, ["sh", "-c", "exec \"$@\" 2>log", "sh", .. Child.SpnCommand, .. sweep]);
        run.RunUntil(() => File.ReadAllText(log).Contains("until someone acts (JobHeldUser)", StringComparison.Ordinal));
        Release(Queue("patient"));

        Assert.That((run.Finish().ExitCode, File.ReadAllLines(log).Length), Is.EqualTo((0, 1)));
    }

    private static string[] Slurm(string name, int tasks) =>
        ["--executor", "slurm", FormattableString.Invariant($"--tasks={tasks}"), "--sbatch", "--hold", $"--sbatch=--job-name={name}"];

    private string[] Queue(string name, string format = "%i") =>
        Cluster.Ask("squeue", "--noheader", "--array", "--states=PENDING", $"--name={name}", $"--format={format}");

    private void Release(IEnumerable<string> tasks) => Cluster.Ask("scontrol", "release", string.Join(',', tasks));
}
