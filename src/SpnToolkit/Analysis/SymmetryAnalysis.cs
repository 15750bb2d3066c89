using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.Reductions.Symmetry;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis;

/// <summary>Solves each measure on the smallest lumped net that it allows. Measures that allow the same are solved together.</summary>
internal sealed class SymmetryAnalysis(Net net, LikeParts parts, SolveContext context)
{
    // A measure over more unlike queries than this, such as a sum of each part's own time to failure, would leave no symmetry as a whole.
    private const int MostCostsTogether = 2;

    /// <inheritdoc cref="BasicAnalysis.Solve"/>
    public static AnalysisResult Solve(Net net, SolveContext context) =>
        LikeParts.Of(net, context.Work) is { } parts ? WithRetries(parts, new SymmetryAnalysis(net, parts, context).SolveInGroups) : BasicAnalysis.SolveWholeOrTruncated(net, context);

    /// <summary>
    /// The lumped net on which every expression of some basic queries has the value that it has in the model, for plans that work on a graph.
    /// Only rewards on firings are averaged. Null if there is none, or if the options allow none.
    /// </summary>
    public static LumpedNet? Lump(Net net, SolveContext context)
    {
        if (!context.Options.AllowsReductions || !LikenessScreen.MayHaveLikeParts(net) || LikeParts.Of(net, context.Work) is not { } parts)
        {
            return null;
        }

        LikeParts.QueriesOf(net.Measures).Where(query => query.RewardOrNull() is not FiringReward).ToList().ForEach(parts.KeepAsItIs);
        return WithRetries(parts, () => parts.Lump(net.Measures, mayAssumeOneClass: false));
    }

    /// <summary>A result from the whole graph of a lumped net, with the reduction and the counts of the model.</summary>
    public static AnalysisResult WithCounts(AnalysisResult result, LumpedNet lumped, StateSpace space, Work work)
    {
        // Like parts that never differ, or that their clocks keep apart, merge nothing.
        StateCounts counts = lumped.CountsIn(space.Graph, space.Classification, work) with { Expanded = result.States.Expanded };
        return counts.Markings > counts.Lumped
            ? result.Using(Reduction.Symmetry, lumped.Finding) with { States = counts }
            : result with { States = counts with { Lumped = null, Markings = null } };
    }

    private static T WithRetries<T>(LikeParts parts, Func<T> attempt)
    {
        while (true)
        {
            try
            {
                return attempt();
            }
            catch (NotAveragedException failure)
            {
                parts.KeepAsItIs(failure.Query);
            }
        }
    }

    // Clocks that race or overlap may keep step for ever, whatever the edges between the markings suggest.
    private static bool StartsInClosedClass(TangibleGraph graph, Classification classification, Work work)
    {
        bool takesEveryEdge = classification is { Class: NetClass.Ctmc or NetClass.Mrgp, VaryingClock: null }
            && Array.TrueForAll(graph.ClockSets, set => set.Running.Count <= 1) && Array.TrueForAll(graph.Clocks, clock => clock.Delay.Cdf(0) < 1);
        StrongComponents components = StrongComponents.Of(graph.Edges, work);
        return takesEveryEdge && Array.TrueForAll(graph.Initial, start => components.IsClosed[components.Component[start.State]]);
    }

    private HashSet<object> CostsOf(Measure measure) => [.. LikeParts.QueriesOf([measure]).Select(parts.CostOf).OfType<object>()];

    private AnalysisResult SolveInGroups()
    {
        var set = new MeasureSet(net.Measures, context.Scale);
        bool[] isSplit = [.. net.Measures.Select(measure => CostsOf(measure).Count > MostCostsTogether)];
        Measure[] asked =
        [
            .. net.Measures.SelectMany((measure, index) => isSplit[index] ? set.QueriesOf(index).Select(query => measure with { Value = set.Queries[query] }) : [measure]),
        ];
        (int[] Members, LumpedNet? Lumped)[] groups =
        [
            .. Enumerable.Range(0, asked.Length).GroupBy(index => CostsOf(asked[index]), HashSet<object>.CreateSetComparer())
                .Select(group => (group.ToArray(), parts.Lump([.. group.Select(index => asked[index])], mayAssumeOneClass: true))),
        ];
        int[] flat = [.. groups.Where(group => group.Lumped is null).SelectMany(group => group.Members).Order()];
        if (flat.Length == asked.Length)
        {
            return BasicAnalysis.SolveWholeOrTruncated(net, context);
        }

        if (groups.Length == 1 && Array.IndexOf(isSplit, true) < 0)
        {
            return Solve(asked, groups[0].Lumped);
        }

        var (found, results) = (new Estimate[asked.Length], new List<AnalysisResult>());
        foreach ((int[] members, LumpedNet? lumped) in groups.Where(group => group.Lumped is not null).Append((flat, null)).Where(group => group.Item1.Length > 0))
        {
            results.Add(Solve([.. members.Select(index => asked[index])], lumped));
            for (int member = 0; member < members.Length; member++)
            {
                found[members[member]] = results[^1].Measures[member];
            }
        }

        var (next, answers) = (new Queue<Estimate>(found), new Estimate[set.Queries.Count]);
        Estimate Combined(int measure)
        {
            Array.ForEach(set.QueriesOf(measure), query => answers[query] = next.Dequeue());
            return set.Combine(measure, answers);
        }

        return AnalysisResult.Join([.. isSplit.Select((split, measure) => split ? Combined(measure) : next.Dequeue())], results);
    }

    private AnalysisResult Solve(Measure[] measures, LumpedNet? lumped)
    {
        if (lumped is null)
        {
            return BasicAnalysis.SolveWholeOrTruncated(net with { Measures = [.. measures] }, context);
        }

        AnalysisResult result;
        try
        {
            result = BasicAnalysis.SolveWholeOrTruncated(lumped.Net, context);
        }
        catch (NotApplicableException) when (context.KnownStateSpaceOf(lumped.Net) is { } built)
        {
            context.Remember(net, simulated => WithCounts(simulated.On(built), lumped, built, context.Work) with { Reductions = [] });
            throw;
        }

        StateSpace? space = result.States.Kept is null ? context.KnownStateSpaceOf(lumped.Net) : null;
        if (lumped.AssumesOneClass && (space is null || !StartsInClosedClass(space.Graph, space.Classification, context.Work)))
        {
            return Solve(measures, parts.Lump(measures, mayAssumeOneClass: false));
        }

        return space is null
            ? result.Using(Reduction.Symmetry, lumped.Finding) with { States = result.States.WithMarkings(null) with { Regeneration = null } }
            : WithCounts(result with { Warnings = [.. result.Warnings, .. space.VanishingConditions(lumped.Net with { Measures = lumped.Conditions })] }, lumped, space, context.Work);
    }
}
