namespace SpnToolkit.Distributions;

/// <summary>
/// The distribution of a delay, which is never negative. A new one needs only <see cref="Cdf"/>; every other member has a
/// numerical default that a closed form makes faster and, far out in the tail, more accurate.
/// Instances are immutable and are used from several threads at once.
/// </summary>
public abstract class Distribution
{
    private readonly Lock gate = new();
    private CdfProfile? profile;
    private ShapeFits? fits;
    private bool isSurveying;
    private double mean = double.NaN, variance = double.NaN, meanError = double.NaN;

    /// <summary>The mean; may be infinite.</summary>
    public virtual double Mean => double.IsNaN(mean) ? mean = Profile.Mean(Survival) : mean;

    /// <summary>The variance; may be infinite.</summary>
    public virtual double Variance => double.IsNaN(variance) ? variance = Profile.Variance(Survival, Mean) : variance;

    /// <summary>The least possible delay.</summary>
    public virtual double Minimum => Profile.Minimum;

    /// <summary>The greatest possible delay; may be infinite.</summary>
    public virtual double Maximum => Profile.Maximum;

    /// <summary>The delays that have a probability of their own, ascending. A fixed delay has one, with probability 1.</summary>
    public virtual IReadOnlyList<Atom> Atoms => Profile.Atoms;

    /// <summary>The times strictly inside the support at which the density jumps or bends, ascending, so that integrals are split there.</summary>
    public virtual IReadOnlyList<double> Kinks => Profile.Kinks;

    /// <summary>The exact phase-type form, if there is one; such a distribution is never fitted.</summary>
    public virtual PhaseType? PhaseType => null;

    /// <summary>The relative error of <see cref="Mean"/>: 0 for a closed form.</summary>
    internal virtual double MeanError => Mean != mean ? 0 : double.IsNaN(meanError) ? meanError = Profile.MeanError(Survival) : meanError;

    /// <summary>Doubts that the user should see beside the model.</summary>
    internal virtual IReadOnlyList<Diagnostic> Warnings => MeanError > 1e-9 ? [new Diagnostic(HiddenTail, IsWarning: true)] : [];

    /// <summary>The phase-type fits of this delay's shape. The first caller's cache, if any, may have them from another time scale.</summary>
    internal ShapeFits Fits(FitCache? cache) => LazyInitializer.EnsureInitialized(ref fits, () => cache?.FitsOf(this) ?? new ShapeFits(this));

    private string HiddenTail =>
        $"part of this delay's mean lies where its distribution function rounds to 1, so the mean, {Numbers.Short(Mean)}, and results that " +
        $"depend on it may be off by a relative {Numbers.Short(MeanError, 1)}; use a built-in timing, or a plug-in that gives Mean or Survival";

    /// <summary>What the numerical defaults come from, worked out on first use.</summary>
    internal virtual CdfProfile Profile => profile ?? Survey();

    /// <summary>The distribution of a sample of delays: each of its values, as often as it was seen.</summary>
    /// <exception cref="ArgumentException">The sample is empty, or a value is negative or not finite.</exception>
    public static Distribution OfSample(IEnumerable<double> delays) => new Empirical(delays);

    /// <summary>The probability that the delay is at most <paramref name="time"/>.</summary>
    public abstract double Cdf(double time);

    /// <summary>The probability that the delay is more than <paramref name="time"/>.</summary>
    public virtual double Survival(double time) => 1 - Cdf(time);

    /// <summary>The density, without the <see cref="Atoms"/>. It may be unbounded at the ends of the support.</summary>
    public virtual double Density(double time) => Profile.Density(time);

    /// <summary>The least time at which <see cref="Cdf"/> reaches <paramref name="probability"/>.</summary>
    public virtual double Quantile(double probability) => Profile.Quantile(probability);

    /// <summary>Draws a delay, using no other source of randomness than <paramref name="random"/>.</summary>
    public virtual double Sample(Random random) => Quantile(random.NextDouble());

    private CdfProfile Survey()
    {
        lock (gate)
        {
            if (isSurveying)
            {
                throw new ArgumentException("Cdf reads a member that is itself worked out from Cdf; override that member too");
            }

            isSurveying = true;
            try
            {
                return profile ??= new CdfProfile(Cdf);
            }
            finally
            {
                isSurveying = false;
            }
        }
    }
}

/// <summary>A delay that has a probability of its own.</summary>
/// <param name="Time">The delay.</param>
/// <param name="Probability">Its probability.</param>
public readonly record struct Atom(double Time, double Probability);
