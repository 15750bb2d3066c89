using SpnToolkit.Distributions;

namespace SpnToolkit.SamplePlugin;

/// <summary>A fixed wait and then an exponential one. It shows a second form of the arguments, and closed forms in place of the defaults.</summary>
/// <param name="shift">The fixed wait.</param>
/// <param name="rate">The rate of the exponential wait.</param>
public sealed class ShiftedExponential(double shift, double rate) : Distribution
{
    /// <summary><c>shifted_exp(shift, rate)</c> or <c>shifted_exp(shift, mean = m)</c>.</summary>
    public static Timing Timing { get; } =
        new Timing("shifted_exp", ["shift", "rate"], arguments => new ShiftedExponential(arguments.NonNegative("shift"), arguments.Positive("rate")))
        .Or(["shift", "mean"], arguments => WithMean(arguments.NonNegative("shift"), arguments.Positive("mean")));

    /// <inheritdoc/>
    public override double Mean => shift + (1 / rate);

    /// <inheritdoc/>
    public override double Variance => 1 / (rate * rate);

    /// <inheritdoc/>
    public override double Minimum => shift;

    /// <inheritdoc/>
    public override double Cdf(double time) => 1 - Survival(time);

    /// <inheritdoc/>
    public override double Survival(double time) => time <= shift ? 1 : Math.Exp(-rate * (time - shift));

    /// <inheritdoc/>
    public override double Density(double time) => time < shift ? 0 : rate * Survival(time);

    /// <inheritdoc/>
    public override double Quantile(double probability) => shift - (Math.Log(1 - probability) / rate);

    private static ShiftedExponential WithMean(double shift, double mean) =>
        mean > shift ? new ShiftedExponential(shift, 1 / (mean - shift)) : throw new ArgumentException("'mean' must be above 'shift'");
}
