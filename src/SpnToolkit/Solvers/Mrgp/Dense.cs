using System.Numerics;
using System.Runtime.CompilerServices;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>Kernels on small dense vectors and on matrices stored by rows, with no set-up cost.</summary>
internal static class Dense
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    public static double Sum(ReadOnlySpan<double> x)
    {
        double sum = 0;
        foreach (double item in x)
        {
            sum += item;
        }

        return sum;
    }

    public static void Scale(Span<double> x, double factor)
    {
        foreach (ref double item in x)
        {
            item *= factor;
        }
    }

    /// <summary>y += factor × x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        if (factor == 0)
        {
            return;
        }

        int i = 0;
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            (new Vector<double>(y[i..]) + (factor * new Vector<double>(x[i..]))).CopyTo(y[i..]);
        }

        for (; i < x.Length; i++)
        {
            y[i] += factor * x[i];
        }
    }

    /// <summary>y += x × matrix, for a matrix with a row for each item of x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProduct(Span<double> y, ReadOnlySpan<double> x, ReadOnlySpan<double> matrix)
    {
        for (int i = 0; i < x.Length; i++)
        {
            AddScaled(y, x[i], matrix.Slice(i * y.Length, y.Length));
        }
    }

    /// <summary>Gaussian elimination with partial pivoting. It destroys the matrix, and replaces the right sides, one a column, by the solutions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Solve(Span<double> matrix, Span<double> sides, int size)
    {
        int width = sides.Length / Math.Max(1, size);
        for (int k = 0; k < size; k++)
        {
            int pivot = k;
            for (int i = k + 1; i < size; i++)
            {
                pivot = Math.Abs(matrix[(i * size) + k]) > Math.Abs(matrix[(pivot * size) + k]) ? i : pivot;
            }

            Swap(matrix, k, pivot, size);
            Swap(sides, k, pivot, width);
            for (int i = k + 1; i < size; i++)
            {
                double factor = -matrix[(i * size) + k] / matrix[(k * size) + k];
                AddScaled(matrix.Slice((i * size) + k, size - k), factor, matrix.Slice((k * size) + k, size - k));
                AddScaled(sides.Slice(i * width, width), factor, sides.Slice(k * width, width));
            }
        }

        for (int k = size - 1; k >= 0; k--)
        {
            for (int j = 0; j < width; j++)
            {
                double sum = sides[(k * width) + j];
                for (int i = k + 1; i < size; i++)
                {
                    sum -= matrix[(k * size) + i] * sides[(i * width) + j];
                }

                sides[(k * width) + j] = sum / matrix[(k * size) + k];
            }
        }
    }

    private static void Swap(Span<double> matrix, int first, int second, int width)
    {
        for (int j = 0; first != second && j < width; j++)
        {
            (matrix[(first * width) + j], matrix[(second * width) + j]) = (matrix[(second * width) + j], matrix[(first * width) + j]);
        }
    }
}
