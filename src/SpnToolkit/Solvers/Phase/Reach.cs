using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Phase;

/// <summary>The states that a walk can visit before it meets a target.</summary>
/// <param name="Passing">Those that it leaves for good sooner or later, ascending.</param>
/// <param name="Traps">The closed classes in which it can stay for ever, each ascending.</param>
internal sealed record Reach(int[] Passing, int[][] Traps)
{
    public static Reach Of(SparseRows edges, IEnumerable<int> starts, Func<int, bool> isTarget, Work work)
    {
        bool[] seen = new bool[edges.Count];
        var waiting = new Stack<int>(starts);
        while (waiting.TryPop(out int state))
        {
            if (!seen[state] && !isTarget(state))
            {
                work.Check();
                seen[state] = true;
                foreach (int next in edges[state].Targets)
                {
                    waiting.Push(next);
                }
            }
        }

        // A closed class with a target in it is no trap, and the other classes are the same with or without the targets.
        StrongComponents parts = StrongComponents.Of(edges, work);
        bool[] isTrap = [.. parts.IsClosed];
        for (int state = 0; state < seen.Length; state++)
        {
            isTrap[parts.Component[state]] &= seen[state];
        }

        ILookup<int, int> states = Enumerable.Range(0, seen.Length).Where(state => seen[state])
            .ToLookup(state => isTrap[parts.Component[state]] ? parts.Component[state] : -1);
        return new Reach([.. states[-1]], [.. states.Where(part => part.Key >= 0).Select(part => part.ToArray())]);
    }
}
