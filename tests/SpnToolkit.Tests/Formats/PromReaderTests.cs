using SpnToolkit.Formats;
using SpnToolkit.Nets;

namespace SpnToolkit.Tests.Formats;

public class PromReaderTests
{
    [Test]
    public void Read_NetInAModule() =>
        Assert.That(ModelFile.Load(Files.Sample("prom-module.pnml")).Value("mean_time_to(#b > 0)"), Is.EqualTo(0.25).Within(1e-9));

    [Test]
    public void Read_CaseStartsInTheSourceAndEndsInTheFinalMarking()
    {
        Model model = ModelFile.Load(Files.Sample("claims.pnml"));
        Assert.That(model.Value("mean_time_to(finished)"), Is.EqualTo(2 + (3 / 4.0)).Within(1e-8));
        Assert.That(model.Doubts(), Does.Contain("pm4py writes the rate there: 'check'").And.Contain("gets one: new").And.Not.Contain("ignored"));
    }

    // The half-normal has the mean sigma sqrt(2 / pi). Kernels far from 0 keep the mean of their sample.
    [TestCase("GAMMA", "3;0.5", 1.5)]
    [TestCase("LOGNORMAL", "0.5;1", Math.E)]
    [TestCase("UNIFORM", "-2;6", 3)]
    [TestCase("NORMAL", "20;2", 20)]
    [TestCase("NORMAL", "0;2", 1.5957691216057308)]
    [TestCase("BETA", "2;3", 0.4)]
    [TestCase("HISTOGRAM", "1;1;4", 2)]
    [TestCase("GAUSSIAN_KERNEL", "50;51;55", 52)]
    public void Read_DistributionHasItsMean(string type, string parameters, double mean) => Assert.That(
        ((GeneralTiming)Files.Read(Net("", Transition("t", type, parameters))).Net.Transitions[0].Timing).CreateDistribution().Mean, Is.EqualTo(mean).Within(1e-7));

    [TestCase("GAMMA", "3;0;0.5", "two parameters")]
    [TestCase("LOGSPLINE", "1;2;3", "'LOGSPLINE' cannot")]
    [TestCase("DETERMINISTIC", "0,5", "numbers")]
    public void Read_DistributionIsRefusedByName(string type, string parameters, string cause) =>
        Assert.That(Files.Fault(Net("", Transition("t", type, parameters))).Message, Does.Contain(cause));

    // 'a' takes 2, and 'b' fires once beside it, after 1.5. With a pause it also takes a's token away for 1.
    [TestCase("race (enabling memory)", false, 2)]
    [TestCase("race (resampling)", false, 3.5)]
    [TestCase("global preselection", false, 2 + (1.5 * 0.75))]
    [TestCase("race (enabling memory)", true, 4.5)]
    [TestCase("race (age memory)", true, 3)]
    public void Read_ExecutionPolicy(string policy, bool pauses, double mean)
    {
        string pause = pauses ? "<place id='away'/>" + Transition("c", "DETERMINISTIC", "1") + Arcs("p b", "b away", "away c", "c p") : "";
        Model model = Files.Read(Net(policy, Transition("a", "DETERMINISTIC", "2") + Transition("b", "DETERMINISTIC", "1.5", weight: 3) + Arcs("p a", "a done", "q b") + pause));
        Assert.That(model.Value("mean_time_to(#done > 0)"), Is.EqualTo(mean).Within(1e-6));
    }

    private static string Net(string policy, string content) =>
        $"<pnml><net id='n'><toolspecific tool='StochasticPetriNet'><property key='executionPolicy'>{policy}</property></toolspecific>"
        + $"<place id='p' initialMarking='1'/><place id='q' initialMarking='1'/><place id='done'/>{content}</net></pnml>";

    private static string Transition(string id, string type, string parameters, int weight = 1) => $"<transition id='{id}'><toolspecific tool='StochasticPetriNet'>"
        + $"<property key='distributionType'>{type}</property><property key='distributionParameters'>{parameters}</property><property key='weight'>{weight}</property>"
        + "</toolspecific></transition>";

    private static string Arcs(params string[] ends) => string.Concat(ends.Select(pair => $"<arc source='{pair.Split(' ')[0]}' target='{pair.Split(' ')[1]}'/>"));
}
