namespace SpnToolkit.Distributions;

/// <summary>A distribution whose support is known, so that nothing has to be surveyed: by default smooth from 0 to infinity.</summary>
internal abstract class ClosedForm : Distribution
{
    public override double Minimum => 0;

    public override double Maximum => double.PositiveInfinity;

    public override IReadOnlyList<Atom> Atoms => [];

    public override IReadOnlyList<double> Kinks => [];

    public override double Quantile(double probability) => probability switch
    {
        <= 0 => Minimum,
        >= 1 => Maximum,
        > 0.5 => this.UpperQuantile(1 - probability),
        _ => Inversion.Search(Cdf, probability, Mean),
    };

    /// <summary>A parameter that was derived from the arguments, unless it has overflowed or vanished.</summary>
    protected static double InRange(double derived) => double.IsNormal(derived)
        ? derived
        : throw new ArgumentException("the arguments are too large or too small to compute with");

    /// <summary>The arguments <c>min</c> and <c>max</c>.</summary>
    protected static (double Min, double Max) Range(TimingArguments arguments)
    {
        double min = arguments.NonNegative("min"), max = arguments.NonNegative("max");
        return min <= max
            ? (min, max)
            : throw TimingArguments.Bad("min", $"be at most 'max', but they are {Numbers.Short(min)} and {Numbers.Short(max)}");
    }
}
