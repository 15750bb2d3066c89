using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SpnToolkit.Distributions;

/// <summary>The log-likelihood of CF1 forms on a shape, and its derivatives, for rates near those that it was made for.</summary>
internal sealed class Likelihood
{
    private const int PointsInPanel = 7;

    // Far below the target the mesh no longer resolves a density, and it counts as this fraction of the target's.
    private const double Floor = 1e-11;

    private readonly TimeMesh mesh;
    private readonly Vector<double>[] basis, values;
    private readonly int[] slots;
    private readonly double[] weights, floors;

    public Likelihood(Shape shape, double[] rates)
    {
        mesh = new TimeMesh(rates, shape);
        values = new Vector<double>[mesh.Blocks * PointsInPanel];
        basis = new Vector<double>[values.Length * TimeMesh.Terms];
        Span<double> flatBasis = MemoryMarshal.Cast<Vector<double>, double>(basis.AsSpan());
        double[] polynomials = new double[TimeMesh.Terms];
        List<int> slotList = [];
        List<double> weightList = [], floorList = [];
        for (int panel = 0, from = 0, to; panel < mesh.Panels; panel++, from = to)
        {
            to = Inversion.CountUpTo(shape.Times, mesh.Borders[panel + 1]);
            (double[] times, double[] masses) = GaussRule.Reduce(shape.Times[from..to], shape.Weights[from..to], PointsInPanel);
            for (int i = 0; i < times.Length; i++)
            {
                int vector = (panel / TimeMesh.Lanes * PointsInPanel) + i, lane = panel % TimeMesh.Lanes;
                mesh.Basis(panel, times[i], polynomials);
                for (int k = 0; k < polynomials.Length; k++)
                {
                    flatBasis[(((vector * TimeMesh.Terms) + k) * TimeMesh.Lanes) + lane] = polynomials[k];
                }

                slotList.Add((vector * TimeMesh.Lanes) + lane);
                weightList.Add(masses[i]);
                floorList.Add(Math.Max(1e-100, Floor * masses[i] / mesh.Width(panel)));
            }
        }

        (slots, weights, floors) = ([.. slotList], [.. weightList], [.. floorList]);
    }

    public ReadOnlySpan<double> Weights => weights;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Of(double[] initial, double[] rates)
    {
        ReadOnlySpan<double> density = AtPoints(mesh.Density(initial, rates));
        double sum = 0;
        for (int i = 0; i < slots.Length; i++)
        {
            sum += weights[i] * Math.Log(Math.Max(floors[i], density[slots[i]]));
        }

        return sum;
    }

    /// <summary>
    /// Fills a row for the logarithm of each initial probability and then of each rate: the derivative of the log-density at each
    /// point, times the root of the point's weight.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scores(double[] initial, double[] rates, double[] rows, int stride)
    {
        int count = rates.Length, length = mesh.Length;
        Vector<double>[] rented = System.Buffers.ArrayPool<Vector<double>>.Shared.Rent((count + 2) * length);
        Span<Vector<double>> fromPhase = rented.AsSpan(0, (count + 2) * length);
        Span<Vector<double>> through = fromPhase.Slice(count * length, length), change = fromPhase.Slice((count + 1) * length, length);
        through.Clear();
        for (int j = count - 1; j >= 0; j--)
        {
            mesh.Pass(fromPhase.Slice((j + 1) * length, length), fromPhase.Slice(j * length, length), rates[j], j == count - 1 ? 1 : 0);
        }

        ReadOnlySpan<double> at = AtPoints(mesh.Density(initial, rates));
        double[] factors = new double[slots.Length], roots = new double[slots.Length];
        for (int i = 0; i < slots.Length; i++)
        {
            roots[i] = at[slots[i]] > floors[i] ? Math.Sqrt(weights[i]) : 0;
            factors[i] = roots[i] / Math.Max(floors[i], at[slots[i]]);
        }

        for (int j = 0; j < count; j++)
        {
            Span<Vector<double>> own = fromPhase.Slice(j * length, length);
            at = AtPoints(own);
            Span<double> row = rows.AsSpan(j * stride, slots.Length);
            for (int i = 0; i < row.Length; i++)
            {
                row[i] = initial[j] * ((at[slots[i]] * factors[i]) - roots[i]);
            }

            // With g the density of the paths through a phase, a change in its log-rate changes the density by g less g passed through it again.
            for (int k = 0; k < length; k++)
            {
                through[k] += own[k] * initial[j];
            }

            mesh.Pass(through, change, rates[j], 0);
            for (int k = 0; k < length; k++)
            {
                change[k] = through[k] - change[k];
            }

            at = AtPoints(change);
            row = rows.AsSpan((count + j) * stride, slots.Length);
            for (int i = 0; i < row.Length; i++)
            {
                row[i] = at[slots[i]] * factors[i];
            }
        }

        System.Buffers.ArrayPool<Vector<double>>.Shared.Return(rented);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<double> AtPoints(ReadOnlySpan<Vector<double>> density)
    {
        for (int vector = 0; vector < values.Length; vector++)
        {
            ReadOnlySpan<Vector<double>> series = density.Slice(vector / PointsInPanel * TimeMesh.Terms, TimeMesh.Terms);
            ReadOnlySpan<Vector<double>> polynomials = basis.AsSpan(vector * TimeMesh.Terms, TimeMesh.Terms);
            Vector<double> sum = default;
            for (int k = 0; k < series.Length; k++)
            {
                sum += series[k] * polynomials[k];
            }

            values[vector] = sum;
        }

        return MemoryMarshal.Cast<Vector<double>, double>(values.AsSpan());
    }
}
