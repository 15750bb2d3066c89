using MathNet.Numerics;
using SpnToolkit.Solvers.Mrgp;
using SpnToolkit.Tests.Support;
using static SpnToolkit.Tests.Mrgp.MrgpSolving;

namespace SpnToolkit.Tests.Mrgp;

public class LongRunTests
{
    // A timing, its mean, and its Laplace transform at 1.
    private static IEnumerable<TestCaseData> Transforms =>
    [
        new("det(2)", 2, Math.Exp(-2)),
        new("uniform(1, 3)", 2, (Math.Exp(-1) - Math.Exp(-3)) / 2),
        new("triangular(0, 1, 2)", 1, Math.Pow(1 - Math.Exp(-1), 2)),
        new("gamma(0.05, 0.1)", 0.5, Math.Pow(0.1 / 1.1, 0.05)),
        new("gamma(4000, 1000)", 4, Math.Pow(1000 / 1001.0, 4000)),
        new("weibull(0.5, 1)", 2, Math.Sqrt(Math.PI) / 2 * Math.Exp(0.25) * SpecialFunctions.Erfc(0.5)),
        new("pareto(2, 1)", 2, 2 * SpecialFunctions.ExponentialIntegral(1, 3)),
        new("pareto(1.5, 1)", 3, Math.Exp(-1) - (2 * (Math.Exp(-1) - (Math.Sqrt(Math.PI) * SpecialFunctions.Erfc(1))))),
        new("hyperexp([0.999, 0.001], [1000, 0.0001])", 10.000999, (0.999 * 1000 / 1001) + (0.001 * 0.0001 / 1.0001)),
        new("cdf(t => 1 - exp(-2*t))", 0.5, 2 / 3.0),
        new("cdf(t => if(t < 1, t/4, min(1, 0.5 + t/4)))", 1, (Math.Exp(-1) / 2) + ((1 - Math.Exp(-2)) / 4)),
        new("cdf(t => 1 - 0.5*exp(-t))", 0.5, 0.75),
        new("cdf(t => 1 - 1/max(1, t)^2)", 2, 2 * SpecialFunctions.ExponentialIntegral(1, 3)),
    ];

    [TestCaseSource(nameof(Transforms))]
    public void Steady_QueueWithTwoPlaces(string timing, double mean, double transform)
    {
        Solution solution = Solve($"""
            place queue
            transition arrive ~ exp(1) : -> queue inhibit 2*queue
            transition serve ~ {timing} : queue ->
            measure full = steady(#queue == 2)
            measure served = throughput(serve)
            measure filled = mean_time_to(#queue == 2)
            """);
        solution["full"].Matches(1 - (1 / (transform + mean)), 1e-8, 1e-12);
        solution["served"].Matches(1 / (transform + mean), 1e-8, 1e-12);
        solution["filled"].Matches(1 + (1 / (1 - transform)), 1e-8, 1e-12);
    }

    [TestCase("pareto(1.01, 1)", 101)]
    [TestCase("lognormal(0, 4)", 2980.9579870417283)]
    [TestCase("lognormal(mean = 3, cv = 1e-6)", 3)]
    [TestCase("weibull(0.1, 1)", 3628800)]
    [TestCase("det(1e-30)", 1e-30)]
    [TestCase("det(0)", 0)]
    public void Steady_AlternatingRenewalBesideAFastChain(string timing, double mean)
    {
        Solution solution = Solve($"""
            place up = 1, down, here = 1, there
            transition fail ~ {timing} : up -> down
            transition repair ~ uniform(0, 4) : down -> up
            transition go ~ exp(1e6) : here -> there
            transition back ~ exp(1e-3) : there -> here
            measure both = steady(#up && #here)
            measure failures = throughput(fail)
            """);
        solution["both"].Matches(mean / (mean + 2) * 1e-3 / (1e6 + 1e-3), 1e-8);
        solution["failures"].Matches(1 / (mean + 2), 1e-8);
    }

    [Test]
    public void Steady_TinyBlockingKeepsItsDigits([Values(Embedding.Formed, Embedding.MatrixFree)] object embedding)
    {
        Model model = Model.Parse("""
            place queue
            transition arrive ~ exp(0.01) : -> queue inhibit 30*queue
            transition serve ~ gamma(1, 1) : queue ->
            measure full = steady(#queue == 30)
            """);
        Solve(model, (Embedding)embedding).Measures[0].Matches(0.99e-60, 1e-8);
    }

    // Far from full, the Pollaczek-Khinchine formula holds; the server is busy for a share of the time that the accepted work decides.
    [TestCase("det(1)", 0.99, 1, 3000)]
    [TestCase("lognormal(mean = 1, cv = 0.5)", 0.98, 1.25, 2000)]
    public void Steady_LongQueueNearSaturation(string timing, double load, double secondMoment, int room)
    {
        Solution solution = Solve($"place q transition arrive ~ exp({load}) : -> q inhibit {room}*q transition serve ~ {timing} : q -> measure m = steady(#q)");
        solution["m"].Matches(load + (load * load * secondMoment / (2 * (1 - load))), 1e-8, 1e-12);
        Assert.That(solution.Details, Does.Contain("matrix-free"));
    }

