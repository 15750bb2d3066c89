using System.Net;
using System.Text.RegularExpressions;
using SpnToolkit.Reports;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Pictures;

public sealed partial class ReportCommandTests
{
    private const string Lamp =
        "param rate = 2, unused = 1 place lit = 1 transition blow ~ exp(rate) : lit -> measure life = mean_time_to(#lit == 0) measure left = at(1, #lit)";

    [Test]
    public void Report_ShowsWhatSolveAndCheckPrint()
    {
        using var folder = new TemporaryFolder();
        string model = folder.Write("lamp.spn", Lamp);
        Outcome report = Spn.Run("report", model, "--set", "rate=3", "--curve-seconds", "inf");
        string page = TextOf(report.Out), printed = Spn.Run("solve", model, "--set", "rate=3").Out + Spn.Run("check", model).Out;
        using (Assert.EnterMultipleScope())
        {
            Assert.That(report.ExitCode, Is.Zero);
            foreach (string cell in printed.Split(["\n", "  "], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
            {
                Assert.That(page, Does.Contain(cell));
            }

            Assert.That(
                page,
                Does.Contain("rate 3 set for this report").And.Contain("warning: ").And.Contain("at(t, #lit)").And.Contain("blow ~ exp(rate) : lit ->"));
        }
    }

    [Test]
    public void Report_PointFails_KeepsThePageAndTheOtherPoints()
    {
        using var folder = new TemporaryFolder();
        Outcome outcome = Spn.Run("report", folder.Write("lamp.spn", Lamp), "--measure", "life", "--vary", "rate=-1,4,8", "--output", folder.PathOf("r.html"));
        string page = TextOf(File.ReadAllText(folder.PathOf("r.html")));
        using (Assert.EnterMultipleScope())
        {
            Assert.That((outcome.ExitCode, outcome.Out), Is.EqualTo((0, "")));
            Assert.That(outcome.Error, Does.Contain("1 of 3 points failed"));
            Assert.That(page, Does.Contain("No result at rate=-1").And.Match(@"-1 failed 4 0\.250* ± \S+ 8 0\.1250* ±"));
        }
    }

    [Test]
    public void Report_UnboundedNet_NeedsSimulationAndThenDoesWithoutTheGraph()
    {
        using var folder = new TemporaryFolder();
        string model = folder.Write("q.spn", "place q transition a ~ exp(1) : -> q measure n = at(2, #q)"), path = folder.Write("r.html", "old");
        Assert.That((Spn.Run("report", model, "--reduce", "none", "--output", path).ExitCode, File.ReadAllText(path)), Is.EqualTo((3, "old")));
        Assert.That(Spn.Run("report", model, "--method", "simulate", "--runs", "200", "--curve-seconds", "0", "--output", path).ExitCode, Is.Zero);
        Assert.That(
            TextOf(File.ReadAllText(path)),
            Does.Contain("Error (99%)").And.Contain("runs 200, seed 1").And.Contain("Without the reachability graph").And.Not.Contain("Over time"));
    }

    [Test]
    public void Report_NetTooLargeToDraw_StillGivesThePage()
    {
        using var folder = new TemporaryFolder();
        folder.Write("parts/places.spn", "place p[1300] // a part");
        Outcome outcome = Spn.Run(
            "report",
            folder.Write("big.spn", "include \"parts/places.spn\" transition t ~ exp(1) : p[0] -> measure m = steady(#p[0])"),
            "--curve-seconds",
            "0");
        Assert.That((outcome.ExitCode, outcome.Error.Contains("the net is not drawn", StringComparison.Ordinal)), Is.EqualTo((0, true)));
        Assert.That(TextOf(outcome.Out), Does.Contain("It is not drawn").And.Contain("// a part").And.Not.Contain(folder.Path));
    }

    [Test]
    public void Create_NoMeasure_SolvesNothing()
    {
        Report report = Report.Create(Model.Parse("param a = 1"));
        Assert.That(report.Solution, Is.Null);
        Assert.That(report.Html, Does.Contain("no measure"));
    }

    [TestCase("is an .html file", "--output", "report.pdf")]
    [TestCase("'rate'", "--vary", "rat=1:3")]
    [TestCase("cannot be negative", "--curve-seconds", "-1")]
    public void Report_WrongOption_SaysWhy(string cause, params string[] options)
    {
        using var folder = new TemporaryFolder();
        Outcome outcome = Spn.Run(["report", folder.Write("lamp.spn", Lamp), .. options]);
        Assert.That((outcome.ExitCode, outcome.Out), Is.EqualTo((2, "")));
        Assert.That(outcome.Error, Does.Contain(cause));
    }

    private static string TextOf(string html) => WebUtility.HtmlDecode(TagsAndSpaces().Replace(html, " "));

    [GeneratedRegex(@"(<[^>]*>|\s)+")]
    private static partial Regex TagsAndSpaces();
}
