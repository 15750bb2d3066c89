namespace SpnToolkit.Numerics.Rewards;

/// <summary>The probability that the reward Y(t) = ∫ r(X(s)) ds of a Markov chain is above a limit: exactly where that is affordable, and else from its transform.</summary>
internal static class RewardLaw
{
    // Multiply-adds, a second or two.
    private const double MostExactWork = 4e9;

    /// <exception cref="LimitException">Neither method would finish.</exception>
    public static (Estimate Chance, string Details) Above(SparseChain chain, StateProbability[] initial, double[] rates, double time, double limit, double tolerance, Work work)
    {
        (double least, double most) = (rates.Min(), rates.Max());
        double rounding = 1e-14 * time * Math.Max(most, -least), above = limit - (least * time), below = (most * time) - limit;
        if (above < -rounding || below <= rounding)
        {
            return (Estimate.Bounded(above < -rounding ? 1 : 0), "the limit is outside its range");
        }

        // Both methods are quickest for a limit near the least reward, so one near the greatest is mirrored.
        bool isMirrored = below < above;
        var reward = new ChainReward(chain, initial, Array.ConvertAll(rates, rate => isMirrored ? most - rate : rate - least), time, Math.Max(0, isMirrored ? below : above), isMirrored);
        var exact = new Sericola(reward, rounding);
        return exact.Cost <= MostExactWork || reward.Limit <= rounding ? exact.Solve(work) : new RewardInversion(reward, tolerance, work).Solve();
    }
}

/// <summary>A chain with rewards whose least is 0, and the question whether their integral is above a limit, or if <paramref name="IsBelow"/>, strictly below it.</summary>
internal sealed record ChainReward(SparseChain Chain, StateProbability[] Initial, double[] Rates, double Time, double Limit, bool IsBelow)
{
    /// <summary>The sum of the rates in each state's row.</summary>
    public double[] Exits { get; } = [.. Enumerable.Range(0, Chain.Count).Select(state => Enumerable.Range(0, Chain.Rows[state].Length).Sum(edge => Chain.Rates[Chain.Rows[state].Label(edge)]))];
}
