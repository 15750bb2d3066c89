namespace SpnToolkit.Tests.Support;

internal static class EstimateAssert
{
    /// <summary>The value is within a relative distance of the truth, and its stated error covers the miss.</summary>
    /// <param name="estimate">What was computed.</param>
    /// <param name="truth">The independent value.</param>
    /// <param name="relative">The relative distance allowed.</param>
    /// <param name="truthAccuracy">The relative error of the independent value itself.</param>
    public static void Matches(this Estimate estimate, double truth, double relative, double truthAccuracy = 1e-14)
    {
        double miss = estimate.Value == truth ? 0 : Math.Abs(estimate.Value - truth), size = double.IsFinite(truth) ? Math.Abs(truth) : 0;
        string both = $"{Numbers.Exact(estimate.Value)} ± {Numbers.Short(estimate.Error)} against {Numbers.Exact(truth)}";
        Assert.That(miss, Is.LessThanOrEqualTo(relative * size), $"too far: {both}");
        Assert.That(miss, Is.LessThanOrEqualTo(estimate.Error + (truthAccuracy * size)), $"the error does not cover the miss: {both}");
    }
}
