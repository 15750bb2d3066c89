using System.Runtime.CompilerServices;
using SpnToolkit.Nets;
using SpnToolkit.Numerics;

namespace SpnToolkit.StateSpaces.Truncation;

/// <summary>What becomes of an edge that leaves a <see cref="KeptSet"/>.</summary>
internal enum Boundary
{
    /// <summary>The firing changes nothing; if it is a clock's, the clocks start anew.</summary>
    Reflecting,

    /// <summary>It leads to one more state, the last, which is never left and whose marking means nothing.</summary>
    Absorbing,

    /// <summary>It leads to its marking, as a state after the kept ones that is never left.</summary>
    Open,
}

/// <summary>Some rows of a <see cref="PartialGraph"/> as states, numbered breadth first. The edges that leave them are the cut.</summary>
internal sealed class KeptSet
{
    // A strong component this small, or this much smaller than the largest, is taken for a dead end that the cut has made.
    private const int LeastComponent = 16, ComponentShare = 8;

    private readonly List<int> rows = [];
    private readonly int[] stateOfRow;
    private readonly Work work;

    /// <param name="source">The graph. It may grow later, which changes nothing here.</param>
    /// <param name="admits">Which rows are wanted. The initial ones are always kept, and only those that they lead to.</param>
    /// <param name="work">The means.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public KeptSet(PartialGraph source, Func<int, bool> admits, Work work)
    {
        (Source, this.work, stateOfRow) = (source, work, new int[source.RowCount]);
        Array.Fill(stateOfRow, -1);
        Initial = [.. source.Initial.GroupBy(start => Add(source.RowOf(start.State)), (state, same) => new StateProbability(state, same.Sum(start => start.Probability)))];
        var inner = new SparseRowsBuilder();
        List<double> exits = [], cuts = [];
        for (int state = 0; state < rows.Count; state++)
        {
            work.Check();
            ReadOnlySpan<int> targets = source.Targets(rows[state]), labels = source.Labels(rows[state]);
            ReadOnlySpan<Move> moves = source.Moves;
            double exit = 0, cut = 0;
            for (int edge = 0; edge < targets.Length; edge++)
            {
                int row = source.RowOf(targets[edge]);
                exit += moves[labels[edge]].Rate;
                if (row >= 0 && (stateOfRow[row] >= 0 || admits(row)))
                {
                    inner.Add(Add(row), labels[edge]);
                }
                else
                {
                    cut += moves[labels[edge]].Rate;
                }
            }

            inner.EndRow();
            exits.Add(exit);
            cuts.Add(cut);
        }

        (Chain, ExitRates, CutRates) = (new SparseChain(inner.Build(), Array.ConvertAll(source.Moves.ToArray(), move => move.Rate)), [.. exits], [.. cuts]);
    }

    public PartialGraph Source { get; }

    public int Count => rows.Count;

    public StateProbability[] Initial { get; }

    /// <summary>The edges that stay inside, with every delay taken as exponential.</summary>
    public SparseChain Chain { get; }

    /// <summary>The total rate out of each state in that reading, the cut included.</summary>
    public double[] ExitRates { get; }

    public double[] CutRates { get; }

    public bool IsWhole => Array.TrueForAll(CutRates, rate => rate == 0);

    /// <summary>-1 if the process is stopped in none.</summary>
    public int StopState => Source.StopRow < 0 ? -1 : StateOfRow(Source.StopRow);

    public int RowOf(int state) => rows[state];

    /// <summary>The state of a marking, given by its number; -1 if it is not kept.</summary>
    public int StateOf(int marking) => marking < 0 ? -1 : StateOfRow(Source.RowOf(marking));

    public int[] MarkingOf(int state) => Source.Markings[Source.MarkingOf(rows[state])];

    /// <summary>The set without the states that lead only into the cut, which a reflecting boundary would turn into traps.</summary>
    /// <param name="anchors">Markings, by number, that are known to be no dead ends.</param>
    public KeptSet WithoutDeadEnds(IEnumerable<int> anchors)
    {
        StrongComponents components = StrongComponents.Of(Chain.Rows, work);
        int[] of = components.Component, sizes = new int[components.Count];
        bool[] lives = [.. components.IsClosed];
        for (int state = 0; state < Count; state++)
        {
            sizes[of[state]]++;
            lives[of[state]] &= CutRates[state] == 0;
        }

        int least = Math.Max(LeastComponent, sizes.Max() / ComponentShare);
        anchors.Select(StateOf).Where(state => state >= 0).ToList().ForEach(state => lives[of[state]] = true);
        int[] order = [.. Enumerable.Range(0, Count)];
        Array.Sort([.. of], order);
        foreach (int state in order)
        {
            lives[of[state]] |= sizes[of[state]] >= least;
            foreach (int target in lives[of[state]] ? [] : Chain.Rows[state].Targets)
            {
                lives[of[state]] |= lives[of[target]];
            }
        }

        return lives.Contains(true) && lives.Contains(false) ? new KeptSet(Source, row => StateOfRow(row) is >= 0 and int state && lives[of[state]], work) : this;
    }

