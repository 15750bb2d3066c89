using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Transient.Stiff;

/// <summary>
/// Implicit steps by sparse elimination. Each pivot is the sum of the rates left in its row (Grassmann, Taksar and Heyman, 1985),
/// so nothing is subtracted and stiffness costs no digits. The two factors share one symmetric pattern.
/// </summary>
internal sealed class SparseResolvent : IResolvent
{
    private const int BytesPerEntry = 20;

    private readonly OpenChain chain;
    private readonly Dissection dissection;
    private readonly Work work;
    private readonly int[] parent;
    private readonly int[] seenBy;
    private readonly int[] earlier;
    private readonly int[] starts;
    private readonly double[] pivots;
    private readonly double[] row;
    private int[] later = [];
    private double[] upper = [];
    private double[] lower = [];
    private double operations;
    private double factorisedFor;

    private SparseResolvent(OpenChain chain, Dissection dissection, Work work)
    {
        (this.chain, this.dissection, this.work) = (chain, dissection, work);
        int count = chain.Count;
        (parent, seenBy, earlier, starts, pivots, row) = (new int[count], new int[count], new int[count], new int[count + 1], new double[count], new double[count]);
        Array.Fill(parent, -1);
    }

    public string Name => WorkNames.Elimination;

    public double Cost { get; private set; }

    public double Floor => 0;

    /// <summary>Null if this many factorisations and steps would cost more than the budget, or if the factors would not fit.</summary>
    public static SparseResolvent? Within(OpenChain chain, int factorisations, int steps, double budget, Work work)
    {
        var dissection = new Dissection(chain);
        double mostEntries = Math.Min(Math.Min(budget / (4.0 * steps), int.MaxValue / 2), work.MemoryBytes / 2.0 / BytesPerEntry);
        var resolvent = new SparseResolvent(chain, dissection, work);
        return dissection.TryOrder(budget / (2.0 * factorisations), work) && resolvent.TryFindPattern(mostEntries)
            && (2 * resolvent.operations * factorisations) + (4.0 * resolvent.later.Length * steps) <= budget ? resolvent : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe double Step(double[] distribution, StepSchedule schedule, int step)
    {
        if (factorisedFor != schedule.Length(step))
        {
            Factorise(factorisedFor = schedule.Length(step));
        }

        int[] order = dissection.Order;
        fixed (double* x = row, up = upper, low = lower)
        fixed (int* column = later)
        {
            for (int i = 0; i < order.Length; i++)
            {
                double value = (x[i] + distribution[order[i]]) / pivots[i];
                x[i] = value = value < Walk.Negligible ? 0 : value;
                for (nint entry = starts[i], end = value == 0 ? 0 : starts[i + 1]; entry < end; entry++)
                {
                    x[column[entry]] += value * up[entry];
                }
            }

            for (int i = order.Length - 1; i >= 0; i--)
            {
                double even = x[i], odd = 0;
                nint entry = starts[i], end = starts[i + 1];
                for (; entry + 1 < end; entry += 2)
                {
                    even += low[entry] * x[column[entry]];
                    odd += low[entry + 1] * x[column[entry + 1]];
                }

                even += odd + (entry < end ? low[entry] * x[column[entry]] : 0);
                distribution[order[i]] = x[i] = even < Walk.Negligible ? 0 : even;
            }
        }

        Array.Clear(row);
        Cost += (4.0 * later.Length) + (24.0 * order.Length) + 200;
        return QueryBatch.Rounding * (4 + Math.Log2(order.Length));
    }

    private bool TryFindPattern(double mostEntries)
    {
        long entries = 0;
        for (int i = 0; i < parent.Length && entries <= mostEntries; i++)
        {
            foreach (int k in EarlierIn(i))
            {
                starts[k + 1]++;
                entries++;
            }
        }

        if (entries > mostEntries)
        {
            return false;
        }

        for (int i = 0; i < parent.Length; i++)
        {
            operations += (double)starts[i + 1] * starts[i + 1];
            starts[i + 1] += starts[i];
        }

        (later, upper, lower) = (new int[entries], new double[entries], new double[entries]);
        int[] filled = [.. starts];
        for (int i = 0; i < parent.Length; i++)
        {
            foreach (int k in EarlierIn(i))
            {
                later[filled[k]++] = i;
            }
        }

        return true;
    }

    // The columns left of the diagonal in a row of the factor, each before those that it updates: paths up the elimination tree (Liu, 1986).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<int> EarlierIn(int i)
    {
        work.Check();
        int top = earlier.Length;
        seenBy[i] = i;
        foreach (int neighbour in dissection.NeighboursOf(dissection.Order[i]))
        {
            int length = 0;
            for (int k = dissection.Position[neighbour]; k < i && seenBy[k] != i; k = parent[k])
            {
                parent[k] = parent[k] < 0 ? i : parent[k];
                (earlier[length++], seenBy[k]) = (k, i);
            }

            while (length > 0)
            {
                earlier[--top] = earlier[--length];
            }
        }

        return earlier.AsSpan(top);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Factorise(double length)
    {
        double[] losses = new double[chain.Count];
        int[] filled = [.. starts];
        fixed (double* rates = row, up = upper)
        fixed (int* column = later)
        {
            for (int i = 0; i < losses.Length; i++)
            {
                int state = dissection.Order[i];
                double loss = 1 + (length * chain.Leak[state]);
                for (int edge = chain.Starts[state]; edge < chain.Starts[state + 1]; edge++)
                {
                    rates[dissection.Position[chain.Targets[edge]]] += length * chain.Rates[edge];
                }

                foreach (int k in EarlierIn(i))
                {
                    double share = rates[k] / pivots[k];
                    lower[filled[k]++] = share = share < Walk.Negligible ? 0 : share;
                    rates[k] = 0;
                    loss += share * losses[k];
                    for (nint entry = starts[k], end = share == 0 ? 0 : starts[k + 1]; entry < end; entry++)
                    {
                        rates[column[entry]] += share * up[entry];
                    }
                }

                (losses[i], rates[i]) = (loss, 0);
                for (int entry = starts[i]; entry < starts[i + 1]; entry++)
                {
                    loss += up[entry] = rates[column[entry]];
                    rates[column[entry]] = 0;
                }

                pivots[i] = loss;
            }
        }

        Cost += (2 * operations) + (10.0 * later.Length);
    }
}
