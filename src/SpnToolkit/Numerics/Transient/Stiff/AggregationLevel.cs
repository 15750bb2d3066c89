using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Transient.Stiff;

/// <summary>
/// One level of multilevel aggregation (Horton and Leutenegger, 1994) for the balance x (loss + rates out) = supply + flows in.
/// States joined by strong flows are lumped in pairs, weighted by the current solution, so nothing is subtracted at any level.
/// </summary>
/// <remarks>
/// <see cref="Stationary.Multilevel"/> can solve the same balance as a chain with a restart state, but 40 steps of kanban 2 then take 3 to 12 times as long, since
/// it groups the states anew for each. This one keeps its groups and a transposed matrix, at 16 bytes an edge against 5, too much for the largest chains.
/// </remarks>
internal sealed class AggregationLevel
{
    /// <summary>No entry goes below this, so that every share is defined.</summary>
    public const double Trickle = 1e-285;

    private const double Strong = 0.25;

    private readonly int[] starts;
    private readonly int[] sources;
    private readonly double[] rates;
    private readonly double[] stays;
    private AggregationLevel? coarse;
    private int[] group = [];
    private int[] coarseEdge = [];
    private double[] shares = [];

    // A level is visited twice (a W-cycle) where that keeps the total cost proportional to the finest level's.
    private int visits = 1;

    /// <param name="starts">Where the moves into each state begin.</param>
    /// <param name="sources">Where each move comes from.</param>
    /// <param name="rates">The rate of each move, with one spare entry at the end.</param>
    public AggregationLevel(int[] starts, int[] sources, double[] rates)
    {
        (this.starts, this.sources, this.rates) = (starts, sources, rates);
        (Solution, Supply, Loss, stays) = (new double[Count], new double[Count], new double[Count], new double[Count]);
    }

    public int Count => starts.Length - 1;

    public double[] Solution { get; }

    public double[] Supply { get; }

    public double[] Loss { get; }

    private double Size => sources.Length + (4.0 * Count);

    /// <summary>Call after changing <see cref="Loss"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindStays()
    {
        Loss.CopyTo(stays, 0);
        for (int edge = 0; edge < sources.Length; edge++)
        {
            stays[sources[edge]] += rates[edge];
        }

        foreach (ref double stay in stays.AsSpan())
        {
            stay = 1 / stay;
        }
    }

    /// <summary>Builds the coarser levels for the current solution.</summary>
    public void Coarsen(Work work)
    {
        double branched = Size;
        for (AggregationLevel level = this; ; level = level.coarse)
        {
            work.Check();
            level.coarse = null;

            // Where every state loses a good part of its outflow, sweeps converge by themselves.
            if (Enumerable.Range(0, level.Count).All(state => level.Loss[state] * level.stays[state] > 0.3))
            {
                return;
            }

            level.coarse = level.Lump(level.Pair());
            level.Restrict();
            level.coarse.FindStays();
            if (level.coarse.Size < branched / 3)
            {
                (level.coarse.visits, branched) = (2, level.coarse.Size);
            }
        }
    }

    /// <summary>Improves the solution, and gives the cost.</summary>
    public double Cycle()
    {
        double cost = (6 * Size) + 200;
        Sweep(0, 1);
        if (coarse is not null)
        {
            Restrict();
            coarse.FindStays();
            for (int visit = 0; visit < coarse.visits; visit++)
            {
                cost += coarse.Cycle();
            }

            for (int state = 0; state < shares.Length; state++)
            {
                Solution[state] = (shares[state] * coarse.Solution[group[state]]) + Trickle;
            }
        }

        Sweep(Count - 1, -1);
        return cost;
    }

