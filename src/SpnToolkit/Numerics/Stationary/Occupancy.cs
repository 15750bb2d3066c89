namespace SpnToolkit.Numerics.Stationary;

/// <summary>The expected time in each state before a stop, from the stationary distribution of an excursion.</summary>
internal static class Occupancy
{
    /// <param name="excursion">From <see cref="ChainPart.Excursion"/>; every one of its states must lead to a stop.</param>
    /// <param name="count">The number of states of the whole chain.</param>
    /// <param name="shortfall">By what factor the errors of the times, given for the whole chain, are too large.</param>
    /// <param name="work">The means allowed.</param>
    public static WeightsResult Of(ChainPart excursion, int count, Func<StateWeights, double> shortfall, Work work)
    {
        WeightsResult result = IrreducibleSolver.Solve(excursion.Chain, shares => shortfall(Times(excursion, count, shares)), work);
        return result with { Weights = Times(excursion, count, result.Weights) };
    }

    /// <summary>For each state, its total rate into a set.</summary>
    public static double[] RatesInto(SparseChain chain, bool[] set)
    {
        double[] rates = new double[chain.Count];
        for (int state = 0; state < rates.Length; state++)
        {
            SparseRow row = chain.Rows[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                rates[state] += set[row.Targets[edge]] ? chain.Rates[row.Label(edge)] : 0;
            }
        }

        return rates;
    }

    private static StateWeights Times(ChainPart excursion, int count, StateWeights shares)
    {
        double restart = shares.Values[0];
        if (!(restart > 1e-290))
        {
            throw new LimitException(LimitKind.Range, "the chain takes more than 1e290 units of time to leave its transient states, which is too long to compute with");
        }

        double[] times = new double[count];
        float[]? errors = shares.OwnErrors is null ? null : new float[count];
        for (int state = 1; state < excursion.States.Length; state++)
        {
            times[excursion.States[state]] = shares.Values[state] / restart;
            errors?[excursion.States[state]] = shares.OwnErrors![state];
        }

        return new StateWeights(times, shares.CommonError + shares.RelativeError(0), errors);
    }
}
