namespace SpnToolkit.Distributions;

/// <summary>A distribution function on one interval, as a Chebyshev series through 17 Lobatto points.</summary>
internal sealed class CdfPanel
{
    private const int Degree = 16;

    private static readonly double[] Cosines = MakeCosines();

    private readonly double[] values = new double[Degree + 1];
    private readonly double[] slopeSeries = new double[Degree + 2];

    /// <exception cref="ArgumentException">The function falls.</exception>
    public CdfPanel(Func<double, double> cdf, double from, double to)
    {
        (From, To) = (from, to);
        for (int i = 0; i <= Degree; i++)
        {
            values[i] = cdf(TimeAt(i));
            if (i > 0 && values[i] < values[i - 1] - CheckedCdf.Slack)
            {
                throw CheckedCdf.Falls(TimeAt(i - 1), values[i - 1], TimeAt(i), values[i]);
            }
        }

        for (int k = Degree; k > 0; k--)
        {
            double sum = 0;
            for (int i = 1; i <= Degree; i++)
            {
                sum += (values[i] - Low) * Cosines[k * (Degree - i) % (2 * Degree)] * (i == Degree ? 0.5 : 1);
            }

            double coefficient = sum * (k == Degree ? 1 : 2) / Degree;
            Roughness = k > Degree - 4 ? Math.Max(Roughness, Math.Abs(coefficient)) : Roughness;
            slopeSeries[k - 1] = slopeSeries[k + 1] + (2 * k * coefficient);
        }
    }

    public double From { get; }

    public double To { get; }

    public double Low => values[0];

    public double High => values[Degree];

    /// <summary>The size of the last terms, which tells how far the series is from the function.</summary>
    public double Roughness { get; }

    /// <summary>The derivative of the series, by Clenshaw's recurrence.</summary>
    public double Slope(double time)
    {
        double x = Math.Clamp((2 * (time - From) / (To - From)) - 1, -1, 1), next = 0, afterNext = 0;
        for (int k = Degree - 1; k > 0; k--)
        {
            (next, afterNext) = ((2 * x * next) - afterNext + slopeSeries[k], next);
        }

        return To > From ? Math.Max(0, ((x * next) - afterNext + (slopeSeries[0] / 2)) * 2 / (To - From)) : 0;
    }

    /// <summary>Where the function reaches a level above <see cref="Low"/>: secant steps from the two nearest points, kept in a bracket.</summary>
    public double Invert(Func<double, double> cdf, double level)
    {
        int i = 1;
        while (i < Degree && values[i] < level)
        {
            i++;
        }

        double low = TimeAt(i - 1), high = TimeAt(i);
        double before = low, missBefore = values[i - 1] - level, time = high, miss = values[i] - level;
        for (int step = 0; Math.Abs(miss) > 2e-16 * level && high - low > 4e-16 * high && step < 100; step++)
        {
            double next = time - (miss * (time - before) / (miss - missBefore));
            if (Math.Abs(next - time) < 1e-14 * time)
            {
                return Math.Clamp(next, low, high);
            }

            (before, missBefore) = (time, miss);
            time = next > low && next < high && step < 12 ? next : Inversion.Between(low, high);
            miss = cdf(time) - level;
            (low, high) = miss >= 0 ? (low, time) : (time, high);
        }

        return time;
    }

    private static double[] MakeCosines()
    {
        double[] cosines = new double[2 * Degree];
        for (int i = 0; i < cosines.Length; i++)
        {
            cosines[i] = double.CosPi((double)i / Degree);
        }

        return cosines;
    }

    private double TimeAt(int i) => i == Degree ? To : Math.Min(To, From + ((To - From) * (1 - Cosines[i]) / 2));
}
