namespace SpnToolkit.Distributions;

/// <summary>
/// A distribution from code that is not ours. Its members are checked against its distribution function when it is made, since the
/// methods would otherwise each solve a different model; and whatever it throws or returns later becomes a plain message.
/// </summary>
internal sealed class GuardedDistribution : Distribution
{
    private readonly Distribution inner;
    private readonly string source;
    private readonly bool hasAccurateTail;

    private GuardedDistribution(Distribution inner, string source)
    {
        (this.inner, this.source) = (inner, source);
        Profile = inner.Profile;
        Consistency.Check(inner);
        hasAccurateTail = Profile.SeesBeyondRounding(inner.Survival);
        (Mean, Variance, PhaseType) = (inner.Mean, inner.Variance, inner.PhaseType);

        // Declared values are exact, and surveyed ones make up for any that were left out.
        (Minimum, Maximum) = (Math.Max(inner.Minimum, Profile.Minimum), Math.Min(inner.Maximum, Profile.Maximum));
        (Minimum, Maximum) = Minimum <= Maximum ? (Minimum, Maximum) : (Profile.Minimum, Profile.Maximum);
        Atoms = [.. inner.Atoms];
        Kinks = [.. (inner.Kinks.Count >= Profile.Kinks.Count ? inner.Kinks : Profile.Kinks).Where(time => time > Minimum && time < Maximum).Order()];
    }

    public override double Mean { get; }

    public override double Variance { get; }

    public override double Minimum { get; }

    public override double Maximum { get; }

    public override IReadOnlyList<Atom> Atoms { get; }

    public override IReadOnlyList<double> Kinks { get; }

    public override PhaseType? PhaseType { get; }

    internal override CdfProfile Profile { get; }

    internal override double MeanError => inner.MeanError;

    /// <summary>The same timing, making guarded distributions. <paramref name="source"/> names it in messages.</summary>
    public static Timing Guard(Timing timing, string source) =>
        new(timing.Name, [.. timing.Forms.Select(form => form with { Create = arguments => Create(form, arguments, source) })]);

    public override double Cdf(double time) => Call(nameof(Cdf), time, static (inner, time) => inner.Profile.Cdf(time));

    // The plug-in's own is wanted only in the tail, and only if it is more than 1 - Cdf.
    public override double Survival(double time) => 1 - Cdf(time) is var rest && (rest > 1e-3 || !hasAccurateTail || time >= Maximum)
        ? rest
        : Call(nameof(Survival), time, static (inner, time) => ZeroIfOverflown(inner, time, inner.Survival(time)));

    public override double Density(double time) => time < Minimum || time > Maximum
        ? 0
        : Call(nameof(Density), time, static (inner, time) => ZeroIfOverflown(inner, time, inner.Density(time)));

    public override double Quantile(double probability) => probability <= 0 ? Minimum
        : probability >= 1 ? Maximum
        : Call(nameof(Quantile), probability, static (inner, probability) => inner.Quantile(probability));

    public override double Sample(Random random) => Call(nameof(Sample), random, static (inner, random) => inner.Sample(random));

    private static GuardedDistribution Create(TimingForm form, TimingArguments arguments, string source)
    {
        try
        {
            return new GuardedDistribution(form.Create(arguments) ?? throw new InvalidOperationException("it made no distribution"), source);
        }
        catch (Exception failure) when (failure is not (ArgumentException or ModelException or OutOfMemoryException))
        {
            throw new ArgumentException($"{source} failed: {failure.GetBaseException().Message}", failure);
        }
    }

    // Formulas give 0 * infinity at 0 and far out, where there is no probability to speak of.
    private static double ZeroIfOverflown(Distribution inner, double time, double value) =>
        !(value >= 0) && inner.Profile.Cdf(time) is < 1e-15 or > 1 - 1e-15 ? 0 : value;

    private double Call<T>(string member, T argument, Func<Distribution, T, double> call)
    {
        double value;
        try
        {
            value = call(inner, argument);
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            throw new ModelException($"{source} failed in {Describe(member, argument)}: {failure.GetBaseException().Message}");
        }

        return value >= 0 ? value : throw new ModelException($"{source} gave {Numbers.Short(value)} for {Describe(member, argument)}");
    }

    private static string Describe(string member, object? argument) => argument is double number ? $"{member}({Numbers.Short(number)})" : member;
}
