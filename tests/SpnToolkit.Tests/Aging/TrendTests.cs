using MathNet.Numerics.Distributions;
using SpnToolkit.Aging;

namespace SpnToolkit.Tests.Aging;

public class TrendTests
{
    [TestCase(280.36, 0.02338, 512, 9907.6)]
    [TestCase(857.07, -0.03312, 10, 25575.8)]
    public void Toward_Table5_GivesThePapersTimes(double current, double slope, double limit, double samples) =>
        Assert.That(Line(2016, i => current + (slope * (i - 2015))).Toward(limit).TimeLeft, Is.EqualTo(samples).Within(0.05));

    [Test]
    public void ResourceUse_Table5_WastesThePapersShare()
    {
        Trend trend = Line(2016, i => 280.36 + (0.02338 * (i - 2015)));
        ResourceUse use = ResourceUse.Of(trend, trend.Toward(512), 512, baseline: 280.36);
        Assert.That(use.WasteAtLimit, Is.EqualTo(0.45).Within(0.005));
        Assert.That(use.RestartIn, Is.EqualTo(9907.6).Within(0.05));
    }

    [TestCase(0.8, 0.1, 20)]
    [TestCase(0.5, 0.1, 0)]
    [TestCase(0.8, 0.4, 70.0 / 3)]
    [TestCase(0.8, 0.5, double.PositiveInfinity)]
    public void ResourceUse_FreeResource_WaitsForBothThresholds(double useThreshold, double wasteThreshold, double restartIn)
    {
        Trend trend = Line(11, i => 50 - i);
        Assert.That(ResourceUse.Of(trend, trend.Toward(5), 100, useThreshold, wasteThreshold).RestartIn, Is.EqualTo(restartIn).Within(1e-9));
    }

    [TestCase(0, 200, TrendStatus.NoTrend)]
    [TestCase(-1, 200, TrendStatus.MovingAway)]
    [TestCase(1, 50, TrendStatus.MovingAway)]
    [TestCase(1, 110, TrendStatus.Exhausted)]
    [TestCase(-1, 90, TrendStatus.Exhausted)]
    public void Toward_NoApproach_SaysWhy(double slope, double limit, TrendStatus status) =>
        Assert.That(Line(37, i => 100.1 + (slope * i)).Toward(limit).Status, Is.EqualTo(status));

    [TestCase(10, 0)]
    [TestCase(500, 0)]
    [TestCase(1000, 0.95)]
    public void SlopeError_NoisyLines_CoversTheTruth(int rows, double correlation)
    {
        var random = new Random(6);
        int slopes = 0, times = 0;
        for (int trial = 0; trial < 200; trial++)
        {
            double noise = 0;
            Trend trend = Line(rows, i => (2 * i) + (noise = (correlation * noise) + Normal.Sample(random, 0, 1)));
            Forecast forecast = trend.Toward(4 * rows);
            slopes += Math.Abs(trend.Slope - 2) <= trend.SlopeError ? 1 : 0;
            times += forecast.Earliest <= rows + 1 && rows + 1 <= forecast.Latest ? 1 : 0;
        }

        Assert.That(new[] { slopes, times }, Is.All.InRange(180, 199));
    }

    [Test]
    public void Trend_GapsAndAnyOrder_FitsByTheTimes()
    {
        var trend = new Trend([7, 0, 100, 1, 7], [24, 3, 303, 6, 24]);
        Assert.That(new[] { trend.Slope, trend.Current }, Is.EqualTo(new[] { 3, 303 }).Within(1e-12));
        Assert.That(trend.Denoised, Is.EqualTo(new[] { 3, 6, 24, 24, 303 }).Within(1e-10));
    }

    [Test]
    public void Denoise_AnyLength_KeepsTheMeanAndAStepAndDropsTheNoise()
    {
        var random = new Random(7);
        foreach (int length in (int[])[.. Enumerable.Range(1, 40), 1023, 1024, 1025, 3000])
        {
            double[] clean = [.. Enumerable.Range(0, length).Select(i => i > length * 0.7 ? 20.0 : 0)], values = [.. clean.Select(x => x + Normal.Sample(random, 0, 1))];
            double mean = values.Average(), noise = HaarDenoiser.Denoise(values);
            Assert.That(values.Average(), Is.EqualTo(mean).Within(1e-12));
            if (length > 1000)
            {
                Assert.That(noise, Is.EqualTo(1).Within(0.15));
                Assert.That(values.Zip(clean, (a, b) => (a - b) * (a - b)).Average(), Is.LessThan(0.15));
            }
        }
    }

    [Test]
    public void LastJump_Sawtooth_FindsTheRestartButNoSpike()
    {
        Assert.That(Line(250, i => i % 100).LastJump(), Is.EqualTo(200));
        Assert.That(Line(250, i => i == 100 ? 5000 : i).LastJump(), Is.Null);
    }

    private static Trend Line(int rows, Func<int, double> value) =>
        new([.. Enumerable.Range(0, rows).Select(i => (double)i)], [.. Enumerable.Range(0, rows).Select(value)]);
}
