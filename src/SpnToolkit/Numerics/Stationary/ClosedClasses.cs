namespace SpnToolkit.Numerics.Stationary;

/// <summary>The long-run distribution of a chain with several closed classes: each class's own, times the probability of ending in it.</summary>
internal static class ClosedClasses
{
    public static WeightsResult Mix(
        SparseChain chain, IReadOnlyList<StateProbability> initial, StrongComponents components, Func<StateWeights, double> shortfall, Work work)
    {
        // The parts are solved one by one, before the measures can be judged, so all their states get the same accuracy.
        WeightsResult result = Mix(chain, initial, components, 1e-9, work);
        return shortfall(result.Weights) > 1 && result.Weights.WorstError() > 1e-12 ? Mix(chain, initial, components, 1e-14, work) : result;
    }

    private static WeightsResult Mix(SparseChain chain, IReadOnlyList<StateProbability> initial, StrongComponents components, double accuracy, Work work)
    {
        ChainPart excursion = ChainPart.Excursion(chain, initial, state => components.IsClosed[components.Component[state]], work);
        var (times, details) = Occupancy.Of(excursion, chain.Count, Shortfall, work);
        var (chances, chanceErrors) = ChancesOfEnding(chain, initial, components, times);
        double[] values = new double[chain.Count];
        float[] errors = new float[chain.Count];
        int[] numbers = new int[chain.Count];
        int classes = 0, largest = excursion.States.Length - 1;
        for (int member = 0; member < chain.Count; member++)
        {
            int component = components.Component[member];
            if (!(chances[component] > 0) || numbers[member] != 0)
            {
                continue;
            }

            classes++;
            double chanceError = chanceErrors[component] / chances[component];
            if (chain.Rows[member].Length == 0)
            {
                (values[member], errors[member]) = (chances[component], (float)chanceError);
                continue;
            }

            ChainPart part = ChainPart.ClassOf(chain, member, numbers, work);
            var (shares, how) = IrreducibleSolver.Solve(part.Chain, Shortfall, work);
            (largest, details) = part.States.Length > largest ? (part.States.Length, how) : (largest, details);
            for (int state = 0; state < part.States.Length; state++)
            {
                values[part.States[state]] = chances[component] * shares.Values[state];
                errors[part.States[state]] = (float)(chanceError + shares.RelativeError(state));
            }
        }

        return new WeightsResult(
            new StateWeights(values, 4 * StateWeights.Roundoff, errors), [new(WorkNames.ClosedClasses) { Parts = classes, States = largest }, .. details]);

        double Shortfall(StateWeights trial) => trial.WorstError() / accuracy;
    }

    private static (double[] Chances, double[] Errors) ChancesOfEnding(
        SparseChain chain, IReadOnlyList<StateProbability> initial, StrongComponents components, StateWeights times)
    {
        double[] chances = new double[components.Count], errors = new double[components.Count];
        foreach (var (state, probability) in initial)
        {
            Add(state, probability, 0);
        }

        for (int state = 0; state < chain.Count; state++)
        {
            SparseRow row = chain.Rows[state];
            for (int edge = 0; edge < row.Length && times.Values[state] > 0; edge++)
            {
                Add(row.Targets[edge], times.Values[state] * chain.Rates[row.Label(edge)], times.RelativeError(state));
            }
        }

        return (chances, errors);

        void Add(int state, double chance, double relativeError)
        {
            int component = components.Component[state];
            if (components.IsClosed[component])
            {
                chances[component] += chance;
                errors[component] += (chance * relativeError) + Math.Min(chance, chances[component] * StateWeights.Roundoff);
            }
        }
    }
}
