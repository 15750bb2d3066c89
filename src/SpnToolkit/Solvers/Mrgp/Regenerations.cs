using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>The regeneration points of a graph, and its states divided into subordinated chains.</summary>
internal sealed class Regenerations
{
    private readonly int[] setOf;
    private readonly bool joinsClockless;

    /// <param name="graph">Of class mrgp.</param>
    /// <param name="stops">The states in which the process is stopped, if any. They, and what lies only behind them, are in no chain.</param>
    /// <param name="joinsClockless">Whether the states without clocks form chains too, rather than each being a regeneration point on its own.</param>
    /// <param name="work">For cancellation.</param>
    public Regenerations(TangibleGraph graph, bool[]? stops, bool joinsClockless, Work work)
    {
        (Graph, this.joinsClockless) = (graph, joinsClockless);
        Weights = [.. Array.ConvertAll(graph.Kinds, kind => kind.Weight), 0];
        Stops = stops ?? new bool[graph.Count];
        setOf = graph.ClockSetOfState ?? new int[graph.Count];
        (IsStart, IsReached, Local) = (new bool[graph.Count], new bool[graph.Count], new int[graph.Count]);
        int[] parent = Explore(work), sizes = new int[graph.Count];
        for (int state = 0; state < graph.Count; state++)
        {
            Local[state] = IsInChain(state) ? sizes[parent[state] = Root(parent, state)]++ : -1;
        }

        var members = new List<int[]>();
        for (int state = 0; state < graph.Count; state++)
        {
            if (Local[state] == 0)
            {
                members.Add(new int[sizes[state]]);
                sizes[state] = members.Count - 1;
            }

            if (Local[state] >= 0)
            {
                members[sizes[parent[state]]][Local[state]] = state;
            }
        }

        foreach (int[] states in members)
        {
            work.Check();
            Chains.Add(new SubordinatedChain(this, states));
        }
    }

    public TangibleGraph Graph { get; }

    /// <summary>The rate or probability of the edges with each label, and last a 0 for padding.</summary>
    public double[] Weights { get; }

    public bool[] Stops { get; }

    /// <summary>Whether a state is initial or is entered by an edge that is not inside a chain.</summary>
    public bool[] IsStart { get; }

    public bool[] IsReached { get; }

    /// <summary>The number of each state in its chain; -1 if it is in none.</summary>
    public int[] Local { get; }

    public List<SubordinatedChain> Chains { get; } = [];

    /// <summary>The place among the running clocks of the one that an edge belongs to.</summary>
    public static int Runner(ClockSet set, int transition)
    {
        int runner = 0;
        while (set.Running[runner].Transition != transition)
        {
            runner++;
        }

        return runner;
    }

    /// <summary>Whether an edge stays inside a chain, with its clocks running on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsInside(int from, in EdgeKind kind, int to)
    {
        if (kind.IsClock || setOf[from] != setOf[to] || Stops[to])
        {
            return false;
        }

        ClockSet set = Graph.ClockSets[setOf[from]];
        return set.Running.Count == 0 ? joinsClockless : kind.Discards.Count == 0 || kind.Carries(set.Running[0].Transition, set, set);
    }

    /// <summary>Marks the states of a chain that can be visited from one of its starts.</summary>
    public bool[] Reach(SubordinatedChain chain, int start)
    {
        bool[] seen = new bool[chain.Count];
        var open = new Stack<int>([start]);
        seen[Local[start]] = true;
        while (open.TryPop(out int state))
        {
            SparseRow row = Graph.Edges[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                int target = row.Targets[edge];
                if (IsInside(state, Graph.Kinds[row.Label(edge)], target) && !seen[Local[target]])
                {
                    seen[Local[target]] = true;
                    open.Push(target);
                }
            }
        }

        return seen;
    }

    private static int Root(int[] parent, int state)
    {
        while (parent[state] != state)
        {
            parent[state] = parent[parent[state]];
            state = parent[state];
        }

        return state;
    }

    private bool IsInChain(int state) => IsReached[state] && !Stops[state] && (joinsClockless || Graph.ClocksOf(state).Running.Count > 0);

    // Searches from the initial states, and joins the ends of every inside edge under the lowest state of their chain.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] Explore(Work work)
    {
        int[] parent = new int[Graph.Count], queue = new int[Graph.Count];
        for (int state = 0; state < parent.Length; state++)
        {
            parent[state] = state;
        }

        int queued = 0;
        foreach (StateProbability initial in Graph.Initial)
        {
            if (!IsReached[initial.State])
            {
                IsReached[initial.State] = IsStart[initial.State] = true;
                queue[queued++] = initial.State;
            }
        }

        for (int next = 0; next < queued; next++)
        {
            int state = queue[next];
            SparseRow row = Graph.Edges[state];
            for (int edge = 0; edge < row.Length && !Stops[state]; edge++)
            {
                int target = row.Targets[edge];
                if (IsInside(state, Graph.Kinds[row.Label(edge)], target))
                {
                    int first = Root(parent, state), second = Root(parent, target);
                    parent[Math.Max(first, second)] = Math.Min(first, second);
                }
                else
                {
                    IsStart[target] = true;
                }

                if (!IsReached[target])
                {
                    IsReached[target] = true;
                    queue[queued++] = target;
                }
            }

            if ((next & 0xFFFF) == 0)
            {
                work.Check();
            }
        }

        return parent;
    }
}
