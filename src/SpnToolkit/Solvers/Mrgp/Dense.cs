using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>Kernels on small matrices that lie in a span by rows, with no set-up cost.</summary>
/// <remarks>Math.NET's managed LU factorisation takes three times as long at 300 unknowns.</remarks>
internal static class Dense
{
    /// <summary>y += x × matrix, for a matrix with a row for each item of x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProduct(Span<double> y, ReadOnlySpan<double> x, ReadOnlySpan<double> matrix)
    {
        for (int i = 0; i < x.Length; i++)
        {
            Vectors.AddScaled(y, x[i], matrix.Slice(i * y.Length, y.Length));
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
                Vectors.AddScaled(matrix.Slice((i * size) + k, size - k), factor, matrix.Slice((k * size) + k, size - k));
                Vectors.AddScaled(sides.Slice(i * width, width), factor, sides.Slice(k * width, width));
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
