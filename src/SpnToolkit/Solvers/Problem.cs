using System.Collections.Concurrent;
using SpnToolkit.Nets;
using SpnToolkit.Reachability;

namespace SpnToolkit.Solvers;

/// <summary>A net, the questions about it, and the means allowed. The graph is built when a solver first asks for it.</summary>
internal sealed class Problem(Net net, SolveOptions options, Work work, SolverCache? cache = null)
{
    private TangibleGraph? graph;
    private Classification? classification;

    public Net Net => net;

    public SolveOptions Options => options;

    public Work Work => work;

    public MeasureSet Measures { get; } = new(net.Measures);

    /// <summary>What neighbouring solves share. Null for a single solve, whose solver owns the graph and may free its edges.</summary>
    public SolverCache? Cache => cache;

    /// <summary>Whether the long-run probability of each marking is wanted beside the measures.</summary>
    public bool WantsDistribution { get; init; }

    public bool HasGraph => graph is not null;

    public TangibleGraph Graph => graph ??= cache is null ? Explore() : ReuseOrExplore(cache);

    public Classification Classification => classification ??= Classifier.Classify(Graph, work);

    private TangibleGraph Explore() => Explorer.Explore(net, options.MaxStates, work);

    // Only the latest structure is kept, so that a sweep over sizes does not hold every graph.
    private TangibleGraph ReuseOrExplore(SolverCache shared)
    {
        object structure = GraphReuse.StructureOf(net);
        if (shared.Find<KnownGraph>(typeof(KnownGraph)) is { } known && known.Structure.Equals(structure))
        {
            classification = known.Classification;
            return GraphReuse.Retime(known.Graph, net);
        }

        TangibleGraph explored = Explore();
        classification = Classifier.Classify(explored, work);
        shared.Keep(typeof(KnownGraph), new KnownGraph(structure, explored, classification));
        return explored;
    }

    private sealed record KnownGraph(object Structure, TangibleGraph Graph, Classification Classification);
}

/// <summary>
/// What the solves of one study hand on to each other: graphs, expansions, the last solution as a starting point.
/// A hint may change a result only within its error. Several threads use it at once.
/// </summary>
internal sealed class SolverCache
{
    private readonly ConcurrentDictionary<object, object> items = new();

    public T? Find<T>(object key)
        where T : class => items.GetValueOrDefault(key) as T;

    public void Keep(object key, object item) => items[key] = item;
}
