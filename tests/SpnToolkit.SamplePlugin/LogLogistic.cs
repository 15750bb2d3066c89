using SpnToolkit.Distributions;

namespace SpnToolkit.SamplePlugin;

/// <summary>The least that a timing needs: a name, its arguments and a distribution function.</summary>
/// <param name="median">The median delay.</param>
/// <param name="shape">The higher, the narrower; the mean is infinite up to 1.</param>
public sealed class LogLogistic(double median, double shape) : Distribution
{
    /// <summary><c>loglogistic(median, shape)</c>.</summary>
    public static Timing Timing { get; } = new(
        "loglogistic",
        ["median", "shape"],
        arguments => new LogLogistic(arguments.Positive("median"), arguments.Positive("shape")));

    /// <inheritdoc/>
    public override double Cdf(double time) => time <= 0 ? 0 : 1 / (1 + Math.Pow(median / time, shape));
}
