using System.Runtime.CompilerServices;
using SpnToolkit.Numerics.Transient;

namespace SpnToolkit.Numerics.Rewards;

/// <summary>
/// The law of an accumulated reward by uniformisation (Sericola, Occupation times in Markov processes, 2000). Given n steps, the chance is a Bernstein
/// polynomial in the limit on each interval between two levels of the reward. Its coefficients b(n, k) follow by convex combinations, so small
/// chances keep their digits. A limit in the first interval needs only the first few k, and once n is past those only that interval, so the cost is linear in the time.
/// </summary>
internal sealed class Sericola
{
    private const double Tail = 1e-30, MostWork = 3e11;

    private readonly ChainReward reward;
    private readonly double[] levels;
    private readonly double rate, share;
    private readonly int interval, intervals;

    /// <param name="reward">The question.</param>
    /// <param name="rounding">A limit this close to a level's total is taken for it, since the law may jump there.</param>
    public Sericola(ChainReward reward, double rounding)
    {
        (this.reward, levels, rate) = (reward, [.. reward.Rates.Distinct().Order()], Math.Max(reward.Exits.Max(), 1 / reward.Time));
        interval = Math.Clamp(Array.FindLastIndex(levels, level => level * reward.Time <= reward.Limit + (reward.IsBelow ? -rounding : rounding)), 0, levels.Length - 2);
        share = Math.Clamp(((reward.Limit / reward.Time) - levels[interval]) / (levels[interval + 1] - levels[interval]), 0, 1);
        intervals = levels.Length - 1;
        double steps = PoissonWeights.UpperCount(rate * reward.Time, Tail), width = 1 + PoissonWeights.UpperCount(rate * reward.Time * (interval == 0 ? share : 1), Tail);
        Cost = intervals * width * reward.Chain.Count > 1e8 ? double.PositiveInfinity : (steps + ((intervals - 1) * width)) * (width + 16) * (reward.Chain.Rows.EntryCount + (12.0 * reward.Chain.Count));
    }

    /// <summary>About the multiply-adds that it takes.</summary>
    public double Cost { get; }

    public (Estimate Chance, string Details) Solve(Work work)
    {
        if (Cost > MostWork)
        {
            throw new LimitException(LimitKind.Work, $"the law of the reward would take {Numbers.Short(rate * reward.Time, 2)} steps on {Numbers.Count(reward.Chain.Count)} states");
        }

        var first = Solve(Tail, work);
        return first.Chance.Value < 1e12 * Tail ? Solve(1e-280, work) : first;
    }

    private (Estimate Chance, string Details) Solve(double tail, Work work)
    {
        // The steps fall on the two sides of the limit's place in its interval as independent Poisson counts.
        PoissonWeights lower = PoissonWeights.Of(rate * reward.Time * share, tail), upper = PoissonWeights.Of(rate * reward.Time * (1 - share), tail);
        int steps = Math.Min(lower.Right + upper.Right, PoissonWeights.Of(rate * reward.Time, tail).Right), width = 1 + (interval == 0 ? lower.Right : steps), count = reward.Chain.Count;
        double[] now = new double[checked(count * intervals * width)], next = new double[now.Length], moved = new double[intervals * width];
        var chance = default(RunningSum);
        for (int step = 0; step <= steps; step++)
        {
            work.Check();
            Span<double> needed = moved.AsSpan(0, interval == 0 && step >= width ? width : moved.Length);
            for (int state = 0; state < count; state++)
            {
                Move(state, now, moved.Length, needed);
                Recur(reward.Rates[state], needed, next.AsSpan(state * moved.Length, needed.Length), width, step);
            }

            (now, next) = (next, now);
            for (int k = Math.Max(lower.Left, step - upper.Right); k <= Math.Min(lower.Right, step - upper.Left); k++)
            {
                double mean = 0;
                foreach ((int state, double probability) in reward.Initial)
                {
                    mean += probability * now[(state * moved.Length) + (interval * width) + k];
                }

                chance.Add(lower[k] * upper[step - k] * mean);
            }
        }

        double roundings = (steps + 16.0) * (8 + Enumerable.Range(0, count).Max(state => reward.Chain.Rows[state].Length));
        return (Estimate.Bounded(Math.Min(1, chance.Value), (roundings * 1.2e-16 * chance.Value) + (chance.Value == 0 ? 1e-290 : 8 * tail)), $"Sericola's method, {Numbers.Count(steps)} steps");
    }

    // One state's row of P b.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move(int state, double[] now, int stride, Span<double> moved)
    {
        Vectors.Scale(moved, 1 - (reward.Exits[state] / rate), now.AsSpan(state * stride, moved.Length));
        SparseRow row = reward.Chain.Rows[state];
        for (int edge = 0; edge < row.Length; edge++)
        {
            Vectors.AddScaled<double>(moved, reward.Chain.Rates[row.Label(edge)] / rate, now.AsSpan(row.Targets[edge] * stride, moved.Length));
        }
    }

    // Upwards through the intervals below the state's own level, and downwards through those above. The complement obeys the same recursion from the other ends.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Recur(double own, ReadOnlySpan<double> moved, Span<double> next, int width, int step)
    {
        (int last, int needed) = (Math.Min(step, width - 1), moved.Length / width);
        double value = reward.IsBelow ? 0 : 1;
        for (int h = 0; h < needed && levels[h + 1] <= own; h++)
        {
            double stay = (own - levels[h + 1]) / (own - levels[h]), move = (levels[h + 1] - levels[h]) / (own - levels[h]);
            next[h * width] = value;
            for (int k = 1; k <= last; k++)
            {
                value = (stay * value) + (move * moved[(h * width) + k - 1]);
                next[(h * width) + k] = value = value < 1e-295 ? 0 : value;
            }
        }

        value = reward.IsBelow ? 1 : 0;
        for (int h = needed - 1; h >= 0 && levels[h] >= own; h--)
        {
            double stay = (levels[h] - own) / (levels[h + 1] - own), move = (levels[h + 1] - levels[h]) / (levels[h + 1] - own);
            for (int k = last; k >= 0; k--)
            {
                value = k == step ? value : (stay * value) + (move * moved[(h * width) + k]);
                next[(h * width) + k] = value = value < 1e-295 ? 0 : value;
            }
        }
    }
}
