using System.Runtime.InteropServices;

namespace SpnToolkit.Simulation.Functions;

/// <summary>
/// A sample too large to keep, as counts of its values rounded to 13 bits, which leaves small whole numbers as they are. A quantile's interval is the
/// image of the interval of the distribution function there (Woodruff, 1952).
/// </summary>
/// <param name="lanes">Each is written by one thread at a time.</param>
internal sealed class Histogram(int lanes)
{
    private const int DroppedBits = 40;

    // The interval is read at two levels, since a quantile does not move in proportion where the law has steps.
    private static readonly double[] Levels = [2.6, 4.5];

    private readonly Dictionary<double, long>[] counts = [.. Enumerable.Range(0, lanes).Select(_ => new Dictionary<double, long>())];
    private volatile bool isRounded;

    public void Add(int lane, double value)
    {
        double rounded = BitConverter.Int64BitsToDouble((BitConverter.DoubleToInt64Bits(value + 0.0) + (1L << (DroppedBits - 1))) >> DroppedBits << DroppedBits);
        CollectionsMarshal.GetValueRefOrAddDefault(counts[lane], rounded, out _)++;
        if (!isRounded && rounded != value)
        {
            isRounded = true;
        }
    }

    /// <summary>The least value that a share of the sample does not exceed; infinite for a share above 1.</summary>
    public double Quantile(double share) => Sorted().Quantile(share);

    /// <param name="p">The probability, above 0.</param>
    /// <param name="runs">The runs that made the sample.</param>
    /// <param name="isCertain">Whether chance had no part in it.</param>
    public QueryEstimate Estimate(double p, long runs, bool isCertain = false)
    {
        Cumulative sample = Sorted();
        if (sample.Count == 0 || double.IsNaN(sample.Values[0]))
        {
            return QueryEstimate.Failed(sample.Count == 0 ? "has no value: the runs saw nothing to take a quantile of" : "has no value: its expression is not a number in a marking that was visited");
        }

        double value = sample.Quantile(p), rounding = isRounded && double.IsFinite(value) ? Math.ScaleB(Math.Abs(value), DroppedBits - 53) : 0;
        if (isCertain || p == 1)
        {
            return isCertain || double.IsPositiveInfinity(value) ? new QueryEstimate(value) { Bias = rounding }
                : QueryEstimate.Failed("cannot be simulated: no number of runs shows the greatest possible value", Remedy.Edit("ask for a probability below 1"));
        }

        double[] upTo = Residuals(value, sample.Count), below = Residuals(Math.BitDecrement(value), sample.Count);
        double deviation = Math.Max(Math.Sqrt(p * (1 - p) / sample.Count), Math.Max(LaneStatistics.StandardError(upTo), LaneStatistics.StandardError(below)));
        double[] spreads = [.. Levels.Select(z => Math.Max(Distance(p + Margin(z)), Distance(p - Margin(z))) / z)];
        if (!double.IsFinite(spreads[0]))
        {
            return new QueryEstimate(value) { Bias = double.PositiveInfinity }.WithDoubt("the runs are too few to bound a quantile this far out");
        }

        double spread = spreads.Where(double.IsFinite).Max();
        return new QueryEstimate(value)
        {
            StandardError = spread,
            Runs = Math.Min(runs, lanes),
            Bias = rounding,
            Residuals = Array.ConvertAll(upTo, residual => -residual * spread / Math.Max(LaneStatistics.StandardError(upTo), 1e-300)),
            Note = double.IsPositiveInfinity(value) ? "too few of the runs ever get there" : null,
        };

        double Margin(double z) => (z * deviation) + (z * z / 2 / sample.Count);

        double Distance(double share) => share is <= 0 or >= 1 && double.IsFinite(value) ? double.PositiveInfinity : sample.Quantile(share) is var other && other == value ? 0 : Math.Abs(other - value);
    }

    private double[] Residuals(double limit, long total)
    {
        (long Under, long All)[] sums = [.. counts.Where(lane => lane.Count > 0).Select(lane => (lane.Where(entry => entry.Key <= limit).Sum(entry => entry.Value), lane.Values.Sum()))];
        double share = (double)sums.Sum(lane => lane.Under) / total;
        return Array.ConvertAll(sums, lane => (lane.Under - (share * lane.All)) / total);
    }

    private Cumulative Sorted()
    {
        var all = new Dictionary<double, long>();
        foreach ((double value, long count) in counts.SelectMany(lane => lane))
        {
            CollectionsMarshal.GetValueRefOrAddDefault(all, value, out _) += count;
        }

        long sum = 0;
        double[] values = [.. all.Keys.Order()];
        return new Cumulative(values, [.. values.Select(value => sum += all[value])]);
    }

    private sealed record Cumulative(double[] Values, long[] UpTo)
    {
        public long Count => UpTo.Length == 0 ? 0 : UpTo[^1];

        public double Quantile(double share) => Array.FindIndex(UpTo, count => count >= share * Count) is >= 0 and int index ? Values[index] : double.PositiveInfinity;
    }
}
