using SpnToolkit.Distributions;
using SpnToolkit.Numerics;

namespace SpnToolkit.Tests.Distributions;

/// <summary>What must hold of every distribution. The means and variances are from closed forms.</summary>
[TestFixtureSource(nameof(Cases))]
public sealed class EveryDistributionTests(string timing, double mean, double variance)
{
    private const double Inf = double.PositiveInfinity;

    private static readonly double[] Levels = [1e-6, 0.01, 0.2, 0.5, 0.77, 0.99, 1 - 1e-6];

    private static readonly object[][] Cases =
    [
        ["det(2.5)", 2.5, 0],
        ["det(0)", 0, 0],
        ["uniform(1, 4)", 2.5, 0.75],
        ["uniform(0, 2e-9)", 1e-9, 1e-18 / 3],
        ["uniform(3, 3)", 3, 0],
        ["triangular(1, 2, 6)", 3, 21.0 / 18],
        ["triangular(0, 0, 3)", 1, 0.5],
        ["triangular(0, 3, 3)", 2, 0.5],
        ["pareto(4.5, 2)", 9 / 3.5, 18 / (3.5 * 3.5 * 2.5)],
        ["pareto(1.5, 2)", 6, Inf],
        ["pareto(1, 2)", Inf, Inf],
        ["pareto(0.5, 1e9)", Inf, Inf],
        ["gamma(2.5, 2)", 1.25, 0.625],
        ["gamma(0.3, 1e-9)", 3e8, 3e17],
        ["gamma(3, 2)", 1.5, 0.75],
        ["gamma(mean = 7, cv = 0.003)", 7, 0.021 * 0.021],
        ["weibull(2, 3)", 1.5 * Math.Sqrt(Math.PI), 9 * (1 - (Math.PI / 4))],
        ["weibull(0.5, 1)", 2, 20],
        ["weibull(1, 4)", 4, 16],
        ["weibull(mean = 1e9, cv = 0.5)", 1e9, 0.25e18],
        ["weibull(mean = 2, cv = 0.005)", 2, 1e-4],
        ["lognormal(0, 1)", Math.Exp(0.5), (Math.E - 1) * Math.E],
        ["lognormal(mean = 1e-9, cv = 0.1)", 1e-9, 1e-20],
        ["lognormal(mean = 2, cv = 3)", 2, 36],
        ["erlang(4, 2)", 2, 1],
        ["erlang(200, mean = 10)", 10, 0.5],
        ["hypoexp([1, 2, 2])", 2, 1.5],
        ["hypoexp([1e6, 1e-3])", 1000.000001, 1e6],
        ["hyperexp([0.25, 0, 0.75], [1, 5, 3])", 0.5, 5.0 / 12],
        ["cf1([0, 0.5, 0, 0.5], [9, 1, 2, 4])", 1, 1.25],
        ["cdf(t => 1 - exp(-t^2))", Math.Sqrt(Math.PI) / 2, 1 - (Math.PI / 4)],
        ["cdf(t => if(t < 1, 1 - exp(-t), 1))", 1 - (1 / Math.E), 1 - (2 / Math.E) - Math.Exp(-2)],
        ["cdf(t => 0.25 + 0.75 * min(1, t / 2))", 0.75, 0.4375],
        ["cdf(t => if(t <= 2, 0, if(t <= 5, 0.5, 1)))", 3.5, 2.25],
        ["cdf(t => 1 - 0.5^floor(t))", 2, 2],
        ["cdf(t => min(1, sqrt(max(0, t - 2))))", 2 + (1.0 / 3), 4.0 / 45],
        ["cdf(t => min(t, 1) / 2 + min(max(t - 3, 0), 1) / 2)", 2, 2.25 + (1.0 / 12)],
        ["cdf(t => 1 - 0.3 * exp(-t * 1e6) - 0.7 * exp(-t / 1e3))", 700.0000003, 1.4e6 - (700.0000003 * 700.0000003)],
    ];

    private Distribution Delay => field ??= Timings.Of(timing);

    [Test]
    public void Moments_MatchClosedForms()
    {
        Assert.That(Delay.Mean, Is.EqualTo(mean).Within(1e-9).Percent);
        Assert.That(Delay.Variance, Is.EqualTo(variance).Within(1e-7).Percent);
    }

