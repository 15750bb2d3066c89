using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Stationary;

internal sealed class FixedPointTests
{
    [Test]
    public void Solve_RandomChain_MatchesElimination([Range(1, 8)] int seed)
    {
        SparseChain chain = Chains.Random(200, 2, 1.5, seed);
        double[] reward = Chains.Only(200, seed);
        Estimate truth = LongRunSolver.Distribution(chain, Chains.FromFirst, trial => Chains.Shortfall([trial.Sum(reward)]), Work.Default).Weights.Sum(reward);
        Solve(chain, 3, reward).Matches(truth.Value, 1e-8);
    }

    [Test]
    public void Solve_PeriodicChainWithATransientStart_GivesTheTimeAverage() =>
        Solve(Chains.Of(6, state => [((state % 5) + 1, 1)]), 1, Chains.Only(6, 2)).Matches(0.2, 1e-8);

    [Test]
    public void Solve_RareState_HasCorrectDigits() =>
        Solve(Chains.BirthDeath(31, _ => 0.009, _ => 0.9), 1, Chains.Only(31, 30)).Matches(0.99e-60, 1e-8);

    [Test]
    public void Solve_HalvesThatAlmostNeverMeet_Refuses()
    {
        SparseChain chain = Chains.Of(4, (0, 1, 0.5), (1, 0, 0.5), (2, 3, 0.5), (3, 2, 0.5), (1, 2, 1e-18), (2, 1, 5e-18));
        Assert.Throws<LimitException>(() => FixedPoint.Solve([1, 1, 1, 1], (x, y) => Multiply(chain, 1, x, y), _ => 0, Work.Default));
    }

    private static Estimate Solve(SparseChain chain, double rate, double[] reward) => FixedPoint.Solve(
        Chains.Only(chain.Count, 0), (x, y) => Multiply(chain, rate, x, y), trial => Chains.Shortfall([trial.Sum(reward)]), Work.Default).Weights.Sum(reward);

    private static void Multiply(SparseChain chain, double rate, double[] x, double[] y)
    {
        for (int state = 0; state < chain.Count; state++)
        {
            SparseRow row = chain.Rows[state];
            double stay = 1;
            for (int edge = 0; edge < row.Length; edge++)
            {
                y[row.Targets[edge]] += x[state] * chain.Rates[row.Label(edge)] / rate;
                stay -= chain.Rates[row.Label(edge)] / rate;
            }

            y[state] += x[state] * stay;
        }
    }
}