    [Test]
    public void Steady_LongQueueWithAHeavyTail()
    {
        Solution solution = Solve($"""
            place q
            transition arrive ~ exp(0.3) : -> q inhibit 1300*q
            transition serve ~ pareto(1.5, 1) : q ->
            measure service = steady(#q > 0) / throughput(arrive)
            """);
        solution["service"].Matches(3, 1e-8);
    }

    [Test]
    public void Steady_SampleOfThousands()
    {
        var random = new Random(5);
        double[] sample = [.. Enumerable.Range(0, 3000).Select(_ => Math.Round(3 * random.NextDouble(), 3))];
        using var folder = new TemporaryFolder();
        folder.Write("times.csv", $"hours\n{string.Join('\n', sample.Select(Numbers.Exact))}\n");
        string path = folder.Write("queue.spn", """
            place queue
            transition arrive ~ exp(1) : -> queue inhibit 2*queue
            transition serve ~ empirical("times.csv", "hours") : queue ->
            measure served = throughput(serve)
            """);
        Model.Load(path).Solve()["served"].Matches(1 / sample.Average(time => time + Math.Exp(-time)), 1e-10);
    }

    [Test]
    public void Steady_TiesGoByPriorityThenWeight()
    {
        Solution solution = Solve($"""
            place p = 1
            transition light ~ det(0.3) : p -> p resets heavy, meek, coin
            transition heavy ~ det(3*0.1, weight = 3) : p -> p resets light, meek, coin
            transition meek ~ det(0.3, priority = 0.5, weight = 100) : p -> p resets light, heavy, coin
            transition coin ~ cdf(t => if(t < 0.3, 0, if(t < 1, 0.5, 1)), priority = 2) : p -> p resets light, heavy, meek
            measure light = throughput(light)
            measure heavy = throughput(heavy)
            measure meek = throughput(meek)
            """);
        solution["light"].Matches(0.125 / 0.3, 1e-10);
        solution["heavy"].Matches(0.375 / 0.3, 1e-10);
        solution["meek"].Matches(0, 0);
    }

    [Test]
    public void Steady_ClosedClassesAreWeightedByTimeWithin([Values(Embedding.Formed, Embedding.MatrixFree)] object embedding)
    {
        Model model = Model.Parse("""
            place start = 1, a, b, dead
            transition enter ~ det(1) : start -> a
            transition die ~ exp(1) : start -> dead
            transition there ~ det(1) : a -> b
            transition back ~ det(3) : b -> a
            measure b = steady(#b)
            measure ever = reached_by(inf, #b > 0)
            measure time = mean_time_to(#b > 0)
            measure waited = accumulated_until(#b > 0, #start)
            """);
        var result = Solve(model, (Embedding)embedding);
        result.Measures[0].Matches(0.75 / Math.E, 1e-9);
        result.Measures[1].Matches(1 / Math.E, 1e-9);
        result.Measures[2].Matches(double.PositiveInfinity, 0);
        result.Measures[3].Matches(1 - (1 / Math.E), 1e-9);
        Assert.That(result.Distribution!.Order(), Is.EqualTo(new[] { 0, 0.25 / Math.E, 0.75 / Math.E, 1 - (1 / Math.E) }).Within(1e-9));
    }

    [Test]
    public void Throughput_ClockRestartedWithoutAChangeOfMarking() => Solve($"""
        place p = 1
        transition bark ~ det(40) : p -> p
        transition kick ~ exp(1) : p -> p resets bark
        measure barks = throughput(bark)
        """)["barks"].Matches(1 / (Math.Exp(40) - 1), 1e-10);

    [Test]
    public void Solve_InfiniteMean()
    {
        Model model = Model.Parse("""
            param rate = 0
            place up = 1, down
            transition fail ~ pareto(0.5, 1) : up -> down
            transition stop ~ exp(rate) : up -> down
            transition repair ~ exp(1) : down -> up
            measure up = steady(#up)
            measure time = mean_time_to(#down > 0)
            """);
        Assert.That(() => model.Solve(Options), Throws.TypeOf<LimitException>().With.Message.Contains("'fail' has an infinite mean"));
        model.WithMeasures("time").Solve(Options)["time"].Matches(double.PositiveInfinity, 0);
        model.With("rate", 1).Solve(Options)["time"].Matches(1 - (1 / Math.E) + (Math.Sqrt(Math.PI) * SpecialFunctions.Erfc(1)), 1e-9);
    }

    [Test]
    public void Solve_RefusesWhatItCannotAnswer()
    {
        Assert.That(
            () => Solve($"place p = 1 transition t ~ det(0) : p -> p measure m = steady(#p)"),
            Throws.TypeOf<ModelException>().With.Message.Contains("time stops"));
        Assert.That(
            () => Solve($"place p = 1, q transition t ~ det(1e4) : p -> q transition k ~ exp(1) : p -> p resets t measure m = reached_by(inf, #q > 0)"),
            Throws.TypeOf<LimitException>().With.Message.Contains("below 1e-300"));
        Assert.That(
            () => Solve($"place p = 1 transition t ~ det(1) : p -> p transition u ~ det(1.5) : p -> p measure m = steady(#p)"),
            Throws.TypeOf<ModelException>().With.Message.Contains("clocks overlap"));
        Assert.That(
            () => Solve($"place p transition t ~ det(1 + #p) : all p -> transition u ~ exp(1) : -> p inhibit p measure m = steady(#p)"),
            Throws.TypeOf<ModelException>().With.Message.Contains("'t'"));
    }
}
