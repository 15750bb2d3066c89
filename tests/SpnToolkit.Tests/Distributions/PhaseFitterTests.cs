using SpnToolkit.Distributions;
using SpnToolkit.Numerics;

namespace SpnToolkit.Tests.Distributions;

public sealed class PhaseFitterTests
{
    // The bounds are the best that the R package mapfit reached.
    [TestCase("weibull(mean = 1, cv = 0.5)", 10, 1.9e-4)]
    [TestCase("lognormal(mean = 1, cv = 0.2)", 100, 3e-8)]
    [TestCase("lognormal(mean = 1, cv = 0.1)", 100, 9.8e-4)]
    public void Fit_ZhengsDelays_IsAsCloseAsMapfit(string timing, int phases, double bound)
    {
        Distribution delay = Timings.Of(timing);
        PhaseFit fit = PhaseFit.Of(delay, phases);
        Assert.That(Divergence(delay, fit), Is.LessThan(bound));
        Assert.That(fit.Form.Rates, Has.Count.EqualTo(phases));
        Assert.That(fit.Form.Rates.Max(), Is.LessThan(2 * phases));
    }

    [TestCase("uniform(0, 2)")]
    [TestCase("triangular(1, 2, 5)")]
    [TestCase("lognormal(mean = 1, cv = 3)")]
    [TestCase("pareto(2.5, 1)")]
    [TestCase("weibull(0.7, 1)")]
    [TestCase("cdf(t => 1 - 0.7 * exp(-t^3) - 0.3 * exp(-(t / 9)^5))")]
    public void Fit_MorePhases_ComesCloserAndSaysHowClose(string timing)
    {
        Distribution delay = Timings.Of(timing);
        double previous = double.PositiveInfinity;
        foreach (int phases in (int[])[1, 2, 4, 8, 16, 32])
        {
            PhaseFit fit = PhaseFit.Of(delay, phases);
            Assert.That(fit.Mean, Is.EqualTo(delay.Mean).Within(1e-11).Percent);
            Assert.That(fit.Divergence, Is.LessThan(previous));
            if (phases is 1 or 8)
            {
                Assert.That(fit.Divergence, Is.EqualTo(Divergence(delay, fit)).Within(1).Percent);
            }

            previous = fit.Divergence;
        }
    }

    [Test]
    public void Fit_PhaseTypeInDisguise_IsRecovered()
    {
        PhaseFit fit = PhaseFit.Of(Timings.Of("cdf(t => 1 - 0.5 * exp(-t) - 0.5 * exp(-4 * t))"), 2);
        Assert.That(fit.Form.Rates, Is.EqualTo([1.0, 4.0]).Within(1e-3));
        Assert.That(fit.Form.Initial, Is.EqualTo([0.375, 0.625]).Within(1e-3));
    }

    [Test]
    public void Fit_FixedDelay_IsErlang()
    {
        PhaseFit fit = PhaseFit.Of(Timings.Of("det(4)"), 8);
        Assert.That(fit.Form.Rates, Has.Count.EqualTo(8).And.All.EqualTo(2.0));
        Assert.That((fit.Form.Initial[0], fit.IsExact), Is.EqualTo((1.0, false)));
    }

    [TestCase("lognormal(mean = {0}, cv = 0.37)")]
    [TestCase("cdf(t => 1 - exp(-(t / {0})^1.7))")]
    public void Fit_AnotherTimeScale_IsOnlyRescaled(string pattern)
    {
        var progress = new CountedProgress();
        var cache = new FitCache();
        PhaseFit first = PhaseFitter.Fit(Timings.Of(pattern.Replace("{0}", "1", StringComparison.Ordinal)), 12, Work.Default, cache);
        PhaseFit second = PhaseFitter.Fit(Timings.Of(pattern.Replace("{0}", "3e7", StringComparison.Ordinal)), 12, Work.Default with { Progress = progress }, cache);
        Assert.That(progress.Count, Is.Zero);
        Assert.That(second.Form.Rates.Select(rate => rate * 3e7), Is.EqualTo(first.Form.Rates).Within(1e-10).Percent);
    }

    [Test]
    public void Fit_FromManyThreads_IsMadeOnce()
    {
        var progress = new CountedProgress();
        var cache = new FitCache();
        Parallel.For(1, 9, mean => PhaseFitter.Fit(Timings.Of($"weibull(mean = {mean}, cv = 0.811)"), 2, Work.Default with { Progress = progress }, cache));
        Assert.That(progress.Count, Is.EqualTo(1));
    }

