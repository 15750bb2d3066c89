using SpnToolkit.Aging;
using SpnToolkit.Distributions;
using SpnToolkit.Numerics;

namespace SpnToolkit.Tests.Distributions;

public class IncompleteGammaTests
{
    // From Kummer's series in mpmath, with 400 digits.
    [TestCase(0.05, 5e-47, 0.004972910481024578, 0.9950270895189754)]
    [TestCase(0.05, 1e-300, 1.0272168652716744e-15, 0.999999999999999)]
    [TestCase(1e-20, 1e-30, 1.0, 6.850033712491984e-19)]
    [TestCase(1e-20, 0.9, 1.0, 2.6018393932599963e-21)]
    [TestCase(1e-20, 3, 1.0, 1.3048381094197037e-22)]
    [TestCase(1e-09, 1e-200, 0.9999995400603028, 4.599396971624352e-07)]
    [TestCase(0.003, 0.5, 0.9983180473840074, 0.0016819526159925398)]
    [TestCase(0.02, 1, 0.9955229523910853, 0.004477047608914707)]
    [TestCase(0.5, 1e-17, 3.5682482323055423e-09, 0.9999999964317517)]
    [TestCase(3, 1e-20, 1.6666666666666664e-61, 1.0)]
    [TestCase(14.5, 0.001, 9.435353917709362e-56, 1.0)]
    [TestCase(20, 600, 1.0, 1.3710104166399115e-225)]
    [TestCase(300, 20, 1.4694638795004848e-233, 1.0)]
    [TestCase(9999, 9000, 2.305701401813849e-25, 1.0)]
    [TestCase(10000, 6900, 8.185304851803174e-268, 1.0)]
    [TestCase(10000, 10000, 0.5013298083399552, 0.4986701916600448)]
    [TestCase(10000, 13900, 1.0, 2.564300221773875e-266)]
    [TestCase(1000000, 1003000, 0.9986382593537824, 0.0013617406462175915)]
    public void Tails_AtTheExtremes_KeepTheirRelativeAccuracy(double shape, double x, double lower, double upper)
    {
        Assert.That(IncompleteGamma.Lower(shape, x), Is.EqualTo(lower).Within(2e-10).Percent);
        Assert.That(IncompleteGamma.Upper(shape, x), Is.EqualTo(upper).Within(2e-10).Percent);
    }

    [Test]
    public void Upper_RandomArguments_KeepTheRecurrence()
    {
        // Q(a + 1, x) = Q(a, x) + x^a exp(-x) / Γ(a + 1), which also ties each expansion to its neighbour.
        var random = new Random(1);
        for (int trial = 0; trial < 2000; trial++)
        {
            double shape = trial % 10 == 0 ? 9999.5 : Math.Pow(10, (random.NextDouble() * 12) - 6);
            double x = Math.Abs(shape + (20 * (random.NextDouble() - 0.5) * Math.Sqrt(shape + 1))), next = shape + 1;
            double expected = IncompleteGamma.Upper(next - 1, x) + IncompleteGamma.Density(next, x);
            Assert.That(IncompleteGamma.Upper(next, x), Is.EqualTo(expected).Within(1e-9).Percent, $"shape {shape}, x {x}");
        }
    }

    [Test]
    public void GammaTiming_TinyShape_HasItsDensity() => Assert.That(Timings.Of("gamma(1e-20, 1)").Density(2), Is.EqualTo(1e-20 * Math.Exp(-2) / 2).Within(1e-10).Percent);

    [Test]
    public void GammaFit_TinyIncrements_AreCloseToTheirFit()
    {
        // Midpoint quantiles lie 1 / 2n from their law. Far below the mean, P is x^a / Γ(a + 1); Γ(1.05) = 0.9735.
        Distribution law = Timings.Of("gamma(0.05, 1)");
        double[] sample = [.. Enumerable.Range(0, 100).Select(i => law.Quantile((i + 0.5) / 100))];
        Assert.That(sample[0], Is.EqualTo(Math.Pow(0.005 * 0.973504265562776, 20)).Within(1e-6).Percent);
        Assert.That(new GammaFit(sample).Distance, Is.InRange(0.005, 0.008));
    }
}
