namespace SpnToolkit.Numerics.Transient;

/// <summary>Picks the transient method by estimated cost, counted in multiplications of a sparse step.</summary>
internal static class MethodChoice
{
    // About half an hour.
    private const double MostCost = 3e12;

    public static TransientResult Solve(OpenChain chain, Goals goals, Work work)
    {
        var matrix = new StepMatrix(chain);
        double steps = (matrix.Rate * goals.Horizon) + 100;
        var pass = new Uniformisation(loss => new SparseWalk(chain, matrix, loss / (16 * steps), work), goals, work);
        return pass.Run(MostCost) ?? throw TooLong(pass);
    }

    public static TransientResult Solve(IChainOperator chain, StateProbability[] initial, bool[]? stops, Goals goals, Work work)
    {
        var pass = new Uniformisation(_ => new OperatorWalk(chain, initial, stops, goals.Rewards, work), goals, work);
        return pass.Run(MostCost) ?? throw TooLong(pass);
    }

    private static LimitException TooLong(Uniformisation pass) => new(
        $"the time-dependent measures would take {Numbers.Short(pass.Mean, 2)} steps; "
        + "shorten the time, make the fastest transitions immediate, or use steady() for the long run");
}
