using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Truncation;

namespace SpnToolkit.Analysis.Truncation;

/// <summary>
/// Keeps a truncation from passing off the wrong region as the long run: it refuses a net that drifts away, and takes in a second mode
/// together with all that lies between, so that the solver weighs the two.
/// </summary>
internal sealed class LongRunGuard(PartialGraph source, Expr? stop, long mostRows, Work work)
{
    private const int MostModes = 4, MostClasses = 8, Samples = 400, NearWalks = 4;
    private const long MostEdgesBetween = 4_000_000;

    private readonly List<int> anchors = [];
    private readonly double[] excursions = new double[source.Net.Transitions.Count];

    /// <summary>A marking, by its number, in each mode that was found.</summary>
    public IReadOnlyList<int> Anchors => anchors;

    /// <summary>Whether the refusal that it threw was for a drift.</summary>
    public bool HasFoundDrift { get; private set; }

    /// <summary>The check before a simulation, which would never meet a second mode, and would take a slow drift for a long queue.</summary>
    /// <exception cref="LimitException">The net drifts away, or has a second mode.</exception>
    public static void BeforeSimulation(Net net, Work work)
    {
        var source = new PartialGraph(net, null, work);
        int[] start = source.Markings[source.Initial[0].State];
        (WalkResult usual, double radius) = new ModeSearch(net, [.. start.Select(_ => ReturnWalk.Large)], null, work).Settle(start);
        bool IsHome(int[] marking) => FarSearch.Distance(marking, usual.End) <= (1.5 * radius) + 4;
        Escape? escape = usual.Fate == Fate.Drifts ? new Escape(start, usual) : new ModeSearch(net, usual.Greatest, null, work).Find([usual.End], IsHome, leastReach: 64);
        if (escape is not null)
        {
            throw escape.Walk.Fate == Fate.Drifts ? Drifting(net, escape, start) : Unweighed(net, escape, start);
        }
    }

    /// <summary>The mean number of firings that the process stays away after a transition has crossed the cut; 0 until that was sampled.</summary>
    public double ExcursionAfter(int transition) => excursions[transition];

    /// <summary>Whether the process comes most of the way back from where the cut loses most.</summary>
    /// <exception cref="LimitException">The net drifts away from there.</exception>
    public bool ComesBack(StateImportance importance)
    {
        int[] start = importance.Kept.MarkingOf(Enumerable.Range(0, importance.Kept.Count).MaxBy(state => importance.Weights[state] * importance.CutShares[state]));
        int[] origin = importance.Kept.MarkingOf(0);
        double away = FarSearch.Distance(start, origin);
        WalkResult walk = new ModeSearch(source.Net, importance.Extents, stop, work).Follow(start, marking => source.Stops(marking) || FarSearch.Distance(marking, origin) < away / 8);
        if (walk.Fate == Fate.Drifts)
        {
            HasFoundDrift = true;
            throw Drifting(source.Net, new Escape(origin, walk), origin);
        }

        return walk.Fate == Fate.Returns;
    }

    /// <summary>Whether the process comes back from everywhere. If not, the graph has grown by the mode that was found.</summary>
    /// <exception cref="LimitException">The net drifts away, or has a mode that cannot be taken in.</exception>
    public bool Clears(StateImportance importance)
    {
        KeptSet kept = importance.Kept;
        var search = new ModeSearch(source.Net, importance.Extents, stop, work);
        foreach (IGrouping<int, int> region in Enumerable.Range(0, kept.Count).Where(state => state != kept.StopState).GroupBy(state => importance.ClassOf[state])
            .Where(region => region.Key >= 0 || stop is not null).Take(MostClasses))
        {
            // From a closed class the process must come back to that very class; a first passage may end anywhere that is kept.
            bool IsHome(int[] marking) => kept.StateOf(source.Find(marking)) is var state
                && (region.Key < 0 ? state >= 0 || source.Stops(marking) : state >= 0 && importance.ClassOf[state] == region.Key);
            int[] states = [.. region];
            int[][] known = [.. states.Where((_, index) => index % (1 + (states.Length / Samples)) == 0).Prepend(states.MaxBy(state => importance.Weights[state])).Select(kept.MarkingOf)];
            if ((FromTheCut(importance, region.Key, search, IsHome) ?? search.Find(known, IsHome)) is { } escape)
            {
                TakeIn(escape, importance.Extents, known[0]);
                return false;
            }
        }

        return true;
    }

