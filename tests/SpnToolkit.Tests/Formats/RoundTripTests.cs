using System.Text.RegularExpressions;
using System.Xml.Linq;
using SpnToolkit.Distributions;
using SpnToolkit.Formats;
using SpnToolkit.Formats.Writing;
using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Formats;

public partial class RoundTripTests
{
    private const string Ring = """
        param N = 3, mttf = 10, fail = 1 / mttf, mu = 2, k = 2, off = 0, speed = [1, 2, 3], T = 4 // A comment with ]]> and <tags> & more.
        place p[N] = [2, 0, 0], spare = k
        let busy = #p[1] + #p[2] > 0, twice = 2 * mu
        for i in 0..N-1 { transition move[i] ~ exp(speed[i] * fail, servers = k) : p[i] -> p[mod(i + 1, N)] inhibit off*spare }
        transition use ~ exp(twice * speed[#spare]) : spare -> when busy
        transition fill ~ det(T) : all spare -> k*spare inhibit k*spare
        measure m = steady(enabled(move[1])) + throughput(use) + at(T, #spare)
        """;

    private static readonly TimingRegistry Timings = TimingRegistry.Default.With(SpnToolkit.Aging.WearProcess.Timing);

    private static IEnumerable<string> ShippedModels => Directory.EnumerateFiles(Repository.PathOf("models"), "*.spn", SearchOption.AllDirectories)
        .Where(path => Path.GetFileName(Path.GetDirectoryName(Path.GetDirectoryName(path))) == "models")
        .Select(path => Path.GetRelativePath(Repository.PathOf("models"), path)).Order();

    [TestCaseSource(nameof(ShippedModels))]
    public void Convert_ShippedModelComesBackTheSame(string name)
    {
        string path = Repository.PathOf($"models/{name}");
        Model model = ModelFile.Load(path, timings: Timings);
        using var folder = new TemporaryFolder();
        foreach (string copy in (string[])[folder.PathOf("copy.spn"), folder.PathOf("copy.pnml")])
        {
            ModelFile.Save(model, copy);
            Model back = ModelFile.Load(copy, timings: Timings);
            Assert.That(back.Parameters, Is.EqualTo(model.Parameters));
            Assert.That(Meaning(back), Is.EqualTo(Meaning(model)));
            Assert.That(back.Doubts(), Does.Not.Contain("edited"));
        }

        folder.Write("bare.pnml", WithoutSource(File.ReadAllText(folder.PathOf("copy.pnml"))));
        Assert.That(Meaning(ModelFile.Load(folder.PathOf("bare.pnml"), timings: Timings)), Is.EqualTo(Meaning(model)));
    }

    [TestCaseSource(nameof(ShippedModels))]
    public void Convert_ShippedModelIsTheSameInGreatSpnOrIsRefusedByName(string name)
    {
        Model model = ModelFile.Load(Repository.PathOf($"models/{name}"), timings: Timings);
        AssertSameInGreatSpn(model);
    }

    [TestCase(0)]
    [TestCase(1)]
    [TestCase(2)]
    public void Convert_RandomNetComesBackTheSame(int clocks)
    {
        int held = 0;
        for (int seed = 0; seed < 40; seed++)
        {
            Model model = Model.Parse(RandomNets.Text(seed, (RandomClocks)clocks));
            Assert.That(Meaning(Files.Read(WithoutSource(Files.Write(model, ModelFormat.Pnml)))), Is.EqualTo(Meaning(model)));
            held += AssertSameInGreatSpn(model) ? 1 : 0;
        }

        Assert.That(held, Is.GreaterThan(0));
    }

    [Test]
    public void Pnml_KeepsLoopsListsAndComments()
    {
        Model back = Files.Read(Files.Write(Model.Parse(Ring), ModelFormat.Pnml));
        Assert.That(Files.Write(back, ModelFormat.Spn).Trim(), Is.EqualTo(Ring.ReplaceLineEndings("\n")));
        Assert.That(Assert.Throws<ModelException>(() => back.With("mttf", -1))!.Diagnostics[0].Underlined(), Is.EqualTo("speed[i] * fail"));
    }

    [Test]
    public void Pnml_MovedAndReorderedNodesAreNoEdit()
    {
        var document = XDocument.Parse(Files.Write(Model.Parse(Ring), ModelFormat.Pnml));
        XElement page = document.Descendants().Single(element => element.Name.LocalName == "page");
        page.ReplaceNodes(page.Elements().Reverse());
        page.Descendants().Where(element => element.Name.LocalName == "graphics").Remove();
        Assert.That(Files.Read(document.ToString()).Parameters.Keys, Does.Contain("N"));
    }

