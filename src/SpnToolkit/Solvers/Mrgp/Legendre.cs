using System.Numerics;
using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>Polynomials on [0, 1] as series of shifted Legendre polynomials, whose first coefficient is their mean.</summary>
internal static class Legendre
{
    /// <summary>No series has more terms, and no rule more points.</summary>
    public const int MostTerms = 20;

    private static readonly double[] Ratios = Tabulate(n => n / (n + 1.0));
    private static readonly Lazy<GaussRule>[] Rules = [.. Enumerable.Range(0, MostTerms + 1).Select(points => new Lazy<GaussRule>(() => FindGauss(points)))];

    /// <summary>Fills <paramref name="basis"/> with the polynomials at <paramref name="x"/>, by Bonnet's recurrence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Basis(double x, Span<double> basis)
    {
        double[] ratios = Ratios;
        double z = (2 * x) - 1, before = 0, current = 1;
        for (int n = 0; n < basis.Length; n++)
        {
            basis[n] = current;
            (before, current) = (current, ((1 + ratios[n]) * z * current) - (ratios[n] * before));
        }
    }

    /// <summary>The same at several points at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Basis(Vector<double> x, Span<Vector<double>> basis)
    {
        double[] ratios = Ratios;
        Vector<double> z = (2 * x) - Vector<double>.One, before = Vector<double>.Zero, current = Vector<double>.One;
        for (int n = 0; n < basis.Length; n++)
        {
            basis[n] = current;
            (before, current) = (current, ((1 + ratios[n]) * z * current) - (ratios[n] * before));
        }
    }

    public static double Value(ReadOnlySpan<double> series, double x)
    {
        Span<double> basis = stackalloc double[series.Length];
        Basis(x, basis);
        return Vectors.Dot(series, basis);
    }

    public static double[] Derivative(ReadOnlySpan<double> series)
    {
        double[] derivative = new double[Math.Max(1, series.Length - 1)];
        Span<double> sums = [0, 0];
        for (int n = series.Length - 2; n >= 0; n--)
        {
            sums[n & 1] += series[n + 1];
            derivative[n] = 2 * ((2 * n) + 1) * sums[n & 1];
        }

        return derivative;
    }

    /// <summary>Writes the integral from 0, which has one more term.</summary>
    public static void Integrate(ReadOnlySpan<double> series, Span<double> integral)
    {
        integral.Clear();
        for (int n = 0; n < series.Length; n++)
        {
            double share = series[n] / (2 * ((2 * n) + 1));
            integral[n + 1] += share;
            integral[Math.Max(0, n - 1)] += n == 0 ? share : -share;
        }
    }

    /// <summary>The size of the last two terms, which estimates what a series leaves out.</summary>
    public static double Tail(ReadOnlySpan<double> series) => Math.Abs(series[^1]) + Math.Abs(series[^2]);

    /// <summary>The lesser of a bound and the minimum of a series: the best of a grid, refined by ternary search.</summary>
    public static double Least(ReadOnlySpan<double> series, double bound)
    {
        const int Grid = 48;
        double reach = 0;
        foreach (double term in series[1..])
        {
            reach += Math.Abs(term);
        }

        if (series[0] - reach >= bound)
        {
            return bound;
        }

        Span<double> grid = stackalloc double[Grid + 1];
        for (int i = 0; i <= Grid; i++)
        {
            bound = Math.Min(bound, grid[i] = Value(series, (double)i / Grid));
        }

        for (int i = 0; i <= Grid; i++)
        {
            int left = Math.Max(0, i - 1), right = Math.Min(Grid, i + 1);
            bool dips = grid[i] <= grid[left] && grid[i] <= grid[right] && reach > 1e-15 * Math.Abs(series[0]);
            for (double low = (double)left / Grid, high = (double)right / Grid; dips && high - low > 1e-8;)
            {
                double first = ((2 * low) + high) / 3, second = (low + (2 * high)) / 3, one = Value(series, first), other = Value(series, second);
                (low, high, bound) = one < other ? (low, second, Math.Min(bound, one)) : (first, high, Math.Min(bound, other));
            }
        }

        return bound;
    }

    /// <summary>The Gauss-Legendre rule, exact to degree 2 × points − 1.</summary>
    public static GaussRule Gauss(int points) => Rules[points].Value;

    /// <summary>The Radau points that include 1, which are the zeros of the difference of two successive polynomials.</summary>
    public static double[] RadauPoints(int points)
    {
        double[] series = new double[points + 1];
        (series[points], series[points - 1]) = (1, -1);
        return [.. Tabulate(i => Root(series, (1 - Math.Cos(Math.PI * ((2 * i) + 1.5) / (2 * points))) / 2), points - 1), 1];
    }

    private static GaussRule FindGauss(int points)
    {
        double[] series = new double[points + 1];
        series[points] = 1;
        double[] slope = Derivative(series);
        double[] nodes = Tabulate(i => Root(series, (1 - Math.Cos(Math.PI * (i + 0.75) / (points + 0.5))) / 2), points);
        double[] weights = Tabulate(i => 1 / (nodes[i] * (1 - nodes[i]) * Math.Pow(Value(slope, nodes[i]), 2)), points);
        Vectors.Scale(weights, 1 / Vectors.Sum(weights));
        return new GaussRule(nodes, weights);
    }

    private static double Root(double[] series, double guess)
    {
        double[] slope = Derivative(series);
        for (int step = 0; step < 8; step++)
        {
            guess -= Value(series, guess) / Value(slope, guess);
        }

        return guess;
    }

    private static double[] Tabulate(Func<int, double> item, int count = MostTerms + 1)
    {
        double[] items = new double[count];
        for (int i = 0; i < count; i++)
        {
            items[i] = item(i);
        }

        return items;
    }
}

/// <summary>Ascending points of [0, 1] and weights that add up to 1.</summary>
internal sealed record GaussRule(double[] Points, double[] Weights);

/// <summary>Turns the values at fixed points of [0, 1] into the Legendre series through them.</summary>
internal sealed class Interpolation
{
    private readonly double[] inverse;

    public Interpolation(double[] points)
    {
        Points = points;
        int size = points.Length;
        double[] matrix = new double[size * size];
        inverse = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            Legendre.Basis(points[i], matrix.AsSpan(i * size, size));
            inverse[(i * size) + i] = 1;
        }

        Dense.Solve(matrix, inverse, size);
    }

    public double[] Points { get; }

    /// <summary>The extremes of a Chebyshev polynomial, which include both ends.</summary>
    public static Interpolation Chebyshev(int count)
    {
        double[] points = new double[count];
        for (int i = 0; i < count; i++)
        {
            points[i] = (1 - Math.Cos(Math.PI * i / (count - 1))) / 2;
        }

        return new Interpolation(points);
    }

    /// <summary>What the value at a point adds to a term of the series.</summary>
    public double Influence(int term, int point) => inverse[(term * Points.Length) + point];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fit(ReadOnlySpan<double> values, Span<double> series)
    {
        // Working from the first value keeps a constant exactly constant.
        int size = Points.Length;
        for (int n = 0; n < size; n++)
        {
            double sum = 0;
            for (int i = 1; i < size; i++)
            {
                sum += inverse[(n * size) + i] * (values[i] - values[0]);
            }

            series[n] = n == 0 ? sum + values[0] : sum;
        }
    }
}
