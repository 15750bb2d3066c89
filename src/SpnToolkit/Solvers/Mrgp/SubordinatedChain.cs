using System.Runtime.CompilerServices;
using SpnToolkit.Reachability;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>
/// Markings among which exponential firings move while the same clocks keep running: a Markov chain that loses probability where the
/// clocks are interrupted. It is stored uniformised and by columns, with its states numbered from 0.
/// </summary>
internal sealed class SubordinatedChain
{
    private const int ParallelChunk = 1 << 14;

    private readonly int[] firstSource;
    private readonly int[] sources;
    private readonly double[] shares;
    private readonly double[] stay;

    public SubordinatedChain(Regenerations parts, int[] states)
    {
        TangibleGraph graph = parts.Graph;
        (States, Clocks) = (states, graph.ClocksOf(states[0]));
        Starts = Array.FindAll(states, state => parts.IsStart[state]);
        (Leak, IsStill) = (new double[states.Length], new bool[states.Length]);
        (firstSource, stay) = (new int[states.Length + 2], new double[states.Length]);
        double fastest = 0;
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
                    firstSource[parts.Local[row.Targets[edge]] + 2]++;
                }
                else
                {
                    Leak[from] += kind.Weight;
                }
            }

            fastest = Math.Max(fastest, stay[from]);
        }

        // A little above the fastest rate keeps the diagonal accurate, and rounding lets similar chains share their Poisson weights.
        Rate = fastest == 0 ? 0 : Math.Pow(2, Math.Ceiling(16 * Math.Log2(1.01 * fastest)) / 16);
        for (int state = 0; state < states.Length; state++)
        {
            firstSource[state + 2] += firstSource[state + 1];
            IsStill[state] = stay[state] == 0;
            stay[state] = IsStill[state] ? 1 : 1 - (stay[state] / Rate);
        }

        (sources, shares) = (new int[firstSource[^1]], new double[firstSource[^1]]);
        for (int from = 0; from < states.Length; from++)
        {
            var row = graph.Edges[states[from]];
            for (int edge = 0; edge < row.Length; edge++)
            {
                ref readonly EdgeKind kind = ref graph.Kinds[row.Label(edge)];
                if (row.Targets[edge] != states[from] && parts.IsInside(states[from], kind, row.Targets[edge]))
                {
                    int slot = firstSource[parts.Local[row.Targets[edge]] + 1]++;
                    (sources[slot], shares[slot]) = (from, kind.Weight / Rate);
                }
            }
        }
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
    public double StepCost => sources.Length + (3.0 * Count) + 10;

    /// <summary>Whether each state has no path out of the chain but by a clock.</summary>
    public bool[] Trapped()
    {
        bool[] trapped = Array.ConvertAll(Leak, leak => leak == 0);
        var open = new Stack<int>(Enumerable.Range(0, Count).Where(state => !trapped[state]));
        while (open.TryPop(out int state))
        {
            foreach (int source in sources.AsSpan(firstSource[state]..firstSource[state + 1]))
            {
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
    public void Step(double[] from, double[] to, Work? work = null)
    {
        if (work is null || Count < 2 * ParallelChunk)
        {
            Step(from, to, 0, Count);
            return;
        }

        StepInParallel(from, to, work);
    }

    private void StepInParallel(double[] from, double[] to, Work work) =>
        work.For(((Count - 1) / ParallelChunk) + 1, chunk => Step(from, to, chunk * ParallelChunk, Math.Min(Count, (chunk + 1) * ParallelChunk)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Step(double[] from, double[] to, int first, int end)
    {
        fixed (double* x = from, y = to, share = shares, diagonal = stay)
        fixed (int* source = sources, start = firstSource)
        {
            for (int state = first, entry = start[first]; state < end; state++)
            {
                double sum = diagonal[state] * x[state];
                for (int last = start[state + 1]; entry < last; entry++)
                {
                    sum += share[entry] * x[source[entry]];
                }

                // Below the normal numbers a decaying value would stick, and be slow.
                y[state] = sum < 1e-305 ? 0 : sum;
            }
        }
    }
}
