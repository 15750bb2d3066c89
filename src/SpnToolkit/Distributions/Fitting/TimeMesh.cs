using System.Numerics;
using System.Runtime.CompilerServices;

namespace SpnToolkit.Distributions;

/// <summary>
/// Holds densities as Legendre series on panels that widen with time, and passes them through exponential stages by Radau
/// collocation. That is L-stable, so a stage costs the same whatever its rate, where uniformisation would need a million steps
/// for a heavy tail. A density is stored in blocks of neighbouring panels, one panel to a SIMD lane.
/// </summary>
internal sealed class TimeMesh
{
    public const int Terms = 12;

    private const double DeviationsInPanel = 3, Widening = 0.45;

    private readonly Vector<double>[] halfWidths;

    /// <summary>Lays out panels over a shape for a series with about these ascending rates.</summary>
    public TimeMesh(double[] rates, Shape shape)
    {
        // A density that vanishes at 0 has a singular logarithm there, which only narrowing panels integrate well.
        List<double> borders = [0, WidthAt(0, rates)];
        while (borders.Count < 8 && shape.Cdf(borders[1]) - shape.Cdf(0) > 1e-9)
        {
            borders.Insert(1, borders[1] / 6);
        }

        while (borders[^1] <= shape.Times[^1])
        {
            borders.Add(borders[^1] + WidthAt(borders[^1], rates));
        }

        Borders = [.. borders];
        halfWidths = new Vector<double>[(Panels + Lanes - 1) / Lanes];
        for (int panel = 0; panel < Panels; panel++)
        {
            halfWidths[panel / Lanes] = halfWidths[panel / Lanes].WithElement(panel % Lanes, Width(panel) / 2);
        }
    }

    public static int Lanes => Vector<double>.Count;

    public double[] Borders { get; }

    public int Panels => Borders.Length - 1;

    public int Blocks => halfWidths.Length;

    /// <summary>The number of vectors in one density.</summary>
    public int Length => Blocks * Terms;

    public double Width(int panel) => Borders[panel + 1] - Borders[panel];

    /// <summary>The Legendre polynomials of a panel at a time in it.</summary>
    public void Basis(int panel, double time, Span<double> values)
    {
        double x = (2 * (time - Borders[panel]) / Width(panel)) - 1;
        (values[0], values[1]) = (1, x);
        for (int k = 2; k < Terms; k++)
        {
            values[k] = ((((2 * k) - 1) * x * values[k - 1]) - ((k - 1) * values[k - 2])) / k;
        }
    }

    /// <summary>The density of a CF1 form.</summary>
    public Vector<double>[] Density(double[] initial, double[] rates)
    {
        var density = new Vector<double>[Length];
        for (int j = 0; j < rates.Length; j++)
        {
            Pass(density, density, rates[j], initial[j]);
        }

        return density;
    }

    /// <summary>The flow out of a stage that starts with <paramref name="mass"/> and receives <paramref name="inflow"/>, which it may overwrite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Pass(ReadOnlySpan<Vector<double>> inflow, Span<Vector<double>> outflow, double rate, double mass)
    {
        // On a panel y + zJy = y(start) + zJx, where J integrates a Legendre series and is tridiagonal.
        ReadOnlySpan<double> inverseOdd = [1, 1.0 / 3, 1.0 / 5, 1.0 / 7, 1.0 / 9, 1.0 / 11, 1.0 / 13, 1.0 / 15, 1.0 / 17, 1.0 / 19, 1.0 / 21, 1.0 / 23];
        Span<Vector<double>> forced = stackalloc Vector<double>[Terms], free = stackalloc Vector<double>[Terms];
        Span<double> starts = stackalloc double[Lanes];
        const int Last = Terms - 1;
        double carried = rate * mass;
        for (int block = 0; block < halfWidths.Length; block++)
        {
            ReadOnlySpan<Vector<double>> x = inflow.Slice(block * Terms, Terms);
            Vector<double> z = halfWidths[block] * rate, one = Vector<double>.One;
            Vector<double> inverse = one / (one + (z * inverseOdd[Last]));
            Vector<double> solved = z * ((x[Last - 1] * inverseOdd[Last - 1]) + (x[Last] * inverseOdd[Last])) * inverse;
            (forced[Last], free[Last]) = (solved, z * inverseOdd[Last - 1] * inverse);
            for (int k = Last - 1; k > 0; k--)
            {
                Vector<double> above = z * inverseOdd[k + 1], below = z * inverseOdd[k - 1];
                inverse = one / (one + (above * free[k + 1]));
                solved = ((below * x[k - 1]) + (above * (solved - x[k + 1]))) * inverse;
                (forced[k], free[k]) = (solved, below * inverse);
            }

            Vector<double> response = one / (one + z + (z * inverseOdd[1] * free[1]));
            solved = ((z * x[0]) + (z * inverseOdd[1] * (solved - x[1]))) * response;
            (forced[0], free[0]) = (solved, response);
            Vector<double> forcedEnd = solved, freeEnd = response;
            for (int k = 1; k < Terms; k++)
            {
                (solved, response) = (forced[k] - (free[k] * solved), -free[k] * response);
                (forced[k], free[k]) = (solved, response);
                (forcedEnd, freeEnd) = (forcedEnd + solved, freeEnd + response);
            }

            for (int lane = 0; lane < starts.Length; lane++)
            {
                // The trace keeps the numbers from going subnormal, which is slow.
                starts[lane] = carried + 1e-120;
                carried = forcedEnd[lane] + (freeEnd[lane] * carried);
            }

            var start = new Vector<double>(starts);
            Span<Vector<double>> y = outflow.Slice(block * Terms, Terms);
            for (int k = 0; k < Terms; k++)
            {
                y[k] = forced[k] + (free[k] * start);
            }
        }
    }

    // The time through the last j phases makes a bump, or a front if a slower phase comes before; each needs narrow panels near it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double WidthAt(double time, double[] rates)
    {
        double mean = 0, variance = 0, width = double.MaxValue;
        for (int j = rates.Length - 1; j >= 0; j--)
        {
            (mean, variance) = (mean + (1 / rates[j]), variance + (1 / (rates[j] * rates[j])));
            width = Math.Min(width, (DeviationsInPanel * Math.Sqrt(variance)) + (Widening * Math.Max(0, time - mean)));
        }

        return width;
    }
}
