using MathNet.Numerics.Distributions;

namespace SpnToolkit.Aging;

/// <summary>The linear trend of a monitored resource, and the series without its noise (You et al. 2007, section 1). Immutable.</summary>
/// <example><code>
/// var trend = new Trend(hours, megabytes);
/// Console.WriteLine(trend.Toward(512).TimeLeft);
/// </code></example>
public sealed class Trend
{
    /// <summary>The confidence of every interval.</summary>
    internal const double Confidence = 0.95;

    private const int MostBatches = 32;

    private readonly double[] times, values, denoised;
    private readonly double meanTime, meanValue, levelError;

    /// <summary>Fits a series. The times may have gaps and be in any order.</summary>
    /// <exception cref="ModelException">There are fewer than three rows, a number is not finite, or the times are all the same.</exception>
    public Trend(ReadOnlySpan<double> times, ReadOnlySpan<double> values, CancellationToken cancellation = default)
    {
        int count = times.Length;
        Require.That(values.Length, values.Length == count, "the number of values", "that of the times");
        Require.That(count, count >= 3, "the number of rows", "at least 3");
        (this.times, this.values) = InOrder(times, values);
        if (this.times[0] == this.times[^1])
        {
            throw new ModelException("all rows have the same time, so there is no trend to find");
        }

        (meanTime, meanValue) = (Mean(this.times), Mean(this.values));
        double squares = 0, products = 0, largest = 0;
        for (int i = 0; i < count; i++)
        {
            squares += (this.times[i] - meanTime) * (this.times[i] - meanTime);
            products += (this.times[i] - meanTime) * (this.values[i] - meanValue);
            largest = Math.Max(largest, Math.Abs(this.values[i]));
        }

        Slope = products / squares;
        if (!double.IsFinite(Slope + squares + (largest * largest * count)))
        {
            throw new ModelException("the times and values must be finite, and small enough to be squared");
        }

        // The threshold would turn a slope into stairs, so it is applied to what the line leaves.
        denoised = [.. Enumerable.Range(0, count).Select(i => this.values[i] - At(this.times[i]))];
        double margin = Math.Max(Margin(denoised), 1e-14 * largest * Math.Sqrt(count));
        (SlopeError, levelError) = (margin / Math.Sqrt(squares), margin / Math.Sqrt(count));
        Noise = HaarDenoiser.Denoise(denoised, cancellation);
        for (int i = 0; i < count; i++)
        {
            denoised[i] += At(this.times[i]);
        }
    }

    /// <summary>The change per unit of time, by least squares.</summary>
    public double Slope { get; }

    /// <summary>The half-width of the slope's 95% interval, which allows for correlated noise.</summary>
    public double SlopeError { get; }

    /// <summary>The value of the line at the last time.</summary>
    public double Current => At(times[^1]);

    /// <summary>The times, ascending.</summary>
    public IReadOnlyList<double> Times => times;

    /// <summary>The denoised value at each of the <see cref="Times"/>.</summary>
    public IReadOnlyList<double> Denoised => denoised;

    internal IReadOnlyList<double> Values => values;

    /// <summary>The standard deviation of the noise from row to row.</summary>
    internal double Noise { get; }

    /// <summary>The value of the line.</summary>
    public double At(double time) => meanValue + (Slope * (time - meanTime));

