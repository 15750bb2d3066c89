using SpnToolkit.Numerics;

namespace SpnToolkit.Aging;

/// <summary>The number of increments that it takes to reach a level, tabulated where it has any probability.</summary>
internal sealed class IncrementCount
{
    private const int MostTerms = 2_000_000;

    private readonly double[] above, atMost;

    /// <summary>The level is in units in which an increment's rate is 1.</summary>
    public IncrementCount(double shape, double level)
    {
        (First, Last) = Window(shape, level);
        (above, atMost) = (new double[Last - First + 1], new double[Last - First + 1]);
        for (long k = First; k <= Last; k++)
        {
            // The smaller tail is the one that needs its own digits.
            bool isEarly = k * shape < level;
            double tail = k == First || k == Last ? 0 : isEarly ? IncompleteGamma.Upper(k * shape, level) : IncompleteGamma.Lower(k * shape, level);
            (atMost[k - First], above[k - First]) = isEarly || k == First ? (tail, 1 - tail) : (1 - tail, tail);
        }
    }

    /// <summary>The count is always more than this.</summary>
    public long First { get; }

    /// <summary>The count is never more than this.</summary>
    public long Last { get; }

    /// <summary>The range of the numbers of increments whose sum can be near the level.</summary>
    public static (long First, long Last) Window(double shape, double level)
    {
        double reach = IncompleteGamma.TailWidth(level), first = Math.Floor(Math.Max(0, level - reach) / shape), last = Math.Ceiling((level + reach) / shape);
        return last - first <= MostTerms ? ((long)first, (long)last) : throw new LimitException(
            "the increments are too many to sum one by one; take a longer time as one step, which multiplies the shape and keeps the rate");
    }

    public double Above(long count) => above[Math.Clamp(count, First, Last) - First];

    public double AtMost(long count) => atMost[Math.Clamp(count, First, Last) - First];

    public double Exactly(long count) => Math.Max(0, AtMost(count) < 0.5 ? AtMost(count) - AtMost(count - 1) : Above(count - 1) - Above(count));

    /// <summary>The mean of a function of the count.</summary>
    public double MeanOf(Func<double, double> function)
    {
        double sum = 0;
        for (long k = First + 1; k <= Last; k++)
        {
            sum += Exactly(k) * function(k);
        }

        return sum;
    }

    public long Quantile(double probability)
    {
        (long low, long high) = (First, Last);
        while (high - low > 1)
        {
            long middle = (low + high) / 2;
            (low, high) = AtMost(middle) >= probability ? (low, middle) : (middle, high);
        }

        return high;
    }
}