    [Test]
    public void Cdf_AtTheExtremes_IsZeroAndOne()
    {
        Assert.That((Delay.Cdf(-1), Delay.Survival(-1), Delay.Density(-1)), Is.EqualTo((0.0, 1.0, 0.0)));
        Assert.That((Delay.Cdf(Inf), Delay.Survival(Inf), Delay.Density(Inf)), Is.EqualTo((1.0, 0.0, 0.0)));
        Assert.That((Delay.Quantile(0), Delay.Quantile(1)), Is.EqualTo((Delay.Minimum, Delay.Maximum)));
        foreach (double time in (double[])[0, 1e-300, 1e-30, 1e30, 1e300])
        {
            Assert.That(Delay.Cdf(time) + Delay.Survival(time), Is.EqualTo(1).Within(1e-15));
            Assert.That(Delay.Density(time), Is.Not.NaN.And.Not.Negative);
        }
    }

    [Test]
    public void Quantile_InvertsCdf()
    {
        foreach (double level in Levels)
        {
            double time = Delay.Quantile(level);
            Assert.That(Delay.Cdf(time * (1 + 1e-13)), Is.GreaterThanOrEqualTo(level - 1e-13));
            Assert.That(Delay.Cdf((time * (1 - 1e-13)) - 1e-300), Is.LessThanOrEqualTo(level + 1e-13));
        }
    }

    [Test]
    public void Density_WithTheAtoms_IntegratesToCdf()
    {
        double from = Delay.Quantile(0.01), to = Delay.Quantile(0.99);
        IEnumerable<double> breaks = Levels.Select(Delay.Quantile).Concat(Delay.Kinks).Where(time => time >= from && time <= to);
        double atoms = Delay.Atoms.Where(atom => atom.Time > from && atom.Time <= to).Sum(atom => atom.Probability);
        List<double> graded = [.. breaks, .. Enumerable.Range(1, 40).Select(k => Math.Max(from, Math.ScaleB(to, -k)))];
        double integral = Quadrature.Integrate(Delay.Density, [.. graded.Order()], 1e-11, splits: 200).Value;
        Assert.That(integral + atoms, Is.EqualTo(Delay.Cdf(to) - Delay.Cdf(from)).Within(1e-9));
    }

    [Test]
    public void Sample_FollowsCdf()
    {
        const int Count = 40_000;
        var random = new Random(7);
        double[] draws = [.. Enumerable.Range(0, Count).Select(_ => Delay.Sample(random))];
        Assert.That((draws.Min() >= Delay.Minimum, draws.Max() <= Delay.Maximum), Is.EqualTo((true, true)));
        foreach (double time in Levels[1..^1].Select(Delay.Quantile))
        {
            double share = Delay.Cdf(time);
            Assert.That((double)draws.Count(draw => draw <= time) / Count, Is.EqualTo(share).Within(4 * Math.Sqrt(share * (1 - share) / Count)));
        }
    }

    [Test]
    public void Defaults_FromCdfAlone_AgreeWithTheOverrides()
    {
        Distribution plain = Timings.FromCdf(Delay.Cdf);
        Assert.That(plain.Mean, Is.EqualTo(mean).Within(1e-6).Percent);
        Assert.That(plain.Variance, Is.EqualTo(variance).Within(1e-2).Percent);
        Assert.That((plain.Minimum, plain.Maximum), Is.EqualTo((Delay.Minimum, Delay.Maximum)));
        Assert.That(plain.Atoms.Select(atom => atom.Time), Is.EqualTo(Delay.Atoms.Select(atom => atom.Time)));
        Assert.That(plain.Kinks, Is.SupersetOf(Delay.Kinks));
        foreach (double time in Levels[1..^1].Select(level => Delay.Quantile(level) * 1.000001).Where(time => time > 0))
        {
            Assert.That(plain.Density(time), Is.EqualTo(Delay.Density(time)).Within((1e-8 * Delay.Density(time)) + (1e-11 / time)));
        }
    }

    [Test]
    public void Consistency_AcceptsIt() => Assert.That(() => Consistency.Check(Delay), Throws.Nothing);

    [Test]
    public void Fit_KeepsTheMeanOrRefuses()
    {
        if (mean is 0 or Inf)
        {
            Assert.That(() => PhaseFit.Of(Delay, 2), Throws.TypeOf<ModelException>().With.Message.Contains(mean == 0 ? "mean is 0" : "mean is infinite"));
            return;
        }

        PhaseFit fit = PhaseFit.Of(Delay, 3);
        Assert.That(fit.Mean, Is.EqualTo(mean).Within(1e-9).Percent);
        Assert.That(fit.IsExact, Is.EqualTo(Delay.PhaseType is not null));
        if (fit.IsExact)
        {
            Distribution pasted = Timings.Of(fit.ToString());
            Assert.That(Levels.Select(level => pasted.Cdf(Delay.Quantile(level))), Is.EqualTo(Levels).Within(1e-12));
        }
        else
        {
            Assert.That(fit.Form.Rates, Has.Count.EqualTo(3).And.Ordered);
        }
    }
}
