using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Stationary;

/// <summary>
/// Looks for nearly closed sets in a chain whose iteration seems to have converged. Probability enters and leaves such a set too slowly to show
/// in a residual, but the flow inside it has a peak of its own. So every state climbs to a peak by likely moves, and each peak's basin must
/// drain quickly into a higher one. This finds bottlenecks of many steps as well as single small rates.
/// </summary>
internal static class NearlyClosedSets
{
    private const double LikelyMove = 0.01;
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

        int[] basinOf = GC.AllocateUninitializedArray<int>(flows.Length);
        work.For(matrix.Tables.Length, block => Climb(matrix, block, flows, stays, basinOf));
        double[] inside = NumberBasins(basinOf, flows);
        int[] joinedTo = [.. Enumerable.Range(0, inside.Length)];
        int left = inside.Length - 1;
        for (int round = 0, before = int.MaxValue; left > 0 && left < before && round < MostRounds; round++)
        {
            before = left;
            left = Drain(matrix, distribution, basinOf, inside, joinedTo, left, work);
        }

        return left == 0;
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
            higher[state] = state;
            for (int edge = 0; edge < row.Length; edge++)
            {
                int target = row.Targets[edge];
                if ((flows[target] > flows[state] || (flows[target] == flows[state] && target < state)) && rates[row.Label(edge)] * stays[state] >= LikelyMove)
                {
                    higher[state] = target;
                    break;
                }
            }
        }
    }

    // Turns each state's step uphill into the number of its basin, the highest first, and gives the flow inside each basin.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] NumberBasins(int[] higher, double[] flows)
    {
        List<int> peaks = [];
        for (int state = 0; state < higher.Length; state++)
        {
            if ((higher[state] = PeakOf(state, higher)) == state)
            {
                peaks.Add(state);
            }
        }

        int[] ranked = [.. peaks];
        Array.Sort([.. peaks.Select(peak => -flows[peak])], ranked);
        for (int basin = 0; basin < ranked.Length; basin++)
        {
            higher[ranked[basin]] = ~basin;
        }

        double[] inside = new double[ranked.Length];
        for (int state = 0; state < higher.Length; state++)
        {
            higher[state] = higher[state] < 0 ? higher[state] : higher[higher[state]];
            inside[~higher[state]] += flows[state];
        }

        foreach (ref int basin in higher.AsSpan())
        {
            basin = ~basin;
        }

        return inside;
    }

    // Joins a basin to a higher one as soon as enough flow to higher ones has been seen, and gives how many are left beside the highest.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Drain(RateMatrix matrix, double[] distribution, int[] basinOf, double[] inside, int[] joinedTo, int left, Work work)
    {
        var drained = new (double Sum, double Largest, int Into)[inside.Length];
        for (int state = 0; state < basinOf.Length && left > 0; state++)
        {
            int basin = PeakOf(basinOf[state], joinedTo);
            if (basin == 0)
            {
                continue;
            }

            work.Check();
            ref var flows = ref drained[basin];
            SparseRow row = matrix.Rows[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                int other = PeakOf(basinOf[row.Targets[edge]], joinedTo);
                if (other < basin)
                {
                    double flow = distribution[state] * matrix.TableOf(state)[row.Label(edge)];
                    flows = flow > flows.Largest ? (flows.Sum + flow, flow, other) : flows with { Sum = flows.Sum + flow };
                }
            }

            if (flows.Sum > QuickDrain * inside[basin])
            {
                joinedTo[basin] = PeakOf(flows.Into, joinedTo);
                inside[joinedTo[basin]] += inside[basin];
                left--;
            }
        }

        return left;
    }
}
