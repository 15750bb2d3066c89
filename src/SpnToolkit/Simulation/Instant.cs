using System.Runtime.CompilerServices;

namespace SpnToolkit.Simulation;

/// <summary>
/// A finite time as the sum of two doubles (Dekker, 1971). Late in a long run a short delay is not lost, and sums of fixed delays do not drift apart.
/// </summary>
internal readonly record struct Instant(double High, double Low)
{
    /// <summary>Sums of decimal delays that are equal on paper differ by less than this share of their size.</summary>
    public const double Rounding = 4e-15;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Instant Plus(double delay)
    {
        double sum = High + delay, part = sum - High;
        double low = (High - (sum - part)) + (delay - part) + Low, high = sum + low;
        return new Instant(high, low - (high - sum));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Since(Instant earlier) => (High - earlier.High) + (Low - earlier.Low);
}
