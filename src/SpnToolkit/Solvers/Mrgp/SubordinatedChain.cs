using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>
/// Markings among which exponential firings move while the same clocks keep running: a Markov chain that loses probability where the
/// clocks are interrupted. It is stored uniformised and by columns, with its states numbered from 0.
/// </summary>
internal sealed class SubordinatedChain
{
    private const int ParallelChunk = 1 << 14;

    // The edges into each four states are interleaved, and padded to the same number.
    private readonly int[] firstSource;
    private readonly PackedEdges sources;
    private readonly double[] stay;
    private readonly int longestBack, longestAhead;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SubordinatedChain(Regenerations parts, int[] states)
    {
        TangibleGraph graph = parts.Graph;
        (States, Clocks) = (states, graph.ClocksOf(states[0]));
        Starts = Array.FindAll(states, state => parts.IsStart[state]);
        (Leak, IsStill) = (new double[states.Length], new bool[states.Length]);
        (firstSource, stay) = (new int[((states.Length + 3) / 4) + 1], new double[states.Length]);
        int[] degrees = new int[states.Length];
        double fastest = 0, slowest = double.PositiveInfinity;
        for (int from = 0; from < states.Length; from++)
        {
            var row = graph.Edges[states[from]];
            for (int edge = 0; edge < row.Length; edge++)
            {
                ref readonly EdgeKind kind = ref graph.Kinds[row.Label(edge)];
                bool inside = parts.IsInside(states[from], kind, row.Targets[edge]);
                if (kind.IsClock || (inside && row.Targets[edge] == states[from]))
                {
                    continue;
                }

                stay[from] += kind.Weight;
                if (inside)
                {
                    int to = parts.Local[row.Targets[edge]];
                    degrees[to]++;
                    (longestBack, longestAhead) = (Math.Max(longestBack, from - to), Math.Max(longestAhead, to - from));
                }
                else
                {
                    Leak[from] += kind.Weight;
                }
            }

            (fastest, slowest) = (Math.Max(fastest, stay[from]), stay[from] > 0 ? Math.Min(slowest, stay[from]) : slowest);
        }

        // Rounding up lets similar chains share their Poisson weights. But if all states move alike, every step can be a move, which keeps a start from spreading.
        Rate = fastest <= slowest ? fastest : Math.Pow(2, Math.Ceiling(16 * Math.Log2(1.01 * fastest)) / 16);
        for (int state = 0; state < states.Length; state++)
        {
            firstSource[(state / 4) + 1] = Math.Max(firstSource[(state / 4) + 1], checked(firstSource[state / 4] + (4 * degrees[state])));
            IsStill[state] = stay[state] == 0;
            stay[state] = IsStill[state] ? 1 : 1 - (stay[state] / Rate);
        }

        sources = new PackedEdges(firstSource[^1], states.Length, parts.Weights);
        Place(parts, degrees);
    }

    /// <summary>The state of the graph for each state here, ascending.</summary>
    public int[] States { get; }

    /// <summary>The states of the graph in which this chain may be entered, ascending.</summary>
    public int[] Starts { get; }

    public ClockSet Clocks { get; }

    /// <summary>The rate of uniformisation; 0 if nothing moves.</summary>
    public double Rate { get; }

    /// <summary>The rate at which exponential firings leave the chain from each state.</summary>
    public double[] Leak { get; }

    /// <summary>Whether no exponential firing leaves a state.</summary>
    public bool[] IsStill { get; }

    public int Count => States.Length;

    /// <summary>About the number of operations in a step.</summary>
    public double StepCost => sources.Count + (3.0 * Count) + 10;

    /// <summary>Whether each state has no path out of the chain but by a clock.</summary>
    public bool[] Trapped()
    {
        bool[] trapped = Array.ConvertAll(Leak, leak => leak == 0);
        var open = new Stack<int>(Enumerable.Range(0, Count).Where(state => !trapped[state]));
        while (open.TryPop(out int state))
        {
            for (int edge = firstSource[state / 4] + (state % 4); edge < firstSource[(state / 4) + 1]; edge += 4)
            {
                int source = sources.SourceOf(edge);
                if (trapped[source])
                {
                    trapped[source] = false;
                    open.Push(source);
                }
            }
        }

        return trapped;
    }

    /// <summary>One step of the uniformised chain, on several threads if it is large and <paramref name="work"/> is given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(BandedVector from, BandedVector to, Work? work = null)
    {
        int first = Math.Max(0, from.First - longestBack) & ~3, end = Math.Min(Count, (from.End + longestAhead + 3) & ~3);
        to.Clear(first, end);
        if (work is null || end - first < 2 * ParallelChunk)
        {
            Step(from.Values, to.Values, first, end);
        }
        else
        {
            StepInParallel(from.Values, to.Values, first, end, work);
        }

        to.Trim(first, end);
    }

    private void StepInParallel(double[] from, double[] to, int first, int end, Work work) => work.For(
        ((end - first - 1) / ParallelChunk) + 1, chunk => Step(from, to, first + (chunk * ParallelChunk), Math.Min(end, first + ((chunk + 1) * ParallelChunk))));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Step(double[] from, double[] to, int first, int end)
    {
        // Below the normal numbers a decaying value would stick, and be slow.
        const double Least = 1e-305;
        double scale = Rate > 0 ? 1 / Rate : 0;
        fixed (double* x = from, y = to, diagonal = stay)
        fixed (int* start = firstSource)
        {
            for (int state = first; state < end; state += 4)
            {
                Vector256<double> sums = scale * sources.FourSums(start[state >> 2], start[(state >> 2) + 1], x);
                if (state + 4 <= end)
                {
                    sums += Vector256.Load(diagonal + state) * Vector256.Load(x + state);
                    Vector256.AndNot(sums, Vector256.LessThan(sums, Vector256.Create(Least))).Store(y + state);
                    continue;
                }

                for (int last = state; last < end; last++)
                {
                    y[last] = sums[last - state] + (diagonal[last] * x[last]) is >= Least and double sum ? sum : 0;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(Regenerations parts, int[] degrees)
    {
        for (int state = 0; state < 4 * (firstSource.Length - 1); state++)
        {
            int used = state < Count ? degrees[state] : 0;
            for (int slot = firstSource[state / 4] + (state % 4) + (4 * used); slot < firstSource[(state / 4) + 1]; slot += 4)
            {
                sources.Set(slot, Math.Min(state, Count - 1), parts.Weights.Length - 1);
            }
        }

        for (int from = 0; from < Count; from++)
        {
            var row = parts.Graph.Edges[States[from]];
            for (int edge = 0; edge < row.Length; edge++)
            {
                if (row.Targets[edge] != States[from] && parts.IsInside(States[from], parts.Graph.Kinds[row.Label(edge)], row.Targets[edge]))
                {
                    int to = parts.Local[row.Targets[edge]];
                    sources.Set(firstSource[to / 4] + (to % 4) + (4 * --degrees[to]), from, row.Label(edge));
                }
            }
        }
    }
}
