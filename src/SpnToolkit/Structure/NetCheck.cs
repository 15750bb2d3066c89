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
        LumpedCheck? lumped = null;
        PartsCheck? parts = null;
        try
        {
            bool mayReduce = known is null && net.Transitions.All(transition => transition.IsPlain);
            if (mayReduce && (parts = PartsCheck.Of(net, maxStates, work)) is not null)
            {
                (Classification, States, Survey) = parts;
            }
            else if (mayReduce && (lumped = LumpedCheck.Of(net, maxStates, work)) is not null)
            {
                (Classification, States) = (lumped.Classification, lumped.States);
                Survey = lumped.Survey();
            }
            else
            {
                TangibleGraph graph = Graph = known ?? Explorer.Explore(net, maxStates, work);
                Classification = Classifier.Classify(graph, work);
                States = StateCounts.Of(graph, Classification);
                Survey = new GraphSurvey(graph, work).Result;
            }

            Deadlock = Survey.Deadlocks > 0 ? FindDeadlock(parts?.SearchLimit ?? lumped?.SearchLimit, work) : null;
        }
        catch (LimitException limit)
        {
            Limit = limit;
        }

        Warnings = parts is not null ? parts.Survey.Warnings : lumped is not null ? [.. Survey?.Warnings ?? [], .. lumped.SharedClocks()] : Graph is null ? [.. TrapSearch.SharedClocksAtStart(net)] :
        [
            .. Survey?.Warnings ?? [],
            .. TrapSearch.SharedClocks(Graph, work),
            .. TrapSearch.VanishingConditions(Graph, net, condition => (Graph with { Net = net }).Holds(condition, work).AsSpan().Contains(true), work),
        ];
        try
        {
            Found = wanted is null ? null : FiringSearch.Find(net, wanted, Graph is not null && Survey is not null ? long.MaxValue : maxStates ?? parts?.SearchLimit ?? lumped?.SearchLimit ?? SearchWithoutGraph, work);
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

    /// <summary>The flat graph; also null where the lumped one, or those of the parts, served.</summary>
    public TangibleGraph? Graph { get; }

    public Classification? Classification { get; }

    public StateCounts? States { get; }

    public Survey? Survey { get; }

    /// <summary>What the markings show to be doubtful.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; }

    /// <summary>The way to the nearest deadlock; null if there is none, or if only the lumped graph could be searched that far.</summary>
    public FiringPath? Deadlock { get; }

    public bool IsSearched { get; }

    /// <summary>The way to the wanted marking; null if there is none, or if <see cref="SearchLimit"/> says why that is not known.</summary>
    public FiringPath? Found { get; }

    public string? SearchLimit { get; }

    private FiringPath? FindDeadlock(long? limit, Work work)
    {
        try
        {
            return FiringSearch.Find(Net, null, limit ?? long.MaxValue, work);
        }
        catch (LimitException) when (limit is not null)
        {
            return null;
        }
    }
}
