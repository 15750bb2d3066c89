using SpnToolkit.Numerics.Transient;

namespace SpnToolkit.Solvers;

/// <summary>Puts transient primitives to a Markov chain whose states are, or refine, those of the graph.</summary>
internal static class ChainQueries
{
    /// <param name="query">The primitive.</param>
    /// <param name="rates">Its reward as a rate in each state of the chain.</param>
    /// <param name="target">Its target among the states of the chain.</param>
    public static TransientQuery Of(Primitive query, Func<double[]> rates, Func<bool[]> target) => query switch
    {
        PassageProbability => TransientQuery.ReachedBy(query.Time, target()),
        CumulativeReward => TransientQuery.Accumulated(query.Time, rates()),
        MinimumReward => TransientQuery.Lowest(query.Time, rates()),
        _ => TransientQuery.At(query.Time, rates()),
    };

    /// <summary>Adds what immediates earn at time 0, before the chain starts.</summary>
    public static Estimate WithInitialReward(Primitive query, Estimate answer)
    {
        if (query is not CumulativeReward { Reward.Initial: not 0 and double initial })
        {
            return answer;
        }

        double size = answer.Size + Math.Abs(initial);
        bool cancels = answer.Magnitude > 0 || answer.Value * initial < 0;
        return answer with { Value = answer.Value + initial, Error = answer.Error + (4 * QueryBatch.Rounding * size), Magnitude = cancels ? size : 0 };
    }
}
