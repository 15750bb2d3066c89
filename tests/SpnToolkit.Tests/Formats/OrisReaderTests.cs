using SpnToolkit.Formats;
using SpnToolkit.Nets;

namespace SpnToolkit.Tests.Formats;

public class OrisReaderTests
{
    private static string Service => File.ReadAllText(Files.Sample("service.xpn"));

    // A cycle is 1 + 2 of failing, then a restoration with the mean 1/3 + 1.
    [Test]
    public void Read_GuardsUpdatesJointsAndAPiecewiseDensity()
    {
        Model model = Files.Read(Service);
        Assert.That(model.Value("steady(#Up == 0)"), Is.EqualTo(4 / 13.0).Within(1e-8));
        Assert.That(model.With("fail_rate", 1.5).Value("throughput(restore)"), Is.EqualTo(3 / 7.0).Within(1e-8));
        Assert.That(model.Warnings, Is.Empty);
        Assert.That(Files.Write(model, ModelFormat.Spn), Does.Contain("// Two units fail").And.Contain("param Up_tokens = 2"));
    }

    [TestCase("property-data-type='1.type.uniform' eft='1' lft='4'", 2.5)]
    [TestCase("property-data-type='1.type.uniform' eft='3' lft='3'", 3)]
    [TestCase("property-data-type='2.type.deterministic' value='0.1' weight='1' priority='0'", 0.1)]
    [TestCase("property-data-type='4.type.erlang' k='3' lambda='1/2'", 6)]
    [TestCase("property-data-type='5.type.expolynomial' efts='0' lfts='Infinity' expressions='4 * x^2 * Exp[-2 x]'", 1.5)]
    [TestCase("property-data-type='5.type.expolynomial' efts='1;2' lfts='2;3' expressions='x + -1;3 + -1 * x'", 2)]
    [TestCase("property-data-type='5.type.expolynomial' efts='2' lfts='4' expressions='7' normalizationFactor='1.0'", 3)]
    public void Read_TimingHasItsMean(string timing, double mean) => Assert.That(
        ((GeneralTiming)Files.Read(Net(Place("p", 1), Transition("a", timing))).Net.Transitions[0].Timing).CreateDistribution().Mean, Is.EqualTo(mean).Within(1e-8));

    [Test]
    public void Read_DensityOfAnotherAreaWarns() => Assert.That(Files.Read(Service.With("x, 0.5", "3 * x, 0.5")).Doubts(), Does.Contain("'restore' (2)"));

    [Test]
    public void Read_PrioritiesThenWeightsChoose()
    {
        string[] choices = [.. new[] { ("a", 1, "1"), ("b", 1, "3*p"), ("c", 0, "100") }.Select(item =>
            Transition(item.Item1, $"property-data-type='0.type.immediate' priority='{item.Item2}' weight='{item.Item3}'") + Arc("p", item.Item1))];
        Assert.That(Files.Read(Net([Place("p", 1), Place("q", 0), Arc("b", "q"), .. choices])).Value("steady(#q)"), Is.EqualTo(0.75).Within(1e-12));
    }

    // The timer ends only after a gap of 1 between pokes, if those restart it; that takes e - 1.
    [TestCase(1, true, "", Math.E - 1)]
    [TestCase(2, true, "", 1)]
    [TestCase(1, false, "", 1)]
    [TestCase(1, false, "timer", Math.E - 1)]
    public void Read_ClockRestartsWhenItsTokenIsTakenAndGivenBackOrItIsReset(int tokens, bool takes, string resets, double mean)
    {
        Model model = Files.Read(Net(
            Place("p", tokens), Place("done", 0), Arc("p", "timer"), Arc("timer", "done"), takes ? Arc("p", "poke") + Arc("poke", "p") : "",
            Transition("timer", "property-data-type='2.type.deterministic' value='1'"), Transition("poke", "property-data-type='3.type.exponential' lambda='1'", resets)));
        Assert.That(model.Value("mean_time_to(#done > 0)"), Is.EqualTo(mean).Within(1e-7));
    }

    [TestCase("Up == 0\" id", "Upp == 0\" id", "did you mean 'Up'", "Upp")]
    [TestCase("max(Up, 1)", "sin(Up)", "'sin' is not part", "sin(Up)")]
    [TestCase("transitions=\"fail\"", "transitions=\"fail, fial\"", "unknown transition", "fial")]
    [TestCase("lfts=\"1, inf\"", "lfts=\"1\"", "each piece", "x, 0.5 * Exp[-1 x] * 2.718281828459045")]
    [TestCase("Exp[-1 x]", "Exp[1 x]", "no density", "x, 0.5 * Exp[1 x] * 2.718281828459045")]
    [TestCase("<feature id=\"transition.stochastic\"/>", "<feature id=\"transition.preemptive\"/>", "preemptive", "feature")]
    [TestCase("uuid=\"a1\"", "uuid=\"a1\" weight=\"2\"", "unknown in an arc", "2")]
    [TestCase("from=\"j\" to=\"p2\"", "from=\"j\" to=\"j\"", "to a joint", "arc")]
    public void Read_FaultIsShownInTheXml(string part, string replacement, string cause, string underlined)
    {
        Diagnostic fault = Files.Fault(Service.With(part, replacement));
        Assert.That(fault.Message, Does.Contain(cause));
        Assert.That(fault.Underlined(), Is.EqualTo(underlined));
    }

    private static string Net(params string[] entities) => $"<tpn-editor><tpn-entities>{string.Concat(entities)}</tpn-entities></tpn-editor>";

    private static string Place(string name, int tokens) =>
        $"<place uuid='{name}'><properties><property id='0.default.name' name='{name}'/><property id='default.marking' marking='{tokens}'/></properties></place>";

    private static string Transition(string name, string timing, string resets = "") => $"<transition uuid='{name}'><properties><property id='0.default.name' name='{name}'/>"
        + $"<property id='12.default.resetTransitions' reset-transitions='{resets}'/><property id='transition.stochastic' {timing}/></properties></transition>";

    private static string Arc(string from, string to) => $"<arc from='{from}' to='{to}'/>";
}
