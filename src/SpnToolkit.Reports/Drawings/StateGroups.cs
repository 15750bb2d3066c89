using SpnToolkit.StateSpaces;

namespace SpnToolkit.Reports.Drawings;

/// <summary>A partition of the tangible markings. Groups are numbered in the order of their first markings.</summary>
/// <param name="GroupOf">The group of each state.</param>
/// <param name="Count">The number of groups.</param>
/// <param name="Basis">What the groups differ in, as the words after "grouped by"; empty if each marking stands alone.</param>
internal sealed record StateGroups(int[] GroupOf, int Count, string Basis)
{
    // As many as a reader takes in at a look.
    private const int MostMarkings = 40;
    private const int MostClockGroups = 24;
    private const int MostChosenGroups = 12;

    /// <summary>The places that the groups differ in.</summary>
    public IReadOnlyList<int> Places { get; init; } = [];

    public static StateGroups Of(TangibleGraph graph, Grouping grouping, IReadOnlyList<int> places, Work work)
    {
        var whole = new StateGroups(new int[graph.Count], 1, "");
        if (grouping == Grouping.Clocks || places.Count > 0)
        {
            StateGroups start = grouping == Grouping.Clocks ? ByClocks(graph, whole, work) : whole;
            return places.Aggregate(start, (groups, place) => groups.SplitByPlace(graph, place, Column(graph, place, work), int.MaxValue, work)!);
        }

        if (grouping == Grouping.None || (graph.Count <= MostMarkings && graph.Edges.EntryCount <= 3 * MostMarkings))
        {
            return new StateGroups([.. Enumerable.Range(0, graph.Count)], graph.Count, "");
        }

        return ByClocks(graph, whole, work) switch
        {
            { Count: 1 } => BySomePlaces(graph, whole, work),
            { Count: > MostClockGroups } => BySomeClocks(graph, whole, work),
            var groups => groups,
        };
    }

    private static StateGroups ByClocks(TangibleGraph graph, StateGroups whole, Work work)
    {
        var numbers = new Dictionary<ValueList<int>, int>();
        int Number(ValueList<int> running) => numbers.TryAdd(running, numbers.Count) ? numbers.Count - 1 : numbers[running];
        int[] ofSet = [.. graph.ClockSets.Select(set => Number([.. set.Running.Select(clock => clock.Transition)]))];
        return whole.Split("the clocks that run", state => ofSet[graph.ClocksOf(state).Id], int.MaxValue, work)!;
    }

    private static StateGroups BySomeClocks(TangibleGraph graph, StateGroups groups, Work work)
    {
        foreach (int transition in graph.Clocks.Select(clock => clock.Transition).Distinct().Order().TakeWhile(_ => groups.Count <= MostChosenGroups / 2))
        {
            int[] runs = [.. graph.ClockSets.Select(set => set.Running.Any(clock => clock.Transition == transition) ? 1 : 0)];
            groups = groups.Split($"whether {graph.Net.Transitions[transition].Name} runs", state => runs[graph.ClocksOf(state).Id], MostChosenGroups, work)
                ?? groups;
        }

        return groups;
    }

    // Modellers declare first what matters most. A place with many counts is told apart only as empty, low, high and full.
    private static StateGroups BySomePlaces(TangibleGraph graph, StateGroups groups, Work work)
    {
        for (int place = 0, misses = 0; place < graph.Net.Places.Count && groups.Count <= MostChosenGroups * 2 / 3 && misses < 8; place++)
        {
            int[] tokens = Column(graph, place, work);
            (int least, int most) = (tokens.Min(), tokens.Max());
            if (most - least > 5)
            {
                tokens = Array.ConvertAll(tokens, count => count == least ? 0 : count == most ? 3 : count - least <= (most - least) / 2 ? 1 : 2);
            }

            StateGroups? finer = most == least ? groups : groups.SplitByPlace(graph, place, tokens, MostChosenGroups, work);
            (groups, misses) = (finer?.Count > groups.Count ? finer : groups, misses + (finer is null ? 1 : 0));
        }

        return groups;
    }

    private static int[] Column(TangibleGraph graph, int place, Work work)
    {
        int[] tokens = new int[graph.Count];
        MarkingLayout.Field field = graph.Markings.Layout[place];
        work.Check();
        for (int state = 0; state < tokens.Length; state++)
        {
            tokens[state] = (int)(graph.Markings.Packed(state)[field.Word] >> field.Shift) & field.Most;
        }

        return tokens;
    }

    private StateGroups? SplitByPlace(TangibleGraph graph, int place, int[] tokens, int most, Work work) =>
        Split($"#{graph.Net.Places[place].Name}", state => tokens[state], most, work) is { } finer ? finer with { Places = [.. Places, place] } : null;

    /// <summary>These groups split by a feature of the states; null if that makes too many.</summary>
    private StateGroups? Split(string feature, Func<int, int> valueOf, int most, Work work)
    {
        var numbers = new Dictionary<(int Group, int Value), int>();
        int[] finer = new int[GroupOf.Length];
        for (int state = 0; state < finer.Length && numbers.Count <= most; state++)
        {
            work.Check();
            (int, int) key = (GroupOf[state], valueOf(state));
            finer[state] = numbers.TryGetValue(key, out int known) ? known : numbers[key] = numbers.Count;
        }

        return numbers.Count > most ? null : this with { GroupOf = finer, Count = numbers.Count, Basis = Basis.Length == 0 ? feature : $"{Basis}, {feature}" };
    }
}
