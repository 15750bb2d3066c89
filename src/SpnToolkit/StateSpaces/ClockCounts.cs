using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces;

/// <summary>How many clocks the transitions with <c>servers</c> run in the markings of a graph, which itself gives each of them one.</summary>
internal sealed class ClockCounts
{
    public ClockCounts(TangibleGraph graph, Work work)
    {
        Net net = graph.Net;
        foreach (int transition in graph.Clocks.Select(clock => clock.Transition).Distinct().Where(index => net.Transitions[index].MayHaveSeveralClocks))
        {
            var count = new MarkingFunction(net.Transitions[transition].ClockCount());
            (int[] counts, int[] marking) = (new int[graph.Count], new int[net.Places.Count]);
            for (int state = 0; state < graph.Count; state++)
            {
                work.Check();
                graph.Markings.Read(state, marking);
                counts[state] = graph.ClocksOf(state).Has(transition) ? (int)Math.Min(count[marking], int.MaxValue) : 0;
                Overlap ??= counts[state] > 1 ? $"several clocks of '{net.Transitions[transition].Name}' run at once in {graph.Describe(state)}" : null;
            }

            ByTransition[transition] = counts;
        }
    }

    /// <summary>The number in each state, for the transitions that ever have a clock.</summary>
    public Dictionary<int, int[]> ByTransition { get; } = [];

    /// <summary>A transition that runs several, and where; null if none does.</summary>
    public string? Overlap { get; }

    public int Most(int transition) => ByTransition.GetValueOrDefault(transition)?.Max() ?? 0;
}