    [Test]
    public void Pnml_EditInAnotherToolWinsOverOurData()
    {
        string written = Files.Write(Model.Parse("param n = 2 place a = n, b transition go ~ exp(3, servers = inf) : a -> b transition back ~ exp(1) : b -> a"), ModelFormat.Pnml);
        Model edited = Files.Read(written.With("<text>2</text>", "<text>1</text>"));
        Assert.That(edited.Value("steady(#b)"), Is.EqualTo(0.75).Within(1e-12));
        Assert.That(edited.Doubts(), Does.Contain("was edited").And.Contain("1 for 'n'"));

        Model drained = Files.Read(written.With("</page>", "<transition id='new'/><arc id='x' source='b' target='new'/></page>"));
        Assert.That(drained.Value("steady(#a + #b)"), Is.Zero);
    }

    [Test]
    public void WrittenOut_OffersOnlyParametersThatStillActInFull()
    {
        Model model = Model.Parse(Ring), flat = Files.Read(WithoutSource(Files.Write(model, ModelFormat.Pnml)));
        Assert.That(string.Join(' ', flat.Parameters.Keys), Is.EqualTo("fail k off"));
        (string, string)[] changes = [("fail", "0.3"), ("k", "1"), ("off", "1")];
        foreach (Model other in (Model[])[flat, Files.Read(Files.Write(model, ModelFormat.Pnpro))])
        {
            Assert.That(other.With(changes).Value("throughput(use)"), Is.EqualTo(model.With(changes).Value("throughput(use)")).Within(1e-9));
        }
    }

    [Test]
    public void Spn_PutsInSettingsAndFindsDataFromTheNewFolder()
    {
        using var folder = new TemporaryFolder();
        folder.Write("from/times.csv", "hours\n1\n3\n");
        folder.Write("from/part.spn", "transition t ~ empirical(\"times.csv\", \"hours\") : p -> p // kept");
        Model model = Model.Load(folder.Write("from/main.spn", "param n = (1 + 1) * 1, d = [1, 2]\nplace p = n\ninclude \"part.spn\" measure m = d[1] * throughput(t)"));
        ModelFile.Save(model.With([("n", "3"), ("d[1]", "8")]), folder.PathOf("copy.spn"));
        Assert.That(File.ReadAllText(folder.PathOf("copy.spn")), Does.StartWith("param n = 3, d = [1, 8]\n").And.Contain("\"from/times.csv\", \"hours\") : p -> p // kept"));
        Assert.That(Model.Load(folder.PathOf("copy.spn")).Solve()["m"].Value, Is.EqualTo(4).Within(1e-9));

        ModelFile.Save(model.WithMeasures("other=steady(#p)"), folder.PathOf("copy.spn"));
        Assert.That(Model.Load(folder.PathOf("copy.spn")).Measures.Single(), Is.EqualTo("other"));
    }

    [Test]
    public void Pnpro_GivesEachNodeAPositionOfItsOwn()
    {
        List<XElement> nodes = [.. XDocument.Parse(Files.Write(Repository.Model("classic/fms"), ModelFormat.Pnpro)).Descendants("nodes").Elements()];
        Assert.That(nodes.Select(node => (Math.Round((double)node.Attribute("x")! / 2), (double)node.Attribute("y")!)), Is.Unique);
    }

    [TestCase("weibull(2, 1) : p -> p", "the timing weibull")]
    [TestCase("det(1) : p -> p memory resume", "'memory resume'")]
    [TestCase("exp(erfc(#p)) : p -> p", "erfc")]
    [TestCase("det(1 + #p) : p -> p", "reads the marking")]
    [TestCase("immediate(1, #p) : p ->", "priority")]
    public void GreatSpn_RefusesByName(string transition, string cause)
    {
        Model model = Model.Parse($"place p = 1 transition t ~ {transition}");
        Assert.That(() => Files.Write(model, ModelFormat.GreatSpn), Throws.TypeOf<ModelException>().With.Message.Contain("transition 't'").And.Message.Contain(cause));
    }

