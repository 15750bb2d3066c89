using System.Numerics;
using System.Runtime.CompilerServices;
using SpnToolkit.Numerics.Stationary;

namespace SpnToolkit.Numerics.Transient.Stiff;

/// <summary>A dense stochastic matrix by rows, padded with zeros to suit the product kernel.</summary>
internal sealed class SquareMatrix
{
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

    public SquareMatrix Squared(Work work)
    {
        var square = new SquareMatrix(Size);
        (Size > LargestForOneThread ? work : work with { Threads = 1 }).For(stride / PanelWidth, panel => MultiplyPanel(panel * PanelWidth, square));
        square.NormaliseRows();
        return square;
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
            double scale = 1 / Kernels.Sum(this[row]);
            foreach (ref double entry in this[row])
            {
                entry = entry < Walk.Negligible ? 0 : entry * scale;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void MultiplyPanel(int column, SquareMatrix product)
    {
        int lanes = Vector<double>.Count;
        nint step = stride;
        double[] panel = new double[Size * PanelWidth];
        for (int row = 0; row < Size; row++)
        {
            entries.AsSpan((row * stride) + column, PanelWidth).CopyTo(panel.AsSpan(row * PanelWidth));
        }

        fixed (double* left = entries, right = panel, result = product.entries)
        {
            for (int row = 0; row < Size; row += RowsAtOnce)
            {
                Vector<double> a0 = default, a1 = default, a2 = default, b0 = default, b1 = default, b2 = default;
                Vector<double> c0 = default, c1 = default, c2 = default, d0 = default, d1 = default, d2 = default;
                for (double* factor = left + (row * step), end = factor + Size, from = right; factor < end; factor++, from += 3 * lanes)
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
