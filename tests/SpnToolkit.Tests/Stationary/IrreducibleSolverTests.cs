using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Stationary;

internal sealed class IrreducibleSolverTests
{
    [Test]
    public void BySweeps_RandomChain_CoversEveryStateOfElimination([Range(1, 10)] int seed)
    {
        IrreducibleSolver solver = SolverOf(Chains.Random(300, 3, 2, seed));
        AssertCovers(solver.BySweeps(), solver);
    }

    [Test]
    public void ByAggregation_StiffRandomChain_CoversEveryStateOfElimination([Range(1, 10)] int seed, [Values(1, 9, 30)] double orders)
    {
        IrreducibleSolver solver = SolverOf(Chains.Random(400, 2, orders, seed));
        AssertCovers(solver.ByAggregation(3), solver);
    }

    [Test]
    public void ByAggregation_NearlyDecomposableChain_CoversEveryStateOfElimination([Range(1, 4)] int seed, [Values(1e-5, 1e-11, 1e-40)] double link)
    {
        IrreducibleSolver solver = SolverOf(Chains.Clusters(6, 70, link, seed));
        AssertCovers(solver.ByAggregation(3), solver);
    }

    [Test]
    public void BySweeps_NearlyDecomposableChain_GivesWay([Range(1, 4)] int seed, [Values(1e-11, 1e-17, 1e-40)] double link) =>
        Assert.That(SolverOf(Chains.Clusters(3, 70, link, seed)).BySweeps(), Is.Null);

    [Test]
    public void BySweeps_CycleAgainstTheNumbering_IsNotMistakenForSettled([Range(3, 7)] int length)
    {
        IrreducibleSolver solver = SolverOf(Chains.Of(length, state => [((state + length - 1) % length, 1 + state)]));
        AssertCovers(solver.BySweeps() ?? solver.ByAggregation(3), solver);
    }

    [TestCase(40, 10)]
    [TestCase(700, 20)]
    public void BySweeps_BottleneckOfManySteps_GivesWay(int length, double drift) =>
        Assert.That(SolverOf(Chains.Product([TwoWells(length, drift), .. Chains.Switches(2)]).Chain).BySweeps(), Is.Null);

    [Test]
    public void ByAggregation_BarrierBeyondDoubles_GivesWay() =>
        Assert.That(SolverOf(Chains.Product([TwoWells(700, 20), .. Chains.Switches(2)]).Chain).ByAggregation(3), Is.Null);

    [Test]
    public void Solve_LargeChainWithTwoWells_WeighsThemEqually()
    {
        var (chain, codes) = Chains.Product([TwoWells(24, 30), .. Chains.Switches(10)]);
        Solve(chain, Work.Default, "multilevel", [.. codes.Select(code => code % 24 < 12 ? 1.0 : 0)])[0].Matches(0.5, 1e-8);
    }

    [TestCase(0, "Gauss-Seidel")]
    [TestCase(9, "multilevel")]
    public void Solve_ManyComponents_MatchesTheProductFormOnAnyThreads(double orders, string method)
    {
        var (chain, codes) = Chains.Product([.. Chains.Switches(15, orders)]);
        double[][] rewards = [[.. codes.Select(code => (double)(code >> 14))], Chains.Only(chain.Count, chain.Count - 1)];
        Estimate[] means = Solve(chain, Work.Default with { Threads = 1 }, method, rewards);
        means[0].Matches(0.2, 1e-8);
        means[1].Matches(Math.Pow(0.2, 15), 1e-8);
        Assert.That(Solve(chain, Work.Default with { Threads = 3 }, method, rewards), Is.EqualTo(means));
    }

    [Test]
    public void ByAggregation_TwoLongQueues_MatchTheProductForm()
    {
        var (chain, codes) = Chains.Product(Chains.BirthDeath(120, _ => 1, _ => 1), Chains.BirthDeath(120, _ => 1, _ => 2));
        StateWeights weights = SolverOf(chain).ByAggregation(3)!.Weights;
        weights.Sum([.. codes.Select(code => code % 120.0)]).Matches(59.5, 1e-8);
        weights.Sum([.. codes.Select(code => code / 120 == 119 ? 1.0 : 0)]).Matches(Math.Pow(2, -120), 1e-8);
    }

    [Test]
    public void FirstPassage_LargeChainThatTakesVeryLong_KeepsItsDigits()
    {
        // Climbing from k to k + 1 against a drift of 100 takes (100^(k+1) - 1) / 99 on average.
        var (chain, codes) = Chains.Product([Chains.BirthDeath(10, _ => 1, _ => 100), .. Chains.Switches(11)]);
        PassageResult result = FirstPassage.Solve(
            chain, Chains.FromFirst, [.. codes.Select(code => code % 10 == 9)], [Chains.Values(chain.Count, _ => 1)], trial => Chains.Shortfall(trial.Rewards), Work.Default);
        result.Rewards[0].Matches(Enumerable.Range(1, 9).Sum(k => (Math.Pow(100, k) - 1) / 99), 1e-8);
        Assert.That(result.Records[0].Algorithm, Is.Not.EqualTo(WorkNames.Elimination));
    }

    [Test]
    public void BySweeps_FromANeighbour_TakesFewerSweeps()
    {
        var start = new WarmStart();
        WeightsResult cold = Near(1).BySweeps(start)!, warm = Near(1.0001).BySweeps(start)!;
        AssertCovers(warm, Near(1.0001));
        Assert.That(SweepsOf(warm), Is.LessThan(SweepsOf(cold)));

        static IrreducibleSolver Near(double rate) => SolverOf(Chains.Product(Chains.BirthDeath(12, _ => rate, _ => 1), Chains.Random(30, 2, 1, 1)).Chain);

        static long SweepsOf(WeightsResult result) => result.Records[0].Iterations!.Value;
    }

    [Test]
    public void Solve_TooLittleMemory_SaysSo() => Assert.That(
        () => Solve(Chains.Random(300, 3, 1, 1), Work.Default with { MemoryBytes = 1000 }, ""), Throws.TypeOf<LimitException>().With.Message.Contains("memory"));

    // Mirror images: each half drifts towards its own end.
    private static SparseChain TwoWells(int length, double drift) =>
        Chains.BirthDeath(length, state => state < length / 2 ? 1 : drift, state => state < length / 2 ? drift : 1);

    private static IrreducibleSolver SolverOf(SparseChain chain) => new(new RateMatrix(chain), trial => trial.WorstError() / 1e-8, Work.Default);

    private static Estimate[] Solve(SparseChain chain, Work work, string method, params double[][] rewards)
    {
        WeightsResult result = LongRunSolver.Distribution(chain, Chains.FromFirst, trial => Chains.Shortfall(trial.Sums(rewards)), work);
        Assert.That(SpnToolkit.Analysis.WorkText.Of(result.Records), Does.StartWith(method));
        return result.Weights.Sums(rewards);
    }

    private static void AssertCovers(WeightsResult? result, IrreducibleSolver solver)
    {
        Assert.That(result, Is.Not.Null);
        StateWeights found = result!.Weights, truth = solver.ByElimination(1e12, long.MaxValue)!.Weights;
        double worst = Enumerable.Range(0, truth.Values.Length)
            .Max(state => Math.Abs((found.Values[state] / truth.Values[state]) - 1) / (found.RelativeError(state) + truth.RelativeError(state)));
        Assert.That(found.WorstError(), Is.LessThanOrEqualTo(1e-8));
        Assert.That(worst, Is.LessThanOrEqualTo(1), "the worst miss over its stated error");
    }
}
