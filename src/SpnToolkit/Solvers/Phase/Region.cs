using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>The clocks whose phases make up a marking's block of states, the longest delay first.</summary>
internal sealed record BlockShape(Clock[] Clocks, double[] Speeds)
{
    public int AxisOf(int transition) => Array.FindIndex(Clocks, clock => clock.Transition == transition);
}

/// <summary>What an edge does to the phases. Edges that do the same share one.</summary>
/// <param name="From">The shape of its source.</param>
/// <param name="To">The shape of its target; -1 if it leaves the region.</param>
/// <param name="Fired">The axis of the clock that ran out; -1 for an exponential firing.</param>
/// <param name="Carried">The transitions whose phases are kept, in the order of the axes. The others are summed out, or start afresh.</param>
/// <param name="Weight">The rate of an exponential firing, else the probability of this outcome.</param>
internal sealed record Link(int From, int To, int Fired, ValueList<int> Carried, double Weight)
{
    public bool Carries(int transition) => Carried.Span.Contains(transition);
}

/// <summary>
/// Some markings of a graph, numbered from 0, with all that an expansion needs to know before the phases are chosen.
/// An edge to any other marking is an exit.
/// </summary>
internal sealed class Region
{
    /// <param name="graph">The graph.</param>
    /// <param name="states">The markings, ascending.</param>
    /// <param name="work">For cancellation.</param>
    public Region(TangibleGraph graph, int[] states, Work work)
    {
        States = states;
        Entry = [.. graph.Initial.Select(start => start with { State = IndexOf(start.State) }).Where(start => start.State >= 0)];

        // The phase of a clock that never runs here has no effect, and would split the chain into closed classes.
        ClockSet[] sets = [.. states.Select(graph.ClocksOf).DistinctBy(set => set.Id)];
        HashSet<int> running = [.. sets.SelectMany(set => set.Running).Select(clock => clock.Transition)];
        Longest = [.. graph.Clocks.Where(clock => running.Contains(clock.Transition) && double.IsFinite(clock.Delay.Mean))
            .OrderByDescending(clock => clock.Delay.Mean).Select(clock => clock.Transition).Distinct()];
        Shapes = [.. sets.Select(ShapeFor)];
        Dictionary<int, int> shapeOfSet = sets.Index().ToDictionary(set => set.Item.Id, set => set.Index);
        ShapeOf = [.. states.Select(state => shapeOfSet[graph.ClocksOf(state).Id])];

        EdgeStart = new int[Count + 1];
        AxisStart = new int[Count + 1];
        for (int marking = 0; marking < Count; marking++)
        {
            EdgeStart[marking + 1] = checked(EdgeStart[marking] + graph.Edges[states[marking]].Length);
            AxisStart[marking + 1] = AxisStart[marking] + Shapes[ShapeOf[marking]].Clocks.Length;
        }

        (Targets, LinkOf, OutRate) = (new int[EdgeStart[Count]], new int[EdgeStart[Count]], new double[Count]);
        var links = new List<Link>();
        var known = new Dictionary<(int Label, int From, int To), int>();
        for (int marking = 0; marking < Count; marking++)
        {
            work.Check();
            var row = graph.Edges[states[marking]];
            for (int i = 0, edge = EdgeStart[marking]; i < row.Length; i++, edge++)
            {
                int target = IndexOf(row.Targets[i]), from = ShapeOf[marking], to = target < 0 ? -1 : ShapeOf[target];
                if (!known.TryGetValue((row.Label(i), from, to), out LinkOf[edge]))
                {
                    known.Add((row.Label(i), from, to), LinkOf[edge] = links.Count);
                    links.Add(LinkFor(graph.Kinds[row.Label(i)], from, to));
                }

                Targets[edge] = target < 0 ? ~row.Targets[i] : target;
                OutRate[marking] += links[LinkOf[edge]] is { Fired: < 0 } link ? link.Weight : 0;
                HasExits |= target < 0;
            }
        }

        Links = [.. links];

        int IndexOf(int state) => states.Length == graph.Count ? state : Array.BinarySearch(states, state);

        BlockShape ShapeFor(ClockSet set)
        {
            Clock[] clocks = [.. Longest.Select(set.Find).OfType<Clock>().Where(clock => double.IsFinite(clock.Delay.Mean))];
            return new BlockShape(clocks, [.. clocks.Select(set.SpeedOf)]);
        }

        Link LinkFor(EdgeKind kind, int from, int to) => new(
            from,
            to,
            kind.IsClock ? Shapes[from].AxisOf(kind.Transition) : -1,
            [.. Shapes[from].Clocks.Select(clock => clock.Transition).Where(t => to >= 0 && Shapes[to].AxisOf(t) >= 0 && kind.Carries(t, sets[from], sets[to]))],
            kind.Weight);
    }

    /// <summary>The number of each marking in the graph.</summary>
    public int[] States { get; }

    public int Count => States.Length;

    /// <summary>The part of the initial distribution that lies here.</summary>
    public Numerics.StateProbability[] Entry { get; }

    /// <summary>The general transitions that run here, the longest delay first.</summary>
    public int[] Longest { get; }

    public BlockShape[] Shapes { get; }

    public int[] ShapeOf { get; }

    /// <summary>Where each marking's clocks begin in a list of them all.</summary>
    public int[] AxisStart { get; }

    public Link[] Links { get; }

    /// <summary>Where each marking's edges begin in <see cref="Targets"/> and <see cref="LinkOf"/>.</summary>
    public int[] EdgeStart { get; }

    /// <summary>The target of each edge; for an exit, the complement of its number in the graph.</summary>
    public int[] Targets { get; }

    public int[] LinkOf { get; }

    /// <summary>The sum of the exponential rates out of each marking.</summary>
    public double[] OutRate { get; }

    public bool HasExits { get; }

    /// <summary>The groups, by first member and size, that proved too dense to factorise, so that no later expansion tries again.</summary>
    public HashSet<(int First, int Count)> DenseGroups { get; } = [];

    public BlockShape ShapeAt(int marking) => Shapes[ShapeOf[marking]];

    public Link LinkAt(int edge) => Links[LinkOf[edge]];
}
