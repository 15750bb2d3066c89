namespace SpnToolkit.Numerics.Stationary;

/// <summary>The rates of a chain as the kernels read them: blocks of rows, each with the table that its labels point into.</summary>
internal sealed class RateMatrix(SparseRows rows, double[][] tables)
{
    public RateMatrix(SparseChain chain)
        : this(chain.Rows, [.. chain.Rows.Blocks.Select(_ => chain.Rates)])
    {
    }

    public SparseRows Rows => rows;

    public double[][] Tables => tables;

    public int Count => rows.Count;

    public double[] TableOf(int state) => tables[state >> SparseRows.BlockShift];
}
