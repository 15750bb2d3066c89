using SpnToolkit.Reports;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Pictures;

public sealed class ReachabilityDrawingTests
{
    private static string[] Boxes(Drawing drawing) => [.. drawing.Figure.Nodes.Select(node => node.Text.Whole)];

    [Test]
    public void OfReachability_SmallChain_ShowsEachMarkingWithTheRatesThroughImmediates()
    {
        Drawing drawing = Drawing.OfReachability(Model.Parse("""
            place up = 1, hit, down, dead
            transition fail ~ exp(2) : up -> hit
            transition saved ~ immediate(3) : hit -> down
            transition lost ~ immediate(1) : hit -> dead
            transition mend ~ det(1) : down -> up
            """));
        SvgPicture picture = SvgPicture.Hasty(drawing);
        IEnumerable<string> arcs = picture.Connections()
            .Zip(picture.Groups("arc"), (ends, arc) => $"{ends}: {SvgPicture.TextsOf(arc)[0].Replace('\u00A0', ' ')}");
        using (Assert.EnterMultipleScope())
        {
            Assert.That(Boxes(drawing), Is.EquivalentTo(new[] { "up", "down\nrunning: mend", "dead" }));
            Assert.That(arcs, Is.EquivalentTo(new[] { "up>down: fail 1.5", "up>dead: fail 0.5", "down>up: mend" }));
            Assert.That(picture.Connections("clock"), Is.EqualTo(new[] { "down>up" }));
            Assert.That(drawing.Figure.Nodes.Single(node => node.IsInitial).Text.Whole, Is.EqualTo("up"));
        }
    }

    // The timer runs while the server is up or aged, with any of 21 loads; of the 105 markings that leaves 63.
    [Test]
    public void OfReachability_LargeGraph_IsGroupedByRunningClocks()
    {
        string[] boxes = Boxes(Drawing.OfReachability(Repository.Model("papers/garg-1996-time")));
        Assert.That(
            boxes.Select(box => string.Join('|', box.Split('\n').Take(2))),
            Is.EqualTo(new[] { "running: timeout|42 markings", "no clock runs|63 markings" }));
    }

    [Test]
    public void OfReachability_LargeChain_IsGroupedByRangesOfTokens()
    {
        Model queue = Model.Parse("place q transition a ~ exp(1) : -> q inhibit 1000*q transition s ~ exp(2) : q ->");
        Assert.That(
            Boxes(Drawing.OfReachability(queue)),
            Is.EqualTo(new[] { "q=0\n1 marking", "q=1..500\n500 markings", "q=501..999\n499 markings", "q=1000\n1 marking" }));
    }

    [Test]
    public void OfReachability_ManySetsOfClocks_TellsOnlyTheFirstClocksApart()
    {
        Drawing drawing = Drawing.OfReachability(Model.Parse("""
            place up[7] = 1, down[7]
            for i in 0..6 { transition fail[i] ~ exp(1) : up[i] -> down[i] transition mend[i] ~ det(1) : down[i] -> up[i] }
            """));
        Assert.That(Boxes(drawing), Has.Length.EqualTo(8).And.All.Contains("16 markings"));
        Assert.That(drawing.Figure.Note, Does.Contain("128 tangible markings").And.Contain("mend[2]"));
    }

    [TestCase("papers/zheng-2021")]
    [TestCase("papers/garg-1996-load")]
    [TestCase("papers/garg-1996-figure1")]
    [TestCase("classic/cluster")]
    [TestCase("classic/fms")]
    [TestCase("classic/mg1k")]
    [TestCase("tutorial/4-overlapping")]
    public void OfReachability_ShippedModel_HasNoCollision(string name) =>
        Assert.That(SvgPicture.Hasty(Drawing.OfReachability(Repository.Model(name))).Collisions(), Is.Empty);

    [Test]
    public void OfReachability_RandomNets_HaveNoCollision([Range(1, 8)] int seed) =>
        Assert.That(
            SvgPicture.Hasty(Drawing.OfReachability(Model.Parse(RandomNets.Text(seed, (RandomClocks)(seed % 3)))), care: 0.02f).Collisions(),
            Is.Empty);
}
