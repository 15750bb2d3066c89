using SpnToolkit.Distributions;
using SpnToolkit.Numerics;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Distributions;

public sealed class BuiltInTimingTests
{
    private static readonly TestCaseData[] FarTails =
    [
        new("erlang(3, 2)", 200, Math.Exp(-400) * (1 + 400 + 80_000)),
        new("weibull(2, 1)", 20, Math.Exp(-400)),
        new("pareto(3, 2)", 2e50, 1e-150),
        new("lognormal(0, 1)", Math.Exp(10), 7.619853024160527e-24),
        new("gamma(0.5, 1)", 50, 2 * 7.619853024160527e-24),
        new("hypoexp([1, 2])", 90, (2 * Math.Exp(-90)) - Math.Exp(-180)),
        new("hypoexp([2, 2, 2])", 200, Math.Exp(-400) * (1 + 400 + 80_000)),
        new("hypoexp([1e-3, 1e6])", 3e5, Math.Exp(-300) / (1 - 1e-9)),
        new("hyperexp([0.5, 0.5], [1, 2])", 300, Math.Exp(-300) / 2),
        new("triangular(0, 1, 2)", 2 - Math.ScaleB(1, -40), Math.ScaleB(1, -81)),
    ];

    [TestCaseSource(nameof(FarTails))]
    public void Survival_FarOut_KeepsItsDigits(string timing, double time, double expected) =>
        Assert.That(Timings.Of(timing).Survival(time), Is.EqualTo(expected).Within(1e-10).Percent);

    [TestCase("weibull(2, 1)", 1e-20, 1e-40)]
    [TestCase("erlang(2, 1)", 1e-20, 5e-41)]
    [TestCase("hypoexp([1, 3])", 1e-20, 1.5e-40)]
    [TestCase("hyperexp([0.5, 0.5], [1, 3])", 1e-20, 2e-20)]
    public void Cdf_VeryEarly_KeepsItsDigits(string timing, double time, double expected) =>
        Assert.That(Timings.Of(timing).Cdf(time), Is.EqualTo(expected).Within(1e-10).Percent);

    [Test]
    public void IncompleteGamma_AgreesWithMathNet()
    {
        var random = new Random(3);
        for (int i = 0; i < 500; i++)
        {
            double shape = Math.Pow(10, (5 * random.NextDouble()) - 2), x = Math.Max(1e-3, shape + (((8 * random.NextDouble()) - 3) * Math.Sqrt(shape)));
            double expected = MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(shape, x);
            Assert.That(IncompleteGamma.Upper(shape, x), Is.EqualTo(expected).Within(1e-8).Percent);
        }
    }

    // Half of the square of a normal variable is gamma with shape 1/2.
    [Test]
    public void NormalTail_AgreesWithIncompleteGamma()
    {
        for (double z = 0.05; z < 37; z += 0.173)
        {
            Assert.That(Special.NormalTail(z), Is.EqualTo(IncompleteGamma.Upper(0.5, z * z / 2) / 2).Within(1e-10).Percent, $"z = {z}");
        }
    }

    [TestCase("gamma(3, 2)", 3)]
    [TestCase("gamma(mean = 1, cv = 0.1)", 100)]
    [TestCase("weibull(mean = 2, cv = 1)", 1)]
    [TestCase("erlang(2000, 1)", 2000)]
    [TestCase("gamma(2.5, 1)", null)]
    public void PhaseType_IsThereOnlyWhenExact(string timing, int? phases) => Assert.That(Timings.Of(timing).PhaseType?.Rates.Count, Is.EqualTo(phases));

    [TestCase("det(-1)", "'delay' must be finite and at least 0")]
    [TestCase("uniform(2, 1)", "'min' must be at most 'max'")]
    [TestCase("uniform(0, inf)", "'max' must be finite")]
    [TestCase("triangular(1, 5, 2)", "'mode' must lie between 1 and 2")]
    [TestCase("gamma(mean = 1, cv = 0)", "'cv' must be finite and above 0")]
    [TestCase("lognormal(1000, 1)", "too large or too small")]
    [TestCase("erlang(2.5, 1)", "whole number")]
    [TestCase("hypoexp([1, 0])", "every rate must be finite and above 0")]
    [TestCase("hyperexp([0.5, 0.4], [1, 2])", "add up to 0.9")]
    [TestCase("cf1([1], [1, 2])", "one probability for each rate")]
    [TestCase("cf1([1.5, -0.5], [1, 2])", "between 0 and 1")]
    [TestCase("cdf(t => 0.9 - 0.9 * exp(-t))", "no further than 0.9")]
    [TestCase("cdf(t => t / 10)", "min(1, ...)")]
    [TestCase("cdf(t => 1 - 1 / t^2)", "if it starts later")]
    [TestCase("cdf(t => exp(-t))", "must never fall")]
    [TestCase("cdf(t => if(t < 0.3, t, if(t < 0.35, 0.2, min(1, t))))", "must never fall")]
    [TestCase("cdf(t => if(t < 2, min(1, t), 0.5))", "must never fall")]
    [TestCase("cdf(t => min(1, sqrt(t - 1)))", "not a number")]
    public void Create_BadArgument_SaysWhy(string timing, string message) =>
        Assert.That(() => Timings.Of(timing), Throws.TypeOf<ModelException>().With.Message.Contains(message));

    [Test]
    public void Empirical_IsTheSampleItself()
    {
        using var folder = new TemporaryFolder();
        string path = folder.Write("repairs.csv", "id,hours\n1,2\n2,0\n3,2\n4,6\n").Replace('\\', '/');
        Distribution delay = Timings.Of($"empirical(\"{path}\", \"hours\")");
        Assert.That(delay.Atoms, Is.EqualTo((Atom[])[new(0, 0.25), new(2, 0.5), new(6, 0.25)]));
        Assert.That((delay.Mean, delay.Variance, delay.Cdf(2), delay.Survival(0)), Is.EqualTo((2.5, 4.75, 0.75, 0.75)));
        Assert.That((delay.Quantile(0.25), delay.Quantile(0.26), delay.Quantile(0.75), delay.Quantile(1)), Is.EqualTo((0.0, 2.0, 2.0, 6.0)));
        Assert.That(() => Consistency.Check(delay), Throws.Nothing);
    }

    [Test]
    public void Empirical_RowLeftOut_WarnsWithTheModel()
    {
        using var folder = new TemporaryFolder();
        folder.Write("repairs.csv", "id,hours\n1,2\nid,hours\n2,3\n");
        Model model = Model.Parse("place p = 1 transition t ~ empirical(\"repairs.csv\", \"hours\") : p -> p", folder.PathOf("model.spn"));
        Assert.That(model.Warnings.Select(warning => warning.Message), Has.Some.Contains("left out"));
    }
}
