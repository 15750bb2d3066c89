namespace SpnToolkit.Numerics.Stationary;

/// <summary>The stationary distribution of an irreducible chain, by the cheapest method that can be trusted with it.</summary>
internal static class IrreducibleSolver
{
    private const string Direct = "subtraction-free elimination (GTH)";

    public static WeightsResult Solve(SparseChain chain, Func<StateWeights, double> shortfall, Work work)
    {
        var matrix = new RateMatrix(chain);
        if (Elimination.TrySolve(matrix, 2e10, work.MemoryBytes / 2, work) is { } direct)
        {
            return new WeightsResult(direct, Direct);
        }

        double[] point = new double[chain.Count];
        Array.Fill(point, Sweeper.Total / chain.Count);
        var iteration = new Iteration(new GaussSeidel(new Sweeper(matrix, work)), point, 6, work);
        return iteration.Run(shortfall, 200) is { } weights
            ? new WeightsResult(weights, $"Gauss-Seidel with Anderson acceleration, {Numbers.Count(iteration.Steps * GaussSeidel.SweepsInStep)} sweeps")
            : throw new LimitException("the iteration for the long-run distribution does not settle; try --method simulate");
    }

    private sealed class GaussSeidel(Sweeper sweeper) : IStationaryMap
    {
        public const int SweepsInStep = 3;

        public double Total => Sweeper.Total;

        public double Floor => 1e-220;

        public bool Apply(double[] point, double[] image)
        {
            sweeper.Sweep(point, image, SweepsInStep);
            return false;
        }

        public void ToDistribution(double[] point) => sweeper.ToTimes(point);
    }
}
