using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces.Truncation;

/// <summary>
/// The graph of a net that only its timing bounds. It grows together with its <see cref="StateClasses"/>, until no firing that the
/// bounds of the delays allow leads out of it.
/// </summary>
internal static class TimedReachability
{
    private const int FirstRows = 200, MostRows = 50_000;

    /// <summary>The markings that can really occur; null if they are too many, or if the timing excludes none.</summary>
    public static TangibleGraph? Explore(Net net, long? maxStates, Work work)
    {
        if (net.Transitions.Count(transition => transition.Timing is GeneralTiming) < 2)
        {
            return null;
        }

        var source = new PartialGraph(net, null, work);
        source.ExpandWhere(source.Initial.Select(start => start.State), _ => true, FirstRows);
        while (source.RowCount < MostRows)
        {
            var kept = new KeptSet(source, _ => true, work);
            TangibleGraph graph = kept.Graph(Boundary.Open);
            if (StateClasses.Of(graph, work) is not { Edges: { } edges } classes)
            {
                return null;
            }

            ILookup<bool, int> isKept = Enumerable.Range(0, edges.Count).Select(classes.StateOf).Distinct().ToLookup(state => state < kept.Count);
            int possible = isKept[true].Count();
            if (possible == kept.Count || possible > maxStates)
            {
                return null;
            }

            if (!isKept.Contains(false))
            {
                // The firings that are cut never happen, so it does not matter where they lead.
                HashSet<int> rows = [.. isKept[true].Select(kept.RowOf)];
                return new KeptSet(source, rows.Contains, work).Graph(Boundary.Reflecting);
            }

            // It looks ahead only along the places that are seen to grow.
            int[] inside = Greatest(isKept[true]), outside = Greatest(isKept[false]), next = [.. isKept[false].Select(state => source.Find(graph.Markings[state]))];
            Array.ForEach(next, marking => source.Expand(marking));
            source.ExpandWhere(next, marking => Enumerable.Range(0, inside.Length).All(place => marking[place] <= inside[place] || outside[place] > inside[place]), source.RowCount + possible + FirstRows);

            int[] Greatest(IEnumerable<int> states) => states.Select(state => graph.Markings[state]).Aggregate((one, other) => [.. one.Zip(other, Math.Max)]);
        }

        return null;
    }
}
