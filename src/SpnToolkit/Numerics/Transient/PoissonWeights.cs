namespace SpnToolkit.Numerics.Transient;

/// <summary>
/// The Poisson probabilities that matter, by recurrence outwards from the mode, so that nothing overflows or underflows (Fox and Glynn, 1988).
/// Each has a small relative error, however small it is.
/// </summary>
internal sealed class PoissonWeights
{
    public const double LargestMean = 2e9;

    /// <summary>The smallest tail that can be asked for.</summary>
    public const double SmallestTail = 1e-300;

    private readonly double[] weights;
    private double[]? above;

    private PoissonWeights(int left, double[] weights, double leftTail, double rightTail) =>
        (Left, this.weights, LeftTail, RightTail) = (left, weights, leftTail, rightTail);

    /// <summary>The first count that is kept.</summary>
    public int Left { get; }

    /// <summary>The last count that is kept. Unless the mean is 0, its own weight is below the tail asked for, so it is at least 1.</summary>
    public int Right => Left + weights.Length - 1;

    /// <summary>The probabilities from <see cref="Left"/> to <see cref="Right"/>.</summary>
    public ReadOnlySpan<double> Weights => weights;

    /// <summary>A bound on the probability below <see cref="Left"/>.</summary>
    public double LeftTail { get; }

    /// <summary>A bound on the probability above <see cref="Right"/>.</summary>
    public double RightTail { get; }

    /// <summary>The probability of this count; 0 outside the window.</summary>
    public double this[int count] => count < Left || count > Right ? 0 : weights[count - Left];

    /// <param name="mean">From 0 to <see cref="LargestMean"/>.</param>
    /// <param name="tail">The most probability to leave out on each side.</param>
    /// <exception cref="LimitException">The mean is too large.</exception>
    public static PoissonWeights Of(double mean, double tail = 1e-18)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(mean + 0.0);
        if (!(mean <= LargestMean))
        {
            throw new LimitException($"uniformisation would take {Numbers.Short(mean, 2)} steps; shorten the time or slow the fastest transitions");
        }

        // The weights are scaled by their own sum, which is right only if the tails are below rounding.
        tail = Math.Clamp(tail, SmallestTail, 1e-17);
        int mode = (int)mean, left = mode, right = mode;
        double low = 1, high = 1;
        while (left > 0 && low * left > tail * (mean - left + 1))
        {
            low *= left-- / mean;
        }

        while (mean > 0 && high * (right + 1) > tail * (right + 1 - mean))
        {
            high *= mean / ++right;
        }

        double[] weights = new double[right - left + 1];
        weights[mode - left] = 1;
        for (int count = mode; count > left; count--)
        {
            weights[count - left - 1] = weights[count - left] * (count / mean);
        }

        for (int count = mode; count < right; count++)
        {
            weights[count - left + 1] = weights[count - left] * (mean / (count + 1));
        }

        var sum = default(RunningSum);
        foreach (double weight in weights)
        {
            sum.Add(weight);
        }

        double total = sum.Value;
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] /= total;
        }

        // Beyond the window the weights fall faster than a geometric series.
        return new PoissonWeights(left, weights, weights[0] * left / (mean - left + 1), weights[^1] * mean / (right + 1 - mean));
    }

    /// <summary>A count that is exceeded with at most this probability, by Bernstein's inequality. It takes any mean and no time.</summary>
    public static double UpperCount(double mean, double tail)
    {
        double log = -Math.Log(tail);
        return Math.Ceiling(mean + (log / 3) + Math.Sqrt((log * log / 9) + (2 * log * mean)));
    }

    /// <summary>
    /// The probability of more than this count, summed from the right so that it keeps its digits. Over the uniformisation rate,
    /// it is the mean time spent after exactly that many steps.
    /// </summary>
    public double Above(int count)
    {
        if (count < Left || count >= Right)
        {
            return count < Left ? 1 : 0;
        }

        if (above is null)
        {
            double[] sums = new double[weights.Length];
            var sum = default(RunningSum);
            for (int i = weights.Length - 1; i > 0; i--)
            {
                sum.Add(weights[i]);
                sums[i - 1] = sum.Value;
            }

            above = sums;
        }

        return above[count - Left];
    }
}
