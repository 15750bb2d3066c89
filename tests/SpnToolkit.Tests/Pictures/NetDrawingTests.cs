using System.Xml.Linq;
using SpnToolkit.Aging;
using SpnToolkit.Distributions;
using SpnToolkit.Reports;
using SpnToolkit.Reports.Drawings;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Pictures;

public sealed class NetDrawingTests
{
    private const string Everything = """
        param k = 3, none = 0
        place few = 3, many = 120, empty
        transition choose ~ immediate(0.3, 2) : few -> k*many inhibit none*empty
        transition arrive ~ exp(mean = 2) : -> few inhibit 5*few
        transition flush ~ det(1) : all many -> empty when #many > 0 memory resume resets age
        transition age ~ weibull(2, 1) : empty ->
        """;

    private static IEnumerable<string> ShippedModels() => Directory.GetFiles(Repository.PathOf("models"), "*.spn", SearchOption.AllDirectories)
        .Where(path => Path.GetDirectoryName(Path.GetDirectoryName(path)) == Repository.PathOf("models"))
        .Order().Select(path => Path.GetRelativePath(Repository.Root, path));

    [Test]
    public void OfNet_UsesTheFieldsNotation()
    {
        SvgPicture picture = SvgPicture.Hasty(Drawing.OfNet(Model.Parse(Everything)));
        XElement Box(string name) => SvgPicture.Parts(picture.Node(name), "rect").Single();
        double Thickness(string name) => Math.Min((double)Box(name).Attribute("width")!, (double)Box(name).Attribute("height")!);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(SvgPicture.Parts(picture.Node("few"), "circle").Count(), Is.EqualTo(1 + 3));
            Assert.That(SvgPicture.Parts(picture.Node("empty"), "circle").Count(), Is.EqualTo(1));
            Assert.That(SvgPicture.TextsOf(picture.Node("many")), Is.EqualTo(new[] { "120", "many" }));
            Assert.That(Thickness("choose"), Is.LessThan(Thickness("flush") / 3));
            Assert.That((string?)Box("arrive").Attribute("fill"), Is.EqualTo("#ffffff"));
            Assert.That((string?)Box("flush").Attribute("fill"), Is.EqualTo((string?)Box("flush").Attribute("stroke")));
            Assert.That(SvgPicture.TextsOf(picture.Node("flush")), Is.EqualTo(new[] { "flush", "det(1)", "[#many > 0]", "memory resume", "resets age" }));
            Assert.That(picture.Connections("plain"), Is.EquivalentTo(new[] { "few>choose", "choose>many", "arrive>few", "flush>empty", "empty>age" }));
            Assert.That(picture.Connections("flush"), Is.EqualTo(new[] { "many>flush" }));
            Assert.That(picture.Connections("inhibitor"), Is.EqualTo(new[] { "few>arrive" }));
            Assert.That(SvgPicture.Parts(picture.Groups("inhibitor")[0], "circle").Count(), Is.EqualTo(1));
            Assert.That(picture.Groups("arc").SelectMany(SvgPicture.TextsOf), Is.EquivalentTo(new[] { "k", "5" }));
        }
    }

    [TestCaseSource(nameof(ShippedModels))]
    public void OfNet_ShippedModel_HasNoCollision(string path)
    {
        Model model = Model.Load(Repository.PathOf(path), TimingRegistry.Default.With(WearProcess.Timing));
        SvgPicture picture = SvgPicture.Hasty(Drawing.OfNet(model));
        Assert.That(picture.Collisions(), Is.Empty);

        // A module is drawn once, whatever the number of its parts.
        int arcs = model.Net.Parts.Count > 0
            ? NetFigure.Of(model.Net, "", Work.Default).Arcs.Count
            : model.Net.Transitions.Sum(t => t.Inputs.Count + t.Outputs.Count + t.Inhibitors.Count);
        Assert.That(picture.Connections().Count(), Is.EqualTo(arcs));
    }

    [Test]
    public void OfNet_RandomCrowdedNets_HaveEveryArcAndNoCollision([Range(1, 20)] int seed)
    {
        var random = new Random(seed);
        string[] places = [.. Enumerable.Range(0, random.Next(1, 7)).Select(i => $"p{i}{new string('w', random.Next(3) * random.Next(12))}")];
        List<string> lines = [$"place {string.Join(", ", places)}"], arcs = [];
        for (int count = random.Next(1, 9), i = 0; i < count; i++)
        {
            string[] Some(int least) => [.. random.GetItems(places, random.Next(least, 3)).Distinct()];
            string Term(string place) => random.GetItems(["", "", "2*", $"(1 + #{places[0]})*"], 1)[0] + place;
            (string[] inputs, string[] outputs, string[] inhibitors) = (Some(0), Some(0), Some(1));
            string timing = random.GetItems(["immediate", "exp(1)", "lognormal(mean = 10, cv = 0.25, phases = 20)"], 1)[0];
            lines.Add($"transition t{i} ~ {timing} : {string.Join(" + ", inputs.Select(Term))} -> {string.Join(" + ", outputs.Select(Term))}");
            lines.Add($"inhibit {string.Join(", ", inhibitors.Select(Term))}");
            arcs.AddRange([.. inputs.Concat(inhibitors).Select(place => $"{place}>t{i}"), .. outputs.Select(place => $"t{i}>{place}")]);
        }

        SvgPicture picture = SvgPicture.Hasty(Drawing.OfNet(Model.Parse(string.Join('\n', lines))), care: seed % 2 * 0.02f);
        Assert.That(picture.Collisions(), Is.Empty);
        Assert.That(picture.Connections(), Is.EquivalentTo(arcs));
    }

    [Test]
    public void ToSvg_IsCompactAndTheSameOnAnyNumberOfThreads()
    {
        Model model = Repository.Model("papers/garg-1996-time");
        string svg = Drawing.OfNet(model, new SolveOptions { Threads = 1 }).ToSvg();
        var picture = new SvgPicture(svg);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(Drawing.OfNet(model, new SolveOptions { Threads = 3 }).ToSvg(), Is.EqualTo(svg));
            Assert.That(picture.Collisions(), Is.Empty);
            Assert.That((double)picture.Root.Attribute("width")! * (double)picture.Root.Attribute("height")!, Is.LessThan(800 * 500));
            Assert.That((string?)SvgPicture.Parts(picture.Root, "rect").First().Attribute("fill"), Is.EqualTo("#fff"));
        }
    }

    [Test]
    public void OfNet_HundredsOfNodesAroundOnePlace_RepeatsThatPlace()
    {
        SvgPicture picture = SvgPicture.Hasty(Drawing.OfNet(Model.Parse("""
            place up[40] = 1, down[40], crew = 2
            for i in 0..39 {
                transition fail[i] ~ exp(1) : up[i] + crew -> down[i]
                transition mend[i] ~ exp(2) : down[i] -> up[i] + crew
            }
            """)));
        Assert.That(picture.Collisions(), Is.Empty);
        Assert.That(picture.Groups("place").Count(place => SvgPicture.TextsOf(place) is ["crew"]), Is.EqualTo(40));
        Assert.That(
            picture.Connections().Where(arc => arc.StartsWith("crew", StringComparison.Ordinal)),
            Is.EquivalentTo(Enumerable.Range(0, 40).Select(i => $"crew>fail[{i}]")));
    }

    [Test]
    public void OfNet_LongRing_HasNoCollision()
    {
        Model ring = Model.Parse("place p[60] for i in 0..59 { transition t[i] ~ exp(1) : p[i] -> 2*p[mod(i + 1, 60)] }");
        Assert.That(SvgPicture.Hasty(Drawing.OfNet(ring)).Collisions(), Is.Empty);
    }

    [Test]
    public void ToSvg_ThousandsOfNodes_IsRefusedThoughDotIsNot()
    {
        Drawing drawing = Drawing.OfNet(Model.Parse("place p[900] for i in 0..899 { transition t[i] ~ exp(1) : p[i] -> }"));
        Assert.That(drawing.ToSvg, Throws.TypeOf<LimitException>().With.Message.Contains("1,800 nodes").And.Message.Contains(".dot"));
        Assert.That(drawing.ToDot().Split(" -> "), Has.Length.EqualTo(901));
    }

    [Test]
    public void ToSvg_Cancelled_Stops()
    {
        using var cancellation = new CancellationTokenSource();
        Drawing drawing = Drawing.OfNet(Model.Parse(Everything), new SolveOptions { Cancellation = cancellation.Token });
        cancellation.Cancel();
        Assert.That(drawing.ToSvg, Throws.InstanceOf<OperationCanceledException>());
    }

    [Test]
    public void OfNet_UsersText_StaysText()
    {
        Drawing drawing =
            Drawing.OfNet(Model.Parse("place 队列, node transition größe ~ exp(1) : 队列 -> node when #node < 1 && #队列 > 0", "<b>\"&amp;\\N\u0001.spn"));
        var picture = new SvgPicture(drawing.ToSvg());
        using (Assert.EnterMultipleScope())
        {
            Assert.That(SvgPicture.Parts(picture.Root, "title").Single().Value, Does.EndWith(Path.GetFileName("<b>\"&amp;\\N .spn")));
            Assert.That(string.Join(' ', SvgPicture.TextsOf(picture.Node("größe"))), Is.EqualTo("größe exp(1) [#node < 1 && #队列 > 0]"));
            Assert.That(drawing.ToDot(), Does.StartWith("""digraph "The net of <b>\"&amp;amp;\\N .spn" {"""));
            Assert.That(drawing.ToDot(), Does.Contain("""label="größe\nexp(1)\n[#node < 1 &amp;&amp; #队列 > 0]", """));
        }
    }
}
