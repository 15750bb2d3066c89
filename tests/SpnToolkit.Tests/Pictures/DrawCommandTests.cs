using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Pictures;

public sealed class DrawCommandTests
{
    private const string Unbounded = "param n = 1 place q = n transition a ~ exp(1) : -> q";

    private static string Garg => Repository.PathOf("models/papers/garg-1996-time.spn");

    [Test]
    public void Draw_UnboundedNetWithoutMeasures_IsDrawn()
    {
        using var folder = new TemporaryFolder();
        Outcome outcome = Spn.Run("draw", folder.Write("q.spn", Unbounded), "--set", "n=17", "--output", folder.PathOf("q.SVG"));
        Assert.That(outcome, Is.EqualTo(new Outcome(0, "", "")));
        Assert.That(SvgPicture.TextsOf(new SvgPicture(File.ReadAllText(folder.PathOf("q.SVG"))).Node("q")), Is.EqualTo(new[] { "17", "q" }));
    }

    [Test]
    public void Draw_ReachabilityOfUnboundedNet_IsALimitAndKeepsTheOldFile()
    {
        using var folder = new TemporaryFolder();
        Outcome outcome = Spn.Run("draw", folder.Write("q.spn", Unbounded), "--graph", "reachability", "--output", folder.Write("q.svg", "old"));
        Assert.That((outcome.ExitCode, File.ReadAllText(folder.PathOf("q.svg"))), Is.EqualTo((3, "old")));
        Assert.That(outcome.Error, Does.Contain("'q'"));
    }

    [TestCase(105, "--group", "none")]
    [TestCase(21, "--group-by", "load")]
    [TestCase(4, "--group", "clocks", "--group-by", "aged")]
    public void Draw_Dot_HasABoxForEachGroup(int boxes, params string[] grouping)
    {
        using var folder = new TemporaryFolder();
        Assert.That(Spn.Run(["draw", Garg, "--graph", "reachability", .. grouping, "--output", folder.PathOf("g.dot")]).ExitCode, Is.Zero);
        Assert.That(File.ReadLines(folder.PathOf("g.dot")).Count(line => line.Contains("shape=box", StringComparison.Ordinal)), Is.EqualTo(boxes));
    }

    [TestCase(".svg or .dot", "--output", "net.png")]
    [TestCase("add --graph reachability", "--group", "clocks")]
    [TestCase("'load'", "--graph", "reachability", "--group-by", "laod")]
    [TestCase("both ungrouped", "--graph", "reachability", "--group", "none", "--group-by", "load")]
    public void Draw_WrongOption_SaysWhy(string cause, params string[] options)
    {
        Outcome outcome = Spn.Run(["draw", Garg, .. options]);
        Assert.That((outcome.ExitCode, outcome.Out), Is.EqualTo((2, "")));
        Assert.That(outcome.Error, Does.Contain(cause));
    }
}
