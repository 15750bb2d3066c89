namespace SpnToolkit.Distributions;

/// <summary>A distribution function that the model writes out.</summary>
internal sealed class Formula(Func<double, double> cdf) : Distribution
{
    public static Timing Timing { get; } =
        new("cdf", [new("function", ArgumentKind.Function)], arguments => new Formula(arguments.Function("function")));

    // Surveyed at once, so that a bad function is refused where it is written.
    internal override CdfProfile Profile { get; } = new(cdf);

    public override double Cdf(double time) => Profile.Cdf(time);
}
