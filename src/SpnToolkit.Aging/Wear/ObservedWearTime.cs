using SpnToolkit.Distributions;
using SpnToolkit.Numerics;

namespace SpnToolkit.Aging;

/// <summary>The time to the limit when the number of observations is a real number: equation (4), with Gamma increments.</summary>
internal sealed class ObservedWearTime(WearProcess wear) : Distribution
{
    public override double Cdf(double time) => IncompleteGamma.Upper(wear.Shape * time / wear.Interval, wear.ScaledLimit);

    public override double Survival(double time) => IncompleteGamma.Lower(wear.Shape * time / wear.Interval, wear.ScaledLimit);
}
