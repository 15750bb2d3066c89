using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Stationary;

/// <summary>The chain of the groups of a finer chain, with the members of each group weighted by the present iterate.</summary>
internal sealed class Coarsening
{
    private const double SmallestRate = 1e-300;
    private const int FewestBlocksToShare = 8;

    private readonly RateMatrix fine;
    private readonly Work work;
    private readonly double[][] scratch;

    public Coarsening(RateMatrix fine, Work work)
    {
        (this.fine, this.work) = (fine, work);
        Groups = new Aggregates(fine, work);
        Masses = new double[Groups.Count];
        var patterns = new (int[] Starts, int[] Targets)[((Groups.Count - 1) >> SparseRows.BlockShift) + 1];
        scratch = new double[Math.Clamp(patterns.Length / FewestBlocksToShare, 1, Math.Min(work.Threads, 4))][];
        work.For(scratch.Length, task =>
        {
            scratch[task] = new double[Groups.Count];
            int[] lastSeenBy = new int[Groups.Count];
            List<int> targets = [];
            for (int block = task; block < patterns.Length; block += scratch.Length)
            {
                work.Check();
                patterns[block] = PatternOf(block, lastSeenBy, targets);
            }
        });

        // Every entry has a rate of its own, so one table of labels 0, 1, 2, ... serves all the blocks.
        int[] counting = [.. Enumerable.Range(0, patterns.Max(pattern => pattern.Targets.Length))];
        RowBlock labels = RowBlock.Pack([], [], counting);
        Matrix = new RateMatrix(
            new SparseRows([.. patterns.Select(pattern => new RowBlock(pattern.Starts, pattern.Targets, labels.Labels, labels.LabelWidth))]),
            [.. patterns.Select(pattern => new double[pattern.Targets.Length])]);
    }

    public Aggregates Groups { get; }

    public RateMatrix Matrix { get; }

    /// <summary>The sum of the iterate over each group, at the last restriction.</summary>
    public double[] Masses { get; }

    /// <summary>Sets the masses and the rates from an iterate, and writes the mean stay in each group.</summary>
    public void Restrict(double[] values, double[] stays) => work.For(scratch.Length, task =>
    {
        for (int block = task; block < Matrix.Tables.Length; block += scratch.Length)
        {
            work.Check();
            Restrict(block, values, stays, scratch[task]);
        }
    });

    /// <summary>Multiplies each state's value by its group's factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prolong(double[] factors, double[] values)
    {
        int[] groupOf = Groups.GroupOf;
        for (int state = 0; state < values.Length; state++)
        {
            values[state] *= factors[groupOf[state]];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int[] Starts, int[] Targets) PatternOf(int block, int[] lastSeenBy, List<int> targets)
    {
        int first = block << SparseRows.BlockShift;
        int[] starts = new int[Math.Min(SparseRows.BlockSize, Groups.Count - first) + 1], groupOf = Groups.GroupOf;
        targets.Clear();
        for (int row = 1; row < starts.Length; row++)
        {
            int stamp = lastSeenBy[first + row - 1] = first + row;
            foreach (int member in Groups[first + row - 1])
            {
                foreach (int target in fine.Rows[member].Targets)
                {
                    if (lastSeenBy[groupOf[target]] != stamp)
                    {
                        lastSeenBy[groupOf[target]] = stamp;
                        targets.Add(groupOf[target]);
                    }
                }
            }

            starts[row] = targets.Count;
        }

        return (starts, [.. targets]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Restrict(int block, double[] values, double[] stays, double[] scratch)
    {
        RowBlock coarse = Matrix.Rows.Blocks[block];
        RowBlock[] blocks = fine.Rows.Blocks;
        double[][] tables = fine.Tables;
        int[] starts = coarse.Starts;
        fixed (int* groupOf = Groups.GroupOf, targets = coarse.Targets)
        fixed (double* flows = scratch, rates = Matrix.Tables[block])
        {
            for (int row = 0, group = block << SparseRows.BlockShift; row < coarse.Count; row++, group++)
            {
                double mass = 0, exit = 0;
                foreach (int member in Groups[group])
                {
                    RowBlock rows = blocks[member >> SparseRows.BlockShift];
                    double value = values[member];
                    int place = member & (SparseRows.BlockSize - 1), width = rows.LabelWidth;
                    uint mask = uint.MaxValue >> (32 - (8 * width));
                    mass += value;
                    fixed (int* fineTargets = rows.Targets)
                    fixed (byte* labels = rows.Labels)
                    fixed (double* table = tables[member >> SparseRows.BlockShift])
                    {
                        for (nint edge = rows.Starts[place], end = rows.Starts[place + 1]; edge < end; edge++)
                        {
                            flows[groupOf[fineTargets[edge]]] += value * table[*(uint*)(labels + (edge * width)) & mask];
                        }
                    }
                }

                flows[group] = 0;
                double scale = 1 / mass;
                for (int edge = starts[row], end = starts[row + 1]; edge < end; edge++)
                {
                    exit += rates[edge] = double.MaxNative(flows[targets[edge]] * scale, SmallestRate);
                    flows[targets[edge]] = 0;
                }

                (Masses[group], stays[group]) = (mass, 1 / exit);
            }
        }
    }
}
