namespace SpnToolkit.Numerics.Stationary;

/// <summary>
/// The stationary distribution of an irreducible chain. The methods are tried from the cheapest up, and each gives way to the next if it is too
/// slow or its result cannot be trusted.
/// </summary>
internal sealed class IrreducibleSolver(RateMatrix matrix, Func<StateWeights, double> shortfall, Work work)
{
    private readonly long entries = matrix.Rows.EntryCount;
    private Sweeper? sweeper;
    private double[] point = [];
    private WeightsResult? best;

    // Mixing costs by the state and a sweep by the entry, so short rows get more sweeps between two mixings.
    private int SweepsInStep => (int)Math.Clamp(Math.Round(36.0 * matrix.Count / (entries + 1)), 4, 8);

    private Sweeper Sweeper => sweeper ??= new Sweeper(matrix, work);

    /// <returns>The best that was reached, which may fall short.</returns>
    /// <exception cref="LimitException">No method gave a result whose error can be stated.</exception>
    public static WeightsResult Solve(SparseChain chain, Func<StateWeights, double> shortfall, Work work, WarmStart? start = null)
    {
        var solver = new IrreducibleSolver(new RateMatrix(chain), shortfall, work);

        // Elimination goes before each iterative method if it should take no longer than that method would.
        long entries = chain.Rows.EntryCount, modestMemory = (1 << 27) + (64 * entries);
        return solver.ByElimination(2e8 + (400.0 * entries), modestMemory)
            ?? solver.BySweeps(start)
            ?? solver.ByElimination(2e9 + (4000.0 * entries), 4 * modestMemory)
            ?? solver.ByAggregation(sweeps: 3)
            ?? solver.ByElimination(5e10, long.MaxValue)
            ?? solver.ByAggregation(sweeps: 12)
            ?? solver.ByElimination(1e12, long.MaxValue)
            ?? solver.best
            ?? throw new LimitException(
                $"the long-run distribution over {Numbers.Count(chain.Count)} states did not settle under any method, since parts of the chain "
                + "exchange probability too slowly; try a smaller model, or rates that lie closer together");
    }

    /// <summary>Null if it takes more operations or bytes than allowed.</summary>
    public WeightsResult? ByElimination(double operations, long bytes) =>
        Elimination.TrySolve(matrix, operations, Math.Min(bytes, work.MemoryBytes / 2), work) is { } weights
            ? new WeightsResult(weights, new WorkRecord(WorkNames.Elimination) { States = matrix.Count })
            : null;

    /// <summary>Null if the sweeps converge slowly, or the chain has a nearly closed set.</summary>
    public WeightsResult? BySweeps(WarmStart? start = null)
    {
        RequireMemory(0);
        WarmStart.Iterate? last = start?.Last is { } kept && kept.Waiting.Length == matrix.Count ? kept : null;
        point = last is null ? FirstGuess() : [.. last.Waiting];
        var (weights, iteration, final) = Iterate(new GaussSeidel(Sweeper, SweepsInStep), DepthFor(4), 40, last?.Amplification ?? 0);
        if (weights is null)
        {
            Sweeper.ToTimes(point);
            return null;
        }

        WarmStart.Iterate? reached = start is null ? null : new([.. point], iteration.Amplification);
        bool trusted = NearlyClosedSets.AllDrain(matrix, weights.Values, Sweeper.Stays, point, work);
        var result = new WeightsResult(weights, new WorkRecord(WorkNames.GaussSeidel) { States = matrix.Count, Iterations = iteration.Steps * SweepsInStep, Residual = iteration.Residual });
        best = trusted ? result : null;
        if (trusted && final)
        {
            start?.Last = reached;
            return result;
        }

        weights.Values.CopyTo(point, 0);
        return null;
    }

    /// <summary>Goes on from where the last method stopped. Null if the cycles do not converge.</summary>
    public WeightsResult? ByAggregation(int sweeps)
    {
        RequireMemory((24 * entries) + (64L * matrix.Count));
        if (point.Length == 0 || !double.IsFinite(Vectors.Sum(point)))
        {
            Sweeper.Sweep(FirstGuess(), point = new double[matrix.Count], SweepsInStep);
            Sweeper.ToTimes(point);
        }

        Vectors.Normalise(point, Sweeper.Total);
        var multilevel = new Multilevel(matrix, Sweeper, sweeps, work);
        multilevel.RaiseSunkenBasins(point);
        var (weights, iteration, final) = Iterate(multilevel, DepthFor(10), 60, 0);
        if (weights is null || !NearlyClosedSets.AreLinked(matrix.Rows, weights.Values, work))
        {
            point = [];
            return null;
        }

        var result = new WeightsResult(weights, new WorkRecord(WorkNames.Multilevel) { States = matrix.Count, Parts = multilevel.Levels, Iterations = iteration.Steps, Residual = iteration.Residual });
        best = best is null || shortfall(weights) < shortfall(best.Weights) ? result : best;
        return final ? result : null;
    }

    // Flow that starts in one state is far from every slow mode's balance, so those modes show in the residual.
    private double[] FirstGuess()
    {
        double[] waiting = new double[matrix.Count];
        waiting[0] = Sweeper.Total;
        return waiting;
    }

    // A result is final if it meets the criterion, or is so near the rounding error that no other iteration would do better.
    private (StateWeights? Weights, Iteration Iteration, bool Final) Iterate(IStationaryMap map, int depth, int patience, double amplification)
    {
        var iteration = new Iteration(map, point, depth, work);
        iteration.Amplification = Math.Max(iteration.Amplification, amplification);
        StateWeights? weights = iteration.Run(shortfall, patience);
        return (weights, iteration, iteration.Succeeded || weights?.WorstError() < 1e-13);
    }

    // Each step of history takes eight bytes a state; a huge chain does with less.
    private int DepthFor(int wanted) => (int)Math.Clamp(Math.Min(1L << 30, work.MemoryBytes / 8) / (8L * matrix.Count), 2, wanted);

    private void RequireMemory(long extra)
    {
        long needed = (5 * entries) + (60L * matrix.Count) + extra;
        if (needed > work.MemoryBytes)
        {
            throw new LimitException(
                LimitKind.Memory,
                $"the long-run distribution over {Numbers.Count(matrix.Count)} states needs about {Numbers.Count(needed >> 20)} MB of memory, "
                + $"and {Numbers.Count(work.MemoryBytes >> 20)} MB are available");
        }
    }

    private sealed class GaussSeidel(Sweeper sweeper, int sweeps) : IStationaryMap
    {
        public double Total => Sweeper.Total;

        public double Floor => Sweeper.Floor;

        public bool Apply(double[] point, double[] image)
        {
            sweeper.Sweep(point, image, sweeps);
            return false;
        }

        public void ToDistribution(double[] point) => sweeper.ToTimes(point);
    }
}
