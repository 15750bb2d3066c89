using SpnToolkit.Nets;
using SpnToolkit.Solvers;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis.Functions;

/// <summary>Solves a net with any measure functions. Each that is not basic has a plan, which asks basic queries of this or of a transformed net.</summary>
internal static class MeasurePlanner
{
    // The net's own graph is built only to be counted if it is no larger than this, or than what a plan solved.
    private const long MostCounted = 20_000;

    /// <exception cref="NotApplicableException">No method that the options allow applies.</exception>
    /// <exception cref="LimitException">A limit was reached, or the accuracy was not.</exception>
    public static AnalysisResult Solve(Net net, SolveContext context) => Solve(net, context, Start.Initial);

    /// <summary>The same from any start.</summary>
    public static AnalysisResult Solve(Net net, SolveContext context, Start start)
    {
        if (ExprTree.AllNodes(net.Measures.Select(measure => measure.Value)).All(node => node is not Query or BasicQuery))
        {
            return start.Solve(net, context);
        }

        // The measures without a plan are solved whole, so that those whose terms cancel are pursued; the basic terms of the others go with them.
        var set = new MeasureSet(net.Measures, context.Scale);
        ILookup<bool, int> isPlanned = Enumerable.Range(0, set.Count).ToLookup(measure => set.QueriesOf(measure).Any(query => set.Queries[query] is not BasicQuery));
        var terms = isPlanned[true].SelectMany(measure => set.QueriesOf(measure).Select(query => (Query: query, Measure: net.Measures[measure] with { Value = set.Queries[query] })))
            .DistinctBy(term => term.Query).ToLookup(term => term.Measure.Value is BasicQuery);
        var (measures, answers, parts) = (new Estimate[set.Count], new Estimate[set.Queries.Count], new List<AnalysisResult>());
        if (isPlanned.Contains(false) || terms.Contains(true) || context.Options.Probabilities)
        {
            parts.Add(start.Solve(net with { Measures = [.. isPlanned[false].Select(measure => net.Measures[measure]), .. terms[true].Select(term => term.Measure)] }, context));
            var found = new Queue<Estimate>(parts[0].Measures);
            isPlanned[false].ToList().ForEach(measure => measures[measure] = found.Dequeue());
            terms[true].ToList().ForEach(term => answers[term.Query] = found.Dequeue());
        }

        AnalysisResult? own = parts.FirstOrDefault();
        foreach (var group in terms[false].GroupBy(term => SharedWork((Query)term.Measure.Value)))
        {
            parts.Add(SolveGroup(net with { Measures = [.. group.Select(term => term.Measure)] }, context, start));
            group.Zip(parts[^1].Measures).ToList().ForEach(found => answers[found.First.Query] = found.Second);
        }

        isPlanned[true].ToList().ForEach(measure => measures[measure] = set.Combine(measure, answers));
        AnalysisResult whole = AnalysisResult.Join(measures, parts) with { Aim = (parts.Max(part => part.Aim.Tolerance), parts.TrueForAll(part => part.Aim.IsRequired)), Resolution = null };
        return start.Flag is not null ? whole
            : own is not null ? whole with { Class = own.Class, ClassReason = own.ClassReason, States = own.States }
            : AboutOwnNet(whole, net, context);
    }

    // Functions with the same key are solved on one transformed net.
    private static object SharedWork(Query query) => query switch
    {
        ReachedGoal reached => reached.Goal,
        Started started => (started.After, started.TimeOrNull() < double.PositiveInfinity),
        ResponseQuery response => response.Places,
        _ => query,
    };

    // Each measure of the net is one function.
    private static AnalysisResult SolveGroup(Net net, SolveContext context, Start start)
    {
        SolveContext inner = context with { Options = context.Options with { Probabilities = false }, AcceptsAnyError = true, Scale = null, Neighbour = null };
        AnalysisResult result = net.Measures[0].Value switch
        {
            QuantileTimeTo quantile => new PassageQuantile(net, quantile, inner, start).Solve(),
            SteadyQuantile quantile => new LongRunQuantile(net, quantile, inner).Solve(),
            ReachedGoal reached => PassagePlans.Probabilities(net, reached.Goal, inner, start),
            MeanTimeToGoal mean => PassagePlans.Mean(net, mean, inner, start),
            VarianceTimeTo variance => PassagePlans.Variance(net, variance.Condition, inner, start),
            Total total => TotalReward.Solve(net, total.Reward, inner, start),
            Exceeds exceeds when start.Flag is not null => new Exceedance(net, exceeds, inner, start).Solve(),
            Exceeds exceeds => OpenNet.Solve(
                inner.Options.AllowsReductions ? Influence.On(exceeds.Value, net) : net, inner, bounded => new Exceedance(bounded, exceeds, inner, start).Solve()),
            Started started => OpenNet.Solve(net, inner, bounded => LongRunStart.Solve(bounded, started.After, inner)),
            ResponseQuery response => OpenNet.Solve(net, inner, bounded => new TaggedToken(bounded, response.PlaceIndices()).Solve(inner)),
            var other => throw new InvalidOperationException($"{other.GetType().Name} has no plan."),
        };
        return context.AcceptsAnyError ? result : Enumerable.Range(0, net.Measures.Count).Aggregate(result, (judged, measure) => Judge(net.Measures[measure], measure, judged));
    }

    private static AnalysisResult Judge(Measure measure, int index, AnalysisResult result)
    {
        Estimate found = result.Measures[index];
        if (double.IsPositiveInfinity(found.Error) && !double.IsNaN(found.Value))
        {
            throw new LimitException($"the error of measure '{measure.Name}' cannot be told{(found.Note is null ? "" : $": {found.Note}")}");
        }

        result.Measures[index] = result.Aim.IsRequired ? Acceptance.Require(new MeasureSet([measure]), 0, [found], result.Aim.Tolerance) : found;
        return result.Aim.IsRequired || double.IsNaN(found.Value) || MeasureSet.Shortfall(found, DefaultAccuracy.ThreeDigits) <= 1 ? result
            : result with { Warnings = [.. result.Warnings, new Diagnostic($"fewer than three digits of measure '{measure.Name}' are assured", IsWarning: true)] };
    }

    // The size and class of a transformed net would mean nothing to the user.
    private static AnalysisResult AboutOwnNet(AnalysisResult result, Net net, SolveContext context)
    {
        if (result.Reductions.Count > 0)
        {
            return result with { States = new StateCounts { Lumped = result.States.Lumped, Kept = result.States.Kept } };
        }

        try
        {
            long most = Math.Min(Math.Max(MostCounted, result.States.Tangible ?? 0), context.Options.MaxStates ?? long.MaxValue);
            return result.On(context.KnownStateSpaceOf(net) ?? SpaceOf(Explorer.Explore(net, most, context.Work)));
        }
        catch (Exception failure) when (failure is LimitException or ModelException or NotApplicableException)
        {
            // The plans stopped the process before it came to that.
            return result with { States = new StateCounts() };
        }

        StateSpace SpaceOf(TangibleGraph graph) => new(graph, Classifier.Classify(graph, context.Work), context.Work);
    }
}
