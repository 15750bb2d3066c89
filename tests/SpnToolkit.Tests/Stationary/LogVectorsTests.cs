using SpnToolkit.Numerics.Stationary;

namespace SpnToolkit.Tests.Stationary;

public sealed class LogVectorsTests
{
    [Test]
    public void LogRatios_AnySize_HaveSinglePrecision([Values(1e-9, 2e-3, 1, 600)] double size)
    {
        var random = new Random(1);
        double[] ratios = [.. Enumerable.Range(0, 1001).Select(_ => Math.Exp(size * ((2 * random.NextDouble()) - 1)))];
        float[] found = new float[ratios.Length];
        LogVectors.LogRatios(found, ratios, [.. ratios.Select(_ => 1.0)], 0);
        Assert.That(found.Zip(ratios, (log, ratio) => Math.Abs((log / Math.Log(ratio)) - 1)).Max(), Is.LessThan(2e-7));
    }

    [Test]
    public void ScaleByExp_AnySize_HasSinglePrecision([Values(1e-4, 2e-3, 1, 8)] double size)
    {
        var random = new Random(1);
        float[] exponents = [.. Enumerable.Range(0, 1001).Select(_ => (float)(size * ((2 * random.NextDouble()) - 1)))];
        double[] found = new double[exponents.Length];
        LogVectors.ScaleByExp(exponents, 8, 1, [.. exponents.Select(_ => 1.0)], found);
        Assert.That(found.Zip(exponents, (value, exponent) => Math.Abs(Math.Log(value) - exponent)).Max(), Is.LessThan(1e-7 * size));
    }
}
