namespace SpnToolkit.Distributions;

/// <summary>A density that rises in a line to its mode and falls in another. The mode may be at either end.</summary>
internal sealed class Triangular(double min, double mode, double max) : ClosedForm
{
    private readonly double width = max - min, rise = mode - min, fall = max - mode;

    public static Timing Timing { get; } = new("triangular", ["min", "mode", "max"], Create);

    public override double Mean => min + ((rise + width) / 3);

    public override double Variance => ((rise * rise) + (rise * fall) + (fall * fall)) / 18;

    public override double Minimum => min;

    public override double Maximum => max;

    public override IReadOnlyList<double> Kinks { get; } = mode > min && mode < max ? [mode] : [];

    public override double Cdf(double time) => time >= max ? 1 : Side(time - min, rise, fall);

    public override double Survival(double time) => time <= min ? 1 : Side(max - time, fall, rise);

    public override double Density(double time) =>
        time < min || time > max ? 0 : 2 / width * (time < mode ? (time - min) / rise : time > mode ? (max - time) / fall : 1);

    public override double Quantile(double probability)
    {
        double p = Math.Clamp(probability, 0, 1);
        double time = p * width <= rise ? min + (width * Math.Sqrt(p * rise / width)) : max - (width * Math.Sqrt((1 - p) * fall / width));
        return Math.Clamp(time, min, max);
    }

    private static Distribution Create(TimingArguments arguments)
    {
        (double min, double max) = Range(arguments);
        double mode = arguments.Number("mode");
        return mode >= min && mode <= max
            ? min == max ? new Deterministic(min) : new Triangular(min, mode, max)
            : throw TimingArguments.Bad("mode", $"lie between {Numbers.Short(min)} and {Numbers.Short(max)}, but it is {Numbers.Short(mode)}");
    }

    // The probability within a distance of one end, whose slope is this long, as a sum of positive terms.
    private double Side(double distance, double near, double far) =>
        distance <= 0 ? 0
        : distance <= near ? distance / width * (distance / near)
        : Math.Min(1, (near + ((distance - near) * (2 - ((distance - near) / far)))) / width);
}
