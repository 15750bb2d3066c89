namespace SpnToolkit.Numerics;

/// <summary>The strongly connected components of a sparse pattern, by Tarjan's method (1972) without recursion.</summary>
internal sealed class StrongComponents
{
    private StrongComponents(int[] component, bool[] closed) => (Component, IsClosed) = (component, closed);

    /// <summary>The component of each state. Edges lead only to components with the same or a lower number.</summary>
    public int[] Component { get; }

    /// <summary>For each component, whether no edge leaves it.</summary>
    public bool[] IsClosed { get; }

    public int Count => IsClosed.Length;

    public static StrongComponents Of(SparseRows rows, Work work)
    {
        // 0 is unvisited, a positive value is the low link of an open state, and ~c marks component c.
        int[] mark = new int[rows.Count];
        var open = new Stack<int>();
        var path = new Stack<(int State, int Edge, int Index, bool Leaves)>();
        var closed = new List<bool>();
        int visited = 0;
        for (int root = 0; root < mark.Length; root++)
        {
            if (mark[root] == 0)
            {
                Enter(root);
            }

            while (path.TryPop(out var frame))
            {
                var (state, edge, index, leaves) = frame;
                ReadOnlySpan<int> targets = rows[state].Targets;
                for (; edge < targets.Length && mark[targets[edge]] != 0; edge++)
                {
                    int other = mark[targets[edge]];
                    leaves |= other < 0;
                    mark[state] = other > 0 ? Math.Min(mark[state], other) : mark[state];
                }

                if (edge < targets.Length)
                {
                    path.Push((state, edge, index, leaves));
                    Enter(targets[edge]);
                }
                else if (mark[state] == index)
                {
                    int member;
                    do
                    {
                        member = open.Pop();
                        mark[member] = ~closed.Count;
                    }
                    while (member != state);
                    closed.Add(!leaves);
                }
                else if (leaves)
                {
                    // The parent is in the same component.
                    path.Push(path.Pop() with { Leaves = true });
                }
            }
        }

        for (int state = 0; state < mark.Length; state++)
        {
            mark[state] = ~mark[state];
        }

        return new StrongComponents(mark, [.. closed]);

        void Enter(int state)
        {
            mark[state] = ++visited;
            open.Push(state);
            path.Push((state, 0, visited, false));
            if ((visited & 0xFFFF) == 0)
            {
                work.Check();
            }
        }
    }
}
