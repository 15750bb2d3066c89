using System.Numerics;
using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Stationary;

/// <summary>
/// Gauss-Seidel sweeps that read the rows as they are, with no transpose. The vector holds the flow that waits to enter each state; a sweep
/// passes it through the states in order and on to their successors, so it subtracts nothing and conserves the total.
/// A large chain is swept in two fixed halves at once, and flow between the halves waits for the next sweep.
/// </summary>
internal sealed class Sweeper
{
    /// <summary>The scale of a vector: so large that the trickle is zero once the vector is scaled to 1.</summary>
    public const double Total = 1e90;

    /// <summary>Every state gets this much flow in every sweep, so that nothing underflows.</summary>
    public const double Trickle = 1e-260;

    /// <summary>Above this, the trickle has no effect on an entry.</summary>
    public const double Floor = 1e-225;

    private const long FewestEntriesToSplit = 400_000;
    private const double Laziness = 0.125;

    private readonly RateMatrix matrix;
    private readonly RowBlock[] blocks;
    private readonly Work work;
    private readonly int middle;
    private readonly double[] stays;

    // The second half pushes into a vector of its own. In each half's vector, the other half's states collect the flow that crosses.
    private readonly double[] second = [];
    private readonly bool[] reachedAcross;
    private double[]? scratch;

    public Sweeper(RateMatrix matrix, Work work)
    {
        (this.matrix, this.work, blocks) = (matrix, work, matrix.Rows.Blocks);
        stays = GC.AllocateUninitializedArray<double>(matrix.Count);
        reachedAcross = new bool[blocks.Length];
        middle = blocks.Length;
        if (matrix.Rows.EntryCount >= FewestEntriesToSplit && blocks.Length > 1)
        {
            middle = 0;
            for (long entries = 0; 2 * entries < matrix.Rows.EntryCount && middle < blocks.Length - 1; middle++)
            {
                entries += blocks[middle].Starts[^1];
            }

            second = new double[matrix.Count];
        }

        OverBlocks(ReadRates);
    }

    private interface IPass;

    /// <summary>The mean time of a stay in each state. Whoever changes the rates keeps it up to date.</summary>
    public double[] Stays => stays;

    private bool IsSplit => middle < blocks.Length;

    /// <summary>Writes the flow that waits after some sweeps to another vector.</summary>
    public void Sweep(double[] waiting, double[] after, int sweeps)
    {
        // Some flow sits out the first sweep. Else a cycle whose period divides the number of sweeps would look settled whatever it held.
        OverBlocks(block =>
        {
            Vectors.Scale(BlockOf(VectorOf(block, after), block), 1 - Laziness, BlockOf(waiting, block));
            ClearAcross(block, after);
        });
        for (int sweep = 0; sweep < sweeps; sweep++)
        {
            OverBlocks(block => Push<Everywhere>(block, VectorOf(block, after), VectorOf(block, after)));
            Exchange(after);
            if (sweep == 0)
            {
                OverBlocks(block => Vectors.AddScaled(BlockOf(VectorOf(block, after), block), Laziness, BlockOf(waiting, block)));
            }
        }

        Gather(after);
    }

    /// <summary>Replaces waiting flow by the time that it spends in each state during one sweep.</summary>
    public void ToTimes(double[] waiting) => OverBlocks(block => Push<AheadOnly>(block, waiting, waiting));

    /// <summary>Improves a multiple of the distribution by at least two sweeps, and writes the result, which may replace it.</summary>
    public void Smooth(double[] times, double[] smoothed, int sweeps)
    {
        double[] waiting = scratch ??= new double[matrix.Count];
        OverBlocks(block =>
        {
            BlockOf(VectorOf(block, waiting), block).Clear();
            ClearAcross(block, waiting);
        });
        OverBlocks(block => Push<BehindOnly>(block, times, VectorOf(block, waiting)));
        Exchange(waiting);
        Gather(waiting);
        Sweep(waiting, smoothed, sweeps - 1);
        ToTimes(smoothed);
    }

    private void Gather(double[] first) => work.For(IsSplit ? 2 : 0, part =>
    {
        for (int block = middle + part; block < blocks.Length; block += 2)
        {
            BlockOf(second, block).CopyTo(BlockOf(first, block));
        }
    });

