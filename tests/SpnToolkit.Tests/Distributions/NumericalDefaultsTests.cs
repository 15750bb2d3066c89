using SpnToolkit.Distributions;
using SpnToolkit.Numerics;

namespace SpnToolkit.Tests.Distributions;

public sealed class NumericalDefaultsTests
{
    [Test]
    public void Moments_AtAnyTimeScale([Values(1e-9, 1e-3, 1, 1e9)] double scale)
    {
        Distribution delay = Timings.FromCdf(t => 1 - Math.Exp(-Math.Sqrt(t / scale)));
        Assert.That(delay.Mean, Is.EqualTo(2 * scale).Within(1e-9).Percent);
        Assert.That(delay.Variance, Is.EqualTo(20 * scale * scale).Within(1e-7).Percent);
        Assert.That((delay.Minimum, delay.Maximum, delay.Atoms.Count, delay.Kinks.Count), Is.EqualTo((0.0, double.PositiveInfinity, 0, 0)));
    }

    [TestCase(1.1, 1e-5)]
    [TestCase(1.5, 1e-8)]
    [TestCase(2, 1e-9)]
    [TestCase(3, 1e-11)]
    public void Mean_PowerTail_IncludesWhatRoundingHides(double shape, double relative)
    {
        Distribution delay = Timings.FromCdf(t => 1 / (1 + Math.Pow(t, -shape)));
        Assert.That(delay.Mean, Is.EqualTo(Math.PI / shape / Math.Sin(Math.PI / shape)).Within(100 * relative).Percent);
        Assert.That(Math.Abs((delay.Mean * shape / Math.PI * Math.Sin(Math.PI / shape)) - 1), Is.LessThan(delay.MeanError));
        Assert.That(double.IsFinite(delay.Variance), Is.EqualTo(shape > 2));
    }

    [Test]
    public void MeanError_TailThatIsNoPowerLaw_CoversTheMissAndWarns([Values(1, 2, 3, 4)] double sigma)
    {
        Distribution delay = Timings.FromCdf(new Lognormal(1, sigma).Cdf);
        Assert.That(Math.Abs((delay.Mean / Math.Exp(sigma * sigma / 2)) - 1), Is.LessThan(delay.MeanError));
        Assert.That(delay.Warnings, Has.Count.EqualTo(sigma > 1 ? 1 : 0));
    }

    [Test]
    public void Mean_TailOfOneOverTime_IsInfinite() => Assert.That(Timings.FromCdf(t => t / (1 + t)).Mean, Is.EqualTo(double.PositiveInfinity));

    [Test]
    public void Cdf_JumpWrittenJustAfterATime_HappensAtIt()
    {
        Distribution delay = Timings.Of("cdf(t => if(t > 0.3, 1, 0))");
        Assert.That(delay.Atoms, Is.EqualTo((Atom[])[new(0.3, 1)]));
        Assert.That((delay.Cdf(0.3), delay.Minimum, delay.Maximum, delay.Mean, delay.Sample(new Random(1))), Is.EqualTo((1.0, 0.3, 0.3, 0.3, 0.3)));
    }

    [Test]
    public void Survey_RandomMixtures_FindsEveryAtomAndKink()
    {
        var random = new Random(11);
        for (int trial = 0; trial < 60; trial++)
        {
            double scale = Math.Pow(10, random.Next(-9, 10)), from = scale * random.NextDouble(), to = from + (scale * (0.01 + random.NextDouble()));
            double atom = 3 * scale * random.NextDouble(), jump = 0.3 * Math.Pow(10, -6 * random.NextDouble()), rest = 0.7 - jump;
            Distribution delay = Timings.FromCdf(
                t => (0.3 * Math.Clamp((t - from) / (to - from), 0, 1)) + (t >= atom ? jump : 0) + (rest * (1 - Math.Exp(-t / scale))));

            Assert.That(delay.Atoms.Select(found => found.Time), Is.EqualTo([atom]).Within(1e-13).Percent);
            Assert.That(delay.Atoms[0].Probability, Is.EqualTo(jump).Within(1e-13));
            Assert.That(delay.Kinks, Is.EqualTo([from, to]).Within(1e-9 * scale));
            Assert.That(delay.Mean, Is.EqualTo((0.15 * (from + to)) + (jump * atom) + (rest * scale)).Within(1e-9).Percent);
        }
    }

    [Test]
    public void Survey_NoisyFunction_StillGivesTheMean()
    {
        // The difference of close exponentials loses six digits.
        Distribution delay = Timings.FromCdf(t => 1 - (((1.000001 * Math.Exp(-t)) - Math.Exp(-1.000001 * t)) / 0.000001));
        Assert.That(delay.Mean, Is.EqualTo(1 + (1 / 1.000001)).Within(1e-7));
        Assert.That(delay.Atoms, Is.Empty);
    }

    [Test]
    public void Integrate_SingularEndAndInfiniteRange()
    {
        Estimate integral = Quadrature.Integrate(x => Math.Exp(-x) / Math.Sqrt(x), [0, 1, double.PositiveInfinity], 1e-11);
        Assert.That(integral.Value, Is.EqualTo(Math.Sqrt(Math.PI)).Within(1e-10));
        Assert.That(integral.Error, Is.LessThan(1e-10));
    }
}
