using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Stationary;

internal sealed class LongRunSolverTests
{
    [Test]
    public void Solve_TinyProbabilities_HaveCorrectDigits()
    {
        Estimate[] means = Solve(Chains.BirthDeath(101, _ => 1, _ => 100), Chains.Only(101, 9), Chains.Only(101, 100));
        means[0].Matches(0.99e-18, 1e-13);
        means[1].Matches(0.99e-200, 1e-13);
    }

    [Test]
    public void Solve_LongQueueThatFillsUp_DoesNotOverflow()
    {
        const int Count = 200_000;
        Solve(Chains.BirthDeath(Count, _ => 3, _ => 1), Chains.Values(Count, state => Count - 1 - state))[0].Matches(0.5, 1e-12);
    }

    [Test]
    public void Solve_WellsBehindABarrierBeyondDoubles_AreWeighedRightly()
    {
        SparseChain chain = Chains.BirthDeath(2001, state => state < 1000 ? 1 : 10, state => state <= 1000 ? 10 : 1);
        Solve(chain, Chains.Only(2001, 2000))[0].Matches(0.45, 1e-11);
    }

    [Test]
    public void Solve_PeriodicRingWithSelfLoops_GivesTimeAverages()
    {
        SparseChain ring = Chains.Of(3, (0, 1, 1), (1, 2, 2), (2, 0, 4), (1, 1, 1e20));
        Solve(ring, Chains.Only(3, 1))[0].Matches(2.0 / 7, 1e-14);
    }

    [Test]
    public void Solve_SeveralClosedClasses_MixesThemByTheChanceOfEndingThere()
    {
        SparseChain chain = Chains.Of(6, (0, 1, 1e9), (1, 0, 1e9), (0, 2, 3e-9), (0, 3, 1e-9), (3, 4, 1), (4, 3, 4));
        Estimate[] means = Solve(chain, Chains.Only(6, 2), Chains.Only(6, 4), Chains.Only(6, 0), Chains.Only(6, 5));
        means[0].Matches(0.75, 1e-14);
        means[1].Matches(0.05, 1e-14);
        Assert.That(means[2..], Is.All.EqualTo(new Estimate(0, 0)));
    }

    [Test]
    public void Solve_StartInsideClosedClasses_KeepsTheirShares()
    {
        WeightsResult result = LongRunSolver.Distribution(Chains.Of(2), [new(0, 0.25), new(1, 0.75)], _ => 0, Work.Default);
        Assert.That(result.Weights.Values, Is.EqualTo(new[] { 0.25, 0.75 }));
    }

    [Test]
    public void Solve_OneState_StaysThere() => Solve(Chains.Of(1), [7])[0].Matches(7, 1e-15);

    private static Estimate[] Solve(SparseChain chain, params double[][] rewards) =>
        LongRunSolver.Distribution(chain, Chains.FromFirst, trial => Chains.Shortfall(trial.Sums(rewards)), Work.Default).Weights.Sums(rewards);
}