    private double[] VectorOf(int block, double[] first) => block < middle ? first : second;

    private Span<double> BlockOf(double[] vector, int block) => vector.AsSpan(block << SparseRows.BlockShift, blocks[block].Count);

    private void ClearAcross(int block, double[] first)
    {
        if (reachedAcross[block])
        {
            BlockOf(block < middle ? second : first, block).Clear();
        }
    }

    private void Exchange(double[] first)
    {
        for (int block = 0; block < blocks.Length; block++)
        {
            if (reachedAcross[block])
            {
                Vectors.AddScaled(BlockOf(VectorOf(block, first), block), 1.0, BlockOf(block < middle ? second : first, block));
                ClearAcross(block, first);
            }
        }
    }

    private void OverBlocks(Action<int> body) => work.For(IsSplit ? 2 : 1, half =>
    {
        for (int block = half * middle, end = half == 0 ? middle : blocks.Length; block < end; block++)
        {
            work.Check();
            body(block);
        }
    });

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void ReadRates(int block)
    {
        RowBlock rows = blocks[block];
        int[] starts = rows.Starts, targets = rows.Targets;
        double[] table = matrix.Tables[block];
        int first = block << SparseRows.BlockShift, width = rows.LabelWidth, border = middle << SparseRows.BlockShift;
        uint mask = uint.MaxValue >> (32 - (8 * width));
        bool isFirstHalf = block < middle;
        fixed (byte* labels = rows.Labels)
        {
            for (int row = 0, edge = 0; row < rows.Count; row++)
            {
                double exit = 0;
                for (int end = starts[row + 1]; edge < end; edge++)
                {
                    int target = targets[edge];
                    exit += target == first + row ? 0 : table[*(uint*)(labels + (edge * width)) & mask];
                    if (target < border != isFirstHalf)
                    {
                        reachedAcross[target >> SparseRows.BlockShift] = true;
                    }
                }

                stays[first + row] = 1 / exit;
            }
        }
    }

    private void Push<TPass>(int block, double[] from, double[] into)
        where TPass : struct, IPass
    {
        switch (blocks[block].LabelWidth)
        {
            case 1:
                Push<TPass, byte>(block, from, into);
                break;
            case 2:
                Push<TPass, ushort>(block, from, into);
                break;
            default:
                Push<TPass, uint>(block, from, into);
                break;
        }
    }

    // A move that this pass leaves out is sent to the state itself, whose entry is written afterwards; a branch would be mispredicted.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Push<TPass, TLabel>(int block, double[] from, double[] into)
        where TPass : struct, IPass
        where TLabel : unmanaged, IBinaryInteger<TLabel>
    {
        RowBlock rows = blocks[block];
        nint state = block << SparseRows.BlockShift, last = state + rows.Count;
        nint halfEnd = block < middle ? (nint)middle << SparseRows.BlockShift : matrix.Count;
        fixed (int* starts = rows.Starts, targets = rows.Targets)
        fixed (byte* labels = rows.Labels)
        fixed (double* table = matrix.Tables[block], source = from, vector = into, stay = stays)
        {
            int* next = starts + 1;
            for (nint entry = 0; state < last; state++, next++)
            {
                double time = typeof(TPass) == typeof(BehindOnly) ? source[state] : vector[state] * stay[state];
                double kept = typeof(TPass) == typeof(BehindOnly) ? vector[state] + Trickle : typeof(TPass) == typeof(AheadOnly) ? time : Trickle;
                for (nint end = *next; entry < end; entry++)
                {
                    nint to = targets[entry];
                    if (typeof(TPass) != typeof(Everywhere))
                    {
                        nint ahead = ((state - to) & (to - halfEnd)) >> 63;
                        to = state + ((to - state) & (typeof(TPass) == typeof(AheadOnly) ? ahead : ~ahead));
                    }

                    vector[to] += time * table[uint.CreateTruncating(((TLabel*)labels)[entry])];
                }

                vector[state] = kept;
            }
        }
    }

    private struct Everywhere : IPass;

    private struct AheadOnly : IPass;

    private struct BehindOnly : IPass;
}
