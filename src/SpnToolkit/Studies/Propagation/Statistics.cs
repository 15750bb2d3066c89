using MathNet.Numerics.Distributions;

namespace SpnToolkit.Studies.Propagation;

/// <summary>
/// The statistics of one result over the replicates of a design, with 99% intervals by sectioning (Asmussen and Glynn, 2007). Where a
/// <see cref="Surrogate"/> fits, each is corrected by how far the same points miss the surrogate's own statistic, which many more points give.
/// </summary>
internal sealed class Statistics
{
    private static readonly double Student = StudentT.InvCDF(0, 1, Design.Replicates - 1, 0.995);

    private readonly Values pooled;
    private readonly Values[] replicates;
    private readonly (Values Pooled, Values[] Replicates, Values[] Many, Values[] Level)? control;

    /// <param name="samples">The points of each replicate.</param>
    /// <param name="values">The result at each.</param>
    /// <param name="many">Far more points of each replicate, which are not solved.</param>
    public Statistics(Sample[] samples, double[][] values, Lazy<Sample[]> many)
    {
        (pooled, replicates) = (new Values(Sample.Pooled(samples), [.. values.SelectMany(own => own)]), [.. samples.Zip(values, (sample, own) => new Values(sample, own))]);
        if (Surrogate.Fit(pooled.Sample, pooled.All) is { } fit)
        {
            Values[] Predict(Sample[] points, bool extrapolates) => Array.ConvertAll(points, sample => new Values(sample, fit.Predict(sample, extrapolates)));
            control = (Predict([pooled.Sample], true)[0], Predict(samples, true), Predict(many.Value, true), Predict(many.Value, false));
        }
    }

    public double[] All => pooled.All;

    public Estimate Mean()
    {
        // What lies beyond every solved point is only extrapolated, so half of its effect counts as error.
        Estimate mean = Of(values => values.All.Average());
        return control is { } known ? mean with { Error = mean.Error + (Math.Abs(known.Many.Zip(known.Level, (far, level) => far.All.Average() - level.All.Average()).Average()) / 2) } : mean;
    }

    public Estimate Quantile(double probability) => Of(values => values.Quantile(probability));

    /// <summary>The probability of a condition on the result. Replicates that all agree show no error, so it is at least what so many points can miss.</summary>
    public Estimate Probability(Func<double, bool> holds)
    {
        Estimate share = Of(values => (double)values.All.Count(holds) / values.All.Length);
        return share with { Value = Math.Clamp(share.Value, 0, 1), Error = Math.Max(share.Error, (share.Error == 0 ? 4.6 : 1) / All.Length) };
    }

    /// <summary>The first-order Sobol index of a parameter, as the correlation ratio over bins of its values.</summary>
    public Estimate Share(int parameter)
    {
        // Each bin adds to the ratio up to one point's share of the noise.
        Estimate share = Of(values => values.CorrelationRatio(parameter));
        return share with { Value = Math.Clamp(share.Value, 0, 1), Error = share.Error + (1 / Math.Sqrt(control?.Many[0].All.Length ?? All.Length)) };
    }

    private Estimate Of(Func<Values, double> statistic)
    {
        double value = statistic(pooled);
        double[] sections = [.. replicates.Select(statistic)];
        if (control is { } known)
        {
            double[] precise = [.. known.Many.Select(statistic)];
            value += precise.Average() - statistic(known.Pooled);
            sections = [.. sections.Select((own, replicate) => own + precise[replicate] - statistic(known.Replicates[replicate]))];
        }

        double squares = sections.Sum(own => own.Equals(value) || !double.IsFinite(value) ? 0 : (own - value) * (own - value));
        return new Estimate(value, Student * Math.Sqrt(squares / (sections.Length * (sections.Length - 1)))) { ErrorKind = ErrorKind.Confidence };
    }

    private sealed class Values(Sample sample, double[] all)
    {
        private double[]? sorted;

        public Sample Sample => sample;

        public double[] All => all;

        // Evenly spread points stand at the middles of their strata.
        public double Quantile(double probability)
        {
            if (sorted is null)
            {
                Array.Sort(sorted = [.. all]);
            }

            double position = Math.Clamp((probability * all.Length) - 0.5, 0, all.Length - 1);
            (double below, double above) = (sorted[(int)position], sorted[(int)Math.Ceiling(position)]);
            return below == above || !double.IsFinite(above - below) ? sorted[(int)Math.Round(position)] : double.Lerp(below, above, position % 1);
        }

        // The bins are even in the normal score, which resolves the tails, where most of the variance may be.
        public double CorrelationRatio(int parameter)
        {
            int count = (int)Math.Sqrt(all.Length);
            double mean = all.Average(), farthest = Normal.InvCDF(0, 1, 1 - (1.0 / all.Length)), total = 0;
            var bins = new (double Sum, int Count)[count];
            for (int point = 0; point < all.Length; point++)
            {
                ref var bin = ref bins[(int)Math.Clamp(((sample.Scores[parameter][point] / farthest) + 1) / 2 * count, 0, count - 1)];
                bin = (bin.Sum + all[point] - mean, bin.Count + 1);
                total += (all[point] - mean) * (all[point] - mean);
            }

            return total == 0 ? 0 : bins.Sum(bin => bin.Count == 0 ? 0 : bin.Sum * bin.Sum / bin.Count) / total;
        }
    }
}
