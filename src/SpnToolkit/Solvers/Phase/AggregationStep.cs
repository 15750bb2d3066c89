using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// Aggregation and disaggregation (Takahashi, 1975). A sweep moves probability only a few markings back, so a long queue would take thousands.
/// The chain of the markings, with each clock firing at the rate seen in the last sweep, is solved outright and tells how much each should hold.
/// </summary>
internal sealed class AggregationStep(BlockGaussSeidel sweep, Work work)
{
    private const double Least = 1e-250;

    private readonly Region region = sweep.Expansion.Region;

    /// <summary>About how many operations a balancing may take.</summary>
    public double Cost { get; } = sweep.Cost + (60.0 * sweep.Expansion.Region.Targets.Length);

    /// <summary>Whether the chain of the markings is quick to solve.</summary>
    public bool IsCheap() => Shares(Occupation.Empty(region)) is not null;

    /// <summary>Scales the flows that the last sweep sent across its cut.</summary>
    public void Balance(double[] flows)
    {
        Occupation use = sweep.Summarise();
        if (Shares(use) is not { } shares)
        {
            return;
        }

        double scale = Vectors.Sum(use.Time) / Vectors.Sum(shares.AsSpan(0, region.Count));
        foreach (var (marking, offset, size, _) in sweep.CutBlocks)
        {
            if (marking < 0)
            {
                flows[offset] = scale * shares[^1];
            }
            else if (use.Time[marking] > Least)
            {
                Vectors.Scale(flows.AsSpan(offset, size), Math.Max(Least, scale * shares[marking]) / use.Time[marking], flows.AsSpan(offset, size));
            }
        }
    }

    // The exits lead to one more state, which starts the region again at rate 1.
    private double[]? Shares(Occupation use)
    {
        var chain = new SparseChainBuilder();
        for (int marking = 0; marking < region.Count; marking++, chain.EndRow())
        {
            for (int edge = region.EdgeStart[marking]; edge < region.EdgeStart[marking + 1]; edge++)
            {
                Link link = region.LinkAt(edge);
                double rate = link.Fired < 0 ? 1
                    : use.Time[marking] > Least ? Math.Max(1e-100, use.Firings[region.AxisStart[marking] + link.Fired] / use.Time[marking])
                    : 1 / region.ShapeAt(marking).Clocks[link.Fired].Delay.Mean;
                chain.Add(region.Targets[edge] < 0 ? region.Count : region.Targets[edge], rate * link.Weight);
            }
        }

        if (region.HasExits)
        {
            double entering = region.Entry.Sum(start => start.Probability);
            Array.ForEach(region.Entry, start => chain.Add(start.State, start.Probability / entering));
            chain.EndRow();
        }

        return Elimination.TrySolve(new RateMatrix(chain.Build()), 2 * Cost, work.MemoryBytes / 8, work)?.Values;
    }
}
