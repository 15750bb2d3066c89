using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SpnToolkit.Numerics;

/// <summary>The vector kernels of all the methods. One of two spans may be longer than the other; its rest is left alone.</summary>
/// <remarks>
/// Most spans here have a dozen entries, on which TensorPrimitives takes up to twice as long, and compiling it adds 10 ms to a small solve.
/// It is the faster on a thousand entries, but does not sum pairwise.
/// </remarks>
internal static class Vectors
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization;

    // Longer spans are summed by halves, so that rounding grows only with the logarithm of the length.
    private const int Run = 512;

    [MethodImpl(Hot)]
    public static double Dot(ReadOnlySpan<double> values, ReadOnlySpan<double> weights)
    {
        int count = Math.Min(values.Length, weights.Length), i = 0;
        if (count > Run)
        {
            return DotByHalves(values[..count], weights);
        }

        ref double left = ref MemoryMarshal.GetReference(values), right = ref MemoryMarshal.GetReference(weights);
        Vector<double> sums = Vector<double>.Zero;
        for (; i <= count - Vector<double>.Count; i += Vector<double>.Count)
        {
            sums += Vector.LoadUnsafe(ref left, (nuint)i) * Vector.LoadUnsafe(ref right, (nuint)i);
        }

        double sum = Vector.Sum(sums);
        for (; i < count; i++)
        {
            sum += Unsafe.Add(ref left, i) * Unsafe.Add(ref right, i);
        }

        return sum;
    }

    [MethodImpl(Hot)]
    public static double Sum(ReadOnlySpan<double> values)
    {
        if (values.Length > Run / 2)
        {
            return SumByHalves(values);
        }

        Vector<double> sums = Vector<double>.Zero;
        int i = 0;
        for (; i <= values.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            sums += Vector.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)i);
        }

        double sum = Vector.Sum(sums);
        for (; i < values.Length; i++)
        {
            sum += values[i];
        }

        return sum;
    }

    /// <summary>Adds a multiple of the terms to the sums. A factor of 0 adds nothing, whatever the terms.</summary>
    [MethodImpl(Hot)]
    public static void AddScaled<T>(Span<T> sums, T factor, ReadOnlySpan<T> terms)
        where T : struct, INumber<T>
    {
        int count = factor == T.Zero ? 0 : Math.Min(sums.Length, terms.Length), i = 0;
        ref T sum = ref MemoryMarshal.GetReference(sums), term = ref MemoryMarshal.GetReference(terms);
        for (var factors = new Vector<T>(factor); i <= count - Vector<T>.Count; i += Vector<T>.Count)
        {
            (Vector.LoadUnsafe(ref sum, (nuint)i) + (factors * Vector.LoadUnsafe(ref term, (nuint)i))).StoreUnsafe(ref sum, (nuint)i);
        }

        for (; i < count; i++)
        {
            Unsafe.Add(ref sum, i) += factor * Unsafe.Add(ref term, i);
        }
    }

    /// <summary>Sets the results to a multiple of the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(Span<double> results, double factor, ReadOnlySpan<double> values)
    {
        Span<Vector<double>> wide = MemoryMarshal.Cast<double, Vector<double>>(results);
        ReadOnlySpan<Vector<double>> wideValues = MemoryMarshal.Cast<double, Vector<double>>(values)[..wide.Length];
        for (int i = 0; i < wide.Length; i++)
        {
            wide[i] = wideValues[i] * factor;
        }

        for (int i = wide.Length * Vector<double>.Count; i < results.Length; i++)
        {
            results[i] = values[i] * factor;
        }
    }

    public static void Scale(Span<double> values, double factor) => Scale(values, factor, values);

    /// <summary>Scales the values so that they add up to a total.</summary>
    public static void Normalise(Span<double> values, double total = 1) => Scale(values, total / Sum(values));

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static double DotByHalves(ReadOnlySpan<double> values, ReadOnlySpan<double> weights)
    {
        int half = values.Length / 16 * 8;
        return Dot(values[..half], weights) + Dot(values[half..], weights[half..]);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static double SumByHalves(ReadOnlySpan<double> values) => Sum(values[..(values.Length / 2)]) + Sum(values[(values.Length / 2)..]);
}
