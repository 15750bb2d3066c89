using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;
using SpnToolkit.StateSpaces.Truncation;

namespace SpnToolkit.Analysis.Truncation;

/// <summary>Solves a net on its whole graph if that fits, and else on the part that its timing allows or on the part that is probable.</summary>
internal static class TruncationAnalysis
{
    // A whole graph whose clocks would cost more than this, about an hour, is as good as too large.
    private const double MostCost = 4e12;

    /// <inheritdoc cref="BasicAnalysis.Solve"/>
    public static AnalysisResult Solve(Net net, SolveContext context)
    {
        StateSpace space;
        try
        {
            space = context.StateSpaceOf(net, forecasts: true);
        }
        catch (LimitException limit) when (limit.Kind is LimitKind.Unbounded or LimitKind.States or LimitKind.Memory)
        {
            AnalysisResult result = SolveTimed(net, context) ?? SolveTruncated(net, context, limit);
            return result with { WasShortOfMemory = result.WasShortOfMemory || limit.Kind == LimitKind.Memory };
        }

        return SimulationFallback.IsAllowed(context.Options) && space.Classification.Class == NetClass.Mrgp && TruncationStep.CostOfClocks(space.Graph) > MostCost
            ? SolveTruncated(net, context, new LimitException(LimitKind.Work, $"the mrgp method would take hours on the {Numbers.Count(space.Graph.Count)} tangible markings"))
            : space.Solve(net, context);
    }

    private static AnalysisResult? SolveTimed(Net net, SolveContext context)
    {
        if (TimedReachability.Explore(net, context.Options.MaxStates, context.Work) is not { } graph)
        {
            return null;
        }

        AnalysisResult result = new StateSpace(graph, Classifier.Classify(graph, context.Work), context.Work).Solve(net, context);
        return result.Using(Reduction.Truncation, "exact, to the markings that the timing allows") with { States = result.States with { Kept = graph.Count } };
    }

    // The long run, the finite times and each target need markings of their own, so each gets its own truncation.
    private static AnalysisResult SolveTruncated(Net net, SolveContext context, LimitException whole)
    {
        var set = new MeasureSet(net.Measures, context.Scale);
        if (context.Options.Method is not (Method.Auto or Method.Ctmc or Method.Mrgp) || set.Queries.Count == 0)
        {
            throw whole;
        }

        (bool, Expr?) KindOf(int query) => (set.Queries[query].TimeOrNull() < double.PositiveInfinity, ((BasicQuery)set.Queries[query]).ConditionOrNull()?.Fold());

        // A measure over one kind is pursued as a whole, and the others term by term.
        var asked = Enumerable.Range(0, set.Count).SelectMany(measure => set.QueriesOf(measure).DistinctBy(KindOf).Count() == 1
            ? [(Kind: KindOf(set.QueriesOf(measure)[0]), Measure: measure, Query: -1)]
            : set.QueriesOf(measure).Select(query => (Kind: KindOf(query), Measure: measure, Query: query)));
        var (measures, answers, parts) = (new Estimate?[set.Count], new Estimate[set.Queries.Count], new List<AnalysisResult>());
        foreach (var group in asked.GroupBy(item => item.Kind))
        {
            parts.Add(Refine(net with { Measures = [.. group.Select(item => item.Query < 0 ? net.Measures[item.Measure] : net.Measures[item.Measure] with { Value = set.Queries[item.Query] })] }, context, whole));
            foreach (var (item, found) in group.Zip(parts[^1].Measures))
            {
                _ = item.Query < 0 ? measures[item.Measure] = found : answers[item.Query] = found;
            }
        }

        return AnalysisResult.Join([.. measures.Select((found, measure) => found ?? set.Combine(measure, answers))], parts);
    }

    private static AnalysisResult Refine(Net net, SolveContext context, LimitException whole)
    {
        AnalysisResult? result;
        try
        {
            result = TruncationRefinement.Solve(net, context);
        }
        catch (LimitException limit) when (limit.Kind is not (LimitKind.LongRun or LimitKind.Range))
        {
            Remedy[] raise = context.Options.MaxStates is not null && limit.Kind == LimitKind.States ? [Remedy.Raise(nameof(SolveOptions.MaxStates))] : [];
            throw new LimitException(whole.Kind, $"{whole.Cause}, and {limit.Cause}", [.. whole.Remedies.Union(raise).Union(limit.Remedies)]);
        }

        return result ?? throw whole;
    }
}