    /// <summary>One Gauss-Seidel sweep.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Sweep(int first, int direction)
    {
        fixed (double* x = Solution, rate = rates)
        fixed (int* source = sources)
        {
            for (int state = first; (uint)state < (uint)stays.Length; state += direction)
            {
                double even = Supply[state], odd = 0;
                nint edge = starts[state], end = starts[state + 1];
                for (; edge + 1 < end; edge += 2)
                {
                    even += x[source[edge]] * rate[edge];
                    odd += x[source[edge + 1]] * rate[edge + 1];
                }

                x[state] = ((even + odd + (edge < end ? x[source[edge]] * rate[edge] : 0)) * stays[state]) + Trickle;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Restrict()
    {
        double[] totals = coarse!.Solution, supply = coarse.Supply, loss = coarse.Loss;
        Array.Clear(totals);
        Array.Clear(supply);
        Array.Clear(loss);
        Array.Clear(coarse.rates);
        for (int state = 0; state < group.Length; state++)
        {
            totals[group[state]] += Solution[state];
            supply[group[state]] += Supply[state];
        }

        for (int state = 0; state < group.Length; state++)
        {
            shares[state] = Solution[state] / totals[group[state]];
            loss[group[state]] += shares[state] * Loss[state];
        }

        fixed (double* share = shares, rate = rates, lumped = coarse.rates)
        fixed (int* source = sources, target = coarseEdge)
        {
            for (nint edge = 0, end = sources.Length; edge < end; edge++)
            {
                lumped[target[edge]] += share[source[edge]] * rate[edge];
            }
        }
    }

    // A flow may join two states only if it is among the strongest of one of them, so no group hides a slow mode.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Pair()
    {
        double[] strongest = new double[Count];
        int[] partner = new int[Count];
        Array.Fill(strongest, -1);
        for (int state = 0; state < Count; state++)
        {
            for (int edge = starts[state]; edge < starts[state + 1]; edge++)
            {
                int source = sources[edge];
                double flow = Solution[source] * rates[edge];
                (strongest[state], partner[state]) = flow > strongest[state] ? (flow, source) : (strongest[state], partner[state]);
                (strongest[source], partner[source]) = flow > strongest[source] ? (flow, state) : (strongest[source], partner[source]);
            }
        }

        int groups = 0;
        (group, shares) = (new int[Count], new double[Count]);
        Array.Fill(group, -1);
        for (int state = 0; state < Count; state++)
        {
            int best = -1;
            double most = -1;
            for (int edge = starts[state]; edge < starts[state + 1] && group[state] < 0; edge++)
            {
                int source = sources[edge];
                double flow = Solution[source] * rates[edge];
                if (group[source] < 0 && flow > most && flow >= Strong * strongest[state])
                {
                    (best, most) = (source, flow);
                }
            }

            if (best >= 0)
            {
                group[state] = group[best] = groups++;
            }
        }

        for (int state = 0; state < Count; state++)
        {
            if (group[state] < 0)
            {
                int other = strongest[state] < 0 ? state : partner[state];
                group[state] = group[other] = group[other] < 0 ? groups++ : group[other];
            }
        }

        return groups;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private AggregationLevel Lump(int groups)
    {
        int[] firstMember = new int[groups], nextMember = new int[Count], lumpedStarts = new int[groups + 1], edgeFrom = new int[groups];
        Array.Fill(firstMember, -1);
        Array.Fill(edgeFrom, -1);
        for (int state = Count - 1; state >= 0; state--)
        {
            (nextMember[state], firstMember[group[state]]) = (firstMember[group[state]], state);
        }

        var lumpedSources = new List<int>();
        coarseEdge = new int[sources.Length];
        for (int target = 0; target < groups; lumpedStarts[++target] = lumpedSources.Count)
        {
            for (int state = firstMember[target]; state >= 0; state = nextMember[state])
            {
                for (int edge = starts[state]; edge < starts[state + 1]; edge++)
                {
                    int source = group[sources[edge]];
                    if (source != target && edgeFrom[source] < lumpedStarts[target])
                    {
                        edgeFrom[source] = lumpedSources.Count;
                        lumpedSources.Add(source);
                    }

                    coarseEdge[edge] = source == target ? -1 : edgeFrom[source];
                }
            }
        }

        // Moves inside a group go to the spare entry.
        coarseEdge.AsSpan().Replace(-1, lumpedSources.Count);
        return new AggregationLevel(lumpedStarts, [.. lumpedSources], new double[lumpedSources.Count + 1]);
    }
}
