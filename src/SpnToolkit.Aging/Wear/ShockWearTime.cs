using SpnToolkit.Distributions;
using SpnToolkit.Numerics;

namespace SpnToolkit.Aging;

/// <summary>The time to the limit under random shocks: equation (8).</summary>
internal sealed class ShockWearTime(WearProcess wear) : Distribution
{
    private readonly IncrementCount count = new(wear.Shape, wear.ScaledLimit);
    private readonly double rate = wear.ShockRate!.Value, growth = wear.ShockGrowth;

    public override double Mean => count.MeanOf(wear.MeanTimeOf);

    public override double Cdf(double time) => Math.Min(1, OverShocks(time, count.AtMost));

    public override double Survival(double time) => Math.Min(1, OverShocks(time, count.Above));

    public override double Density(double time) =>
        time < 0 || OverShocks(time, shocks => count.Exactly(shocks + 1)) is not (> 0 and var fatal) ? 0 : fatal * rate * growth * Math.Pow(time, growth - 1);

    public override double Sample(Random random) => Math.Pow(MathNet.Numerics.Distributions.Gamma.Sample(random, count.Quantile(random.NextDouble()), rate), 1 / growth);

    // The mean of a function of the number of shocks by then, with the Poisson weights built outwards from their mode.
    private double OverShocks(double time, Func<long, double> function)
    {
        double mean = rate * Math.Pow(Math.Max(time, 0), growth), reach = IncompleteGamma.TailWidth(mean);
        if (mean == 0 || mean + reach < count.First || !(mean - reach <= count.Last))
        {
            return function(mean <= count.First ? 0 : count.Last + 1);
        }

        long mode = (long)mean;
        double sum = function(mode), total = 1, weight = 1;
        for (long k = mode + 1; k < mean + reach; k++)
        {
            weight *= mean / k;
            (sum, total) = (sum + (weight * function(k)), total + weight);
        }

        weight = 1;
        for (long k = mode - 1; k >= 0 && k > mean - reach; k--)
        {
            weight *= (k + 1) / mean;
            (sum, total) = (sum + (weight * function(k)), total + weight);
        }

        return sum / total;
    }
}
