using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// Phases take a clock's speed by scaling their rates. But <see cref="Synchrony"/> knows no speeds, so it cannot vouch for bounded delays that
/// run together. This lets them pass only where chance sets their offset, and a firing that the bounds rule out would do no lasting harm.
/// </summary>
internal static class SpeedObstacle
{
    public static string? Of(Problem problem)
    {
        TangibleGraph graph = problem.Graph;
        Clock[]? together = graph.ClockSets.Where(set => set.Speeds is not null).Select(set => set.Running.Where(IsBounded).ToArray()).FirstOrDefault(clocks => clocks.Length > 1);
        bool hasLongRun = problem.WantsDistribution || problem.Queries.Any(query => query is SteadyStateReward);
        return together is not null && (StartTogether(graph, problem.Work) || problem.Queries.Any(query => !query.IsTransient && query is not SteadyStateReward)
            || (hasLongRun && problem.Until(TargetSet.None) is not { Transient: [], Closed.Length: 1 }))
            ? $"{graph.VaryingClock} while the bounded delays of {Classifier.Names(graph, together)} run together, and phases may mistake their order"
            : null;
    }

    private static bool IsBounded(Clock clock) => clock.Delay is { Minimum: > 0 } or { Maximum: < double.PositiveInfinity } or { Atoms.Count: > 0 };

    private static bool StartTogether(TangibleGraph graph, Work work)
    {
        var seen = new HashSet<(int, int, int)>();
        for (int state = 0; state < graph.Count; state++)
        {
            work.Check();
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                (ClockSet from, ClockSet to, EdgeKind kind) = (graph.ClocksOf(state), graph.ClocksOf(row.Targets[edge]), graph.Kinds[row.Label(edge)]);
                if (seen.Add((from.Id, row.Label(edge), to.Id))
                    && to.Running.Count(clock => IsBounded(clock) && !(from.Running.Contains(clock) && kind.Carries(clock.Transition, from, to))) > 1)
                {
                    return true;
                }
            }
        }

        return graph.Initial.Any(start => graph.ClocksOf(start.State).Running.Count(IsBounded) > 1);
    }
}
