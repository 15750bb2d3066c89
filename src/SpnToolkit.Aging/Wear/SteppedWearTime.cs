using SpnToolkit.Distributions;

namespace SpnToolkit.Aging;

/// <summary>The time of the first observation at which the wear has reached the limit.</summary>
internal sealed class SteppedWearTime : Distribution
{
    private readonly IncrementCount count;
    private readonly double interval;

    public SteppedWearTime(WearProcess wear)
    {
        (count, interval) = (new IncrementCount(wear.Shape, wear.ScaledLimit), wear.Interval);
        Atoms = [.. Enumerable.Range(1, (int)(count.Last - count.First))
            .Select(k => new Atom((count.First + k) * interval, count.Exactly(count.First + k)))
            .Where(atom => atom.Probability > 0)];
        Mean = Atoms.Sum(atom => atom.Probability * atom.Time);
    }

    public override IReadOnlyList<Atom> Atoms { get; }

    public override double Mean { get; }

    public override double Variance => Atoms.Sum(atom => atom.Probability * Math.Pow(atom.Time - Mean, 2));

    public override double Minimum => Atoms[0].Time;

    public override double Maximum => Atoms[^1].Time;

    public override double Cdf(double time) => count.AtMost(ObservationsBy(time));

    public override double Survival(double time) => count.Above(ObservationsBy(time));

    public override double Density(double time) => 0;

    public override double Quantile(double probability) => Math.Max(Minimum, count.Quantile(probability) * interval);

    // Compares as the atoms were multiplied, since the quotient can round across a whole number.
    private long ObservationsBy(double time)
    {
        long nearest = (long)Math.Round(Math.Clamp(time / interval, 0, count.Last + 1));
        return nearest * interval <= time ? nearest : nearest - 1;
    }
}
