namespace SpnToolkit.Numerics.Stationary;

/// <param name="Weights">The long-run share of time in each state, with errors.</param>
/// <param name="Rewards">The long-run mean of each reward.</param>
/// <param name="Details">The algorithm and its iterations, in a phrase.</param>
internal sealed record LongRunResult(StateWeights Weights, Estimate[] Rewards, string Details)
{
    public double[] Distribution => Weights.Values;
}

/// <summary>
/// The long-run time averages of any chain from an initial distribution: it may be reducible or periodic.
/// A result is the best that was reached and may fall short, so pass it through <c>MeasureSet.Require</c>.
/// Where no error can be stated at all, a <see cref="LimitException"/> is thrown.
/// </summary>
internal static class LongRunSolver
{
    /// <param name="chain">The chain, which is left as it is.</param>
    /// <param name="initial">Where it starts.</param>
    /// <param name="rewards">Each has a value for every state.</param>
    /// <param name="shortfall">Given the rewards' means, by what factor their errors are too large. Work goes on while it is above 1.</param>
    /// <param name="work">The means allowed.</param>
    public static LongRunResult Solve(
        SparseChain chain, IReadOnlyList<StateProbability> initial, IReadOnlyList<double[]> rewards, Func<Estimate[], double> shortfall, Work work)
    {
        var (weights, details) = Distribution(chain, initial, trial => shortfall(trial.Sums(rewards)), work);
        return new LongRunResult(weights, weights.Sums(rewards), details);
    }

    /// <summary>The distribution alone, refined while the shortfall is above 1.</summary>
    public static WeightsResult Distribution(
        SparseChain chain, IReadOnlyList<StateProbability> initial, Func<StateWeights, double> shortfall, Work work, WarmStart? start = null)
    {
        StrongComponents? components = Connectivity.IsPlainlyIrreducible(chain.Rows, work) ? null : StrongComponents.Of(chain.Rows, work);
        if (components is null)
        {
            return IrreducibleSolver.Solve(chain, shortfall, work, start);
        }

        if (components.IsClosed.Count(closed => closed) > 1)
        {
            return ClosedClasses.Mix(chain, initial, components, shortfall, work);
        }

        ChainPart part = ChainPart.ClassOf(chain, Array.FindIndex(components.Component, component => components.IsClosed[component]), new int[chain.Count], work);
        var (shares, details) = IrreducibleSolver.Solve(part.Chain, trial => shortfall(Spread(part, trial, chain.Count)), work, start);
        return new WeightsResult(Spread(part, shares, chain.Count), components.Count == 1 ? details
            : part.States.Length == 1 ? "one absorbing state" : $"one closed class of {Numbers.Count(part.States.Length)} states: {details}");
    }

    private static StateWeights Spread(ChainPart part, StateWeights shares, int count)
    {
        double[] values = new double[count];
        float[]? errors = shares.OwnErrors is null ? null : new float[count];
        for (int state = 0; state < part.States.Length; state++)
        {
            values[part.States[state]] = shares.Values[state];
            errors?[part.States[state]] = shares.OwnErrors![state];
        }

        return new StateWeights(values, shares.CommonError, errors);
    }
}