    /// <summary>When the line reaches a limit.</summary>
    /// <param name="limit">The value at which the resource is exhausted.</param>
    /// <param name="isCeiling">True if values above the limit are bad, false if those below are. By default the line starts on the good side.</param>
    /// <exception cref="ModelException">The limit is not finite.</exception>
    public Forecast Toward(double limit, bool? isCeiling = null)
    {
        bool ceiling = isCeiling ?? At(times[0]) <= limit;
        double sign = ceiling ? 1 : -1, gap = sign * (Require.Finite(limit, "the limit") - Current), speed = sign * Slope;
        TrendStatus status = gap <= 0 ? TrendStatus.Exhausted
            : Math.Abs(Slope) <= SlopeError ? TrendStatus.NoTrend
            : speed < 0 ? TrendStatus.MovingAway
            : TrendStatus.Approaching;
        if (status != TrendStatus.Approaching)
        {
            double left = status == TrendStatus.Exhausted ? 0 : double.PositiveInfinity;
            return new Forecast(status, limit, ceiling, left, left, left);
        }

        // The times at which the two edges of the line's confidence band reach the limit (Fieller's interval).
        double ahead = times[^1] - meanTime, timeLeft = gap / speed;
        double Crossing(int edge, double low, double high) =>
            Search.Bisect(time => (speed * time) + (edge * double.Hypot(levelError, SlopeError * (ahead + time))) >= gap, low, high);
        double marginNow = double.Hypot(levelError, SlopeError * ahead);
        return new Forecast(
            status, limit, ceiling, timeLeft, marginNow >= gap ? 0 : Crossing(1, 0, timeLeft), Crossing(-1, timeLeft, (gap + marginNow) / (speed - SlopeError)));
    }

    /// <summary>The trend of the latest rows alone.</summary>
    internal Trend Latest(int count, CancellationToken cancellation) =>
        count >= times.Length ? this : new Trend(times.AsSpan(^count), values.AsSpan(^count), cancellation);

    /// <summary>The last row at which the series jumps by more than half its range and stays there, as after a restart; or null.</summary>
    internal int? LastJump()
    {
        const int Stay = 3;
        double least = Math.Max((values.Max() - values.Min()) / 2, 8 * Noise);
        for (int row = values.Length - Stay; row >= Stay; row--)
        {
            if (Math.Abs(values[row] - values[row - 1]) > least && Math.Abs(Slope * (times[row] - times[row - 1])) < least / 2)
            {
                double[] before = values[(row - Stay)..row], after = values[row..(row + Stay)];
                if (Math.Max(before.Min() - after.Max(), after.Min() - before.Max()) > least / 2)
                {
                    return row;
                }
            }
        }

        return null;
    }

    private static double Mean(double[] numbers) => numbers[0] + numbers.Average(number => number - numbers[0]);

    private static (double[] Times, double[] Values) InOrder(ReadOnlySpan<double> givenTimes, ReadOnlySpan<double> givenValues)
    {
        double[] times = givenTimes.ToArray(), values = givenValues.ToArray();
        if (times[0] > times[^1])
        {
            Array.Reverse(times);
            Array.Reverse(values);
        }

        if (Enumerable.Range(1, times.Length - 1).Any(i => times[i] < times[i - 1]))
        {
            Array.Sort(times, values);
        }

        return (times, values);
    }

    // Student's quantile times the long-run deviation of the residuals. Neighbouring rows are seldom independent, so it comes from
    // batch means, and what correlation those still have reduces their number as for an AR(1) process (Santer et al. 2000).
    private static double Margin(double[] residuals)
    {
        int batches = Math.Min(residuals.Length, MostBatches);
        double squares = 0, products = 0, previous = 0;
        for (long batch = 0; batch < batches; batch++)
        {
            int from = (int)(batch * residuals.Length / batches), to = (int)((batch + 1) * residuals.Length / batches);
            double scaled = new ArraySegment<double>(residuals, from, to - from).Sum() / Math.Sqrt(to - from);
            (squares, products, previous) = (squares + (scaled * scaled), products + (scaled * previous), scaled);
        }

        // Fitting a line biases the correlation of its residuals down by about (2 + 4r) / n, which a very short series is too noisy to undo.
        double seen = squares > 0 ? products / squares : 0;
        double correlation = Math.Clamp(batches < MostBatches ? seen : seen + ((2 + (4 * seen)) / batches), 0, 0.95);
        double independent = (1 - correlation) / (1 + correlation), freedom = Math.Max(1, (batches * independent) - 2);
        return StudentT.InvCDF(0, 1, freedom, (1 + Confidence) / 2) * Math.Sqrt(squares / (batches - 2) / independent);
    }
}
