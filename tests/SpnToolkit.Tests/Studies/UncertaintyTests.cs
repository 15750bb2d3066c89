using System.Text.Json;
using MathNet.Numerics.Distributions;
using SpnToolkit.Studies;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Studies;

internal sealed class UncertaintyTests
{
    // The mean time to the second failure is a * b, which is lognormal; the two stages' sum has additive variance.
    private const string Product = """
        param a = 1 ~ lognormal(0, 0.8), b = 1 ~ lognormal(1, 0.4), c = 2 ~ uniform(1, 3)
        place s = 1, t = 1
        transition life ~ exp(mean = a * b) : s ->
        transition wait ~ exp(mean = c + b) : t ->
        measure product = mean_time_to(#s == 0)
        measure sum = mean_time_to(#t == 0)
        require product >= 2
        """;

    [Test]
    public void Statistics_CoverThoseOfTheLognormalLaw([Range(1, 4)] int seed)
    {
        UncertaintyReport report = new UncertaintyAnalysis().Run(Model.Parse(Product), new SolveOptions { Seed = seed, Threads = 1 });
        var law = new LogNormal(1, Math.Sqrt(0.8));
        ResultDistribution product = report.Measures["product"];
        Covers(product.Mean, law.Mean);
        Covers(product.Median, law.Median);
        Covers(product.P05, law.InverseCumulativeDistribution(0.05));
        Covers(product.P95, law.InverseCumulativeDistribution(0.95));
        Assert.That(report.Requirements[0].Probability.Value, Is.EqualTo(1 - law.CumulativeDistribution(2)).Within(report.Requirements[0].Probability.Error).And.Not.Zero);
        Assert.That(report.Requirements[0].Probability.Error, Is.LessThan(0.0101));
        double ofB = new LogNormal(1, 0.4).Variance, whole = Math.Exp(0.8) - 1;
        (string Measure, string Parameter, double Share)[] shares =
            [("product", "a", (Math.Exp(0.64) - 1) / whole), ("product", "b", (Math.Exp(0.16) - 1) / whole), ("product", "c", 0), ("sum", "b", ofB / (ofB + (1 / 3.0))), ("sum", "a", 0)];
        foreach (var (measure, parameter, share) in shares)
        {
            Estimate found = report.Measures[measure].Shares[parameter];
            Assert.That((found.Value - share, found.Error), Is.EqualTo((0.0, 0.0)).Within(0.05), $"{measure}, {parameter}: {found}");
            Assert.That(found.Value, Is.EqualTo(share).Within(1.5 * found.Error), $"{measure}, {parameter}: {found}");
        }

        Assert.That(report.Warnings, Is.Empty);
    }

    [Test]
    public void ResultWithSteps_NeedsNoSmoothness()
    {
        Model model = Model.Parse("param x = 1 ~ uniform(0.5, 4) place s = 1 transition t ~ exp(mean = ceil(x)) : s -> measure m = mean_time_to(#s == 0)");
        ResultDistribution found = new UncertaintyAnalysis().Run(model).Measures["m"];
        Covers(found.Mean, (0.5 + 2 + 3 + 4) / 3.5);
        Assert.That((found.P05.Value, found.Median.Value, found.P95.Value), Is.EqualTo((1.0, 3.0, 4.0)).Within(1e-9));
    }

    [Test]
    public void InfiniteMean_IsNotCalledAccurate()
    {
        Model model = Model.Parse("param r = 1 ~ gamma(1, 1) place s = 1 transition t ~ exp(r) : s -> measure m = mean_time_to(#s == 0)");
        var request = new UncertaintyAnalysis { MaxPoints = 512 };
        Assert.That(request.Run(model).Warnings, Has.One.Contains("the mean of 'm'"));
        Assert.That(() => (request with { Accuracy = 0.01 }).Run(model), Throws.TypeOf<LimitException>());
    }

    [Test]
    public void Command_GivesTheOptimumsDistributionAndItsHistograms()
    {
        // The cost x * a + 1 / x is least at x = a^(-1/2), where it is 2 * sqrt(a).
        using var folder = new TemporaryFolder();
        string model = folder.Write("m.spn", """
            param a = 1 ~ lognormal(0, 0.5), x = 1
            place s = 1
            transition t ~ exp(x) : s ->
            measure cost = x * a + mean_time_to(#s == 0)
            """);
        JsonElement json = Spn.Json("uncertainty", model, "--minimize", "cost", "--over", "x=0.1:10", "--max-points", "64", "--plot", folder.PathOf("h.svg"));
        Assert.That(json.At("uncertainty.cost.mean").GetDouble(), Is.EqualTo(2 * Math.Exp(0.25 * 0.25 / 2)).Within(1).Percent);
        Assert.That(json.At("uncertainty.x.p95").GetDouble(), Is.EqualTo(Math.Exp(0.25 * 1.6448536)).Within(1).Percent);
        Assert.That(json.At("uncertainty.x.errors.p95").GetDouble(), Is.Positive);
        Assert.That(File.ReadAllText(folder.PathOf("h.svg")), Does.Contain("The spread of best x").And.Contain("The spread of cost"));
    }

    [Test]
    public void Digits_DoNotDependOnTheThreads()
    {
        Estimate On(int threads) => new UncertaintyAnalysis { MaxPoints = 64 }.Run(Model.Parse(Product), new SolveOptions { Threads = threads }).Measures["sum"].P95;
        Assert.That(On(3), Is.EqualTo(On(1)));
    }

    [TestCase("param a = 1", "no parameter is uncertain")]
    [TestCase("param b = 1 ~ uniform(1, 2), a = 1 ~ gamma(2, b)", "'a' reads 'b'")]
    [TestCase("param b = 1 ~ uniform(0, 2), a = b - 0.5", "at b=")]
    public void BadModel_IsRefusedWithItsCause(string parameters, string cause) => Assert.That(
        () => new UncertaintyAnalysis().Run(Model.Parse($"{parameters} place s = 1 transition t ~ exp(a) : s -> measure m = mean_time_to(#s == 0)")),
        Throws.TypeOf<ModelException>().With.Message.Contains(cause));

    [Test]
    public void ParameterThatIsSet_IsCertain() =>
        Assert.That(new UncertaintyAnalysis { MaxPoints = 16 }.Run(Model.Parse(Product).With("a", 2)).Parameters.Keys, Is.EqualTo(["b", "c"]));

    // The interval is widened from 99% as there are many checks.
    private static void Covers(Estimate estimate, double truth)
    {
        Assert.That(estimate.Value, Is.EqualTo(truth).Within(1.5 * estimate.Error), estimate.ToString());
        Assert.That(estimate.Error, Is.LessThan(0.0102 * truth));
    }
}
