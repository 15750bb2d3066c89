using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>
/// A list of edges, each a source and an index into a table of weights. The two share a 32-bit word where they fit,
/// since a product with a large matrix goes at the speed of reading it.
/// </summary>
internal sealed class PackedEdges
{
    private readonly uint[] words;
    private readonly int[]? ownLabels;
    private readonly double[] weights;
    private readonly int labelBits;

    public PackedEdges(int count, int sources, double[] weights)
    {
        labelBits = BitOperations.Log2((uint)weights.Length) + 1;
        if (labelBits + BitOperations.Log2((uint)sources) >= 32)
        {
            (labelBits, ownLabels) = (0, new int[count]);
        }

        (words, this.weights) = (new uint[count], weights);
    }

    public int Count => words.Length;

    public int SourceOf(int edge) => (int)(words[edge] >> labelBits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int edge, int source, int label)
    {
        words[edge] = ((uint)source << labelBits) | (ownLabels is null ? (uint)label : 0);
        ownLabels?[edge] = label;
    }

    /// <summary>The sum over the edges from <paramref name="first"/> up to <paramref name="end"/> of the weight times the value of the source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe double Sum(int first, int end, double* values)
    {
        double sum = 0;
        fixed (uint* word = words)
        fixed (double* weight = weights)
        {
            if (ownLabels is { } labels)
            {
                for (int edge = first; edge < end; edge++)
                {
                    sum += weight[labels[edge]] * values[word[edge]];
                }

                return sum;
            }

            int shift = labelBits;
            uint mask = (1u << shift) - 1;
            for (nint edge = first; edge < end; edge++)
            {
                sum += weight[word[edge] & mask] * values[word[edge] >> shift];
            }
        }

        return sum;
    }

    /// <summary>Four sums at once, of which each takes every fourth edge. They do not wait for each other, and share one hard-to-predict branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe Vector256<double> FourSums(int first, int end, double* values)
    {
        double a = 0, b = 0, c = 0, d = 0;
        fixed (uint* word = words)
        fixed (double* weight = weights)
        {
            if (ownLabels is { } labels)
            {
                for (int edge = first; edge < end; edge++)
                {
                    (a, b, c, d) = (b, c, d, a + (weight[labels[edge]] * values[word[edge]]));
                }

                return Vector256.Create(a, b, c, d);
            }

            int shift = labelBits;
            uint mask = (1u << shift) - 1;
            for (uint* next = word + first, last = word + end; next < last; next += 4)
            {
                a += weight[next[0] & mask] * values[next[0] >> shift];
                b += weight[next[1] & mask] * values[next[1] >> shift];
                c += weight[next[2] & mask] * values[next[2] >> shift];
                d += weight[next[3] & mask] * values[next[3] >> shift];
            }
        }

        return Vector256.Create(a, b, c, d);
    }
}
