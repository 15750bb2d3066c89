namespace SpnToolkit.Numerics;

/// <summary>The states that a walk can visit before it meets a target, by whether it can stay among them.</summary>
/// <param name="Transient">Those that it leaves for good sooner or later, ascending.</param>
/// <param name="Closed">The closed classes in which it can stay for ever, each ascending.</param>
/// <param name="ClassOf">The closed class of each state; -1 for the rest.</param>
internal sealed record CommunicatingClasses(int[] Transient, int[][] Closed, int[] ClassOf)
{
    public static CommunicatingClasses Of(SparseRows edges, IEnumerable<int> starts, Func<int, bool> isTarget, Work work)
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
        int[][] closed = [.. states.Where(part => part.Key >= 0).Select(part => part.ToArray())];
        int[] classOf = new int[seen.Length];
        Array.Fill(classOf, -1);
        foreach (var (index, members) in closed.Index())
        {
            Array.ForEach(members, state => classOf[state] = index);
        }

        return new CommunicatingClasses([.. states[-1]], closed, classOf);
    }

    /// <summary>For a state that is not transient: its closed class, or the number of those if it is in the target.</summary>
    public int OutcomeOf(int state) => ClassOf[state] < 0 ? Closed.Length : ClassOf[state];
}
