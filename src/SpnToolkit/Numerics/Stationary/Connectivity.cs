using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Stationary;

/// <summary>A quick proof that a chain is irreducible, by passes over the rows in order. It needs no transpose and no stack.</summary>
internal static class Connectivity
{
    private const int MostPasses = 12;

    /// <summary>True only if the chain is irreducible. False if it is not, or if its numbering is too far from breadth first to tell.</summary>
    public static bool IsPlainlyIrreducible(SparseRows rows, Work work)
    {
        bool[] found = new bool[2];
        (rows.Count > SparseRows.BlockSize * 16 ? work : work with { Threads = 1 })
            .For(2, half => found[half] = half == 0 ? EachFollowsAnEarlierState(rows, work) : AllReachTheFirst(rows, work));
        return found[0] && found[1];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool EachFollowsAnEarlierState(SparseRows rows, Work work)
    {
        bool[] reached = new bool[rows.Count];
        reached[0] = true;
        int state = 0;
        foreach (RowBlock block in rows.Blocks)
        {
            work.Check();
            int[] starts = block.Starts, targets = block.Targets;
            for (int row = 0, edge = 0; row < block.Count; row++, state++)
            {
                if (!reached[state])
                {
                    return false;
                }

                for (int end = starts[row + 1]; edge < end; edge++)
                {
                    reached[targets[edge]] = true;
                }
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool AllReachTheFirst(SparseRows rows, Work work)
    {
        bool[] reaches = new bool[rows.Count];
        reaches[0] = true;
        int left = rows.Count - 1;
        for (int pass = 0, before = int.MaxValue; left > 0 && pass < MostPasses && (left < before || pass == 2); pass++)
        {
            before = left;
            for (int step = 0; step < reaches.Length; step++)
            {
                int state = pass % 2 == 0 ? step : reaches.Length - 1 - step;
                if (reaches[state])
                {
                    continue;
                }

                foreach (int target in rows[state].Targets)
                {
                    if (reaches[target])
                    {
                        reaches[state] = true;
                        left--;
                        break;
                    }
                }

                if ((step & 0xFFFF) == 0)
                {
                    work.Check();
                }
            }
        }

        return left == 0;
    }
}
