using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Stationary;

/// <summary>A quick proof that a chain is irreducible, by passes over the rows in order. It needs no transpose and no stack.</summary>
internal static class Connectivity
{
    private const int MostPasses = 16;
    private const int LongestDetour = 4;

    // A search that reads more rows than this for each state is slower than finding the components.
    private const int RowsForState = 8;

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

    private static bool AllReachTheFirst(SparseRows rows, Work work)
    {
        bool[] reaches = new bool[rows.Count];
        reaches[0] = true;
        int left = rows.Count - 1;
        for (int pass = 0, before = int.MaxValue; left > 0 && pass < MostPasses && (left < before || pass == 1); pass++)
        {
            before = left;
            if (pass == 2 && left > rows.Count / 2)
            {
                left -= MarkByDetours(rows, reaches, work);
            }

            for (int step = 0; step < rows.Blocks.Length; step++)
            {
                work.Check();
                int block = pass % 2 == 0 ? step : rows.Blocks.Length - 1 - step;
                left -= MarkPredecessors(rows.Blocks[block], block << SparseRows.BlockShift, pass % 2 == 0, reaches);
            }
        }

        return left == 0;
    }

    // Where the way back starts with a move ahead, a pass gains only a level or two; a short search from each state gains them all.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int MarkByDetours(SparseRows rows, bool[] marked, Work work)
    {
        int found = 0;
        long credit = SparseRows.BlockSize;
        for (int state = 0; state < marked.Length && credit > 0; state++)
        {
            if (state % SparseRows.BlockSize == 0)
            {
                work.Check();
            }

            credit += RowsForState;
            for (int length = 1; length <= LongestDetour && !marked[state]; length++)
            {
                Search(state, length);
            }
        }

        return found;

        bool Search(int state, int length)
        {
            credit--;
            foreach (int target in rows[state].Targets)
            {
                if (marked[target] || (length > 1 && target > state && Search(target, length - 1)))
                {
                    found++;
                    return marked[state] = true;
                }
            }

            return false;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int MarkPredecessors(RowBlock block, int first, bool ascending, bool[] marked)
    {
        int[] starts = block.Starts, targets = block.Targets;
        int found = 0;
        for (int step = 0; step < block.Count; step++)
        {
            int row = ascending ? step : block.Count - 1 - step;
            for (int edge = starts[row]; !marked[first + row] && edge < starts[row + 1]; edge++)
            {
                if (marked[targets[edge]])
                {
                    marked[first + row] = true;
                    found++;
                }
            }
        }

        return found;
    }
}