    /// <summary>The graph for the solvers, with the true timings.</summary>
    /// <exception cref="ModelException">A clock starts with bad arguments.</exception>
    public TangibleGraph Graph(Boundary boundary)
    {
        var edges = new SparseRowsBuilder();
        var kinds = new BoundaryKinds(Source);
        List<int> markings = rows.ConvertAll(Source.MarkingOf), readings = rows.ConvertAll(Source.ReadingsOf);
        Dictionary<int, int> outside = [];
        for (int state = 0; state < Count; state++)
        {
            work.Check();
            AddRow(state, boundary, edges, kinds, outside);
        }

        foreach (int marking in boundary == Boundary.Absorbing ? [markings[0]] : (IEnumerable<int>)outside.Keys)
        {
            markings.Add(marking);
            readings.Add(0);
            edges.EndRow();
        }

        var store = new MarkingStore(Source.Markings.Layout);
        markings.ForEach(marking => Source.Markings.Packed(marking).CopyTo(store.Append()));
        var graph = new TangibleGraph
        {
            Net = Source.Net,
            Markings = store,
            Edges = edges.Build(),
            Kinds = [.. kinds.All],
            Initial = Initial,
            Clocks = [],
            ClockSets = [new ClockSet(0, [], [])],
            ClockSetOfState = null,
        };
        return Source.Rules.HasClocks ? new ClockAssignment(graph, Source.Rules, readings, work).Assign() : graph;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRow(int state, Boundary boundary, SparseRowsBuilder edges, BoundaryKinds kinds, Dictionary<int, int> outside)
    {
        ReadOnlySpan<int> targets = Source.Targets(rows[state]), labels = Source.Labels(rows[state]);
        ReadOnlySpan<Move> moves = Source.Moves;
        (double leaving, int first, int stop) = (0, -1, StopState);
        for (int edge = 0; edge < targets.Length; edge++)
        {
            Move move = moves[labels[edge]];
            int target = StateOf(targets[edge]);
            if (target >= 0)
            {
                edges.Add(target, target == stop ? kinds.Ending(move.Kind) : move.Kind);
            }
            else if (boundary == Boundary.Open)
            {
                outside.TryAdd(targets[edge], Count + outside.Count);
                edges.Add(outside[targets[edge]], kinds.Ending(move.Kind));
            }
            else if (Source.Rules.Rules[move.Transition].IsClock)
            {
                edges.Add(boundary == Boundary.Absorbing ? Count : state, kinds.Ending(move.Kind));
            }
            else
            {
                (leaving, first) = (leaving + move.Rate, first < 0 ? move.Transition : first);
            }
        }

        if (leaving > 0 && boundary == Boundary.Absorbing)
        {
            edges.Add(Count, kinds.Leaving(first, leaving));
        }

        edges.EndRow();
    }

    private int StateOfRow(int row) => (uint)row < (uint)stateOfRow.Length ? stateOfRow[row] : -1;

    private int Add(int row)
    {
        if (stateOfRow[row] < 0)
        {
            stateOfRow[row] = rows.Count;
            rows.Add(row);
        }

        return stateOfRow[row];
    }

    /// <summary>The kinds of the graph, and those of the edges at its boundary, which carry no clock along.</summary>
    private sealed class BoundaryKinds(PartialGraph source)
    {
        private readonly ValueList<int> clocks = [.. source.Net.Transitions.Index().Where(each => each.Item.Timing is GeneralTiming).Select(each => each.Index)];
        private readonly Dictionary<int, int> ending = [];

        public List<EdgeKind> All { get; } = [.. source.Kinds()];

        public int Ending(int kind)
        {
            if (ending.TryAdd(kind, All.Count))
            {
                All.Add(All[kind] with { Discards = clocks, Repeats = [] });
            }

            return ending[kind];
        }

        public int Leaving(int transition, double rate)
        {
            All.Add(new EdgeKind(transition, false, rate, clocks, []));
            return All.Count - 1;
        }
    }
}
