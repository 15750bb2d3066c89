using SpnToolkit.Nets;
using SpnToolkit.Solvers;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis;

/// <summary>A graph with its class, on which basic queries become primitive problems.</summary>
internal sealed class StateSpace(TangibleGraph graph, Classification classification, Work work)
{
    private readonly Dictionary<Expr, TargetSet> targets = [];

    public TangibleGraph Graph => graph;

    public Classification Classification => classification;

    /// <summary>About the net itself, whatever is asked of it.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; } = [.. TrapSearch.SharedClocks(graph, work)];

    /// <summary>Solves a net of this state space whose measures have only basic queries.</summary>
    /// <exception cref="NotApplicableException">No method that the options allow applies.</exception>
    public AnalysisResult Solve(Net net, SolveContext context)
    {
        AnalysisResult result = MethodSelection.Solve(ProblemOf(net, context), context.AcceptsAnyError).On(this);
        return result with { Warnings = [.. result.Warnings, .. VanishingConditions(net)] };
    }

    /// <summary>The measures of a net of this state space, which have only basic queries, as a problem for the solvers.</summary>
    public Problem ProblemOf(Net net, SolveContext context)
    {
        // A fault in a reward names the measure that asks for it now.
        TangibleGraph asked = graph with { Net = net };
        var measures = new MeasureSet(net.Measures, context.Scale);
        BasicQuery[] queries = [.. measures.Queries.Cast<BasicQuery>()];
        Reward[] distinct = [.. queries.Select(query => query.RewardOrNull()).OfType<Reward>().Distinct()];
        Dictionary<Reward, GraphReward> rewards = distinct.Zip(asked.RewardsOf(distinct, work)).ToDictionary();
        return new Problem(asked, classification, Array.ConvertAll(queries, PrimitiveOf), measures, context.Options, context.Work)
        {
            Neighbour = context.Neighbour,
            Fits = context.Fits,
        };

        Primitive PrimitiveOf(BasicQuery query) => query switch
        {
            LongRun => new SteadyStateReward(RewardOf(query)),
            At at => new InstantReward(at.Time, RewardOf(query)),
            Accumulated accumulated => new CumulativeReward(accumulated.Time, RewardOf(query)),
            Lowest lowest => new MinimumReward(lowest.Time, RewardOf(query)),
            ReachedBy reached => new PassageProbability(reached.Time, TargetOf(asked, reached.Condition)),
            _ => new PassageReward(RewardOf(query), TargetOf(asked, query.ConditionOrNull()!)),
        };

        GraphReward RewardOf(BasicQuery query) => rewards[query.RewardOrNull()!];
    }

    /// <summary>The warnings about conditions of a net's measures that hold only in vanishing markings.</summary>
    public List<Diagnostic> VanishingConditions(Net net) =>
        TrapSearch.VanishingConditions(graph, net, condition => TargetOf(graph with { Net = net }, condition).Holds.AsSpan().Contains(true), work);

    private TargetSet TargetOf(TangibleGraph asked, Expr condition) =>
        targets.TryGetValue(condition, out TargetSet? known) ? known : targets[condition] = new TargetSet(asked.Holds(condition, work));
}
