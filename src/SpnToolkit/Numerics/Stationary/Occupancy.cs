using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Stationary;

/// <summary>The expected time in each state before a stop, from the stationary distribution of an excursion.</summary>
internal static class Occupancy
{
    // Elimination is as quick up to here, cycles or none.
    private const int LargestEliminated = 500;

    /// <param name="excursion">From <see cref="ChainPart.Excursion"/>; every one of its states must lead to a stop.</param>
    /// <param name="count">The number of states of the whole chain.</param>
    /// <param name="shortfall">By what factor the errors of the times, given for the whole chain, are too large.</param>
    /// <param name="work">The means allowed.</param>
    public static WeightsResult Of(ChainPart excursion, int count, Func<StateWeights, double> shortfall, Work work)
    {
        WeightsResult result = (excursion.States.Length > LargestEliminated ? BySubstitution(excursion.Chain, work) : null)
            ?? IrreducibleSolver.Solve(excursion.Chain, shares => shortfall(Times(excursion, count, shares)), work);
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

    // Where no state is met twice, as when clocks only grow older, the flow is passed on in topological order (Kahn, 1962). Null if there is a cycle.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static WeightsResult? BySubstitution(SparseChain chain, Work work)
    {
        int[] waiting = new int[chain.Count];
        for (int state = 0; state < chain.Count; state++)
        {
            foreach (int target in chain.Rows[state].Targets)
            {
                waiting[target] += target == state ? 0 : 1;
            }
        }

        double[] flows = new double[chain.Count], roundings = new double[chain.Count];
        var ready = new Stack<int>([0]);
        int done = 0;
        for (flows[0] = 1; ready.TryPop(out int state); done++)
        {
            work.Check();
            SparseRow row = chain.Rows[state];
            double exit = 0;
            for (int edge = 0; edge < row.Length; edge++)
            {
                exit += row.Targets[edge] == state ? 0 : chain.Rates[row.Label(edge)];
            }

            flows[state] /= exit;
            for (int edge = 0; edge < row.Length; edge++)
            {
                if (row.Targets[edge] is not 0 and int target && target != state)
                {
                    flows[target] += flows[state] * chain.Rates[row.Label(edge)];
                    roundings[target] = Math.Max(roundings[target], roundings[state] + row.Length + 2) + 1;
                    if (--waiting[target] == 0)
                    {
                        ready.Push(target);
                    }
                }
            }
        }

        return done == chain.Count && double.IsFinite(Vectors.Sum(flows))
            ? new WeightsResult(new StateWeights(flows, StateWeights.Roundoff * roundings.Max()), new WorkRecord(WorkNames.Substitution) { States = chain.Count })
            : null;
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
