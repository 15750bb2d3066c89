namespace SpnToolkit.Distributions;

/// <summary>Every delay in a range is as likely as any other.</summary>
internal sealed class Uniform(double min, double max) : ClosedForm
{
    public static Timing Timing { get; } = new("uniform", ["min", "max"], Create);

    public override double Mean => min + ((max - min) / 2);

    public override double Variance => (max - min) * (max - min) / 12;

    public override double Minimum => min;

    public override double Maximum => max;

    public override double Cdf(double time) => Math.Clamp((time - min) / (max - min), 0, 1);

    public override double Survival(double time) => Math.Clamp((max - time) / (max - min), 0, 1);

    public override double Density(double time) => time >= min && time <= max ? 1 / (max - min) : 0;

    public override double Quantile(double probability) => probability >= 1 ? max : Math.Clamp(min + (probability * (max - min)), min, max);

    private static Distribution Create(TimingArguments arguments)
    {
        (double min, double max) = Range(arguments);
        return min == max ? new Deterministic(min) : new Uniform(min, max);
    }
}
