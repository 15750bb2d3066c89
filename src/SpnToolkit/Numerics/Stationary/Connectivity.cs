using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Stationary;

/// <summary>A quick proof that a chain is irreducible. It needs no transpose, and reads few rows to their end.</summary>
internal static class Connectivity
{
    private const int Reaches = -1;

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

    // Tarjan's search (1972), cut short: every open state reaches the path, so all of them are done once the path meets a state that is.
    // A component that is completed before then is closed.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool AllReachTheFirst(SparseRows rows, Work work)
    {
        // 0 is unvisited, and a positive value is one more than the position among the open states.
        int[] marks = new int[rows.Count];
        List<int> open = [];
        Stack<(int State, int Edge, int Low)> path = [];
        marks[0] = Reaches;
        for (int root = 1, visits = 0; root < marks.Length; root++)
        {
            for ((int state, int edge, int low) = (root, 0, 1); marks[root] != Reaches;)
            {
                if (++visits % SparseRows.BlockSize == 0)
                {
                    work.Check();
                }

                ReadOnlySpan<int> targets = rows[state].Targets;
                if (edge == 0 && HasMarked(targets, marks))
                {
                    marks[state] = Reaches;
                    foreach (int member in open)
                    {
                        marks[member] = Reaches;
                    }

                    open.Clear();
                    path.Clear();
                    break;
                }

                if (edge == 0)
                {
                    open.Add(state);
                    low = marks[state] = open.Count;
                }

                for (; edge < targets.Length && marks[targets[edge]] != 0; edge++)
                {
                    low = Math.Min(low, marks[targets[edge]]);
                }

                if (edge < targets.Length)
                {
                    path.Push((state, edge + 1, low));
                    (state, edge) = (targets[edge], 0);
                }
                else if (low == marks[state])
                {
                    return false;
                }
                else
                {
                    (state, edge, int before) = path.Pop();
                    low = Math.Min(low, before);
                }
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool HasMarked(ReadOnlySpan<int> targets, int[] marks)
    {
        foreach (int target in targets)
        {
            if (marks[target] == Reaches)
            {
                return true;
            }
        }

        return false;
    }
}
