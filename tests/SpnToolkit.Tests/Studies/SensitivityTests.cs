using SpnToolkit.Studies;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Studies;

public class SensitivityTests
{
    private const string Repairable = """
        place up = 1, down
        transition fail ~ exp(lambda) : up -> down
        transition repair ~ exp(mu) : down -> up
        measure unavailability = steady(#down)
        """;

    // A life of rate lambda is cut at the period, and each ends with a pause: up for (1 - exp(-lambda period)) / lambda in each cycle.
    private static readonly Model Timer = Model.Parse("""
        param lambda = 0.5, period = 2, pause = 0.5
        place up = 1, down
        transition fail ~ exp(lambda) : up -> down
        transition timeout ~ det(period) : up -> down
        transition restart ~ exp(mean = pause) : down -> up
        measure availability = steady(#up)
        """);

    [Test]
    public void Of_RandomRatesOverTwelveDecades_CoversTheClosedForms()
    {
        var random = new Random(3);
        for (int trial = 0; trial < 25; trial++)
        {
            double lambda = Math.Pow(10, (12 * random.NextDouble()) - 9), mu = Math.Pow(10, (4 * random.NextDouble()) - 2), sum = lambda + mu;
            double time = 5 * random.NextDouble() / sum, decay = Math.Exp(-sum * time);
            Model model = Model.Parse($"param lambda = {Numbers.Exact(lambda)}, mu = {Numbers.Exact(mu)}, t = {Numbers.Exact(time)} {Repairable} measure early = at(t, #down)");

            var sensitivity = Sensitivity.Of(model);

            EffectOf(sensitivity, "unavailability", "lambda").Derivative.Matches(mu / sum / sum, 1e-4);
            EffectOf(sensitivity, "unavailability", "mu").Elasticity.Matches(-mu / sum, 1e-4);
            EffectOf(sensitivity, "early", "t").Derivative.Matches(lambda * decay, 1e-4);
            EffectOf(sensitivity, "early", "lambda").Derivative.Matches((mu / sum / sum * (1 - decay)) + (lambda / sum * time * decay), 1e-4);
        }
    }

    [TestCase(Method.Mrgp, 1e-6, 1e-4)]
    [TestCase(Method.Phase, 1e-3, 0.02)]
    [TestCase(Method.Discrete, 1e-3, 0.02)]
    public void Of_EachMethod_CoversTheClosedForms(Method method, double miss, double error)
    {
        var sensitivity = Sensitivity.Of(Timer, new SolveOptions { Method = method });

        double decay = Math.Exp(-1), up = 2 * (1 - decay), square = (up + 0.5) * (up + 0.5);
        var truths = new Dictionary<string, double> { ["pause"] = -up / square, ["lambda"] = 0.5 / square * ((4 * decay) - (2 * up)), ["period"] = 0.5 / square * decay };
        Assert.That(sensitivity.Solution.Method, Is.EqualTo(method));
        foreach ((Effect effect, (string parameter, double truth)) in sensitivity.Effects["availability"].Zip(truths.OrderByDescending(pair => Math.Abs(pair.Value * Timer.Parameters[pair.Key]))))
        {
            Assert.That(effect.Parameter, Is.EqualTo(parameter));
            effect.Derivative.Matches(truth, miss);
            effect.Elasticity.Matches(truth * effect.Value * (up + 0.5) / up, miss);
            Assert.That(effect.Derivative.Error, Is.LessThan(error * Math.Abs(truth)));
        }
    }

    [Test]
    public void Of_SimulationWithManySeeds_AlwaysCoversTheTruth()
    {
        Model model = Model.Parse("param rate = 1.5 place down = 1 transition repair ~ exp(rate) : down -> measure waiting = at(1, #down)");
        for (int seed = 0; seed < 20; seed++)
        {
            Effect effect = Sensitivity.Of(model, new SolveOptions { Method = Method.Simulate, Runs = 10_000, Seed = seed }).Effects["waiting"][0];

            effect.Derivative.Matches(-Math.Exp(-1.5), 0.15);
            effect.Elasticity.Matches(-1.5, 0.15);
            Assert.That(effect.Elasticity.Error, Is.LessThan(0.75));
            Assert.That(new[] { effect.Derivative.ErrorKind, effect.Elasticity.ErrorKind }, Has.All.EqualTo(ErrorKind.Confidence));
        }
    }

    [Test]
    [Category("Slow")]
    public void Of_AgeReplacementBySimulation_CoversTheTextbookSlopes()
    {
        Model model = Model.Load(Repository.PathOf("tests/SpnToolkit.Tests/Cases/trust/sens-age.spn"));

        var sensitivity = Sensitivity.Of(model, new SolveOptions { Method = Method.Simulate });

        EffectOf(sensitivity, "cost", "T").Derivative.Matches(4.9123858434122e-06, 0.1);
        EffectOf(sensitivity, "cost", "shape").Derivative.Matches(-0.00218669237518673, 0.1);
        EffectOf(sensitivity, "cost", "scale").Derivative.Matches(-7.62072898110977e-06, 0.1);
    }

    [Test]
    public void Of_Zheng_AgreesWithTheSlopeOfTheReference()
    {
        double Exact(int mci) => Repository.Reference("zheng-2021").Single(row => row["human_error"] == 1 && row["mci"] == mci && row["mrti"] == 13)["exact"];

        var sensitivity = Sensitivity.Of(Repository.Model("papers/zheng-2021").With("mrti", 13).With("mci", 3));

        // The availability is nearly linear in 1 / mci.
        EffectOf(sensitivity, "availability", "mci").Derivative.Matches((Exact(4) - Exact(2)) / 0.25 / 9, 0.03, 0.03);
        Assert.That(sensitivity.LeftOut["human_error"], Does.Contain("the guard of 'slip'"));
    }

