using SpnToolkit.Studies;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Studies;

/// <summary>Derivatives in parameters whose size says nothing of the scale on which they act.</summary>
public class ParameterScaleTests
{
    // Two units; an uncovered failure, or a second one during the repair, is the end. With repair rate mu and r = 1e-4 + mu, the mean time
    // is (r + 2e-4 c) / (2e-4 (1e-4 + (1 - c) mu)).
    [TestCase(0.999999, 1e3, "exp(2e-4 * c) : two -> one", "exp(2e-4 * (1 - c)) : two ->")]
    [TestCase(0.999999999, 1e6, "exp(2e-4 * c) : two -> one", "exp(2e-4 - 2e-4 * c) : two ->")]
    [TestCase(0.999999, 1e6, "immediate(c) : choice -> one", "immediate(1 - c) : choice ->")]
    [TestCase(1, 1e6, "immediate(c) : choice -> one", "immediate(1 - c) : choice ->")]
    [TestCase(1e-9, 1e3, "immediate(c) : choice -> one", "immediate(1 - c) : choice ->")]
    public void Of_CoverageNearAnEdge_MatchesTheClosedForm(double coverage, double mu, string covered, string uncovered)
    {
        Model model = Model.Parse($"""
            param c = {Numbers.Exact(coverage)}
            place two = 1, one, choice
            {(covered.Contains("choice", StringComparison.Ordinal) ? "transition first ~ exp(2e-4) : two -> choice" : "")}
            transition covered ~ {covered}
            transition uncovered ~ {uncovered}
            transition repair ~ exp({Numbers.Exact(mu)}) : one -> two
            transition second ~ exp(1e-4) : one ->
            measure mttf = mean_time_to(#two + #one + #choice == 0)
            """);

        double top = 1e-4 + mu + (2e-4 * coverage), bottom = 1e-4 + ((1 - coverage) * mu);
        AssertSharp(Sensitivity.Of(model).Effects["mttf"][0], ((2e-4 * bottom) + (top * mu)) / (2e-4 * bottom * bottom));
    }

    [Test]
    public void Of_RandomGapsToAnEdgeOnEitherSide_CoverTheClosedForm()
    {
        var random = new Random(11);
        for (int trial = 0; trial < 30; trial++)
        {
            double edge = Math.Pow(10, (12 * random.NextDouble()) - 6), side = trial % 2 == 0 ? 1 : -1, x = edge * (1 + (side * Math.Pow(10, -1 - (9 * random.NextDouble()))));
            double rate = side * (x - edge), other = rate * Math.Pow(10, (4 * random.NextDouble()) - 2);
            Model model = Model.Parse($"""
                param x = {Numbers.Exact(x)}
                place up = 1, down
                transition fail ~ exp({Numbers.Exact(side)} * (x - {Numbers.Exact(edge)})) : up -> down
                transition repair ~ exp({Numbers.Exact(other)}) : down -> up
                measure m = steady(#down)
                """);

            AssertSharp(Sensitivity.Of(model).Effects["m"][0], side * other / (rate + other) / (rate + other));
        }
    }

    [TestCase(1_000_001, "det(x - 1e6)", 1)]
    [TestCase(1_000_001, "exp(mean = x - 1e6)", 1)]
    [TestCase(1, "det(1e6 + x)", 1_000_001)]
    [TestCase(1e-5, "exp(mean = 1e6 + x)", 1_000_000.00001)]
    [TestCase(1e-20, "exp(mean = 1 + x)", 1)]
    [TestCase(1e-3, "exp(mean = (1e6 + x) - 999999)", 1.001)]
    public void Of_DelayWithALargeOffset_MatchesTheClosedForm(double x, string timing, double mean)
    {
        Model model = Model.Parse($"""
            param x = {Numbers.Exact(x)}
            place up = 1, down
            transition fail ~ {timing} : up -> down
            transition repair ~ exp(1) : down -> up
            measure m = steady(#down)
            """);

        AssertSharp(Sensitivity.Of(model).Effects["m"][0], -1 / (mean + 1) / (mean + 1), 1e-9);
    }

    [Test]
    public void Of_LongQueueAtALoadOfOne_MatchesTheVariance()
    {
        Model model = Model.Parse("param lambda = 1 place q transition come ~ exp(lambda) : -> q inhibit 20000*q transition go ~ exp(1) : q -> measure m = steady(#q)");

        // The law is geometric in the load, so the slope of the mean is the variance: that of a uniform law here.
        AssertSharp(Sensitivity.Of(model).Effects["m"][0], 20000.0 * 20002 / 12);
    }

    [Test]
    public void Of_QuantileAtALevelNearOne_MatchesTheClosedForm()
    {
        Model model = Model.Parse("param p = 0.9999 place up = 1 transition fail ~ exp(2) : up -> measure m = quantile_time_to(p, #up == 0)");

        Sensitivity.Of(model).Effects["m"][0].Derivative.Matches(0.5 / (1 - 0.9999), 1e-2);
    }

    [TestCase("1 / (x - 1e6)", 1e6 + (1.0 / 1024), -1024.0 * 1024)]
    [TestCase("x + (x - 1e6) * exp(-(x - 1e6)^2)", 1e6, 2)]
    [TestCase("abs(x - 1e6)", 1e6 + 0.001, 1)]
    [TestCase("floor(x)", 1e6 + 0.5, 0)]
    [TestCase("ceil(x / 4) + x", 5001.7, 1)]
    [TestCase("floor(x) + 3 * x", 1e9 + 0.5, 3)]
    [TestCase("sqrt(x - 1) + sqrt(1 + 2^-26 - x)", 1 + (1.0 / (1 << 28)), 8192 * (1 - 0.5773502691896258))]
    public void Of_FormulaOnAFineScale_MatchesItsDerivative(string measure, double x, double truth) =>
        Sensitivity.Of(Model.Parse($"param x = {Numbers.Exact(x)} place p measure m = {measure}")).Effects["m"][0].Derivative.Matches(truth, 1e-3);

    [TestCase(2, "jumps")]
    [TestCase(2.000001, null)]
    public void Of_RaceOfTwoFixedDelays_JumpsOnlyAtTheTie(double x, string? note)
    {
        Model model = Model.Parse($"""
            param x = {Numbers.Exact(x)}
            place run = 1, rest
            transition mine ~ det(x) : run -> rest
            transition rival ~ det(2) : run -> rest
            transition again ~ exp(1) : rest -> run
            measure m = x + throughput(mine)
            """);

        Effect effect = Sensitivity.Of(model).Effects["m"][0];

        Assert.That(effect.Note, note is null ? Is.Null : Does.Contain(note));
        Assert.That(effect.Derivative.Value, note is null ? Is.EqualTo(1).Within(Math.Min(effect.Derivative.Error, 1e-3)) : Is.NaN);
    }

    [TestCase("floor(x)", "jumps")]
    [TestCase("ceil(x)", "jumps")]
    [TestCase("1 + abs(x - 1e6)", "a corner")]
    [TestCase("sqrt(x - 1e6)", "infinitely steep")]
    public void Of_JumpOrCornerAtALargeValue_IsNamed(string measure, string note) =>
        Assert.That(Sensitivity.Of(Model.Parse($"param x = 1e6 place p measure m = {measure}")).Effects["m"][0].Note, Does.Contain(note));

    private static void AssertSharp(Effect effect, double truth, double truthAccuracy = 1e-12)
    {
        effect.Derivative.Matches(truth, 1e-4, truthAccuracy);
        Assert.That(effect.Derivative.Error, Is.LessThan(1e-3 * Math.Abs(truth)));
    }
}
