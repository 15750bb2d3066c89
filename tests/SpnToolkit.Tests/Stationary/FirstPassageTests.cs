using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Stationary;

internal sealed class FirstPassageTests
{
    [Test]
    public void Solve_AbsorptionAfterVeryManySteps_KeepsItsDigits()
    {
        // Climbing from k to k + 1 against a drift of 2 takes 2^(k+1) - 1 on average.
        PassageResult result = Solve(Chains.BirthDeath(61, _ => 1, _ => 2), 60, Chains.Values(61, _ => 1));
        result.Rewards[0].Matches(Math.Pow(2, 61) - 62, 1e-13);
        Assert.That(result.Reached, Is.EqualTo(new Estimate(1, 0)));
    }

    [Test]
    public void Solve_GamblersRuin_GivesTheChanceAndAnInfiniteMean()
    {
        PassageResult result = Solve(Chains.Of(51, state => state switch
        {
            0 => [(1, 1), (50, 3)],
            < 49 => [(state + 1, 1), (state - 1, 3)],
            _ => [],
        }), 49, Chains.Values(51, _ => 1));
        result.Reached.Matches(2 / (Math.Pow(3, 50) - 1), 1e-13);
        Assert.That(result.Rewards[0].Value, Is.EqualTo(double.PositiveInfinity));
    }

    [Test]
    public void Solve_RewardsOnPathsThatNeverArrive_FollowWhatTheTrapEarns()
    {
        SparseChain chain = Chains.Of(5, (0, 1, 1), (0, 2, 1), (2, 3, 4), (3, 4, 1), (4, 3, 1));
        Estimate[] rewards = Solve(chain, 1, [1, 9, 8, 0, 0], [0, 0, 0, 1, -2], [0, 0, 0, 1, -1]).Rewards;
        rewards[0].Matches(1.5, 1e-14);
        Assert.That(rewards[1..].Select(reward => reward.Value), Is.EqualTo(new[] { double.NegativeInfinity, double.NaN }));
    }

    [Test]
    public void Solve_UnreachableTarget_IsNeverReached()
    {
        PassageResult result = Solve(Chains.Of(3, (0, 1, 1), (1, 0, 1)), 2, [1, 1, 1]);
        Assert.That((result.Reached, result.Rewards[0].Value), Is.EqualTo((new Estimate(0, 0), double.PositiveInfinity)));
    }

    [Test]
    public void Solve_StartInTheTarget_TakesNoTime()
    {
        PassageResult result = Solve(Chains.Of(2, (0, 1, 1)), 0, [1, 1]);
        Assert.That((result.Reached, result.Rewards[0]), Is.EqualTo((new Estimate(1, 0), new Estimate(0, 0))));
    }

    private static PassageResult Solve(SparseChain chain, int target, params double[][] rewards) => FirstPassage.Solve(
        chain, Chains.FromFirst, [.. Enumerable.Range(0, chain.Count).Select(state => state == target)], rewards,
        result => Chains.Shortfall([result.Reached, .. result.Rewards]), Work.Default);
}