    private static LimitException Drifting(Net net, Escape escape, int[] origin)
    {
        int place = escape.PlaceAwayFrom(origin);
        string where = escape.Start[place] > origin[place] + ReturnWalk.Large || (escape.Start != origin && escape.Start.Max() < ReturnWalk.Large)
            ? $"once it is as far out as {net.Describe(escape.Start)}, however improbable that is, "
            : "";
        return new LimitException(
            LimitKind.LongRun,
            $"the net is unbounded and has no long run: {where}place '{net.Places[place].Name}' grows without limit, since it gains tokens faster than it loses them",
            Remedy.Edit("bound it with an inhibitor arc or a guard"),
            Remedy.Edit("ask about a finite time"));
    }

    private static LimitException Unweighed(Net net, Escape escape, int[] origin) => new(
        LimitKind.LongRun,
        $"the long run cannot be told: the net can get to {net.Describe(escape.Walk.End)} and does not come back from there in any time that can be followed, so place "
        + $"'{net.Places[escape.PlaceAwayFrom(origin)].Name}' may have a second mode, or no long run at all",
        Remedy.Edit("bound it with an inhibitor arc or a guard"),
        Remedy.Edit("ask about a finite time"));

    // Follows the process across the cut, for each transition where that loses most.
    private Escape? FromTheCut(StateImportance importance, int region, ModeSearch search, Func<int[], bool> isHome)
    {
        var heaviest = new (double Loss, int Marking)[excursions.Length];
        importance.ForEachCutEdge((state, marking, transition, loss) =>
            heaviest[transition] = importance.ClassOf[state] == region && loss > heaviest[transition].Loss ? (loss, marking) : heaviest[transition]);
        foreach ((int transition, (_, int marking)) in heaviest.Index().Where(each => each.Item.Loss > 0))
        {
            double steps = 0;
            for (int trial = 0; trial < NearWalks; trial++)
            {
                var escape = new Escape(source.Markings[marking], search.Follow(source.Markings[marking], isHome));
                if (escape.Walk.Fate != Fate.Returns)
                {
                    return escape;
                }

                steps += (escape.Walk.Steps + 1.0) / NearWalks;
            }

            excursions[transition] = Math.Max(excursions[transition], steps);
        }

        return null;
    }

    // The weight of a mode follows from all the paths over the pass, so no marking within the counts that it needs is left out.
    private void TakeIn(Escape escape, int[] extents, int[] origin)
    {
        if (escape.Walk.Fate == Fate.Drifts)
        {
            HasFoundDrift = true;
            throw Drifting(source.Net, escape, origin);
        }

        int[] box = extents;
        long rows = Math.Min(mostRows, source.RowCount + (MostEdgesBetween * source.RowCount / (source.EdgeCount + (4L * source.RowCount))));
        foreach (int[] corner in anchors.Count < MostModes ? [escape.Walk.Greatest, escape.Start] : (int[][])[])
        {
            box = [.. box.Zip(corner, (own, far) => (int)Math.Min(int.MaxValue, Math.Max(own, far + (far / 4L))))];
            if (!source.ExpandWhere(source.Initial.Select(start => start.State), IsInBox, rows))
            {
                break;
            }

            if (source.Find(escape.Walk.End) is >= 0 and int end && source.RowOf(end) >= 0)
            {
                anchors.Add(end);
                return;
            }
        }

        throw Unweighed(source.Net, escape, origin);

        bool IsInBox(int[] marking)
        {
            int place = 0;
            while (place < box.Length && marking[place] <= box[place])
            {
                place++;
            }

            return place == box.Length;
        }
    }
}
