using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SpnToolkit.Numerics.Stationary;

/// <summary>
/// Looks for nearly closed sets in a chain whose iteration seems to have converged. Probability enters and leaves such a set too slowly to show
/// in a residual, but the flow inside it has a peak of its own. So every state climbs to a peak by likely moves, and each peak's basin must
/// drain quickly into a higher one. This finds bottlenecks of many steps as well as single small rates.
/// </summary>
internal static class Basins
{
    private const double LikelyMove = 1e-3;
    private const double QuickDrain = 1e-4;
    private const int MostRounds = 40;

    // States below this have underflowed, or nearly, and bear on no measure.
    private const double Negligible = 1e-290;

    /// <summary>Whether all the probability mixes fast enough for a residual to speak for it.</summary>
    /// <param name="matrix">The chain.</param>
    /// <param name="distribution">Its distribution, as the iteration found it.</param>
    /// <param name="stays">The mean stay in each state.</param>
    /// <param name="flows">Room for a number for each state.</param>
    /// <param name="work">The means allowed.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool AllDrain(RateMatrix matrix, double[] distribution, double[] stays, double[] flows, Work work)
    {
        for (int state = 0; state < flows.Length; state++)
        {
            flows[state] = distribution[state] / stays[state];
            if (!(distribution[state] > Negligible))
            {
                // A deep basin could lie unseen beyond it.
                return false;
            }
        }

        int[] higher = GC.AllocateUninitializedArray<int>(flows.Length);
        work.For(matrix.Tables.Length, block => Climb(matrix, block, flows, stays, higher));
        int summit = flows.AsSpan().IndexOf(flows.Max());
        List<int> outside = [];
        for (int state = 0; state < flows.Length; state++)
        {
            if (PeakOf(state, higher) != summit)
            {
                outside.Add(state);
            }
        }

        for (int round = 0; outside.Count > 0 && round < MostRounds && Drain(matrix, distribution, flows, higher, outside, work); round++)
        {
            outside.RemoveAll(state => PeakOf(state, higher) == summit);
        }

        return outside.Count == 0;
    }

    /// <summary>Whether the states that matter are linked by states that have not underflowed. If not, iteration cannot weigh the parts.</summary>
    public static bool AreLinked(SparseRows rows, double[] distribution, Work work)
    {
        if (!distribution.Contains(0))
        {
            return true;
        }

        int[] parents = [.. Enumerable.Range(0, rows.Count)];
        for (int state = 0; state < parents.Length; state++)
        {
            work.Check();
            foreach (int target in distribution[state] > 0 ? rows[state].Targets : [])
            {
                if (distribution[target] > 0)
                {
                    int one = PeakOf(state, parents), other = PeakOf(target, parents);
                    parents[Math.Max(one, other)] = Math.Min(one, other);
                }
            }
        }

        return Enumerable.Range(0, rows.Count).Where(state => distribution[state] > Negligible).DistinctBy(state => PeakOf(state, parents)).Take(2).Count() == 1;
    }

    private static bool IsHigher(int one, int other, double[] flows) => flows[one] > flows[other] || (flows[one] == flows[other] && one < other);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int PeakOf(int state, int[] higher)
    {
        while (higher[state] != state)
        {
            state = higher[state] = higher[higher[state]];
        }

        return state;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Climb(RateMatrix matrix, int block, double[] flows, double[] stays, int[] higher)
    {
        RowBlock rows = matrix.Rows.Blocks[block];
        double[] rates = matrix.Tables[block];
        for (int place = 0, state = block << SparseRows.BlockShift; place < rows.Count; place++, state++)
        {
            SparseRow row = rows[place];
            int best = state;
            for (int edge = 0; edge < row.Length; edge++)
            {
                if (IsHigher(row.Targets[edge], best, flows) && rates[row.Label(edge)] * stays[state] >= LikelyMove)
                {
                    best = row.Targets[edge];
                }
            }

            higher[state] = best;
        }
    }

    // Joins each basin that drains quickly to the higher one that takes its largest flow, and says whether any did.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Drain(RateMatrix matrix, double[] distribution, double[] flows, int[] higher, List<int> outside, Work work)
    {
        var basins = new Dictionary<int, (double Inside, double Out, double Largest, int Into)>();
        foreach (int state in outside)
        {
            work.Check();
            int peak = PeakOf(state, higher);
            ref var basin = ref CollectionsMarshal.GetValueRefOrAddDefault(basins, peak, out _);
            basin.Inside += flows[state];
            SparseRow row = matrix.Rows[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                int other = PeakOf(row.Targets[edge], higher);
                if (IsHigher(other, peak, flows))
                {
                    double flow = distribution[state] * matrix.TableOf(state)[row.Label(edge)];
                    basin.Out += flow;
                    (basin.Largest, basin.Into) = flow > basin.Largest ? (flow, other) : (basin.Largest, basin.Into);
                }
            }
        }

        bool joined = false;
        foreach (var (peak, basin) in basins.Where(pair => pair.Value.Out > QuickDrain * pair.Value.Inside))
        {
            higher[peak] = basin.Into;
            joined = true;
        }

        return joined;
    }
}
