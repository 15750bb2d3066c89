using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>
/// The symmetry of a net, from which a lumped net is made for each set of measures. The orbits of a group of automorphisms are a strong
/// lumping (Kemeny and Snell 1960; Buchholz 1994), so the quotient gives whatever the group keeps exactly, from any start.
/// </summary>
internal sealed class LikeParts
{
    private readonly Net net;
    private readonly TermNet whole;
    private readonly Work work;
    private readonly Dictionary<BasicQuery, QueryTerm> queries = [];
    private readonly List<TransitionTerm> prologue = [];
    private readonly List<Family> families;
    private readonly Permutation[] generators;
    private readonly bool isStartEven;

    private LikeParts(Net net, Work work)
    {
        (this.net, this.work, whole) = (net, work, TermNet.Read(net));
        foreach (BasicQuery query in QueriesOf(net.Measures))
        {
            queries[query] = QueryTerm.Read(query, whole.Terms, whole.Transitions);
        }

        SkipPrologue();
        families = FamilyFinder.Find(whole, work);
        generators = [.. families.SelectMany(family => family.AllGenerators(whole.Terms))];
        int[] start = whole.Start();
        isStartEven = families.SelectMany(family => family.WithAllInner()).All(family => family.IsEvenIn(start));
    }

    /// <summary>Null if the net has no like parts. Its measures have only basic queries.</summary>
    public static LikeParts? Of(Net net, Work work)
    {
        try
        {
            return new LikeParts(net, work) is { families.Count: > 0 } found ? found : null;
        }
        catch (NotSupportedException)
        {
            return null;
        }
    }

    public static IEnumerable<BasicQuery> QueriesOf(IEnumerable<Measure> measures) =>
        ExprTree.AllNodes(measures.Select(measure => measure.Value.Fold())).OfType<BasicQuery>().Distinct();

    /// <summary>What a query takes from the symmetry: null if nothing, and equal for queries that take the same.</summary>
    public object? CostOf(BasicQuery query) => queries[query] switch
    {
        { Averaging: Averaging.InTheLongRun } => null,
        { Averaging: Averaging.FromAnEvenStart } when isStartEven => null,
        var asked when asked.IsKeptBy(generators) => null,
        { Averaging: Averaging.Never } asked => new ValueList<Term>(asked.Terms),
        _ => Averaging.FromAnEvenStart,
    };

    /// <summary>From now on, the parts that this query names are told apart for it.</summary>
    public void KeepAsItIs(BasicQuery query) => queries[query] = queries[query] with { Averaging = Averaging.Never };

    /// <summary>The smallest net that is found for some measures over the net's queries; null if they leave no symmetry.</summary>
    /// <param name="measures">The measures.</param>
    /// <param name="mayAssumeOneClass">Whether the result may be one that <see cref="LumpedNet.AssumesOneClass"/>.</param>
    /// <exception cref="NotAveragedException">A query must be kept as it is.</exception>
    public LumpedNet? Lump(IReadOnlyList<Measure> measures, bool mayAssumeOneClass)
    {
        TermNet reduced = whole.With(QueriesOf(measures).Select(query => queries[query]));
        var lumping = new Lumping(reduced, mayAssumeOneClass, work);
        List<Family> sorted = lumping.Run(reduced.Queries.TrueForAll(query => query.Averaging != Averaging.Never || query.IsKeptBy(generators)) ? families : null);
        return sorted.Count == 0 && reduced.Counted.Count == 0 ? null : new LumpedNet(net, measures, reduced, sorted, prologue) { AssumesOneClass = lumping.AssumesOneClass };
    }

    // Immediates that fire at the start without a choice are fired here, and dropped if they took the last token that they can ever have.
    private void SkipPrologue()
    {
        if (!whole.Transitions.Exists(transition => transition.IsImmediate) || new TokenGame(whole, work).SettledStart() is not (int[] marking, [_, ..] fired))
        {
            return;
        }

        HashSet<int> fed = [.. whole.Transitions.SelectMany(transition => transition.Outputs).Select(arc => arc.Leaf)];
        HashSet<Term> spent = [.. fired.Where(step => step.Inputs.Any(arc => arc.Count.IsConstant && marking[arc.Leaf] < Arc.ToCount(arc.Count.Value) && !fed.Contains(arc.Leaf))).Select(step => step.Term)];
        bool isCounted = queries.Values.Where(query => query.CountsFirings).Any(query => QueryTerm.FiringsIn(query.Terms[0])
            .Any(firing => query.Query is LongRun ? spent.Contains(firing.Transition) : fired.Exists(step => step.Term == firing.Transition)));
        if (!isCounted)
        {
            prologue.AddRange(fired);
            whole.Transitions.RemoveAll(transition => spent.Contains(transition.Term));
            for (int leaf = 0; leaf < marking.Length; leaf++)
            {
                whole.Leaves[leaf] = whole.Leaves[leaf] with { Initial = marking[leaf] };
            }
        }
    }
}
