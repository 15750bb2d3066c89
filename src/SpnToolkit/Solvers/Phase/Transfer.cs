using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// Multiplies a block by a Kronecker product whose factors are identities and vectors, without forming it (Dayar, 2012):
/// either sums some axes out, each with its weights, or spreads a smaller block over new axes.
/// </summary>
internal sealed unsafe class Transfer
{
    private readonly Loop[] loops;
    private readonly int fromOffset;
    private readonly int toOffset;
    private readonly double factor = 1;

    /// <param name="axes">The axes of the larger block.</param>
    /// <param name="isKept">Whether the smaller block has an axis too.</param>
    /// <param name="weightsOf">The weights along an axis that is not kept; null for ones, which only a sum may have.</param>
    /// <param name="spreads">Whether the larger block is the target.</param>
    public Transfer(PhaseAxis[] axes, Func<int, bool> isKept, Func<int, double[]?> weightsOf, bool spreads)
    {
        var built = new List<Loop>();
        int large = 1, small = 1, offset = 0;
        for (int axis = axes.Length - 1; axis >= 0; large *= axes[axis--].Count)
        {
            bool kept = isKept(axis);
            double[]? weights = kept ? null : weightsOf(axis);
            int count = axes[axis].Count;
            if (weights is not null)
            {
                // An Erlang clock starts in one phase and ends in one, so most weights are 0.
                int first = Math.Max(0, weights.AsSpan().IndexOfAnyExcept(0.0));
                weights = weights[first..(Math.Max(first, weights.AsSpan().LastIndexOfAnyExcept(0.0)) + 1)];
                (count, offset) = (weights.Length, offset + (first * large));
            }

            Loop loop = spreads ? new(count, kept ? small : 0, large, weights) : new(count, large, kept ? small : 0, weights);
            small *= kept ? count : 1;
            if (count == 1)
            {
                factor *= weights?[0] ?? 1;
            }
            else if (weights is null && built is [.., { Weights: null } inner] && inner.From * inner.Count == loop.From && inner.To * inner.Count == loop.To)
            {
                built[^1] = inner with { Count = inner.Count * count };
            }
            else
            {
                built.Add(loop);
            }
        }

        loops = built.Count == 0 ? [new Loop(1, 1, 1, null)] : [.. built];
        (fromOffset, toOffset) = spreads ? (0, offset) : (offset, 0);
        (SmallSize, IsIdentity) = (small, small == large && factor == 1);
    }

    public int SmallSize { get; }

    public bool IsIdentity { get; }

    /// <summary>Adds the product, times <paramref name="scale"/>, to <paramref name="to"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double* from, double* to, double scale) => Add(loops.Length - 1, from + fromOffset, to + toOffset, scale * factor);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(int level, double* from, double* to, double scale)
    {
        var (count, fromStep, toStep, weighting) = loops[level];
        fixed (double* weights = weighting)
        {
            if (level > 0)
            {
                for (int i = 0; i < count; i++, from += fromStep, to += toStep)
                {
                    Add(level - 1, from, to, weights is null ? scale : scale * weights[i]);
                }
            }
            else if (fromStep == 1 && toStep == 1)
            {
                Vectors.AddScaled(new Span<double>(to, count), scale, new(from, count));
            }
            else if (fromStep == 1 && toStep == 0)
            {
                *to += scale * (weights is null ? Vectors.Sum(new(from, count)) : Vectors.Dot(new(from, count), new(weights, count)));
            }
            else if (fromStep == 0 && toStep == 1)
            {
                Vectors.AddScaled(new Span<double>(to, count), scale * *from, new(weights, count));
            }
            else
            {
                for (int i = 0; i < count; i++, from += fromStep, to += toStep)
                {
                    *to += *from * (weights is null ? scale : scale * weights[i]);
                }
            }
        }
    }

    private readonly record struct Loop(int Count, int From, int To, double[]? Weights);
}
