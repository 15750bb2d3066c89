using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>A vector and the stretch outside which it is 0. From one start in a long queue, that stretch stays short.</summary>
internal sealed class BandedVector(int count)
{
    public double[] Values { get; } = new double[count];

    public int First { get; private set; }

    public int End { get; private set; }

    public void CopyFrom(ReadOnlySpan<double> values)
    {
        values.CopyTo(Values);
        Trim(0, Values.Length);
    }

    /// <summary>Adds a multiple of it to another vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddTo(Span<double> sum, double factor) => Vectors.AddScaled(sum[First..], factor, Values.AsSpan(First, End - First));

    /// <summary>Clears all but a stretch that is about to be overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear(int exceptFrom, int exceptEnd)
    {
        if (First < exceptFrom || End > exceptEnd)
        {
            Values.AsSpan(First, End - First).Clear();
        }
    }

    /// <summary>Finds the occupied part of a stretch that has been written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Trim(int first, int end)
    {
        double[] values = Values;
        while (first < end && values[first] == 0)
        {
            first++;
        }

        while (first < end && values[end - 1] == 0)
        {
            end--;
        }

        (First, End) = (first, end);
    }
}
