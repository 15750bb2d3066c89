using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Reports.Drawings;

/// <summary>The tangible reachability graph, with a box for each marking or each group of markings.</summary>
internal sealed class ReachabilityFigure
{
    private const int MostBoxes = 100_000;

    private readonly TangibleGraph graph;
    private readonly StateGroups groups;
    private readonly Summary[] summaries;
    private readonly Dictionary<string, int> tints = new() { [""] = 0 };

    // For each pair of groups and each transition between them, the rate or probability; it has a meaning only between single markings.
    private readonly Dictionary<(int From, int To, int Transition), (double Weight, bool IsClock)> steps = [];

    private ReachabilityFigure(TangibleGraph graph, StateGroups groups, Work work)
    {
        (this.graph, this.groups, summaries) = (graph, groups, new Summary[groups.Count]);
        int[] marking = new int[graph.Net.Places.Count];
        int[] lastTarget = [.. graph.Kinds.Select(_ => -1)], lastSource = [.. lastTarget];
        for (int state = 0; state < graph.Count; state++)
        {
            work.Check();
            int group = groups.GroupOf[state];
            graph.Markings.Read(state, marking);
            (summaries[group] ??= new Summary([.. marking], [.. marking])).Add(marking, graph.ClocksOf(state));
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                (int label, int target) = (row.Label(edge), groups.GroupOf[row.Targets[edge]]);
                if (!IsGrouped || lastSource[label] != group || lastTarget[label] != target)
                {
                    EdgeKind kind = graph.Kinds[label];
                    steps[(group, target, kind.Transition)] = (steps.GetValueOrDefault((group, target, kind.Transition)).Weight + kind.Weight, kind.IsClock);
                    (lastSource[label], lastTarget[label]) = (group, target);
                }
            }
        }
    }

    private bool IsGrouped => groups.Basis.Length > 0;

    /// <exception cref="LimitException">There are too many boxes for any program to draw.</exception>
    public static Figure Of(TangibleGraph graph, StateGroups groups, string name, Work work) => groups.Count <= MostBoxes
        ? new ReachabilityFigure(graph, groups, work).Build(name, work)
        : throw new LimitException(
            $"the picture would have {Numbers.Count(groups.Count)} boxes, and the limit is {Numbers.Count(MostBoxes)}; group the markings more coarsely");

    private static string Some(IEnumerable<string> items, int most)
    {
        string[] all = [.. items];
        return all.Length <= most ? string.Join(", ", all) : $"{string.Join(", ", all.Take(most - 1))}, {Numbers.Count(all.Length - most + 1)}\u00A0more";
    }

    private static string Range(int least, int most) => least == most ? Numbers.Exact(least) : $"{Numbers.Exact(least)}..{Numbers.Exact(most)}";

    private Figure Build(string name, Work work)
    {
        ILookup<int, int> loops = steps.Keys.Where(step => step.From == step.To).ToLookup(step => step.From, step => step.Transition);
        ILookup<int, double> starts = graph.Initial.ToLookup(start => groups.GroupOf[start.State], start => start.Probability);
        IEnumerable<FigureNode> nodes = Enumerable.Range(0, groups.Count)
            .Select(group => NodeOf(group, loops[group], starts.Count > 1 ? starts[group].Sum() : 0, work) with { IsInitial = starts.Contains(group) });
        IEnumerable<FigureArc> arcs = steps.Where(step => step.Key.From != step.Key.To).OrderBy(step => step.Key)
            .GroupBy(step => (step.Key.From, step.Key.To))
            .Select(arc => new FigureArc(
                arc.Key.From,
                arc.Key.To,
                arc.Any(step => step.Value.IsClock) ? ArcStyle.Clock : ArcStyle.Plain,
                new TextBlock("", Some(arc.Select(step => Describe(step.Key.Transition, step.Value.Weight, step.Value.IsClock)), 4))));
        string note = $"{Numbers.Count(graph.Count)} tangible marking{(graph.Count == 1 ? "" : "s")}"
            + (IsGrouped ? $", grouped by {groups.Basis}." : graph.Kinds.All(kind => kind.IsClock) ? "." : ", with the rates between them.")
            + " The heavy frame marks the start."
            + (graph.Clocks.Length > 0 ? " A thick arrow is a step that a clock can make." : "");
        return new Figure($"The reachability graph of {name}", [.. nodes], [.. arcs]) { Note = note };
    }

    private string NameOf(int transition) => graph.Net.Transitions[transition].Name;

    private string Describe(int transition, double weight, bool isClock) => IsGrouped || (isClock && weight > 1 - 1e-9)
        ? NameOf(transition)
        : $"{NameOf(transition)}\u00A0{(isClock ? "p=" : "")}{Numbers.Short(weight, 3)}";

    private FigureNode NodeOf(int group, IEnumerable<int> loops, double start, Work work)
    {
        work.Check();
        Summary summary = summaries[group];
        int[] marked = [.. Enumerable.Range(0, summary.Most.Length).Where(place => summary.Most[place] > 0)];

        // Only what holds in every marking of a group is said of it.
        string Clocks(Func<ClockSet, IEnumerable<Clock>> of) =>
            Some(summary.ClockSets.Select(set => of(set).Select(clock => clock.Transition)).Aggregate((a, b) => a.Intersect(b).ToArray()).Select(NameOf), 8);
        (string running, string held) = (Clocks(set => set.Running), Clocks(set => set.Held));
        string Tokens(int place) => summary.Least[place] == 1 && summary.Most[place] == 1 && groups.Places.Count == 0 ? graph.Net.Places[place].Name
            : $"{graph.Net.Places[place].Name}={Range(summary.Least[place], summary.Most[place])}";

        bool isNamedByClocks = IsGrouped && groups.Places.Count == 0;
        string clocks = running.Length > 0 ? $"running: {running}" : "";
        string heading =
            isNamedByClocks ? (clocks.Length > 0 ? clocks : summary.ClockSets.All(set => set.Running.Count == 0) ? "no clock runs" : "other clocks run")
            : string.Join(", ", (IsGrouped ? groups.Places : marked).Select(Tokens));
        var text = new TextBlock(
            heading.Length > 0 ? heading : "no tokens",
            isNamedByClocks ? null : clocks,
            held.Length > 0 ? $"held: {held}" : null,
            IsGrouped ? $"{Numbers.Count(summary.Count)} marking{(summary.Count == 1 ? "" : "s")}" : null,
            isNamedByClocks && marked.Length <= 8 ? string.Join(", ", marked.Select(Tokens)) : null,
            loops.Any() && groups.Places.Count == 0 ? $"within: {Some(loops.Order().Select(NameOf), 4)}" : null,
            start > 0 ? $"starts with p={Numbers.Short(start, 3)}" : null);
        tints.TryAdd(running, tints.Count);
        return new FigureNode(NodeShape.State, text) { Tint = tints[running] };
    }

    private sealed record Summary(int[] Least, int[] Most)
    {
        private ClockSet? latest;

        public HashSet<ClockSet> ClockSets { get; } = new(ReferenceEqualityComparer.Instance);

        public int Count { get; private set; }

        public void Add(int[] marking, ClockSet clocks)
        {
            Count++;
            if (!ReferenceEquals(latest, clocks))
            {
                ClockSets.Add(latest = clocks);
            }

            for (int place = 0; place < marking.Length; place++)
            {
                (Least[place], Most[place]) = (Math.Min(Least[place], marking[place]), Math.Max(Most[place], marking[place]));
            }
        }
    }
}
