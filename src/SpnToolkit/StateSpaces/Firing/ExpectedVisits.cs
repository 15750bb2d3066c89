using SpnToolkit.Numerics;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>
/// The expected visits to each state of a small discrete-time chain whose only closed classes are states with no moves.
/// Loops are removed by sparse state elimination without subtraction (Grassmann, Taksar and Heyman 1985), so a way out of
/// probability 1e-20 loses no digit.
/// </summary>
internal static class ExpectedVisits
{
    private const long MostUpdates = 500_000_000;

    public static double[] From(int start, SparseChain chain, StrongComponents components, Work work)
    {
        int[] order = [.. Enumerable.Range(0, chain.Count)];
        int[] rank = Array.ConvertAll(components.Component, component => -component);
        Array.Sort(rank, order);

        // Holds the flow into each state from earlier components, and then its visits.
        double[] visits = new double[chain.Count];
        visits[start] = 1;
        for (int first = 0, end = 0; first < order.Length; first = end)
        {
            while (end < order.Length && rank[end] == rank[first])
            {
                end++;
            }

            Span<int> members = order.AsSpan(first..end);
            if (members.Length > 1 || chain.Rows[members[0]].Targets.Contains(members[0]))
            {
                members.Sort();
                SolveLoop(members, chain, visits, work);
            }

            foreach (int state in members)
            {
                SparseRow row = chain.Rows[state];
                for (int move = 0; move < row.Length; move++)
                {
                    visits[row.Targets[move]] += components.Component[row.Targets[move]] == -rank[first] ? 0 : visits[state] * chain.Rates[row.Label(move)];
                }
            }
        }

        return visits;
    }

    private static void SolveLoop(ReadOnlySpan<int> members, SparseChain chain, double[] visits, Work work)
    {
        Member[] loop = Collect(members, chain, visits);
        long updates = 0;
        for (int last = loop.Length - 1; last >= 0; last--)
        {
            Member gone = loop[last];
            gone.Leaving = gone.Exit + gone.Moves.Values.Sum();
            foreach ((Member target, double probability) in gone.Moves)
            {
                target.Visits += gone.Visits * probability / gone.Leaving;
            }

            gone.IsEliminated = true;
            foreach (Member source in gone.Sources.Where(source => !source.IsEliminated))
            {
                source.Moves.Remove(gone, out double probability);
                gone.Entries.Add((source, probability));
                source.Exit += probability * gone.Exit / gone.Leaving;
                foreach ((Member target, double onward) in gone.Moves)
                {
                    source.Add(target, probability * onward / gone.Leaving);
                }

                updates += gone.Moves.Count;
            }

            work.Check();
            if (updates > MostUpdates)
            {
                throw new LimitException(LimitKind.Memory, $"a loop of immediate transitions through {Numbers.Count(loop.Length)} markings is too large to remove");
            }
        }

        for (int i = 0; i < loop.Length; i++)
        {
            visits[members[i]] = loop[i].Visits = (loop[i].Visits + loop[i].Entries.Sum(entry => entry.Source.Visits * entry.Probability)) / loop[i].Leaving;
            if (!double.IsFinite(loop[i].Visits))
            {
                throw new LimitException(LimitKind.Range, "a loop of immediate transitions is left so rarely that its firings cannot be counted; check its weights");
            }
        }
    }

    private static Member[] Collect(ReadOnlySpan<int> members, SparseChain chain, double[] inflow)
    {
        var loop = new Member[members.Length];
        for (int i = 0; i < loop.Length; i++)
        {
            loop[i] = new Member { Visits = inflow[members[i]] };
        }

        for (int i = 0; i < loop.Length; i++)
        {
            SparseRow row = chain.Rows[members[i]];
            for (int move = 0; move < row.Length; move++)
            {
                int target = members.BinarySearch(row.Targets[move]);
                if (target >= 0)
                {
                    loop[i].Add(loop[target], chain.Rates[row.Label(move)]);
                }
                else
                {
                    loop[i].Exit += chain.Rates[row.Label(move)];
                }
            }
        }

        return loop;
    }

    private sealed class Member
    {
        public Dictionary<Member, double> Moves { get; } = [];

        public List<Member> Sources { get; } = [];

        /// <summary>The moves into it when it was eliminated.</summary>
        public List<(Member Source, double Probability)> Entries { get; } = [];

        public double Exit { get; set; }

        public double Leaving { get; set; }

        public double Visits { get; set; }

        public bool IsEliminated { get; set; }

        public void Add(Member target, double probability)
        {
            if (target == this)
            {
                return;
            }

            if (Moves.TryAdd(target, probability))
            {
                target.Sources.Add(this);
            }
            else
            {
                Moves[target] += probability;
            }
        }
    }
}
