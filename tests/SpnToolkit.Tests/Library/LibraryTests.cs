using System.Collections.Concurrent;
using SpnToolkit.Distributions;
using SpnToolkit.Tests.Support;
using SpnToolkit.Tests.Sweeps;

namespace SpnToolkit.Tests.Library;

/// <summary>What the command can do, through the public types alone.</summary>
public sealed class LibraryTests
{
    private static readonly Model Shop = Model.Parse("""
        param n = 2
        place idle = n, busy, broken
        transition start ~ immediate     : idle -> busy when #broken == 0
        transition work  ~ det(3)        : busy -> idle memory resume
        transition fail  ~ exp(mean = 4) : all busy -> #busy*broken inhibit 2*idle when #busy > 0
        transition never ~ exp(#idle)    : 3*broken -> 3*idle
        """);

    [Test]
    public void Inspect_GivesPlacesTransitionsAndArcs()
    {
        NetDescription net = Shop.Inspect();
        (TransitionDescription work, TransitionDescription fail) = (net.Transitions[1], net.Transitions[2]);

        Assert.That(net.Places.Select(place => (place.Name, place.InitialTokens)), Is.EqualTo(new[] { ("idle", 2), ("busy", 0), ("broken", 0) }));
        Assert.That(net.Transitions.Select(transition => transition.Rate), Is.EqualTo(new double?[] { null, null, 0.25, null }));
        Assert.That((work.Kind, work.Timing, work.Delay!.Mean, work.Memory, work.Location!.Line), Is.EqualTo((TimingKind.General, "det(3)", 3.0, "resume", 4)));
        Assert.That((net.Transitions[0].Kind, fail.Guard), Is.EqualTo((TimingKind.Immediate, "#busy > 0")));
        Assert.That(
            fail.Arcs.Select(arc => (arc.Kind, arc.Place, arc.Multiplicity, arc.Tokens)),
            Is.EqualTo(new (ArcKind, string, string, int?)[] { (ArcKind.Input, "busy", "#busy", null), (ArcKind.Output, "broken", "#busy", null), (ArcKind.Inhibitor, "idle", "2", 2) }));
    }

    [Test]
    public void Check_FindsTheDeadlockTheInvariantAndTheMarking()
    {
        CheckReport report = Shop.Check(find: "#idle == 1");

        Assert.That((report.States.Tangible, report.Deadlocks, report.Limit, report.Bounds!["broken"]), Is.EqualTo(((long?)2, (long?)1, (LimitException?)null, 2L)));
        Assert.That(report.DeadTransitions, Is.EqualTo((string[])["never"]));
        Assert.That(report.ShortestDeadlock!.Firings, Is.EqualTo((string[])["start", "start", "fail"]));
        Assert.That(report.PlaceInvariants.Single(), Is.EqualTo(new Dictionary<string, long> { ["idle"] = 1, ["busy"] = 1, ["broken"] = 1 }));
        Assert.That((report.Found!.IsVanishing, report.Found.Marking["busy"]), Is.EqualTo((true, 1L)));
        Assert.That(() => Shop.Check("#idel > 0"), Throws.TypeOf<ModelException>().With.Message.StartsWith("find:1:2"));
    }

    [Test]
    public void Check_TooManyMarkings_StillGivesTheStructure()
    {
        CheckReport report = Shop.Check(options: new SolveOptions { MaxStates = 1 });

        Assert.That((report.Class, report.Bounds is null, report.Limit is null, report.StructuralBounds["busy"]), Is.EqualTo((NetClass.Unknown, true, false, 2L)));
    }

    [Test]
    public void SweepAndSave_LeftEarly_IsResumedByTheCommandAndBack()
    {
        using var folder = new TemporaryFolder();
        string path = folder.Write("unit.spn", Unit.Text), saved = folder.PathOf("out.csv.sweep");
        SweepGrid grid = new SweepGrid().Vary("rate", "1:6");
        _ = Model.Load(path).SweepAndSave(grid, saved, new SolveOptions { Threads = 1 }).First();
        Assert.That(File.ReadAllLines(saved), Has.Length.EqualTo(2));

        Assert.That(Spn.Run("sweep", path, "--vary", "rate=1:6", "--output", folder.PathOf("out.csv"), "--resume").ExitCode, Is.Zero);
        string whole = File.ReadAllText(saved);
        SweepRow[] rows = [.. Model.Load(path).SweepAndSave(grid, saved)];

        Assert.That(rows.Select(row => row.Solution!["point"].Value), Is.EqualTo(Enumerable.Range(1, 6).Select(rate => Unit.Point(rate, 1))).Within(1e-8));
        Assert.That(rows.Select(row => row.Solution!["point"].ErrorKind), Is.EqualTo(Model.Load(path).Sweep(grid).Select(row => row.Solution!["point"].ErrorKind)));
        Assert.That(
            () => Model.Load(path).SweepAndSave(grid, saved, new SolveOptions { MaxStates = 9 }).ToArray(),
            Throws.TypeOf<ModelException>().With.Message.Contains("MaxStates has changed"));
        Assert.That((File.ReadAllText(saved), whole.Count(c => c == '\n')), Is.EqualTo((whole, 7)));
    }

    [Test]
    public void SweepAndSave_AnotherFile_IsLeftAsItIs([Values("mine", "mine\n")] string text)
    {
        using var folder = new TemporaryFolder();
        string path = folder.Write("notes", text);

        Assert.That(() => Unit.Model.SweepAndSave(new SweepGrid().Vary("rate", 1), path).ToArray(), Throws.TypeOf<ModelException>());
        Assert.That(File.ReadAllText(path), Is.EqualTo(text));
    }

    [Test]
    public void Sweep_ReportsProgressAndStopsWhenCancelled()
    {
        using var cancellation = new CancellationTokenSource();
        var reports = new Reports();
        var options = new SolveOptions { Progress = reports, Cancellation = cancellation.Token };

        Assert.That(
            () =>
            {
                foreach (SweepRow row in Unit.Model.Sweep(new SweepGrid().Vary("rate", "1:2000"), options))
                {
                    cancellation.Cancel();
                }
            },
            Throws.InstanceOf<OperationCanceledException>());
        Assert.That(reports.All, Has.Some.StartsWith("1 of 2,000 points").And.None.StartsWith("2,000 of"));
    }

    [Test]
    public void WithPlugin_AddsItsTimings()
    {
        TimingRegistry timings = TimingRegistry.Default.WithPlugin(typeof(SamplePlugin.LogLogistic).Assembly.Location);

        // The mean of the log-logistic delay is median * (pi / shape) / sin(pi / shape).
        Model.Load(Repository.PathOf("tests/SpnToolkit.SamplePlugin/repair.spn"), timings).Solve()["availability"]
            .Matches(100 / (100 + (4 * (Math.PI / 3) / Math.Sin(Math.PI / 3))), 1e-8);
    }

    private sealed class Reports : IProgress<string>
    {
        public ConcurrentQueue<string> All { get; } = new();

        public void Report(string value) => All.Enqueue(value);
    }
}
