using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Structure;

/// <summary>All that can be said of a net without solving it. Where the graph is too large, what the structure shows is still there.</summary>
internal sealed class NetCheck
{
    // How far a search goes in a net whose graph could not be built, unless the user sets the limit.
    private const long SearchWithoutGraph = 5_000_000;

    /// <param name="net">The net.</param>
    /// <param name="wanted">A condition to find a marking for, or null.</param>
    /// <param name="maxStates">The state limit.</param>
    /// <param name="work">The means.</param>
    /// <param name="known">The net's graph, if it has been built.</param>
    public NetCheck(Net net, Expr? wanted, long? maxStates, Work work, TangibleGraph? known = null)
    {
        (Net, IsSearched) = (net, wanted is not null);
        Structure = new NetStructure(net, work);
        try
        {
            TangibleGraph graph = Graph = known ?? Explorer.Explore(net, maxStates, work);
            Classification = Classifier.Classify(graph, work);
            States = StateCounts.Of(graph, Classification);
            Survey = new GraphSurvey(graph, work);
            Deadlock = Survey.Deadlocks > 0 ? FiringSearch.Find(net, null, long.MaxValue, work) : null;
        }
        catch (LimitException limit)
        {
            Limit = limit;
        }

        Warnings = Graph is null ? [.. TrapSearch.SharedClocksAtStart(net)] :
        [
            .. Survey?.Warnings ?? [],
            .. TrapSearch.SharedClocks(Graph, work),
            .. TrapSearch.VanishingConditions(Graph, net, condition => (Graph with { Net = net }).Holds(condition, work).AsSpan().Contains(true), work),
        ];
        try
        {
            Found = wanted is null ? null : FiringSearch.Find(net, wanted, Survey is null ? maxStates ?? SearchWithoutGraph : long.MaxValue, work);
        }
        catch (LimitException limit)
        {
            (SearchLimit, Limit) = (limit.Cause, Limit ?? limit);
        }
    }

    public Net Net { get; }

    public NetStructure Structure { get; }

    /// <summary>Why some of the members below are null.</summary>
    public LimitException? Limit { get; }

    public TangibleGraph? Graph { get; }

    public Classification? Classification { get; }

    public StateCounts? States { get; }

    public GraphSurvey? Survey { get; }

    /// <summary>What the markings show to be doubtful.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; }

    public FiringPath? Deadlock { get; }

    public bool IsSearched { get; }

    /// <summary>The way to the wanted marking; null if there is none, or if <see cref="SearchLimit"/> says why that is not known.</summary>
    public FiringPath? Found { get; }

    public string? SearchLimit { get; }
}
