using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>
/// A weighted sum over part of a delay line, where the weights lie on a straight line, as those of a uniform or a fixed delay do.
/// Two running sums give it in constant time a step. They are summed afresh before rounding or cancellation can tell.
/// </summary>
internal struct SlidingSum(int sum, int first, int length, double level, double slope)
{
    public const int Shortest = 48;

    private double mass, moment, last, peak;
    private int stepsLeft;

    /// <summary>The sum that it belongs to.</summary>
    public readonly int Sum => sum;

    /// <summary>How many of the first weights lie on a line, to a relative tolerance; 0 if too few.</summary>
    public static int StraightLength(ReadOnlySpan<double> weights, double tolerance)
    {
        if (weights.Length < Shortest || !IsStraight(weights[..Shortest], tolerance))
        {
            return 0;
        }

        int good = Shortest, bad = weights.Length + 1;
        while (bad - good > 1)
        {
            int trial = Math.Min(2 * good, good + ((bad - good) / 2));
            (good, bad) = IsStraight(weights[..trial], tolerance) ? (trial, bad) : (good, trial);
        }

        return good;
    }

    /// <summary>The line through the weights that has their sum, so that no probability is lost.</summary>
    public static SlidingSum Through(int sum, int first, ReadOnlySpan<double> weights)
    {
        double slope = (weights[^1] - weights[0]) / (weights.Length - 1), mean = Vectors.Sum(weights) / weights.Length;
        return new SlidingSum(sum, first, weights.Length, mean - (slope * (weights.Length - 1) / 2), slope);
    }

    /// <summary>The sum, for values that have moved up by one place since the last call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Next(ReadOnlySpan<double> values)
    {
        moment += mass - (length * last);
        mass += values[first] - last;
        last = values[first + length - 1];
        peak = mass > peak ? mass : peak;
        if (--stepsLeft < 0 || mass < 1e-3 * peak)
        {
            Refresh(values.Slice(first, length));
        }

        return (level * mass) + (slope * moment);
    }

    private static bool IsStraight(ReadOnlySpan<double> weights, double tolerance)
    {
        double slope = (weights[^1] - weights[0]) / (weights.Length - 1);
        for (int i = 0; i < weights.Length; i++)
        {
            if (!(Math.Abs(weights[0] + (slope * i) - weights[i]) <= tolerance * Math.Abs(weights[i])))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Refresh(ReadOnlySpan<double> window)
    {
        double total = 0, weighted = 0;
        for (int i = window.Length - 1; i >= 0; i--)
        {
            weighted += total;
            total += window[i];
        }

        (mass, moment, peak, stepsLeft) = (total, weighted, total, length);
    }
}
