using SpnToolkit.Nets;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.StateSpaces;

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

    /// <summary>Where the long-run iteration of the solve before this one ended. The study picks that solve, so the digits do not depend on timing.</summary>
    public WarmStart? Neighbour { get; init; }

    /// <summary>Whether a measure without a value is given as NaN, as when it is one of many points of a curve; else it is a fault.</summary>
    public bool AllowsUndefined { get; init; }

    /// <summary>The share of a whole study's chance of a false alarm that <c>--verify</c> may spend on this problem.</summary>
    public double RiskShare { get; init; } = 1;

    /// <summary>Whether another method has answered already, so that this one need not strain to give any answer at all.</summary>
    public bool HasRoughAnswer { get; private init; }

    public bool HasGraph => graph is not null;

    public TangibleGraph Graph => graph ??= cache is null ? Explore() : ReuseOrExplore(cache);

    public Classification Classification => classification ??= Classifier.Classify(Graph, work);

    /// <summary>The same graph with some of the measures. They have a rough answer already, so a better one is worth only modest means.</summary>
    public Problem Revisit(int[] measures) => new(
        net with { Measures = [.. measures.Select(measure => net.Measures[measure])] }, options, work with { MemoryBytes = Math.Min(work.MemoryBytes, 1 << 30) }, cache)
    {
        graph = Graph,
        classification = Classification,
        AllowsUndefined = AllowsUndefined,
        HasRoughAnswer = true,
    };

    private TangibleGraph Explore() => Explorer.Explore(net, options.MaxStates, work);

    private TangibleGraph ReuseOrExplore(SolverCache shared)
    {
        (TangibleGraph known, classification) = shared.Graphs.Get(net, options.MaxStates, work);
        return known;
    }
}

/// <summary>What the solves of one study hand on to each other. It never changes a result. Several threads use it at once.</summary>
internal sealed class SolverCache
{
    public GraphCache Graphs { get; } = new();
}
