using MathNet.Numerics.Distributions;
using SpnToolkit.Distributions;

namespace SpnToolkit.Studies.Propagation;

/// <summary>Points as a <see cref="Surrogate"/> and the statistics see them. Each array is by parameter, then by point.</summary>
/// <param name="Scores">The normal score of each value.</param>
/// <param name="Features">The value, or its logarithm if it spans orders of magnitude, on a standard scale.</param>
internal sealed record Sample(double[][] Scores, double[][] Features)
{
    public int Count => Scores[0].Length;

    public static Sample Pooled(IReadOnlyList<Sample> parts) => new(Join(parts, part => part.Scores), Join(parts, part => part.Features));

    private static double[][] Join(IReadOnlyList<Sample> parts, Func<Sample, double[][]> columns) =>
        [.. parts[0].Scores.Select((_, parameter) => parts.SelectMany(part => columns(part)[parameter]).ToArray())];
}

/// <summary>Independent randomisations of one low-discrepancy sequence over the uncertain parameters. Their spread gives the error (L'Ecuyer, 2018).</summary>
internal sealed class Design
{
    public const int Replicates = 8;

    // Features are read from a table by normal score. They only feed a control variate, so they need not be exact.
    private const double FarthestScore = 6;
    private const int TableSteps = 384;

    private readonly Distribution[] distributions;
    private readonly HaltonSequence[] sequences;
    private readonly double[][] features;

    public Design(Distribution[] distributions, long seed)
    {
        var random = new Random(seed.GetHashCode());
        this.distributions = distributions;
        sequences = [.. Enumerable.Range(0, Replicates).Select(_ => new HaltonSequence(distributions.Length, random))];
        features = Array.ConvertAll(distributions, FeatureTable);
    }

    /// <summary>The values of the parameters at a point.</summary>
    public double[] ValuesAt(int replicate, int point) => [.. distributions.Select((distribution, parameter) => distribution.Quantile(sequences[replicate][point, parameter]))];

    /// <summary>The first points of each replicate.</summary>
    public Sample[] Samples(int points, Work work)
    {
        var samples = new Sample[Replicates];
        work.For(Replicates, replicate =>
        {
            double[][] scores = [.. distributions.Select((_, parameter) => Enumerable.Range(0, points).Select(point => Normal.InvCDF(0, 1, sequences[replicate][point, parameter])).ToArray())];
            samples[replicate] = new Sample(scores, [.. scores.Select((own, parameter) => Array.ConvertAll(own, score => Feature(features[parameter], score)))]);
        });
        return samples;
    }

    private static double[] FeatureTable(Distribution distribution)
    {
        double low = distribution.Quantile(0.01), middle = distribution.Quantile(0.5), high = distribution.Quantile(0.99);
        bool isSkewed = low > 0 && high - middle > 1.2 * (middle - low);
        double Scaled(double value) => isSkewed ? Math.Log(Math.Max(value, 1e-12 * low)) : value;
        double width = high > low ? (Scaled(high) - Scaled(low)) / 2 : 1;
        return [.. Enumerable.Range(0, TableSteps + 1).Select(step => Normal.CDF(0, 1, FarthestScore * ((2.0 * step / TableSteps) - 1)))
            .Select(probability => (Scaled(distribution.Quantile(probability)) - Scaled(middle)) / width)];
    }

    private static double Feature(double[] table, double score)
    {
        double position = Math.Clamp(((score / FarthestScore) + 1) / 2 * TableSteps, 0, TableSteps - 1e-9);
        return double.Lerp(table[(int)position], table[(int)position + 1], position % 1);
    }
}
