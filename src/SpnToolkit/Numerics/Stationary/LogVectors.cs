using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SpnToolkit.Numerics.Stationary;

/// <summary>The loops of Anderson acceleration, over logarithms in single precision. The first span sets the length, and the others are at least as long.</summary>
internal static class LogVectors
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // Below this size the rational forms of log and exp are exact to single precision, and much cheaper.
    private const double Small = 1e-3;

    /// <summary>The products of one vector with each of two others.</summary>
    [MethodImpl(Hot)]
    public static (double First, double Second) Dots(ReadOnlySpan<float> values, ReadOnlySpan<float> first, ReadOnlySpan<float> second)
    {
        ReadOnlySpan<Vector<float>> wide = MemoryMarshal.Cast<float, Vector<float>>(values);
        ReadOnlySpan<Vector<float>> firsts = MemoryMarshal.Cast<float, Vector<float>>(first)[..wide.Length];
        ReadOnlySpan<Vector<float>> seconds = MemoryMarshal.Cast<float, Vector<float>>(second)[..wide.Length];
        Vector<double> withFirst = default, withSecond = default;
        for (int i = 0; i < wide.Length; i++)
        {
            Vector<double> low = Vector.WidenLower(wide[i]), high = Vector.WidenUpper(wide[i]);
            withFirst += (low * Vector.WidenLower(firsts[i])) + (high * Vector.WidenUpper(firsts[i]));
            withSecond += (low * Vector.WidenLower(seconds[i])) + (high * Vector.WidenUpper(seconds[i]));
        }

        (double First, double Second) sums = (Vector.Sum(withFirst), Vector.Sum(withSecond));
        for (int i = wide.Length * Vector<float>.Count; i < values.Length; i++)
        {
            sums = (sums.First + ((double)values[i] * first[i]), sums.Second + ((double)values[i] * second[i]));
        }

        return sums;
    }

    /// <summary>The sum of the weights, the weighted sums of the values and of their squares, the plain sum of squares, and the largest size.</summary>
    [MethodImpl(Hot)]
    public static (double Weight, double Sum, double Squares, double Plain, double Largest) Moments(ReadOnlySpan<float> values, ReadOnlySpan<double> weights)
    {
        ReadOnlySpan<Vector<float>> wide = MemoryMarshal.Cast<float, Vector<float>>(values);
        ReadOnlySpan<Vector<double>> wideWeights = MemoryMarshal.Cast<double, Vector<double>>(weights);
        Vector<double> totals = default, sums = default, squares = default, plains = default;
        Vector<float> sizes = default;
        for (int i = 0; i < wide.Length; i++)
        {
            Vector.Widen(wide[i], out Vector<double> low, out Vector<double> high);
            Vector<double> first = wideWeights[2 * i], second = wideWeights[(2 * i) + 1];
            totals += first + second;
            sums += (first * low) + (second * high);
            squares += (first * low * low) + (second * high * high);
            plains += (low * low) + (high * high);
            sizes = Vector.MaxNative(sizes, Vector.Abs(wide[i]));
        }

        double total = Vector.Sum(totals), sum = Vector.Sum(sums), square = Vector.Sum(squares), plain = Vector.Sum(plains), largest = 0;
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            largest = Math.Max(largest, sizes[lane]);
        }

        for (int i = wide.Length * Vector<float>.Count; i < values.Length; i++)
        {
            total += weights[i];
            sum += weights[i] * values[i];
            square += weights[i] * values[i] * values[i];
            plain += (double)values[i] * values[i];
            largest = Math.Max(largest, Math.Abs(values[i]));
        }

        return (total, sum, square, plain, largest);
    }

    /// <summary>Sets each result to log((top + floor) / (bottom + floor)).</summary>
    [MethodImpl(Hot)]
    public static void LogRatios(Span<float> results, ReadOnlySpan<double> top, ReadOnlySpan<double> bottom, double floor)
    {
        Span<Vector<float>> wide = MemoryMarshal.Cast<float, Vector<float>>(results);
        ReadOnlySpan<Vector<double>> tops = MemoryMarshal.Cast<double, Vector<double>>(top), bottoms = MemoryMarshal.Cast<double, Vector<double>>(bottom);
        var floors = new Vector<double>(floor);
        for (int i = 0; i < wide.Length; i++)
        {
            wide[i] = Vector.Narrow(LogRatio(tops[2 * i] + floors, bottoms[2 * i] + floors), LogRatio(tops[(2 * i) + 1] + floors, bottoms[(2 * i) + 1] + floors));
        }

        for (int i = wide.Length * Vector<float>.Count; i < results.Length; i++)
        {
            results[i] = (float)LogRatio(new(top[i] + floor), new(bottom[i] + floor))[0];
        }
    }

    /// <summary>Clamps the exponents to a size of at most 8, and sets each result to scale * value * exp(exponent).</summary>
    [MethodImpl(Hot)]
    public static void ScaleByExp(Span<float> exponents, float most, double scale, ReadOnlySpan<double> values, Span<double> results)
    {
        Span<Vector<float>> wide = MemoryMarshal.Cast<float, Vector<float>>(exponents);
        ReadOnlySpan<Vector<double>> wideValues = MemoryMarshal.Cast<double, Vector<double>>(values);
        Span<Vector<double>> wideResults = MemoryMarshal.Cast<double, Vector<double>>(results);
        for (int i = 0; i < wide.Length; i++)
        {
            wide[i] = Vector.ClampNative(wide[i], new(-most), new(most));
            wideResults[2 * i] = wideValues[2 * i] * scale * Exp(Vector.WidenLower(wide[i]));
            wideResults[(2 * i) + 1] = wideValues[(2 * i) + 1] * scale * Exp(Vector.WidenUpper(wide[i]));
        }

        for (int i = wide.Length * Vector<float>.Count; i < exponents.Length; i++)
        {
            exponents[i] = Math.Clamp(exponents[i], -most, most);
            results[i] = values[i] * scale * Math.Exp(exponents[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> LogRatio(Vector<double> top, Vector<double> bottom)
    {
        Vector<double> near = (top - bottom) / (top + bottom) * 2;
        return Vector.LessThanAll(Vector.Abs(near), new(Small)) ? near : FarLogRatio(top, bottom);
    }

    // The ratio is 2^k m with m within a factor of √2 of 1, and log m = 2 atanh((m - 1) / (m + 1)), whose series gives single precision.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> FarLogRatio(Vector<double> top, Vector<double> bottom)
    {
        const long RootOfHalf = 0x3FE6A09E667F3BCD, One = 0x3FF0000000000000, TwoToThe52 = 0x4330000000000000;
        Vector<double> ratio = top / bottom;
        Vector<long> bits = Vector.AsVectorInt64(Vector.ClampNative(ratio, new(1e-300), new(1e300)));
        Vector<long> exponent = (bits + new Vector<long>(One - RootOfHalf)) >>> 52;
        Vector<double> m = Vector.AsVectorDouble(bits - (exponent << 52) + new Vector<long>(One));
        Vector<double> k = Vector.AsVectorDouble(exponent | new Vector<long>(TwoToThe52)) - new Vector<double>((1L << 52) + 1023);
        Vector<double> s = (m - Vector<double>.One) / (m + Vector<double>.One), q = s * s;
        Vector<double> series = Step(2, q, Step(2.0 / 3, q, Step(2.0 / 5, q, Step(2.0 / 7, q, new(2.0 / 9)))));
        return Vector.ConditionalSelect(Vector.Equals(ratio, ratio), (k * 0.6931471805599453) + (s * series), ratio);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Exp(Vector<double> x) =>
        Vector.LessThanAll(Vector.Abs(x), new(Small)) ? Vector<double>.One + (x * (Vector<double>.One + (x * 0.5))) : FarExp(x);

    // The series of exp(x / 64), squared six times: single precision for |x| up to 8.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> FarExp(Vector<double> x)
    {
        x *= 1.0 / 64;
        Vector<double> y = Step(1, x, Step(1, x, Step(1.0 / 2, x, Step(1.0 / 6, x, Step(1.0 / 24, x, Step(1.0 / 120, x, new(1.0 / 720)))))));
        y *= y;
        y *= y;
        y *= y;
        y *= y;
        y *= y;
        return y * y;
    }

    // One step of Horner's rule.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Step(double coefficient, Vector<double> x, Vector<double> rest) => new Vector<double>(coefficient) + (x * rest);
}
