using System.Numerics;
using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics;

/// <summary>The dense matrix of every scaling and squaring: by rows, padded with zeros to suit the product kernel.</summary>
/// <remarks>Math.NET's managed product takes about nine times as long at 300 rows.</remarks>
internal sealed class SquareMatrix
{
    // Subnormal arithmetic is slow.
    private const double Negligible = 1e-305;
    private const int RowsAtOnce = 4;
    private const int LargestForOneThread = 128;

    private readonly int stride;
    private readonly double[] entries;

    public SquareMatrix(int size)
    {
        Size = size;
        stride = (size + PanelWidth - 1) / PanelWidth * PanelWidth;
        entries = new double[stride * (size + RowsAtOnce)];
    }

    public int Size { get; }

    private static int PanelWidth => 3 * Vector<double>.Count;

    public Span<double> this[int row] => entries.AsSpan(row * stride, Size);

    /// <summary>The product with another matrix. The zeros outside a band or a triangle cost nothing.</summary>
    public SquareMatrix Times(SquareMatrix other, Work work)
    {
        var product = new SquareMatrix(Size);
        var used = new (int First, int End)[(Size + RowsAtOnce - 1) / RowsAtOnce];
        for (int row = 0; row < Size; row++)
        {
            (int first, int end) = row % RowsAtOnce == 0 ? (Size, 0) : used[row / RowsAtOnce];
            used[row / RowsAtOnce] = (Math.Clamp(this[row].IndexOfAnyExcept(0.0), 0, first), Math.Max(end, this[row].LastIndexOfAnyExcept(0.0) + 1));
        }

        (Size > LargestForOneThread ? work : work with { Threads = 1 }).For(stride / PanelWidth, panel => MultiplyPanel(other, panel * PanelWidth, used, product));
        return product;
    }

    /// <summary>The square of a stochastic matrix.</summary>
    public SquareMatrix Squared(Work work)
    {
        SquareMatrix square = Times(this, work);
        square.NormaliseRows();
        return square;
    }

    public void Add(SquareMatrix other) => Vectors.AddScaled(entries, 1.0, other.entries);

    /// <summary>The matrix times a column vector.</summary>
    public double[] Before(ReadOnlySpan<double> vector)
    {
        double[] product = new double[vector.Length];
        for (int row = 0; row < vector.Length; row++)
        {
            product[row] = Vectors.Dot(this[row], vector);
        }

        return product;
    }

    /// <summary>A row vector times the matrix. A shorter vector leaves out the last rows and columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] After(ReadOnlySpan<double> vector)
    {
        double[] product = new double[vector.Length];
        for (int row = 0; row < vector.Length; row++)
        {
            Vectors.AddScaled(product, vector[row], this[row]);
        }

        return product;
    }

    /// <summary>
    /// Makes each row add up to 1. Otherwise the rounding of a diagonal near 1 would double with every squaring and swamp the slow rates;
    /// this way the diagonal follows from the small entries, which keep their digits.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void NormaliseRows()
    {
        for (int row = 0; row < Size; row++)
        {
            double scale = 1 / Vectors.Sum(this[row]);
            foreach (ref double entry in this[row])
            {
                entry = entry < Negligible ? 0 : entry * scale;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void MultiplyPanel(SquareMatrix other, int column, (int First, int End)[] used, SquareMatrix product)
    {
        int lanes = Vector<double>.Count;
        nint step = stride;
        double[] panel = new double[Size * PanelWidth];
        for (int row = 0; row < Size; row++)
        {
            other.entries.AsSpan((row * stride) + column, PanelWidth).CopyTo(panel.AsSpan(row * PanelWidth));
        }

        int top = Math.Max(0, panel.AsSpan().IndexOfAnyExcept(0.0)) / PanelWidth, bottom = (panel.AsSpan().LastIndexOfAnyExcept(0.0) / PanelWidth) + 1;

        fixed (double* left = entries, right = panel, result = product.entries)
        {
            for (int row = 0; row < Size; row += RowsAtOnce)
            {
                Vector<double> a0 = default, a1 = default, a2 = default, b0 = default, b1 = default, b2 = default;
                Vector<double> c0 = default, c1 = default, c2 = default, d0 = default, d1 = default, d2 = default;
                int first = Math.Max(top, used[row / RowsAtOnce].First), last = Math.Min(bottom, used[row / RowsAtOnce].End);
                for (double* factor = left + (row * step) + first, end = factor + last - first, from = right + (first * PanelWidth); factor < end; factor++, from += 3 * lanes)
                {
                    Vector<double> x = Vector.Load(from), y = Vector.Load(from + lanes), z = Vector.Load(from + (2 * lanes));
                    Add(factor[0], x, y, z, ref a0, ref a1, ref a2);
                    Add(factor[step], x, y, z, ref b0, ref b1, ref b2);
                    Add(factor[2 * step], x, y, z, ref c0, ref c1, ref c2);
                    Add(factor[3 * step], x, y, z, ref d0, ref d1, ref d2);
                }

                double* to = result + (row * step) + column;
                Store(to, a0, a1, a2);
                Store(to + step, b0, b1, b2);
                Store(to + (2 * step), c0, c1, c2);
                Store(to + (3 * step), d0, d1, d2);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Add(double factor, Vector<double> x, Vector<double> y, Vector<double> z, ref Vector<double> p, ref Vector<double> q, ref Vector<double> r)
        {
            var factors = new Vector<double>(factor);
            p = Vector.MultiplyAddEstimate(factors, x, p);
            q = Vector.MultiplyAddEstimate(factors, y, q);
            r = Vector.MultiplyAddEstimate(factors, z, r);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Store(double* to, Vector<double> x, Vector<double> y, Vector<double> z)
        {
            x.Store(to);
            y.Store(to + Vector<double>.Count);
            z.Store(to + (2 * Vector<double>.Count));
        }
    }
}
