using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>
/// The edges of a graph by target, over one vector that holds the time in each state, then a slot for the firings of each clock in each
/// state, and last the number of times that the process is started afresh after a stop.
/// </summary>
internal sealed class Inflows
{
    // For each target, the edges that regenerate and then those inside a chain; the restart is one more target.
    private readonly int[] bounds;
    private readonly PackedEdges edges;
    private readonly double[] leaving;
    private readonly int count;

    public Inflows(Regenerations parts, Work work)
    {
        TangibleGraph graph = parts.Graph;
        if (graph.Edges.EntryCount > Math.Min(int.MaxValue / 2, work.MemoryBytes / 50))
        {
            throw new LimitException(LimitKind.Memory, $"the {Numbers.Count(graph.Edges.EntryCount)} edges of this net are too many for the memory available");
        }

        (count, FirstSlot, leaving) = (graph.Count, new int[graph.Count + 1], new double[graph.Count]);
        FirstSlot[0] = count;
        for (int state = 0; state < count; state++)
        {
            FirstSlot[state + 1] = FirstSlot[state] + graph.ClocksOf(state).Running.Count;
        }

        bounds = new int[(2 * count) + 4];
        Visit(parts, null, work);
        for (int list = 2; list < bounds.Length; list++)
        {
            bounds[list] += bounds[list - 1];
        }

        double going = graph.Initial.Sum(start => parts.Stops[start.State] ? 0 : start.Probability);
        edges = new PackedEdges(bounds[^1], Length, [.. parts.Weights, .. Array.ConvertAll(graph.Initial, start => start.Probability / going)]);
        Visit(parts, edges, work);
    }

    /// <summary>Where the slots of each state begin, and one more for the end.</summary>
    public int[] FirstSlot { get; }

    /// <summary>The length of the vector.</summary>
    public int Length => FirstSlot[^1] + 1;

    /// <summary>The flow that starts the clocks of a state afresh.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe double Entering(int state, double[] vector)
    {
        fixed (double* x = vector)
        {
            return edges.Sum(bounds[2 * state], bounds[(2 * state) + 1], x);
        }
    }

    /// <summary>A Gauss-Seidel sweep of the balance equations, with each clock firing at the rate in its slot of <paramref name="hazards"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Sweep(double[] vector, double[] hazards)
    {
        fixed (double* x = vector, hazard = hazards, exponential = leaving)
        fixed (int* bound = bounds, slots = FirstSlot)
        {
            for (int state = 0; state < count; state++)
            {
                double sum = edges.Sum(bound[2 * state], bound[(2 * state) + 2], x), rate = exponential[state];
                for (int slot = slots[state]; slot < slots[state + 1]; slot++)
                {
                    rate += hazard[slot];
                }

                x[state] = rate > 0 ? sum / rate : 0;
                for (int slot = slots[state]; slot < slots[state + 1]; slot++)
                {
                    x[slot] = hazard[slot] * x[state];
                }
            }
        }

        Restart(vector);
    }

    /// <summary>Sets the number of fresh starts to the flow into the stops.</summary>
    public void Restart(double[] vector) => vector[^1] = Entering(count, vector);

    // Counts the edges of each list, or places them if there is somewhere to.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(Regenerations parts, PackedEdges? placing, Work work)
    {
        TangibleGraph graph = parts.Graph;
        for (int start = 0; start < graph.Initial.Length; start++)
        {
            int state = graph.Initial[start].State;
            if (!parts.Stops[state])
            {
                Add(2 * state, Length - 1, parts.Weights.Length + start, placing);
            }
        }

        for (int state = 0; state < count; state++)
        {
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length && parts.IsReached[state] && !parts.Stops[state]; edge++)
            {
                ref readonly EdgeKind kind = ref graph.Kinds[row.Label(edge)];
                int target = row.Targets[edge], source = kind.IsClock ? FirstSlot[state] + Regenerations.Runner(graph.ClocksOf(state), kind.Transition) : state;
                Add(parts.Stops[target] ? 2 * count : (2 * target) + (parts.IsInside(state, kind, target) ? 1 : 0), source, row.Label(edge), placing);
                leaving[state] += placing is not null && !kind.IsClock ? kind.Weight : 0;
            }

            if ((state & 0xFFFF) == 0)
            {
                work.Check();
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int list, int source, int label, PackedEdges? placing)
    {
        if (placing is null)
        {
            bounds[list + 2]++;
            return;
        }

        placing.Set(bounds[list + 1]++, source, label);
    }
}
