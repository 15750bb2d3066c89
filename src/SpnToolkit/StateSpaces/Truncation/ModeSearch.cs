using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces.Truncation;

/// <summary>A reachable marking, and the walk from it that did not come back.</summary>
internal sealed record Escape(int[] Start, WalkResult Walk)
{
    /// <summary>The place that it ended furthest from an origin in.</summary>
    public int PlaceAwayFrom(int[] origin) => Enumerable.Range(0, origin.Length).MaxBy(place => Math.Abs(Walk.End[place] - origin[place]) + (Walk.End[place] > origin[place] ? 0.5 : 0));
}

/// <summary>
/// Looks for a second mode: a region that holds the process for long, behind a pass so improbable that no exploration by probability gets there.
/// It goes out regardless of probability, along each place that counts, along all together, and to each condition of the net that the known
/// region never changes. From every such marking the process must come back. That is a search, and no proof.
/// </summary>
internal sealed class ModeSearch
{
    // Firings of one walk in a net of few places; wider nets get fewer.
    private const long Effort = 4_000_000;
    private const int MostPlaces = 64, MostNeighbours = 8, HighestCount = 1 << 30;

    private readonly int[] extents, counting;
    private readonly Expr[] conditions;
    private readonly FarSearch search;
    private readonly ReturnWalk walk;
    private readonly long effort;
    private readonly bool isHomogeneous;

    /// <param name="net">The net.</param>
    /// <param name="extents">The greatest count of each place in the known region.</param>
    /// <param name="stop">Where the process is stopped; null for nowhere.</param>
    /// <param name="work">The means.</param>
    public ModeSearch(Net net, int[] extents, Expr? stop, Work work)
    {
        this.extents = extents;
        counting = [.. Enumerable.Range(0, extents.Length).Where(place => extents[place] > 1).OrderByDescending(place => extents[place]).Take(MostPlaces)];
        Expr[] stops = stop is null ? [] : [stop];
        conditions = [.. ConditionDistance.ConditionsIn([.. stops, .. net.Transitions.SelectMany(transition => ExpressionsOf(transition).Append(transition.EnablingCondition()))])];
        isHomogeneous = !net.Transitions.Any(transition => PlacesWeighed(transition).Any(place => extents[place] > 1));
        MarkingFunction stopped = new(stop ?? Expr.Zero);
        search = new FarSearch(net, marking => stopped.OrNaN(marking) != 0, work);
        walk = new ReturnWalk(search.Rules, conditions, isHomogeneous ? 1 : 0.125, work);
        effort = Effort / (1 + (net.Places.Count / 16));
    }

    /// <summary>Where the process goes from a marking, in a short walk.</summary>
    /// <returns>The walk, and how far from its end a second one strays.</returns>
    public (WalkResult Walk, double Radius) Settle(int[] start)
    {
        WalkResult first = walk.Run(start, _ => false, effort / 32, HighestCount);
        double radius = 0;
        walk.Run(first.End, marking => (radius = Math.Max(radius, FarSearch.Distance(marking, first.End))) < 0, effort / 32, HighestCount);
        return (Confirmed(first), radius);
    }

    /// <summary>Whether the process comes back from a marking. Before it says no, it tries again with longer bursts.</summary>
    public WalkResult Follow(int[] start, Func<int[], bool> isHome)
    {
        // Where large counts change no rate, what happens at one scale happens at all.
        int ceiling = isHomogeneous ? (int)Math.Min(HighestCount, 1024L * Math.Max(ReturnWalk.Large, start.Max())) : HighestCount;
        WalkResult first = walk.Run(start, isHome, effort / 4, ceiling, patience: 2);
        return first.Fate == Fate.Returns ? first : Confirmed(walk.Run(start, isHome, effort, ceiling, patience: 32));
    }

