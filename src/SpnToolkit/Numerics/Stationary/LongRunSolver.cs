namespace SpnToolkit.Numerics.Stationary;

/// <summary>
/// The long-run time averages of any chain from an initial distribution: it may be reducible or periodic.
/// A result is the best that was reached and may fall short, for the caller to judge.
/// Where no error can be stated at all, a <see cref="LimitException"/> is thrown.
/// </summary>
internal static class LongRunSolver
{
    /// <summary>The share of time in each state, refined while its errors are too large by a factor above 1.</summary>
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
            : [new(WorkNames.ClosedClasses) { Parts = 1, States = part.States.Length }, .. part.States.Length == 1 ? [] : details]);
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