    [TestCase("det(1, servers = 2)", "servers")]
    [TestCase("det(1, speed = #p)", "speed")]
    [TestCase("exp(1 + time)", "the time")]
    [TestCase("map([[-2, 1], [0, -1]], [[1, 0], [1, 0]])", "the timing map")]
    public void Writers_KeepEachKindOfTransitionOrRefuseItByName(string timing, string word)
    {
        Model model = Model.Parse($"param n = 2 place q[n] = n let busy = #q[0] > 0 transition t ~ {timing.Replace("#p", "#q[1] + busy", StringComparison.Ordinal)} : q[0] -> q[0]");
        Assert.That(Meaning(Files.Read(WithoutSource(Files.Write(model, ModelFormat.Pnml)))), Is.EqualTo(Meaning(model)));
        Assert.That(() => Files.Write(model, ModelFormat.Pnpro), Throws.TypeOf<ModelException>().With.Message.Contain("GreatSPN cannot hold").And.Message.Contain(word));
    }

    [TestCase("reached_by(k, #p[1] > 0, #p[0] == 0)")]
    [TestCase("firings(inf, stop) + highest(k, #p[1])")]
    [TestCase("quantile_time_to(1 / k, #p[1] > 0)")]
    [TestCase("exceeds(1, #p[0], 1 / k)")]
    [TestCase("steady(rate(t[0])) + steady_quantile(1 / k, #p[0])")]
    [TestCase("after(t[1], mean_time_to(#p[1] > 0)) + from_steady(at(k, #p[0]))")]
    [TestCase("response_within(k, p[1])")]
    public void Writers_KeepEachMeasureFunctionOrNameIt(string measure)
    {
        Model model = Model.Parse(
            $"param k = 2 place p[2] = [1, 0], once = 1 for i in 0..1 {{ transition t[i] ~ exp(k + i) : p[i] -> p[1 - i] }} transition stop ~ exp(1) : once -> measure m = {measure}");
        Model back = Files.Read(WithoutSource(Files.Write(model, ModelFormat.Pnml)));
        Assert.That(back.Solve()["m"].Value, Is.EqualTo(model.Solve()["m"].Value).Within(1e-9));
        Assert.That(back.Parameters.ContainsKey("k"), Is.EqualTo(!measure.Contains('k', StringComparison.Ordinal)));
        foreach (ModelFormat format in (ModelFormat[])[ModelFormat.Pnpro, ModelFormat.Prism, ModelFormat.Drn, ModelFormat.Mtx])
        {
            Assert.That(ModelFile.Prepare(model, "net", format, new SolveOptions()).Warnings.Select(warning => warning.Message), Has.Some.Match("left out.*: m$"));
        }
    }

    // Each of two units is up for 1/4 of the time once its rate is 3.
    [Test]
    public void Writers_TakeModulesAndTheSettingsOfTheirParts([Values(ModelFormat.Spn, ModelFormat.Pnml, ModelFormat.Pnpro)] ModelFormat format)
    {
        Model model = Model.Parse("""
            param mu = 1 ~ uniform(0.5, 1.5)
            module Unit(repair) { param rate = 1 place up = 1, down transition fail ~ exp(rate) : up -> down transition fix ~ exp(repair) : down -> up }
            part unit[2] = Unit(mu)
            measure working = steady(sum(u in unit, #u.up))
            require working > 0.1
            """).With("unit.rate", 3);
        Model back = Files.Read(Files.Write(model, format));
        string warnings = string.Join('\n', ModelFile.Prepare(model, "net", format, new SolveOptions()).Warnings);
        Assert.That(back.Solve()["working"].Value, Is.EqualTo(0.5).Within(1e-12));
        Assert.That(back.Net.Requirements.Count == 1 || warnings.Contains("'working > 0.1'", StringComparison.Ordinal), warnings);
        Assert.That(back.Net.Parameters.Any(parameter => parameter.Uncertainty is not null) || warnings.Contains("left out: mu", StringComparison.Ordinal), warnings);
    }

    [Test]
    public void Pnpro_HasOnlyWhatTheEditorEvaluatesAlike()
    {
        string project = Files.Write(Model.Load(Files.Sample("pnpro-log.spn")), ModelFormat.Pnpro);
        Assert.That(project, Does.Contain("delay=\"1.386294").And.Not.Contain("Log").And.Not.Contain("name=\"k\""));
        Assert.That(Files.Write(Model.Parse("place p = 1 transition t ~ exp(2^-#p / 3) : p ->"), ModelFormat.Pnpro), Does.Contain("Pow[2.0, -#p] / 3"));
        Assert.That(
            () => Files.Write(Model.Parse("place p = 2 transition t ~ exp(log(#p)) : p ->"), ModelFormat.Pnpro),
            Throws.TypeOf<ModelException>().With.Message.Contain("logarithm"));
    }

    // DSPN-Tool reads these two files, and its mean for 'a' agrees with ours.
    [Test]
    public void NetDef_IsWhatDspnToolReads()
    {
        Model model = Model.Parse("""
            place a = 2, b, c
            transition pick ~ immediate(3, 5) : b -> c when #a != 1
            transition go ~ exp(1e-7, servers = inf) : a -> b inhibit 2*c
            transition wait ~ det(2) : all b + c -> (#b + 1)*a
            transition drop ~ exp(#c / 2) : c -> a
            measure m = steady(#a)
            """);
        Assert.That(Positions().Replace(Files.Write(model, ModelFormat.GreatSpn), "").Replace('\n', '/'), Is.EqualTo(
            "|0|/|/f 0 3 0 4 1 0 0/a 2 0/b 0 0/c 0 0/G1 0.0 0.0 5/"
            + "go 0.0000001 0 0 1 0 0/   1 1 0 0/   1/   1 2 0 0/   1/   2 3 0 0/"
            + "wait 2 0 127 2 0 0/   1 2 0 0 0.0 0.0 #b/   1 3 0 0/   1/   1 1 0 0 0.0 0.0 #b + 1/   0/"
            + "drop -5.100000e+02 1 0 1 0 0/   1 3 0 0/   1/   1 1 0 0/   0/"
            + "pick 3 1 1 1 0 0 [#a /= 1]/   1 2 0 0/   1/   1 3 0 0/   0/"));
        Assert.That(Files.Write(model, ModelFormat.GreatSpn, file: 1), Is.EqualTo("|3\n1.0 * #c / 2\n|256\n%\n|m 0.0 0.0 : E{#a};\n|\n"));
    }

    private static string WithoutSource(string pnml) => Source().Replace(pnml, "");

    // Every name, arc, timing, clause and measure of the net, as text.
    private static string Meaning(Model model) => SpnWriter.WrittenOut(model, Repository.Root);

    // The same graph with the same rates and delays; false if the net was refused.
    private static bool AssertSameInGreatSpn(Model model)
    {
        string project;
        try
        {
            project = Files.Write(model, ModelFormat.Pnpro);
        }
        catch (ModelException refusal)
        {
            Assert.That(refusal.Diagnostics[0].Message, Does.Match("^transition '.*': GreatSPN cannot hold (the timing|'memory|'resets|the weight|a general|a triang)"));
            return false;
        }

        if (!CanBeListed(model))
        {
            Assert.That(Start(Files.Read(project)), Is.EqualTo(Start(model)));
            return true;
        }

        Assert.That(Graph(Files.Read(project)), Is.EqualTo(Graph(model)), project);
        AssertSameInNetDef(model);
        return true;
    }

    private static bool CanBeListed(Model model)
    {
        try
        {
            Explorer.Explore(model.Net, 20_000, Work.Default with { Threads = 1 });
            return true;
        }
        catch (LimitException)
        {
            return false;
        }
    }

    // Each guard and arc, in the initial marking.
    private static List<string> Start(Model model) =>
    [
        .. model.Net.Transitions.Select(transition => $"{transition.Guard?.Evaluate(model.Net.InitialMarking()) is null or not 0} " + string.Join(' ', transition.Inputs.Concat(transition.Outputs)
            .Select(arc => (arc.Place, Count: arc.Multiplicity.Evaluate(model.Net.InitialMarking()))).Where(arc => arc.Count > 0))),
    ];

    private static void AssertSameInNetDef(Model model)
    {
        using var folder = new TemporaryFolder();
        try
        {
            ModelFile.Save(model, folder.PathOf("x.net"));
        }
        catch (ModelException refusal)
        {
            Assert.That(refusal.Message, Does.Contain("a GreatSPN .net file cannot hold"));
            return;
        }

        Assert.That(Graph(ModelFile.Load(folder.PathOf("x.net"))), Is.EqualTo(Graph(model)), File.ReadAllText(folder.PathOf("x.net")));
    }

    private static List<string> Graph(Model model)
    {
        TangibleGraph graph = Explorer.Explore(model.Net, null, Work.Default with { Threads = 1 });
        List<string> lines = [Numbers.Count(graph.Count), .. graph.Clocks.Select(clock => Numbers.Short(clock.Delay.Cdf(0.7 * clock.Delay.Mean)) + Numbers.Short(clock.Delay.Mean))];
        for (int state = 0; state < Math.Min(graph.Count, 300); state++)
        {
            var row = graph.Edges[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                lines.Add($"{string.Join(',', graph.Markings[state])}>{string.Join(',', graph.Markings[row.Targets[edge]])} {Numbers.Short(graph.Kinds[row.Label(edge)].Weight, 10)}");
            }
        }

        return lines;
    }

    [GeneratedRegex("<source.*</source>", RegexOptions.Singleline)]
    private static partial Regex Source();

    [GeneratedRegex(@" \d+\.\d\d(?= )")]
    private static partial Regex Positions();
}
