using SpnToolkit.Nets;

namespace SpnToolkit.Analysis.Functions;

/// <summary>Solves a net with any measure functions. Each that is not basic has a plan, which asks basic queries of this or of a transformed net.</summary>
internal static class MeasurePlanner
{
    /// <exception cref="NotApplicableException">No method that the options allow applies.</exception>
    /// <exception cref="LimitException">A limit was reached, or the accuracy was not.</exception>
    public static AnalysisResult Solve(Net net, SolveContext context)
    {
        if (ExprTree.AllNodes(net.Measures.Select(measure => measure.Value)).All(node => node is not Query or BasicQuery))
        {
            return BasicAnalysis.Solve(net, context);
        }

        // The measures without a plan are solved whole, so that those whose terms cancel are pursued; the basic terms of the others go with them.
        var set = new MeasureSet(net.Measures, context.Scale);
        ILookup<bool, int> isPlanned = Enumerable.Range(0, set.Count).ToLookup(measure => set.QueriesOf(measure).Any(query => set.Queries[query] is not BasicQuery));
        var terms = isPlanned[true].SelectMany(measure => set.QueriesOf(measure).Select(query => (Query: query, Measure: net.Measures[measure] with { Value = set.Queries[query] })))
            .DistinctBy(term => term.Query).ToLookup(term => term.Measure.Value is BasicQuery);
        var (measures, answers, parts) = (new Estimate[set.Count], new Estimate[set.Queries.Count], new List<AnalysisResult>());
        if (isPlanned.Contains(false) || terms.Contains(true) || context.Options.Probabilities)
        {
            parts.Add(BasicAnalysis.Solve(net with { Measures = [.. isPlanned[false].Select(measure => net.Measures[measure]), .. terms[true].Select(term => term.Measure)] }, context));
            var found = new Queue<Estimate>(parts[0].Measures);
            isPlanned[false].ToList().ForEach(measure => measures[measure] = found.Dequeue());
            terms[true].ToList().ForEach(term => answers[term.Query] = found.Dequeue());
        }

        foreach ((int query, Measure measure) in terms[false])
        {
            parts.Add(SolveAlone(net with { Measures = [measure] }, context));
            answers[query] = parts[^1].Measures[0];
        }

        isPlanned[true].ToList().ForEach(measure => measures[measure] = set.Combine(measure, answers));
        return AnalysisResult.Join(measures, parts);
    }

    // The net has one measure, which is one function.
    private static AnalysisResult SolveAlone(Net net, SolveContext context)
    {
        SolveContext inner = context with { Options = context.Options with { Probabilities = false }, AcceptsAnyError = true, Scale = null };
        AnalysisResult result = net.Measures[0].Value switch
        {
            QuantileTimeTo quantile => new PassageQuantile(net, quantile, inner).Solve(),
            var other => throw new InvalidOperationException($"{other.GetType().Name} has no plan."),
        };
        return context.AcceptsAnyError ? result : Judge(net, result);
    }

    private static AnalysisResult Judge(Net net, AnalysisResult result)
    {
        (string name, Estimate found) = (net.Measures[0].Name, result.Measures[0]);
        if (double.IsPositiveInfinity(found.Error))
        {
            throw new LimitException($"the error of measure '{name}' cannot be told{(found.Note is null ? "" : $": {found.Note}")}");
        }

        return result.Aim.IsRequired ? result with { Measures = [Acceptance.Require(new MeasureSet(net.Measures), 0, [found], result.Aim.Tolerance)] }
            : MeasureSet.Shortfall(found, Solvers.DefaultAccuracy.ThreeDigits) <= 1 ? result
            : result with { Warnings = [.. result.Warnings, new Diagnostic($"fewer than three digits of measure '{name}' are assured", IsWarning: true)] };
    }
}
