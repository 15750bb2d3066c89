using SpnToolkit.Numerics;

namespace SpnToolkit.StateSpaces;

internal static class GraphRates
{
    /// <summary>The greatest total rate out of a state, over the exponential edges that count by their source, kind and target.</summary>
    public static double FastestRate(this TangibleGraph graph, Func<int, EdgeKind, int, bool> counts, Work work)
    {
        double fastest = 0;
        for (int state = 0; state < graph.Count; state++)
        {
            work.Check();
            SparseRow row = graph.Edges[state];
            double rate = 0;
            for (int edge = 0; edge < row.Length; edge++)
            {
                rate += graph.Kinds[row.Label(edge)] is { IsClock: false } kind && counts(state, kind, row.Targets[edge]) ? kind.Weight : 0;
            }

            fastest = Math.Max(fastest, rate);
        }

        return fastest;
    }
}
