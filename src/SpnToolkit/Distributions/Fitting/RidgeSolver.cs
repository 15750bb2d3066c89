using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SpnToolkit.Numerics;

namespace SpnToolkit.Distributions;

/// <summary>Solves (AA' + I) x = Ab by Cholesky's method, on whichever side of A is the smaller.</summary>
/// <remarks>With Math.NET's factorisation a fit of 400 phases takes about 30% longer, and a pivot lost to rounding would throw.</remarks>
internal static class RidgeSolver
{
    /// <summary>Rows are padded with zeros to this length.</summary>
    public static int Stride(int columns) => (columns + 3) / 4 * 4;

    public static double[] Solve(double[] matrix, int rows, int stride, double[] right, Work work)
    {
        if (rows > stride)
        {
            return SolveByColumns(matrix, rows, stride, right, work);
        }

        double[] result = Multiply(matrix, rows, stride, right);
        SolveGram(matrix, rows, stride, result, work);
        return result;
    }

    /// <summary>The same solution as A (A'A + I)^-1 b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] SolveByColumns(double[] matrix, int rows, int stride, double[] right, Work work)
    {
        int length = Stride(rows);
        double[] transposed = ArrayPool<double>.Shared.Rent(stride * length), dual = [.. right];
        Array.Clear(transposed, 0, stride * length);
        for (int first = 0; first < stride; first += 4)
        {
            for (int i = 0; i < rows; i++)
            {
                for (int k = first; k < first + 4; k++)
                {
                    transposed[(k * length) + i] = matrix[(i * stride) + k];
                }
            }
        }

        SolveGram(transposed, stride, length, dual, work);
        ArrayPool<double>.Shared.Return(transposed);
        return Multiply(matrix, rows, stride, dual);
    }

    private static double[] Multiply(double[] matrix, int rows, int stride, double[] vector)
    {
        double[] product = new double[rows];
        for (int i = 0; i < rows; i++)
        {
            product[i] = Vectors.Dot(vector, matrix.AsSpan(i * stride, stride));
        }

        return product;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SolveGram(double[] matrix, int size, int stride, double[] vector, Work work)
    {
        int width = Stride(size);
        double[] factor = ArrayPool<double>.Shared.Rent(width * width);
        for (int i = 0; i < size; i += 2)
        {
            work.Check();
            for (int j = 0; j <= i + 1 && j < size; j += 4)
            {
                Products(matrix, size, stride, i, j, factor.AsSpan((i * width) + j), width);
            }
        }

        for (int i = 0; i < size; i++)
        {
            Span<double> row = factor.AsSpan(i * width, i + 1);
            for (int j = 0; j < i; j++)
            {
                row[j] = (row[j] - Vectors.Dot(row, factor.AsSpan(j * width, j))) * factor[(j * width) + j];
            }

            // The pivots are at least 1 but for rounding. The diagonal holds their inverse roots.
            row[i] = 1 / Math.Sqrt(1 + Math.Max(1e-14 * row[i], (row[i] * (1 + 1e-14)) - Vectors.Dot(row, row[..i])));
            vector[i] = (vector[i] - Vectors.Dot(vector, row[..i])) * row[i];
        }

        for (int i = size - 1; i >= 0; i--)
        {
            vector[i] *= factor[(i * width) + i];
            for (int j = 0; j < i; j++)
            {
                vector[j] -= factor[(i * width) + j] * vector[i];
            }
        }

        ArrayPool<double>.Shared.Return(factor);
    }

    // Two rows against four, so that each load serves several products. Rows past the end repeat the last.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void Products(double[] matrix, int size, int stride, int i, int j, Span<double> target, int width)
    {
        Vector256<double> s00 = default, s01 = default, s02 = default, s03 = default, s10 = default, s11 = default, s12 = default, s13 = default;
        fixed (double* start = matrix.AsSpan(0, size * stride))
        {
            int last = size - 1;
            double* a0 = start + (i * stride), a1 = start + (Math.Min(i + 1, last) * stride), b0 = start + (j * stride);
            double* b1 = start + (Math.Min(j + 1, last) * stride), b2 = start + (Math.Min(j + 2, last) * stride), b3 = start + (Math.Min(j + 3, last) * stride);
            for (nint k = 0; k < stride; k += 4)
            {
                Vector256<double> x = Vector256.Load(a0 + k), y = Vector256.Load(a1 + k), b = Vector256.Load(b0 + k);
                (s00, s10) = (Vector256.MultiplyAddEstimate(x, b, s00), Vector256.MultiplyAddEstimate(y, b, s10));
                b = Vector256.Load(b1 + k);
                (s01, s11) = (Vector256.MultiplyAddEstimate(x, b, s01), Vector256.MultiplyAddEstimate(y, b, s11));
                b = Vector256.Load(b2 + k);
                (s02, s12) = (Vector256.MultiplyAddEstimate(x, b, s02), Vector256.MultiplyAddEstimate(y, b, s12));
                b = Vector256.Load(b3 + k);
                (s03, s13) = (Vector256.MultiplyAddEstimate(x, b, s03), Vector256.MultiplyAddEstimate(y, b, s13));
            }
        }

        (target[0], target[1], target[2], target[3]) = (Vector256.Sum(s00), Vector256.Sum(s01), Vector256.Sum(s02), Vector256.Sum(s03));
        target = target[width..];
        (target[0], target[1], target[2], target[3]) = (Vector256.Sum(s10), Vector256.Sum(s11), Vector256.Sum(s12), Vector256.Sum(s13));
    }
}
