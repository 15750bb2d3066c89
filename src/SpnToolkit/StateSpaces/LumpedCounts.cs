using System.Numerics;
using SpnToolkit.Reductions.Symmetry;

namespace SpnToolkit.StateSpaces;

/// <summary>Counts a model's markings from the whole graph of its lumped net.</summary>
internal static class LumpedCounts
{
    public static StateCounts CountsIn(this LumpedNet lumped, TangibleGraph graph, Classification classification, Work work)
    {
        BigInteger? regeneration = classification.Regeneration is { } isPoint ? lumped.MarkingsIn(graph, state => isPoint[state], work) : null;
        return new StateCounts { Lumped = graph.Count, Regeneration = regeneration <= long.MaxValue ? (long?)regeneration : null }
            .WithMarkings(lumped.MarkingsIn(graph, _ => true, work));
    }

    /// <summary>How many markings some of the states stand for.</summary>
    public static BigInteger MarkingsIn(this LumpedNet lumped, TangibleGraph graph, Func<int, bool> includes, Work work)
    {
        int[] marking = new int[graph.Net.Places.Count];
        return lumped.CountMarkings(Enumerable.Range(0, graph.Count).Where(includes).Select(Read), work);

        int[] Read(int state)
        {
            graph.Markings.Read(state, marking);
            return marking;
        }
    }
}
