using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Transient.Stiff;

/// <summary>An elimination order with little fill, by nested dissection along breadth-first levels (George and Liu, 1978).</summary>
internal sealed class Dissection
{
    private const int SmallestSplit = 4;

    private readonly int[] starts;
    private readonly int[] neighbours;
    private readonly int[] queue;
    private readonly int[] depth;
    private readonly int[] seenIn;
    private readonly Stack<int> roots = new();
    private int searches;
    private int unplaced;

    public Dissection(OpenChain chain)
    {
        int count = unplaced = chain.Count;
        (starts, neighbours) = (new int[count + 2], new int[2 * chain.Targets.Length]);
        (queue, depth, seenIn, Position, Order) = (new int[count], new int[count], new int[count], new int[count], new int[count]);
        Array.Fill(Position, -1);
        chain.ForEachMove((state, edge) =>
        {
            starts[state + 2]++;
            starts[chain.Targets[edge] + 2]++;
        });
        for (int state = 2; state < starts.Length; state++)
        {
            starts[state] += starts[state - 1];
        }

        chain.ForEachMove((state, edge) =>
        {
            neighbours[starts[state + 1]++] = chain.Targets[edge];
            neighbours[starts[chain.Targets[edge] + 1]++] = state;
        });
    }

    /// <summary>The states in the order of elimination.</summary>
    public int[] Order { get; }

    /// <summary>Where each state is in that order.</summary>
    public int[] Position { get; }

    /// <summary>The states joined to this one by a move either way.</summary>
    public ReadOnlySpan<int> NeighboursOf(int state) => neighbours.AsSpan(starts[state]..starts[state + 1]);

    /// <summary>Finds the order, unless its separators alone would take more than this many multiplications to eliminate.</summary>
    public bool TryOrder(double operations, Work work)
    {
        // A state that resets lead to is next to everything, and would flatten the levels.
        double crowd = 32 + (8.0 * neighbours.Length / Order.Length);
        for (int state = 0; state < Order.Length; state++)
        {
            roots.Push(state);
            if (NeighboursOf(state).Length > crowd)
            {
                Place(state);
            }
        }

        while (operations >= 0 && roots.TryPop(out int root))
        {
            if (Position[root] < 0)
            {
                work.Check();
                operations -= Math.Pow(Split(root), 3) / 3;
            }
        }

        return operations >= 0;
    }

    // Places a separator of the root's component after the rest of it, and gives the separator's size.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Split(int root)
    {
        int size = Search(queue[Search(root) - 1]), before = unplaced, deepest = depth[queue[size - 1]];
        bool whole = size < SmallestSplit || deepest < 2;
        int level = Math.Min(depth[queue[size / 2]], deepest - 1);
        foreach (int state in queue.AsSpan(0, size))
        {
            bool separates = whole;
            foreach (int neighbour in !whole && depth[state] == level ? NeighboursOf(state) : [])
            {
                separates |= Position[neighbour] < 0 && depth[neighbour] > level;
            }

            if (separates)
            {
                Place(state);
            }
        }

        foreach (int state in Order.AsSpan(unplaced..before))
        {
            foreach (int neighbour in NeighboursOf(state))
            {
                if (Position[neighbour] < 0)
                {
                    roots.Push(neighbour);
                }
            }
        }

        return before - unplaced;
    }

    private void Place(int state) => Order[Position[state] = --unplaced] = state;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Search(int root)
    {
        int size = 1;
        (queue[0], depth[root], seenIn[root]) = (root, 0, ++searches);
        for (int next = 0; next < size; next++)
        {
            foreach (int neighbour in NeighboursOf(queue[next]))
            {
                if (Position[neighbour] < 0 && seenIn[neighbour] != searches)
                {
                    (queue[size++], depth[neighbour], seenIn[neighbour]) = (neighbour, depth[queue[next]] + 1, searches);
                }
            }
        }

        return size;
    }
}
