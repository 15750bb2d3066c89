using MathNet.Numerics.Distributions;
using SpnToolkit.Aging;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Aging;

public class WearPolicyTests
{
    private static IEnumerable<ReferenceRow> Rows => Repository.Reference("bobbio-2001");

    public static WearPolicy PolicyOf(ReferenceRow row)
    {
        WearProcess wear = row.Text("shocks") switch
        {
            "equispaced" => WearProcess.Observed(row["shape"], row["rate"], row["smax"]),
            "poisson c=1" => WearProcess.Shocked(row["shape"], row["rate"], row["smax"], 1),
            "nhpp c=1 beta=1.6" => WearProcess.Shocked(row["shape"], row["rate"], row["smax"], 1, 1.6),
            var other => throw new InvalidDataException(other),
        };
        return row.Text("policy") == "risk" ? WearPolicy.Risk(wear, row["c1"], row["c2"]) : WearPolicy.Alert(wear, row["c1"], row["c2"]);
    }

    [TestCaseSource(nameof(Rows))]
    public void Best_ReferenceRow_Matches(ReferenceRow row)
    {
        WearOutcome best = PolicyOf(row).Best();
        Assert.That(best.Setting, Is.EqualTo(row["optimum"]).Within(1e-4));
        Assert.That(best.CostRate, Is.EqualTo(row["minutes_down_per_day"]).Within(1e-6).Percent);
        if (row.Text("risk").Length > 0)
        {
            Assert.That(best.Risk, Is.EqualTo(row["risk"]).Within(1e-5));
        }
    }

    [Test]
    public void AtRisk_OneInTen_GivesThePapersFigure6()
    {
        WearOutcome outcome = WearPolicy.Risk(WearProcess.Observed(0.2, 0.2, 10), 15, 30).AtRisk(0.1);
        Assert.That(outcome.Setting, Is.EqualTo(4.15).Within(0.01));
        Assert.That(outcome.RestartCostRate / 60, Is.EqualTo(0.056).Within(0.001));
        Assert.That(outcome.CrashCostRate / 60, Is.EqualTo(0.019).Within(0.001));
    }

    [TestCase(0.01)]
    [TestCase(10)]
    [TestCase(1e7)]
    public void Alert_ExponentialIncrements_MatchesTheClosedForm(double limit)
    {
        WearPolicy policy = WearPolicy.Alert(WearProcess.Observed(1, 1, limit, interval: 2), 15, 30);
        double gap = Math.Min(3, limit / 2);
        WearOutcome outcome = policy.At(1 - (gap / limit));
        Assert.That(outcome.CostRate, Is.EqualTo((15 + (30 * Math.Exp(-gap))) / (2 * (1 + limit - gap))).Within(1e-6).Percent);
        Assert.That(policy.AtRisk(Math.Exp(-gap)).Setting, Is.EqualTo(outcome.Setting).Within(1e-9));
    }

    [TestCase(0.05, 2, 1)]
    [TestCase(3, 200, 1)]
    [TestCase(400, 4100, 1)]
    [TestCase(0.7, 8, 1.6)]
    [TestCase(2, 8, 0.5)]
    public void Best_BothPolicies_AgreeWithSimulatedPaths(double shape, double limit, double growth)
    {
        const int Paths = 20_000;
        WearProcess wear = WearProcess.Shocked(shape, 1, limit, 2, growth);
        WearOutcome risk = WearPolicy.Risk(wear, 1, 5).Best(), alert = WearPolicy.Alert(wear, 1, 5).Best();
        var random = new Random(3);
        double riskCost = 0, riskTime = 0, alertCost = 0, alertTime = 0;
        for (int path = 0; path < Paths; path++)
        {
            double level = 0, time = 0;
            for (double shocks = 0; level < limit;)
            {
                bool wasBelow = level <= alert.Setting * limit;
                (level, shocks) = (level + Gamma.Sample(random, shape, 1), shocks + Exponential.Sample(random, 2));
                time = Math.Pow(shocks, 1 / growth);
                if (wasBelow && level > alert.Setting * limit)
                {
                    (alertCost, alertTime) = (alertCost + (level < limit ? 1 : 6), alertTime + time);
                }
            }

            (riskCost, riskTime) = (riskCost + (time < risk.Setting ? 6 : 1), riskTime + Math.Min(time, risk.Setting));
        }

        Assert.That(risk.CostRate, Is.EqualTo(riskCost / riskTime).Within(3).Percent);
        Assert.That(alert.CostRate, Is.EqualTo(alertCost / alertTime).Within(3).Percent);
    }

