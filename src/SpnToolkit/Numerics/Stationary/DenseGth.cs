namespace SpnToolkit.Numerics.Stationary;

/// <summary>Subtraction-free elimination for a chain that is given as a full matrix.</summary>
internal static class DenseGth
{
    /// <summary>The stationary distribution of an irreducible chain. For any other, use <see cref="ToChain"/> and <see cref="LongRunSolver"/>.</summary>
    /// <param name="rates">Rates or probabilities from row to column. The diagonal is ignored.</param>
    /// <param name="work">The means allowed.</param>
    /// <exception cref="LimitException">The chain is reducible, or so nearly that a double cannot tell.</exception>
    public static StateWeights Solve(double[,] rates, Work work) =>
        Elimination.TrySolve(new RateMatrix(ToChain(rates)), double.PositiveInfinity, long.MaxValue, work)
        ?? throw new LimitException("parts of the chain reach each other with a probability below 1e-260, which is too small to compute with");

    public static SparseChain ToChain(double[,] rates)
    {
        var builder = new SparseChainBuilder();
        for (int from = 0; from < rates.GetLength(0); from++)
        {
            for (int to = 0; to < rates.GetLength(1); to++)
            {
                builder.Add(to, from == to ? 0 : rates[from, to]);
            }

            builder.EndRow();
        }

        return builder.Build();
    }
}
