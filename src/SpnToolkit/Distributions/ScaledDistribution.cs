namespace SpnToolkit.Distributions;

/// <summary>The time that a random amount of work takes at a fixed speed.</summary>
internal sealed class ScaledDistribution : Distribution
{
    private readonly Distribution work;
    private readonly double speed;

    private ScaledDistribution(Distribution work, double speed)
    {
        (this.work, this.speed) = (work, speed);
        Atoms = [.. work.Atoms.Select(atom => atom with { Time = atom.Time / speed })];
        Kinks = [.. work.Kinks.Select(time => time / speed)];
        PhaseType = work.PhaseType is { } form ? new PhaseType(form.Initial, [.. form.Rates.Select(rate => rate * speed)], form.Exit) : null;
    }

    public override double Mean => work.Mean / speed;

    public override double Variance => work.Variance / speed / speed;

    public override double Minimum => work.Minimum / speed;

    public override double Maximum => work.Maximum / speed;

    public override IReadOnlyList<Atom> Atoms { get; }

    public override IReadOnlyList<double> Kinks { get; }

    public override PhaseType? PhaseType { get; }

    internal override double MeanError => work.MeanError;

    public static Distribution Of(Distribution work, double speed) =>
        speed == 1 ? work : work is Deterministic ? new Deterministic(work.Mean / speed) : new ScaledDistribution(work, speed);

    public override double Cdf(double time) => work.Cdf(WorkAt(time));

    public override double Survival(double time) => work.Survival(WorkAt(time));

    public override double Density(double time) => speed * work.Density(WorkAt(time));

    public override double Quantile(double probability) => work.Quantile(probability) / speed;

    public override double Sample(Random random) => work.Sample(random) / speed;

    // The greatest amount whose time, as rounded, has passed; so the jumps are exactly at the atoms.
    private double WorkAt(double time)
    {
        double amount = time * speed, more = Math.BitIncrement(amount);
        return amount == 0 ? amount : more / speed <= time ? more : amount / speed <= time ? amount : Math.BitDecrement(amount);
    }
}
