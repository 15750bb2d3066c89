using System.Globalization;
using System.Text.Json;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Sweeps;

public sealed class SweepCommandTests
{
    [Test]
    public void Sweep_ZhengsTables_AreOneCommand()
    {
        Outcome outcome = Spn.Run(
            "sweep", Repository.PathOf("models/papers/zheng-2021.spn"),
            "--vary", "human_error=1,0", "--vary", "mci=1:10", "--vary", "mrti=5,7,10,13,15", "--format", "csv");
        string[][] rows = Cells(outcome);

        Assert.That(rows[0], Is.EqualTo((string[])["human_error", "mci", "mrti", "availability", "availability_error", "failure"]));
        Assert.That((outcome.ExitCode, rows.Length), Is.EqualTo((0, 101)));
        foreach ((ReferenceRow exact, double[] found) in Repository.Reference("zheng-2021").Zip(rows[1..].Select(row => row[..5].Select(Number).ToArray())))
        {
            Assert.That(found[..3], Is.EqualTo((double[])[exact["human_error"], exact["mci"], exact["mrti"]]));
            new Estimate(found[3], found[4]).Matches(exact["exact"], 1e-4, truthAccuracy: 1e-7);
        }
    }

    [TestCase("table", "-1    failed: ")]
    [TestCase("csv", "\n-1,,,\"")]
    [TestCase("json", "{\"rate\":-1},\"failure\":\"")]
    public void Sweep_APointFails_MarksItGoesOnAndExitsAsSolveWould(string format, string mark)
    {
        Outcome outcome = Run(Unit.Text, "--vary", "rate=1,-1,0", "--set", "t=1000", "--format", format);

        Assert.That(outcome.ExitCode, Is.EqualTo(2));
        Assert.That(outcome.Out, Does.Contain(mark).And.Contain("but it is -1").And.Contain("0.66666666"));
        Assert.That(outcome.Error, Does.StartWith("error: 1 of 3 points failed, at rate=-1"));
    }

    [Test]
    public void Sweep_ALimitIsReached_ExitsWith3() =>
        Assert.That(Run(Unit.Text, "--vary", "rate=0,1", "--max-states", "1"), Has.Property(nameof(Outcome.ExitCode)).EqualTo(3));

    [Test]
    public void Sweep_PointsOfASpreadsheetTimesARange_ReadsDecimalCommasAndInfinity()
    {
        using var folder = new TemporaryFolder();
        string points = folder.Write("points.csv", "\uFEFFmttf;t\r\n0,5;1,5\r\ninf;2\r\n");
        Outcome outcome = Run(Unit.Text + "\nparam mttf = 1, n = 1", "--set", "rate=n/mttf", "--points", points, "--vary", "n=1:2", "--format", "json");
        JsonElement[] rows = [.. JsonElement.Parse(outcome.Out).At("points").EnumerateArray()];

        Assert.That(rows[2].At("parameters.mttf").GetString(), Is.EqualTo("Infinity"));
        Assert.That(
            rows.Select(row => row.At("measures.point.value").GetDouble()), Is.EqualTo((double[])[Unit.Point(2, 1.5), Unit.Point(4, 1.5), 1, 1]).Within(1e-8));
    }

    [Test]
    public void Sweep_MeasuresThatDependOnAVariedSize_HasAColumnForEach()
    {
        string[][] rows =
            Cells(Run(Unit.Text + "\nparam n = 1\nfor i in 1..n { measure m[i] = i }\nmeasure failure = 7", "--vary", "n=0,2", "--format", "csv"));

        Assert.That(string.Join(' ', rows[0]), Is.EqualTo("n point point_error m[1] m[1]_error m[2] m[2]_error failure failure_error failure_"));
        Assert.That(rows[1..].Select(row => string.Join(' ', row[3..])), Is.EqualTo((string[])["    7 0 ", "1 0 2 0 7 0 "]));
    }

    [Test]
    public void Sweep_AParameterWithNoUsableValueOfItsOwn_TakesTheGrids() =>
        Assert.That(Run(Unit.Text.Replace("rate = 1", "rate = -1", StringComparison.Ordinal), "--vary", "rate=1,2").ExitCode, Is.Zero);

    [Test]
    public void Sweep_VerifyWithAPlugin_AddsTheSimulationAfterTheUsualColumns()
    {
        const string Lifetime = "param median = 2\nplace up = 1\ntransition fails ~ loglogistic(median, 2) : up ->\nmeasure a = at(1, #up)";
        Outcome outcome =
            Run(Lifetime, "--vary", "median=2,3", "--plugin", typeof(SamplePlugin.LogLogistic).Assembly.Location, "--verify", "--runs=20000", "--format=csv");
        string[][] rows = Cells(outcome);

        Assert.That(string.Join(' ', rows[0]), Is.EqualTo("median a a_error a_simulated a_simulated_error a_agrees failure"), outcome.Error);
        foreach (string[] row in rows[1..])
        {
            double survival = 1 / (1 + Math.Pow(Number(row[0]), -2));
            new Estimate(Number(row[1]), Number(row[2])).Matches(survival, 1e-6);
            new Estimate(Number(row[3]), Number(row[4])).Matches(survival, 0.02);
            Assert.That(row[5], Is.EqualTo("true"));
        }
    }

    [TestCase("", "nothing is varied")]
    [TestCase("--vary rate", "needs NAME=VALUES")]
    [TestCase("--vary rte=1:2", "unknown parameter 'rte'; did you mean 'rate'?")]
    [TestCase("--vary rate=1:2 --resume", "--resume needs the --output")]
    [TestCase("--vary rate=1:2 --tasks 2", "need --executor slurm")]
    [TestCase("--vary rate=1:2 --tolerance 2", "the tolerance must be")]
    [TestCase("--vary rate=1:2 --plot same.svg --output same.svg", "uses that file for something else")]
    [TestCase("--vary rate=1:2 --plot never.svg --plot-x t", "which is not varied")]
    [TestCase("--vary rate=1:2 --executor slurm --sbatch=--array=1-5", "cannot take '--array'")]
    [TestCase("--vary rate=1:2 --executor slurm --sbatch=short", "'short' is no option of sbatch")]
    public void Sweep_AWrongCommand_IsRefusedBeforeAnyRow(string arguments, string cause)
    {
        Outcome outcome = Run(Unit.Text, arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries));

        Assert.That((outcome.ExitCode, outcome.Out), Is.EqualTo((2, "")));
        Assert.That(outcome.Error, Does.Contain(cause));
    }

    private static Outcome Run(string model, params string[] arguments)
    {
        using var folder = new TemporaryFolder();
        return Spn.Run(["sweep", folder.Write("unit.spn", model), .. arguments]);
    }

    private static string[][] Cells(Outcome outcome) => [.. outcome.Out.TrimEnd('\n').Split('\n').Select(line => line.Split(','))];

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
