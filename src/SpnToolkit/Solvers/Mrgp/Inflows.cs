using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;
using SpnToolkit.Reachability;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>
/// The edges of a graph by target, over one vector that holds the time in each state, then a slot for the firings of each clock in each
/// state, and last the number of times that the process is started afresh after a stop.
/// </summary>
internal sealed class Inflows
{
    // For each target, the edges that regenerate and then those inside a chain; the restart is one more target.
    private readonly int[] bounds;
    private readonly int[] sources;
    private readonly double[] weights;
    private readonly double[] leaving;
    private readonly int count;

    public Inflows(Regenerations parts, Work work)
    {
        TangibleGraph graph = parts.Graph;
        if (graph.Edges.EntryCount > Math.Min(int.MaxValue / 2, work.MemoryBytes / 50))
        {
            throw new LimitException($"the {Numbers.Count(graph.Edges.EntryCount)} edges of this net are too many for the memory available; try --method simulate");
        }

        (count, FirstSlot, leaving) = (graph.Count, new int[graph.Count + 1], new double[graph.Count]);
        FirstSlot[0] = count;
        for (int state = 0; state < count; state++)
        {
            FirstSlot[state + 1] = FirstSlot[state] + graph.ClocksOf(state).Running.Count;
        }

        (bounds, sources, weights) = (new int[(2 * count) + 4], [], []);
        Visit(parts, placing: false, work);
        for (int list = 2; list < bounds.Length; list++)
        {
            bounds[list] += bounds[list - 1];
        }

        (sources, weights) = (new int[bounds[^1]], new double[bounds[^1]]);
        Visit(parts, placing: true, work);
    }

    /// <summary>Where the slots of each state begin, and one more for the end.</summary>
    public int[] FirstSlot { get; }

    /// <summary>The length of the vector.</summary>
    public int Length => FirstSlot[^1] + 1;

    /// <summary>The flow that starts the clocks of a state afresh.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Entering(int state, double[] vector)
    {
        double sum = 0;
        for (int entry = bounds[2 * state]; entry < bounds[(2 * state) + 1]; entry++)
        {
            sum += weights[entry] * vector[sources[entry]];
        }

        return sum;
    }

    /// <summary>A Gauss-Seidel sweep of the balance equations, with each clock firing at the rate in its slot of <paramref name="hazards"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Sweep(double[] vector, double[] hazards)
    {
        fixed (double* x = vector, weight = weights, hazard = hazards, exponential = leaving)
        fixed (int* source = sources, bound = bounds, slots = FirstSlot)
        {
            for (int state = 0, entry = 0; state < count; state++)
            {
                double sum = 0, rate = exponential[state];
                for (int end = bound[(2 * state) + 2]; entry < end; entry++)
                {
                    sum += weight[entry] * x[source[entry]];
                }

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

        vector[^1] = Entering(count, vector);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(Regenerations parts, bool placing, Work work)
    {
        TangibleGraph graph = parts.Graph;
        foreach (var (state, probability) in graph.Initial)
        {
            Add(2 * (parts.Stops[state] ? count : state), Length - 1, probability, placing);
        }

        for (int state = 0; state < count; state++)
        {
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length && parts.IsReached[state] && !parts.Stops[state]; edge++)
            {
                ref readonly EdgeKind kind = ref graph.Kinds[row.Label(edge)];
                int target = row.Targets[edge], source = kind.IsClock ? FirstSlot[state] + Regenerations.Runner(graph.ClocksOf(state), kind.Transition) : state;
                Add(parts.Stops[target] ? 2 * count : (2 * target) + (parts.IsInside(state, kind, target) ? 1 : 0), source, kind.Weight, placing);
                leaving[state] += placing && !kind.IsClock ? kind.Weight : 0;
            }

            if ((state & 0xFFFF) == 0)
            {
                work.Check();
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int list, int source, double weight, bool placing)
    {
        if (!placing)
        {
            bounds[list + 2]++;
            return;
        }

        int entry = bounds[list + 1]++;
        (sources[entry], weights[entry]) = (source, weight);
    }
}
