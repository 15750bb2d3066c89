using System.Text.Json;
using System.Xml.Linq;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Aging;

public class AgingCommandTests
{
    private const string Costs = "--limit 10 --restart-cost 15 --crash-extra 30";

    private static string Memory => Repository.PathOf("models/data/synthetic-memory.csv");

    private static string Log => Repository.PathOf("models/data/synthetic-log-growth.csv");

    private static string System => Repository.PathOf("models/papers/you-2007-system.json");

    [Test]
    public void Wear_PapersExample_GivesTheContractsKeys()
    {
        JsonElement json = Spn.Json($"aging wear --policy risk --shape 0.2 --rate 0.2 {Costs}".Split(' '));
        Assert.That(new[] { "optimum", "risk", "costRate" }.Select(key => json.At(key).GetDouble()), Is.EqualTo(new[] { 10.9078, 0.45914, 3.223113 }).Within(1e-4));
    }

    [Test]
    public void Wear_LevelsAndTheirIncrements_GiveTheSamePolicy()
    {
        using var folder = new TemporaryFolder();
        string file = folder.Write("wear.csv", "rise;level\n9;100\n1;101\n3;104\n0,5;104,5\n2;106,5\n1,5;108\n"), rises = folder.Write("rises.csv", "1\n3\n0.5\n2\n1.5\n");
        JsonElement byLevels = Spn.Json(["aging", "wear", file, .. "--column level --levels --limit 110 --restart-cost 15 --crash-extra 30".Split(' ')]);
        Assert.That(byLevels.At("optimum").GetDouble(), Is.EqualTo(Spn.Json(["aging", "wear", rises, .. Costs.Split(' ')]).At("optimum").GetDouble()));
    }

    [TestCase("", "give --shape and --rate")]
    [TestCase("--shape -1 --rate 1", "the shape must be finite and above 0")]
    [TestCase("--shape 1 --rate 1 --shock-growth 2", "needs --shock-rate")]
    [TestCase("--shape 1 --rate 1 --risk 1.5", "the risk must be")]
    [TestCase("--shape 1 --rate 1 --policy alert --at 7", "a share from 0 to 1")]
    [TestCase("--shape 2 --rate 1 --policy alert --emit /dev/null", "only for exponential")]
    public void Wear_WrongRequest_ExitsWith2(string arguments, string cause)
    {
        Outcome outcome = Spn.Run($"aging wear {Costs} {arguments}".Trim().Split(' '));
        Assert.That((outcome.ExitCode, outcome.Out), Is.EqualTo((2, "")));
        Assert.That(outcome.Error, Does.Contain(cause));
    }

    [TestCase("used_mb", "512", 280, 0.28056)]
    [TestCase("FREE SWAP MB", "10", 857, -0.39744)]
    public void Trend_SyntheticMemory_CoversWhatMadeIt(string column, string limit, double start, double slope)
    {
        JsonElement json = Spn.Json("aging", "trend", Memory, "--time", "time", "--value", column, "--limit", limit);
        double hoursLeft = ((json.At("limit").GetDouble() - start) / slope) - 167.5;
        Assert.That(slope, Is.InRange(json.At("slopeLow").GetDouble(), json.At("slopeHigh").GetDouble()));
        Assert.That(hoursLeft, Is.InRange(json.At("exhaustionLow").GetDouble(), json.At("exhaustionHigh").GetDouble()));
        Assert.That(json.At("exhaustion").GetDouble(), Is.EqualTo(hoursLeft).Within(8).Percent);
    }

    [Test]
    public void Trend_AmbiguousDates_AreSettledByTheOptionThatTheMessageNames()
    {
        using var folder = new TemporaryFolder();
        string[] command = ["aging", "trend", folder.Write("a.csv", "day,mb\n01/04/2025,10\n02/04/2025,34\n03/04/2025,58\n"), "--limit", "100"];
        Assert.That(Spn.Run(command).Error, Does.Contain("--date-order dmy"));
        Assert.That(Spn.Json([.. command, "--date-order", "dmy"]).At("exhaustion").GetDouble(), Is.EqualTo(42).Within(1e-9));
    }

    [Test]
    public void Trend_MovingAway_NeverExhausts()
    {
        JsonElement json = Spn.Json("aging", "trend", Memory, "--value", "used_mb", "--limit", "100");
        Assert.That((json.At("status").GetString(), json.At("exhaustion").GetString()), Is.EqualTo(("moving-away", "Infinity")));
    }

    [Test]
    public void Levels_PapersSystem_BeatsSystemRestartsOnly()
    {
        JsonElement json = Spn.Json("aging", "levels", System, "--goal", "cost", "--max-restarts", "12");
        Assert.That(json.At("none.costPerYear").GetDouble(), Is.EqualTo(117600.5675).Within(1e-4));
        Assert.That(json.At("systemOnly.costPerYear").GetDouble(), Is.EqualTo(44735.41848).Within(1e-4));
        Assert.That(json.At("multiLevel.costPerYear").GetDouble(), Is.LessThan(44735));
    }

    [Test]
    public void Commands_TableCsvAndPlot_AreWritten([Values("table", "csv")] string format)
    {
        using var folder = new TemporaryFolder();
        (string[] Command, string Shown)[] runs =
        [
            (["trend", Memory, "--value", "used_mb", "--limit", "512", "--plot", folder.PathOf("trend.svg")], "xhaustion"),
            (["wear", Log, "--column", "growth_mb", "--policy", "alert", "--limit", "3000", .. Costs.Split(' ')[2..], "--plot", folder.PathOf("wear.svg")], "est"),
            (["levels", System, "--policy", "detection"], "0.99727"),
        ];
        foreach ((string[] command, string shown) in runs)
        {
            Assert.That(Spn.Run(["aging", .. command, "--format", format]).Out, Does.Contain(shown));
        }

        Assert.That(XElement.Load(folder.PathOf("trend.svg")).Value, Does.Contain("denoised"));
        Assert.That(XElement.Load(folder.PathOf("wear.svg")).Value, Does.Contain("Kolmogorov").And.Contain("crashes"));
    }
}
