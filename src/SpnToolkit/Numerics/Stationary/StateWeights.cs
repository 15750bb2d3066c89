namespace SpnToolkit.Numerics.Stationary;

/// <summary>A probability or an expected time for each state, each with its own relative error.</summary>
/// <param name="values">The weights, none negative.</param>
/// <param name="commonError">The relative error that all of them have.</param>
/// <param name="ownErrors">What each has beyond that; null after a direct method.</param>
internal sealed class StateWeights(double[] values, double commonError, float[]? ownErrors = null)
{
    /// <summary>The unit roundoff.</summary>
    public const double Roundoff = 1.1102230246251565e-16;

    // Weights below this are near underflow, where no method keeps relative accuracy.
    private const double Smallest = 1e-290;

    public double[] Values => values;

    public double CommonError => commonError;

    public float[]? OwnErrors => ownErrors;

    public double RelativeError(int state) => commonError + (ownErrors?[state] ?? 0);

    /// <summary>The largest relative error of a weight that has not underflowed.</summary>
    public double WorstError()
    {
        double worst = 0;
        for (int state = 0; ownErrors is not null && state < values.Length; state++)
        {
            worst = values[state] > Smallest ? Math.Max(worst, ownErrors[state]) : worst;
        }

        return commonError + worst;
    }

    /// <summary>The weights of some states.</summary>
    public StateWeights Of(int[] states) =>
        new(Array.ConvertAll(states, state => values[state]), commonError, ownErrors is null ? null : Array.ConvertAll(states, state => ownErrors[state]));

    /// <summary>The sum of weight times reward over the states.</summary>
    public Estimate Sum(double[] reward)
    {
        // Summing in chunks, with compensation between them, keeps the rounding independent of the number of states.
        const int Chunk = 32;
        double sum = 0, lost = 0, size = 0, error = 0;
        for (int first = 0; first < values.Length; first += Chunk)
        {
            double part = 0;
            for (int state = first, end = Math.Min(first + Chunk, values.Length); state < end; state++)
            {
                double term = values[state] * reward[state];
                part += term;
                size += Math.Abs(term);
                error += ownErrors is null ? 0 : Math.Abs(term) * ownErrors[state];
            }

            double next = sum + part;
            lost += Math.Abs(sum) >= Math.Abs(part) ? sum - next + part : part - next + sum;
            sum = next;
        }

        sum += lost;
        return new Estimate(sum, error + (size * (commonError + (8 * Roundoff))))
        {
            Magnitude = size > Math.Abs(sum) * (1 + 1e-6) ? size : 0,
            ErrorKind = ownErrors is null ? ErrorKind.Bound : ErrorKind.Estimate,
        };
    }

    public Estimate[] Sums(IReadOnlyList<double[]> rewards) => [.. rewards.Select(Sum)];
}

/// <summary>Weights, and how they were found.</summary>
internal sealed record WeightsResult(StateWeights Weights, params WorkRecord[] Records);