    [Test]
    public void Fit_WithoutACache_IsKeptByItsDelayAlone()
    {
        var progress = new CountedProgress();
        Distribution delay = new Weibull(2, 1);
        foreach (Distribution asked in new[] { delay, delay, new Weibull(2, 1) })
        {
            PhaseFitter.Fit(asked, 2, Work.Default with { Progress = progress });
        }

        Assert.That(progress.Count, Is.EqualTo(2));
    }

    [Test]
    public void Fit_WhicheverScaleComesFirst_IsTheSame()
    {
        PhaseType Fresh(string timing) => new ShapeFits(Timings.Of(timing)).Get(6, Work.Default).Form;
        Assert.That(Fresh("weibull(1.9, 7e-5)").Rates, Is.EqualTo(Fresh("weibull(1.9, 1234)").Rates));
    }

    [Test]
    public void Fit_Cancelled_CanBeMadeLater()
    {
        Distribution delay = Timings.Of("weibull(1.234, 1)");
        Assert.That(() => PhaseFit.Of(delay, 4, new CancellationToken(canceled: true)), Throws.InstanceOf<OperationCanceledException>());
        Assert.That(PhaseFit.Of(delay, 4).Divergence, Is.LessThan(1e-3));
    }

    [Test]
    public void Fit_Sample_IsMoreLikelyThanItsSource()
    {
        Distribution source = Timings.Of("cf1([0.3, 0, 0.7], [0.2, 3, 5])");
        var random = new Random(5);
        double[] sample = [.. Enumerable.Range(0, 2000).Select(_ => source.Sample(random))];
        PhaseFit fit = PhaseFit.Of(Distribution.OfSample(sample), 3);
        Distribution fitted = fit.ToDistribution();
        Assert.That(sample.Sum(time => Math.Log(fitted.Density(time) / source.Density(time))), Is.InRange(0, 12));
        Assert.That(fit.Mean, Is.EqualTo(sample.Average()).Within(1e-11).Percent);
        Assert.That(fit.Divergence, Is.InRange(1e-3, 0.03));
    }

    [Test]
    public void Fit_SampleWithZerosAndTies_KeepsItsRatesModerate()
    {
        PhaseFit fit = PhaseFit.Of(Distribution.OfSample([0, 0, 1, 1, 1, 1, 2, 2]), 40);
        Assert.That(fit.Mean, Is.EqualTo(1).Within(1e-13));
        Assert.That(fit.Form.Rates.Max(), Is.LessThan(2500));
        Assert.That(fit.ToDistribution().Cdf(0.3), Is.EqualTo(0.25).Within(0.02));
    }

    [Test]
    public void ToCanonical_AnyRowOfPhases_KeepsTheTransform()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 100; trial++)
        {
            int count = random.Next(1, 8);
            double[] Draw(Func<double> draw) => [.. Enumerable.Range(0, count).Select(_ => draw())];
            double[] weights = Draw(random.NextDouble), exit = Draw(() => random.Next(3) / 2.0 * (trial % 2));
            exit[^1] = 1;
            var form = new PhaseType([.. weights.Select(weight => weight / weights.Sum())], Draw(() => random.Next(1, 6)), exit);
            PhaseType canonical = CanonicalForm.Of(form);
            Assert.That(canonical.Rates, Is.Ordered);
            Assert.That(Transform(canonical, 1.7), Is.EqualTo(Transform(form, 1.7)).Within(1e-14));
        }
    }

    private static double Transform(PhaseType form, double rate)
    {
        double onward = 0, sum = 0;
        for (int i = form.Rates.Count - 1; i >= 0; i--)
        {
            onward = form.Rates[i] / (form.Rates[i] + rate) * (form.Exit[i] + ((1 - form.Exit[i]) * onward));
            sum += form.Initial[i] * onward;
        }

        return sum;
    }

    // By uniformisation and adaptive quadrature, which share nothing with the fitter's mesh.
    private static double Divergence(Distribution delay, PhaseFit fit)
    {
        Distribution fitted = fit.ToDistribution();
        double Integrand(double time) => delay.Density(time) is > 0 and var density
            ? density * (Math.Log(density) - Math.Log(Math.Max(1e-300, fitted.Density(time))))
            : 0;
        double[] levels = [1e-13, 1e-9, 1e-6, 1e-3, 0.1, 0.5, 0.9, 1 - 1e-3, 1 - 1e-6, 1 - 1e-9, 1 - 1e-13];
        return Quadrature.Integrate(Integrand, [.. levels.Select(delay.Quantile)], 1e-5, 1e-11, splits: 100).Value;
    }

    private sealed class CountedProgress : IProgress<string>
    {
        private int count;

        public int Count => count;

        public void Report(string value) => Interlocked.Increment(ref count);
    }
}
