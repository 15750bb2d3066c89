using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Rewards;

namespace SpnToolkit.Tests.Transient;

public sealed class RewardLawTests
{
    // The two methods share nothing. The limits lie in the first interval of the levels and beyond it, on both sides.
    [Test]
    public void RecursionAndInversionAgreeOnRandomChains([Range(1, 4)] int seed, [Values(0.3, 1.3)] double level, [Values] bool isBelow)
    {
        const int States = 6;
        const double Time = 40;
        var (random, chain) = (new Random(seed), new SparseChainBuilder());
        for (int state = 0; state < States; state++)
        {
            chain.Add((state + 1) % States, 0.5 + random.NextDouble());
            chain.Add(level < 1 ? 0 : random.Next(States), 2 * random.NextDouble());
            chain.EndRow();
        }

        var reward = new ChainReward(chain.Build(), [new StateProbability(0, 1)], [0, 1, 0, 2.5, 1, 4], Time, level * Time, isBelow);

        Estimate exact = new Sericola(reward, 0).Solve(Work.Default).Chance, inverted = new RewardInversion(reward, 1e-6, Work.Default with { Threads = 1 }).Solve().Chance;

        Assert.That(inverted.Error, Is.LessThan(1e-5));
        Assert.That(inverted.Value, Is.EqualTo(exact.Value).Within(inverted.Error + exact.Error));
    }
}
