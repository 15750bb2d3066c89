namespace SpnToolkit.Distributions;

/// <summary>A fixed delay. It may be 0, or infinite for a timer that is switched off.</summary>
internal sealed class Deterministic(double delay) : ClosedForm
{
    public static Timing Timing { get; } = new(
        "det",
        ["delay"],
        arguments => new Deterministic(arguments.Number("delay") is double.PositiveInfinity ? double.PositiveInfinity : arguments.NonNegative("delay")));

    public override double Mean => delay;

    public override double Variance => 0;

    public override double Minimum => delay;

    public override double Maximum => delay;

    public override IReadOnlyList<Atom> Atoms { get; } = double.IsFinite(delay) ? [new Atom(delay, 1)] : [];

    public override double Cdf(double time) => time >= delay ? 1 : 0;

    public override double Density(double time) => 0;

    public override double Quantile(double probability) => delay;

    public override double Sample(Random random) => delay;
}
