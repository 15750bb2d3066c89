using SpnToolkit.Numerics;

namespace SpnToolkit.StateSpaces;

/// <summary>Follows chains of fixed delays, each started by the firing of the one before, through markings or state classes.</summary>
/// <param name="graph">The graph.</param>
/// <param name="edges">The edges between the nodes, labelled like the graph's.</param>
/// <param name="stateOf">The marking of a node.</param>
/// <param name="isInstant">Whether a node is the middle of a tie.</param>
/// <param name="work">For cancellation.</param>
internal sealed class FixedChains(TangibleGraph graph, SparseRows edges, Func<int, int> stateOf, Func<int, bool> isInstant, Work work)
{
    private const int MostVisits = 100_000;

    private readonly Clock[][] fixedClocks =
        [.. graph.ClockSets.Select(set => set.Running.Concat(set.Held).Where(clock => clock.Delay is { Variance: 0, Mean: < double.PositiveInfinity }).ToArray())];

    /// <summary>A marking of a closed class in which two chains start that neither end nor join, so that their offset is never forgotten; else null.</summary>
    public int? KeepStep(int[] closedClass)
    {
        int start = closedClass.MaxBy(node => isInstant(node) ? -1 : ClocksAt(node).Length);

        // Each clock bears the number of its chain, or 0 if chance has had a hand in its start.
        var seen = new HashSet<(int Node, ValueList<int> Chains)>();
        var waiting = new Stack<(int Node, ValueList<int> Chains)>([(start, [.. Enumerable.Range(1, ClocksAt(start).Length)])]);
        while (waiting.TryPop(out var visit))
        {
            work.Check();
            var (node, chains) = visit;
            if (seen.Count > MostVisits || (!isInstant(node) && chains.Where(chain => chain > 0).Distinct().Count() < 2))
            {
                return null;
            }

            SparseRow row = edges[node];
            for (int edge = 0; edge < row.Length; edge++)
            {
                ValueList<int> next = Follow(node, graph.Kinds[row.Label(edge)], row.Targets[edge], chains);

                // Chains that join only by the order of a tie are parted again by the least delay.
                bool joinsByTie = isInstant(node) && next.Any(chain => chain > 0) && next.Where(chain => chain > 0).Distinct().Count() < 2;
                if (!joinsByTie && seen.Add((row.Targets[edge], next)))
                {
                    waiting.Push((row.Targets[edge], next));
                }
            }
        }

        return stateOf(start);
    }

    private Clock[] ClocksAt(int node) => fixedClocks[graph.ClocksOf(stateOf(node)).Id];

    /// <summary>The marks of the target's fixed clocks: a fresh one takes that of the clock that fired.</summary>
    private ValueList<int> Follow(int node, EdgeKind kind, int target, ValueList<int> marks)
    {
        ClockSet from = graph.ClocksOf(stateOf(node)), to = graph.ClocksOf(stateOf(target));
        int cause = MarkOf(kind.Transition);
        return [.. ClocksAt(target).Select(clock =>
            !kind.Carries(clock.Transition, from, to) ? cause
            : cause == 0 && from.Running.Contains(clock) != to.Running.Contains(clock) ? 0
            : MarkOf(clock.Transition))];

        int MarkOf(int transition) => Array.FindIndex(ClocksAt(node), clock => clock.Transition == transition) is >= 0 and int index ? marks[index] : 0;
    }
}