    [TestCase(1)]
    [TestCase(1e7)]
    public void Of_RateAtZero_GivesTheSlopeFromAbove(double unit)
    {
        Effect effect = Sensitivity.Of(Model.Parse($"param x = 0 let lambda = x * {Numbers.Exact(unit)} let mu = 2 {Repairable}")).Effects["unavailability"][0];

        effect.Derivative.Matches(unit / 2, 1e-5);
        Assert.That(effect.Note, Is.EqualTo("from above only"));
        Assert.That(effect.Elasticity.Value, Is.NaN);
    }

    [TestCase(1)]
    [TestCase(0.999999)]
    public void Of_ProbabilityAtOrNearOne_StaysInItsDomain(double coverage)
    {
        Model model = Model.Parse($"""
            param coverage = {Numbers.Exact(coverage)}
            place up = 1, choose
            transition fail ~ exp(3) : up -> choose
            transition handled ~ immediate(coverage) : choose -> up
            transition missed ~ immediate(1 - coverage) : choose -> up
            measure misses = 1 + throughput(missed)
            """);

        Sensitivity.Of(model).Effects["misses"][0].Derivative.Matches(-3, 1e-6);
    }

    [Test]
    public void Of_DerivedParametersAndLists_FollowOrStandAlone()
    {
        var sensitivity = Sensitivity.Of(Model.Parse($"param rates = [1, 7, 3], mu = rates[0] + rates[2], lambda = rates[0] {Repairable}"));

        EffectOf(sensitivity, "unavailability", "rates[0]").Derivative.Matches(3.0 / 25, 1e-6);
        EffectOf(sensitivity, "unavailability", "rates[2]").Derivative.Matches(-1.0 / 25, 1e-6);
        EffectOf(sensitivity, "unavailability", "lambda").Derivative.Matches(4.0 / 25, 1e-6);
        Assert.That(EffectOf(sensitivity, "unavailability", "rates[1]").Derivative, Is.EqualTo(new Estimate(0, 0)));
        Assert.That(EffectOf(sensitivity, "unavailability", "mu").IsDerived);
    }

    [Test]
    public void Of_LikeParts_ShareOneParameterUnlessOneIsNamed()
    {
        Model model = Model.Parse("""
            module Unit(rate) {
              place up = 1, down
              transition fail ~ exp(rate) : up -> down
              transition fix ~ exp(3) : down -> up
            }
            part web[3] = Unit(1)
            measure broken = sum(w in web, steady(#w.down))
            """);

        Effect all = Sensitivity.Of(model).Effects["broken"].Single();

        Assert.That(all.Parameter, Is.EqualTo("web.rate"));
        all.Derivative.Matches(9.0 / 16, 1e-6);
        Sensitivity.Of(model, parameters: ["web[1].rate"]).Effects["broken"].Single().Derivative.Matches(3.0 / 16, 1e-6);
    }

    [Test]
    public void Of_ParametersThatShapeTheNet_AreLeftOutWithTheReason()
    {
        Model model = Model.Parse("""
            param tokens = 2, room = 3, limit = 2.5, mode = 1, servers = 2, copies = 1, stages = 2, rank = 1, timer = inf, rate = 2
            place idle = tokens, busy, done
            transition start ~ exp(rate, servers = servers) : idle -> busy inhibit room*busy when rate > 0 && mode > 0
            for i in 1..copies { transition work[i] ~ erlang(stages, 1) : busy -> done when #busy < limit }
            transition back ~ immediate(1, rank) : done -> idle
            transition never ~ det(timer) : busy -> idle
            measure load = steady(#busy)
            """);

        var sensitivity = Sensitivity.Of(model);

        Assert.That(sensitivity.Effects["load"].Select(effect => effect.Parameter), Is.EqualTo(["rate"]));
        Assert.That(sensitivity.LeftOut.Keys, Is.EqualTo(model.Parameters.Keys.SkipLast(1)));
        Assert.That(sensitivity.LeftOut["timer"], Does.Contain("infinite"));
        Assert.That(sensitivity.LeftOut.Where(pair => pair.Key != "timer").Select(pair => pair.Value), Has.All.Contains("structure"));
    }

    [TestCase("min(x, 1)", 0, 1)]
    [TestCase("abs(x - 1)", -1, 1)]
    public void Of_Corner_CoversBothSlopes(string measure, double one, double other)
    {
        Effect effect = EffectOn(measure);

        Assert.That(effect.Note, Does.StartWith("a corner"));
        Assert.That(new[] { one, other }, Has.All.EqualTo(effect.Derivative.Value).Within(effect.Derivative.Error));
    }

    [TestCase("x + (x > 1)")]
    [TestCase("x == 1")]
    [TestCase("sqrt(x - 1)")]
    [TestCase("mean_time_to(#p > x)")]
    public void Of_JumpOrInfinity_GivesNoDerivative(string measure) => Assert.That(EffectOn(measure), Has.Property("Note").Not.Null.And.Property("Derivative").Property("Value").NaN);

    [TestCase("min(x, 1.0003)", 1)]
    [TestCase("x + (x > 1.0003)", 1)]
    [TestCase("1 / (1.0001 - x)", 1e8)]
    [TestCase("x^500", 500)]
    public void Of_TroubleNearby_NarrowsTheSteps(string measure, double truth) => EffectOn(measure).Derivative.Matches(truth, 1e-5, 1e-11);

    private static Effect EffectOn(string measure) => Sensitivity.Of(Model.Parse($"param x = 1 place p measure m = {measure}")).Effects["m"][0];

    private static Effect EffectOf(Sensitivity sensitivity, string measure, string parameter) => sensitivity.Effects[measure].Single(effect => effect.Parameter == parameter);
}
