using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis;

/// <summary>The graphs of the structures that a study met last. Each is explored once, however many threads want it.</summary>
internal sealed class GraphCache
{
    private const int MostKept = 64;

    private readonly List<Entry> recent = [];

    /// <summary>The graph of a net. Its digits do not depend on which net of that structure came first, since each is retimed from unit rates.</summary>
    public (TangibleGraph Graph, Classification Classification) Get(Net net, long? maxStates, Work work, bool forecasts = false)
    {
        Entry entry = Find(GraphReuse.StructureOf(net), work);
        while (!entry.Gate.TryEnter(50))
        {
            work.Check();
        }

        try
        {
            entry.Graph ??= work.MemoryBytes <= entry.Refusal?.Memory ? throw entry.Refusal.Value.Limit.With() : Explore(net, maxStates, work, forecasts);
            entry.Classification ??= Classifier.Classify(entry.Graph, work);
        }
        catch (LimitException limit) when (!(work.MemoryBytes <= entry.Refusal?.Memory))
        {
            entry.Refusal = (limit, work.MemoryBytes);
            throw;
        }
        finally
        {
            entry.Gate.Exit();
        }

        return (GraphReuse.Retime(entry.Graph, net), entry.Classification);
    }

    private static TangibleGraph Explore(Net net, long? maxStates, Work work, bool forecasts)
    {
        try
        {
            return Explorer.Explore(GraphReuse.WithUnitRates(net), maxStates, work, forecasts);
        }
        catch (ModelException)
        {
            // The message must quote the rates as the user has them.
            return Explorer.Explore(net, maxStates, work, forecasts);
        }
    }

    // The graphs that are not wanted now may hold a small part of the memory, so that a sweep over sizes does not keep them all.
    private Entry Find(object structure, Work work)
    {
        lock (recent)
        {
            Entry entry = recent.Find(known => known.Structure.Equals(structure)) ?? new Entry(structure);
            recent.Remove(entry);
            while (recent.Count >= MostKept || recent.Sum(other => other.Bytes) > work.MemoryBytes / 8)
            {
                recent.RemoveAt(0);
            }

            recent.Add(entry);
            return entry;
        }
    }

    private sealed class Entry(object structure)
    {
        public object Structure => structure;

        public Lock Gate { get; } = new();

        public TangibleGraph? Graph { get; set; }

        public Classification? Classification { get; set; }

        /// <summary>The limit that exploration met, and with how much memory, so that no other point fills the memory to learn the same.</summary>
        public (LimitException Limit, long Memory)? Refusal { get; set; }

        public long Bytes => Graph is { } graph ? (32L * graph.Count) + (6 * graph.Edges.EntryCount) : 0;
    }
}
