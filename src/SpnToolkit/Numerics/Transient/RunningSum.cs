using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Transient;

/// <summary>A sum that keeps what each addition rounds away (Knuth's two-sum).</summary>
internal struct RunningSum
{
    private double sum;
    private double lost;

    public readonly double Value => sum + lost;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double term)
    {
        double next = sum + term, part = next - sum;
        lost += (sum - (next - part)) + (term - part);
        sum = next;
    }
}