    /// <summary>The nearest marking that was found from which the process does not come back; null if there is none.</summary>
    /// <param name="known">A sample of the known region, its most probable marking first.</param>
    /// <param name="isHome">Whether a marking is in that region.</param>
    /// <param name="leastReach">How many times as far as the region reaches the search must go, whatever the net.</param>
    public Escape? Find(IReadOnlyList<int[]> known, Func<int[], bool> isHome, int leastReach = 2) => FarMarkings(known, leastReach)
        .DistinctBy(start => new ValueList<int>(start)).OrderBy(start => FarSearch.Distance(start, known[0]))
        .Select(start => new Escape(start, Follow(start, isHome))).FirstOrDefault(escape => escape.Walk.Fate != Fate.Returns);

    private static IEnumerable<Expr> ExpressionsOf(Transition transition) =>
    [
        transition.Guard ?? Expr.One,
        .. transition.AllArcs().Select(arc => arc.Multiplicity),
        .. transition.Timing switch
        {
            ImmediateTiming immediate => [immediate.Weight, immediate.Priority],
            ExponentialTiming exponential => [exponential.Rate, exponential.Servers],
            GeneralTiming general => general.Expressions.Append(general.Speed ?? Expr.One),
            var other => [other.Strength],
        },
    ];

    // The leaps pass over a firing that is too rare to show in a burst, and one that empties the place undoes any drift.
    private WalkResult Confirmed(WalkResult result) =>
        result.Fate == Fate.Drifts && search.Successors(result.End).Exists(next => next.Max() < result.End.Max() / 4 * 3) ? result with { Fate = Fate.Stays } : result;

    // The places whose counts matter to a transition even where they are large.
    private IEnumerable<int> PlacesWeighed(Transition transition) => ExprTree.AllPlacesRead(ExpressionsOf(transition))
        .Concat(transition.Inputs.Where(_ => transition.Timing is ExponentialTiming { Servers: var servers } && servers.Fold() is not Constant { Value: 1 }).Select(arc => arc.Place))
        .Concat(transition.Inputs.Concat(transition.Inhibitors).Where(arc => arc.Multiplicity.Fold() is Constant count && count.Value > Math.Max(1, extents[arc.Place] / 4)).Select(arc => arc.Place));

    private List<int[]> FarMarkings(IReadOnlyList<int[]> known, int leastReach)
    {
        List<int[]> found = [];
        long extent = Math.Max(extents.Max(), ReturnWalk.Large / 2);
        int[] origin = known[0];
        foreach (long reach in isHomogeneous ? [leastReach * extent] : (long[])[4 * extent, 64 * extent, FarSearch.MostTokens])
        {
            int most = (int)Math.Min(reach, FarSearch.MostTokens);
            found.Add(search.Best(origin, marking => FarSearch.Distance(marking, origin), mostTokens: most));
            found.AddRange(counting.Select(place => search.Best(origin, marking => marking[place], most, most)));
            found.Add(search.Best(origin, marking => counting.Sum(place => Math.Log(1.0 + marking[place])), mostTokens: most));
            if (found.Max(marking => marking.Max()) < most / 2)
            {
                break;
            }
        }

        foreach (Expr condition in conditions)
        {
            bool usual = new MarkingFunction(condition).OrNaN(origin) != 0;
            var distance = new MarkingFunction(ConditionDistance.To(condition, !usual));
            if (!known.Any(marking => distance.OrNaN(marking) == 0))
            {
                // One condition may open the way to the next, and a transition that it enables may be slow to fire.
                double Closeness(int[] marking) => -distance.OrNaN(marking);
                int[] nearest = search.Best(origin, Closeness, 0);
                nearest = Closeness(nearest) != 0 && found.MaxBy(Closeness) is { } other && Closeness(other) > Closeness(origin) && search.Best(other, Closeness, 0) is var second
                    && Closeness(second) > Closeness(nearest) ? second : nearest;
                found.AddRange([nearest, .. search.Successors(nearest).OrderByDescending(next => FarSearch.Distance(next, origin)).Take(MostNeighbours)]);
            }
        }

        return found;
    }
}
