using MathNet.Numerics;
using SpnToolkit.Numerics.Transient;

namespace SpnToolkit.Tests.Transient;

internal sealed class PoissonWeightsTests
{
    [Test]
    public void Of_ZeroMean_IsCertain()
    {
        PoissonWeights weights = PoissonWeights.Of(0);
        Assert.That((weights.Right, weights[0], weights.Above(0), weights.LeftTail + weights.RightTail), Is.EqualTo((0, 1.0, 0.0, 0.0)));
    }

    [Test]
    public void Of_AnyMean_HasPoissonMoments([Values(1e-200, 1e-9, 0.3, 1, 25, 745.5, 1e5, 1e9)] double mean)
    {
        PoissonWeights weights = PoissonWeights.Of(mean);
        double[] counts = [.. Enumerable.Range(weights.Left, weights.Weights.Length).Select(count => (double)count)];
        Assert.That(counts.Sum(k => weights[(int)k] * k), Is.EqualTo(mean).Within(1e-10).Percent);
        Assert.That(counts.Sum(k => weights[(int)k] * (k - mean) * (k - mean)), Is.EqualTo(mean).Within(1e-9).Percent);
        Assert.That(weights.Left + counts.Sum(k => weights.Above((int)k)), Is.EqualTo(mean).Within(1e-10).Percent);
        Assert.That(weights.LeftTail + weights.RightTail, Is.LessThanOrEqualTo(2e-18));
    }

    [Test]
    public void Of_DeepTails_KeepsDigitsAndBoundsTheRest([Values(0.01, 7, 900)] double mean)
    {
        PoissonWeights wide = PoissonWeights.Of(mean, 1e-300), narrow = PoissonWeights.Of(mean);
        foreach (int count in new[] { wide.Left, (int)mean, narrow.Right, wide.Right - 1 })
        {
            Assert.That(wide[count], Is.EqualTo(Math.Exp((count * Math.Log(mean)) - mean - SpecialFunctions.GammaLn(count + 1))).Within(1e-8).Percent);
        }

        Assert.That(wide.Above(narrow.Right), Is.LessThanOrEqualTo(narrow.RightTail));
        Assert.That(Enumerable.Range(0, narrow.Left).Sum(count => wide[count]), Is.LessThanOrEqualTo(narrow.LeftTail));
    }

    [Test]
    public void Of_HugeMean_IsRefused() => Assert.That(() => PoissonWeights.Of(1e12), Throws.TypeOf<LimitException>());
}
