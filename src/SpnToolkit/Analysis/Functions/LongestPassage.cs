using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis.Functions;

/// <summary>
/// The least upper bound of a first passage time where one clock runs at a time. Each clock can use up its longest delay before any edge that ends it,
/// so this is a longest path from one regeneration to the next.
/// </summary>
internal static class LongestPassage
{
    /// <returns>Null if clocks overlap or race.</returns>
    public static double? Of(TangibleGraph graph, NetClass netClass, bool[] target, Work work)
    {
        if (netClass == NetClass.NonMarkovian || graph.VaryingClock is not null || Array.Exists(graph.ClockSets, set => set.Running.Count > 1))
        {
            return null;
        }

        var rows = new SparseRowsBuilder();
        for (int state = 0; state < graph.Count; state++)
        {
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length && !target[state]; edge++)
            {
                // A delay of 0 leaves no time for an exponential firing.
                if (graph.Kinds[row.Label(edge)].IsClock || Longest(state) > 0)
                {
                    rows.Add(row.Targets[edge], row.Label(edge));
                }
            }

            rows.EndRow();
        }

        // From each state, the longest time after its clock has ended.
        (SparseRows edges, double[] rest) = (rows.Build(), new double[graph.Count]);
        int[] component = StrongComponents.Of(edges, work).Component;
        for (bool hasGrown = true; hasGrown;)
        {
            work.Check();
            hasGrown = false;
            for (int state = graph.Count - 1; state >= 0; state--)
            {
                SparseRow row = edges[state];
                for (int edge = 0; edge < row.Length; edge++)
                {
                    int next = row.Targets[edge];
                    double added = LongRunFlows.Carries(graph, state, graph.Kinds[row.Label(edge)], next) ? 0 : Longest(next);
                    double total = added > 0 && component[next] == component[state] ? double.PositiveInfinity : added + rest[next];
                    (rest[state], hasGrown) = total > rest[state] ? (total, true) : (rest[state], hasGrown);
                }
            }
        }

        return graph.Initial.Max(start => Longest(start.State) + rest[start.State]);

        double Longest(int state) => target[state] ? 0 : graph.ClocksOf(state).Running is [var clock] ? clock.Delay.Maximum : double.PositiveInfinity;
    }
}
