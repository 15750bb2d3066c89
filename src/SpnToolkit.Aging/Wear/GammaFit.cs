using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using SpnToolkit.Numerics;

namespace SpnToolkit.Aging;

/// <summary>A Gamma distribution fitted to increments of wear, with a Kolmogorov-Smirnov check.</summary>
public sealed class GammaFit
{
    /// <summary>The level of the check, as in the paper.</summary>
    internal const double Significance = 0.1;

    private const int FewestIncrements = 5;
    private const int Replicates = 499;
    private const int LargestReplicate = 200;

    private readonly double[] sorted;

    /// <summary>Fits by maximum likelihood, or by mean and variance if an increment is 0, where there is no likelihood.</summary>
    /// <exception cref="ModelException">The increments are too few, all the same, negative or not finite.</exception>
    public GammaFit(IEnumerable<double> increments, CancellationToken cancellation = default)
    {
        sorted = [.. increments.Select(increment => Require.NonNegative(increment, "an increment"))];
        Array.Sort(sorted);
        Require.That(Count, Count >= FewestIncrements, "the number of increments", "at least 5");
        if (sorted[^1] - sorted[0] <= 1e-6 * sorted[^1])
        {
            throw new ModelException("the increments are all the same, so the wear is not random and no Gamma distribution fits; its trend gives the time to the limit");
        }

        IsByMoments = sorted[0] == 0;
        (Shape, Rate) = Estimate(sorted, IsByMoments);
        Distance = DistanceOf(sorted, Shape, Rate, cancellation);

        // The tables of the test assume known parameters and pass far too much, so its distribution is simulated, with a fit to each replicate.
        var random = new Random(1);
        double[] replicate = new double[Math.Min(Count, LargestReplicate)];
        int asFar = 0;
        for (int r = 0; r < Replicates; r++)
        {
            for (int i = 0; i < replicate.Length; i++)
            {
                replicate[i] = Math.Max(Gamma.Sample(random, Shape, 1), 1e-300);
            }

            Array.Sort(replicate);
            (double shape, double rate) = Estimate(replicate, IsByMoments);
            asFar += DistanceOf(replicate, shape, rate, cancellation) * Scale(replicate.Length) >= Distance * Scale(Count) ? 1 : 0;
        }

        PValue = (asFar + 1.0) / (Replicates + 1);
    }

    /// <summary>The fitted shape.</summary>
    public double Shape { get; }

    /// <summary>The fitted rate.</summary>
    public double Rate { get; }

    /// <summary>The greatest distance between the sample's distribution function and the fit's.</summary>
    public double Distance { get; }

    /// <summary>The chance that a true Gamma sample is as far from its own fit; at least 0.002.</summary>
    public double PValue { get; }

    internal bool IsByMoments { get; }

    internal bool IsRejected => PValue < Significance;

    internal int Count => sorted.Length;

    internal IReadOnlyList<double> Sorted => sorted;

    /// <summary>The half-width of the classical band at <see cref="Significance"/>, which the paper's Figure 3 draws.</summary>
    internal double Band => 1.224 / Scale(Count);

    internal double Cdf(double increment) => IncompleteGamma.Lower(Shape, Rate * increment);

    // Stephens (1970): the distance times this hardly depends on the size of the sample.
    private static double Scale(int count) => Math.Sqrt(count) + 0.12 + (0.11 / Math.Sqrt(count));

    private static (double Shape, double Rate) Estimate(double[] sample, bool byMoments)
    {
        double mean = sample.Average();
        double spread = byMoments ? sample.Sum(x => Math.Pow((x / mean) - 1, 2)) / (sample.Length - 1) : sample.Average(x => (x / mean) - 1 - Math.Log(x / mean));
        spread = Math.Max(spread, 1e-20);

        // log(z) - digamma(z) lies between 1/(2z) and 1/z, and is 1/(2z) + 1/(12z^2) for large z.
        double shape = byMoments ? 1 / spread
            : spread < 1e-4 ? (0.5 / spread) + (1.0 / 6)
            : Search.Bisect(z => Math.Log(z) - SpecialFunctions.DiGamma(z) <= spread, 0.5 / spread, 1 / spread);
        return (shape, shape / mean);
    }

    private static double DistanceOf(double[] sample, double shape, double rate, CancellationToken cancellation)
    {
        double distance = 0;
        for (int i = 0; i < sample.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            double fitted = IncompleteGamma.Lower(shape, rate * sample[i]);
            distance = Math.Max(distance, Math.Max(fitted - ((double)i / sample.Length), ((i + 1.0) / sample.Length) - fitted));
        }

        return distance;
    }
}