    [Test]
    public void Best_RandomProcesses_IsNoWorseThanAnyOtherSetting()
    {
        var random = new Random(4);
        double Between(double low, double high) => low * Math.Pow(high / low, random.NextDouble());
        for (int trial = 0; trial < 24; trial++)
        {
            double shape = Between(0.1, 300), rate = Between(1e-4, 1e4), limit = shape / rate * Between(0.3, 300);
            WearProcess wear = trial % 3 == 0 ? WearProcess.Shocked(shape, rate, limit, Between(0.01, 100), Between(0.5, 3)) : WearProcess.Observed(shape, rate, limit);
            WearPolicy policy = trial % 2 == 0 ? WearPolicy.Risk(wear, 1, Between(0.01, 1e4)) : WearPolicy.Alert(wear, 1, Between(0.01, 1e4));
            WearOutcome best = policy.Best();
            Assert.That(policy.Curve(best.Setting).Min(outcome => outcome.CostRate), Is.GreaterThanOrEqualTo(best.CostRate * (1 - 1e-9)), $"trial {trial}");
        }
    }

    [Test]
    public void Best_CrashCostsNoMore_NeverRestarts()
    {
        WearProcess wear = WearProcess.Shocked(1, 1, 10, shockRate: 2);
        WearOutcome risk = WearPolicy.Risk(wear, 15, 0).Best(), alert = WearPolicy.Alert(wear, 15, 0).Best();
        Assert.That((risk.Setting, alert.Setting), Is.EqualTo((double.PositiveInfinity, 1.0)));
        Assert.That(new[] { risk.CostRate, alert.CostRate }, Is.All.EqualTo(15 / 5.5).Within(1e-10));
    }

    [Test]
    public void GammaFit_Samples_AcceptsGammaAndRejectsTwoHumps()
    {
        var random = new Random(5);
        var gamma = new GammaFit(Gamma.Samples(random, 0.54, 0.003).Take(5000));
        Assert.That(gamma.Shape, Is.EqualTo(0.54).Within(5).Percent);
        Assert.That(gamma.Rate, Is.EqualTo(0.003).Within(8).Percent);
        Assert.That(gamma.PValue, Is.GreaterThan(0.01));
        Assert.That(new GammaFit(Enumerable.Range(0, 80).Select(i => (i % 2 * 9) + 1 + random.NextDouble())).PValue, Is.LessThan(0.01));
    }

    [Test]
    public void GammaFit_WithZeros_MatchesMeanAndVariance()
    {
        var fit = new GammaFit([0, 1, 2, 3, 4]);
        Assert.That(new[] { fit.Shape / fit.Rate, fit.Shape / fit.Rate / fit.Rate }, Is.EqualTo(new[] { 2, 2.5 }).Within(1e-12));
    }

    [Test]
    public void LevelSteps_RestartAndDip_AreToldApart()
    {
        LevelSteps steps = LevelSteps.Of([10, 14, 20, 19, 23, 11, 15]);
        Assert.That(steps.Increments, Is.EqualTo(new[] { 4, 6, 0, 3, 4 }));
        Assert.That((steps.Dips.Single(), steps.Restarts.Single(), steps.Lowest), Is.EqualTo((3, 5, 10.0)));
    }
}
