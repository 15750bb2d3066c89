using SpnToolkit.Distributions;
using SpnToolkit.Language;

namespace SpnToolkit.Tests.Distributions;

internal static class Timings
{
    public static Distribution Of(string text) => LoneTiming.Parse(text, TimingRegistry.Default).Delay;

    /// <summary>The same distribution as a plug-in would give it, with nothing but its distribution function.</summary>
    public static Distribution FromCdf(Func<double, double> cdf) => new OnlyCdf(cdf);

    private sealed class OnlyCdf(Func<double, double> cdf) : Distribution
    {
        public override double Cdf(double time) => cdf(time);
    }
}
