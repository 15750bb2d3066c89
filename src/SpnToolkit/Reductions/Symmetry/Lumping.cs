using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>
/// Counts the families of a net from the inside out, looking for like parts anew in each counting net. What cannot be counted is left for
/// the explorer to sort, and the queries are averaged over it.
/// </summary>
internal sealed class Lumping(TermNet net, bool mayAssumeOneClass, Work work)
{
    private const int MostLevels = 8;
    private const int MostUnlikeStarts = 16;
    private const int MostAveraged = 1000;

    private readonly HashSet<ValueList<int>> uncountable = [];

    /// <inheritdoc cref="LumpedNet.AssumesOneClass"/>
    public bool AssumesOneClass { get; private set; }

    /// <summary>Returns the families that are left to sort.</summary>
    /// <param name="known">The families of the net as it is, if they are known.</param>
    /// <exception cref="NotAveragedException">A query must be kept as it is.</exception>
    public List<Family> Run(List<Family>? known)
    {
        for (int level = 0; ; known = null)
        {
            List<Family> families = known ?? FamilyFinder.Find(net, work);
            Family[] all = [.. families.SelectMany(family => family.WithAllInner())];
            (int counted, bool isRecoloured) = (net.Counted.Count, false);
            foreach (Family family in all.Where(family => level < MostLevels && family.IsPlain && !uncountable.Contains([.. family.Leaves])))
            {
                if (!StartAllows(family))
                {
                    isRecoloured = true;
                }
                else if (!CountingNet.TryCount(net, family, work))
                {
                    uncountable.Add([.. family.Leaves]);
                }
            }

            level += net.Counted.Count > counted ? 1 : 0;
            if (net.Counted.Count == counted && !isRecoloured && ClocksAllow(families) && Array.TrueForAll(all, StartAllows))
            {
                Permutation[] generators = [.. families.SelectMany(family => family.AllGenerators(net.Terms))];
                int most = Math.Max(MostAveraged, families.Sum(family => family.Leaves.Count()));
                net.Queries = net.Queries.ConvertAll(query => query with { Terms = Array.ConvertAll(query.Terms, term => Average(query, term, generators, most)) });
                return families;
            }
        }
    }

    // Whether a clock is held does not show in the marking, so sorting could not tell which parts must stay where they are.
    private bool ClocksAllow(List<Family> families)
    {
        HashSet<int> moved = [.. families.SelectMany(family => family.Leaves)];
        List<TransitionTerm> held = net.Transitions.FindAll(transition =>
            moved.Contains(transition.Clock) && (transition.Source.Memory != MemoryPolicy.Restart || !transition.Servers.IsOne));
        held.ForEach(transition => net.Leaves[transition.Clock] = net.Leaves[transition.Clock] with { IsFixed = true });
        return held.Count == 0;
    }

    // If not, the family's parts are told apart by their starts from now on.
    private bool StartAllows(Family family)
    {
        int[] start = net.Start();
        if (family.IsEvenIn(start))
        {
            return true;
        }

        Permutation[] generators = family.Generators(net.Terms);
        List<QueryTerm> averaged = net.Queries.FindAll(query => !query.IsKeptBy(generators));
        if (averaged.TrueForAll(query => mayAssumeOneClass && query.Averaging == Averaging.InTheLongRun) && !IsOnePart(family, start) && ReachesItsImages(family, start))
        {
            AssumesOneClass |= averaged.Count > 0;
            return true;
        }

        family.Leaves.ToList().ForEach(leaf => net.Leaves[leaf] = net.Leaves[leaf] with { StartMatters = true });
        return false;
    }

    // The states of one part may be alike, as up and down are at equal rates. Merging those gains little and would only puzzle.
    private bool IsOnePart(Family family, int[] start)
    {
        HashSet<int> leaves = [.. family.Leaves];
        double Total(IEnumerable<ArcTerm> arcs) => arcs.Where(arc => leaves.Contains(arc.Leaf)).Sum(arc => arc.Count.IsConstant ? arc.Count.Value : double.NaN);
        return net.Counted.Exists(counted => leaves.All(counted.Counts))
            || ((leaves.Count == 2 || leaves.Sum(leaf => (long)start[leaf]) == 1) && net.Transitions.TrueForAll(transition => Total(transition.Inputs) == Total(transition.Outputs)));
    }

    // Then the reachable markings are whole orbits, so they can be counted. With the exchanges that keep the start, these generate the group.
    private bool ReachesItsImages(Family family, int[] start)
    {
        var game = new TokenGame(net, work);
        int[] unlike = [.. Enumerable.Range(0, family.Count).DistinctBy(block => family.StateOf(block, start)).Skip(1)];
        Permutation[] moves = family.IsRing || family.Group is not null
            ? family.Generators(net.Terms)
            : [.. unlike.Take(MostUnlikeStarts + 1).Select(block => family.Cycle(net.Terms, 0, block))];
        return (family.IsRing || unlike.Length <= MostUnlikeStarts) && game.SettledStart() is (_, []) && Array.TrueForAll(moves, move => game.Reaches(start, move.Of(start)));
    }

    // The mean over a group is the mean over the orbit.
    private Term Average(QueryTerm query, Term term, Permutation[] generators, int most)
    {
        TermTable terms = net.Terms;
        if (Array.TrueForAll(generators, generator => generator.Keeps(term)))
        {
            return term;
        }

        if (term.IsSum)
        {
            return terms.Sum(term.Children.Select(child => Average(query, child, generators, most)));
        }

        List<Term> orbit = Permutation.OrbitOf(term, generators, most) ?? throw new NotAveragedException(query.Query);
        Term Share(Term whole) => terms.Binary(BinaryOperator.Divide, whole, terms.Constant(orbit.Count));
        return query.CountsFirings
            ? terms.Sum(orbit.SelectMany(QueryTerm.FiringsIn).Select(firing => QueryTerm.Firing(terms, firing.Transition, Share(firing.Weight))))
            : Share(terms.Sum(orbit));
    }
}
