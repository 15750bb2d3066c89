using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SpnToolkit.Numerics.Transient;

/// <summary>The dense kernels of the transient methods.</summary>
internal static class Vectors
{
    private const int Run = 512;

    /// <summary>The inner product, summed pairwise; 0 if <paramref name="weights"/> is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> values, ReadOnlySpan<double> weights)
    {
        if (weights.Length > Run)
        {
            int half = weights.Length / 16 * 8;
            return Dot(values[..half], weights[..half]) + Dot(values[half..], weights[half..]);
        }

        ReadOnlySpan<Vector<double>> right = MemoryMarshal.Cast<double, Vector<double>>(weights);
        ReadOnlySpan<Vector<double>> left = MemoryMarshal.Cast<double, Vector<double>>(values)[..right.Length];
        Vector<double> sums = Vector<double>.Zero;
        for (int i = 0; i < right.Length; i++)
        {
            sums += left[i] * right[i];
        }

        double sum = Vector.Sum(sums);
        for (int i = right.Length * Vector<double>.Count; i < weights.Length; i++)
        {
            sum += values[i] * weights[i];
        }

        return sum;
    }
}
