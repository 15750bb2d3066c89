using MathNet.Numerics;
using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Transient;
using SpnToolkit.Tests.Support;
using static SpnToolkit.Numerics.Transient.TransientQuery;

namespace SpnToolkit.Tests.Transient;

[TestFixture(false)]
[TestFixture(true)]
internal sealed class TransientAnalysisTests(bool asOperator)
{
    [Test]
    public void Solve_TwoStates_MatchesClosedForm([Values(1e-15, 1e-3, 1, 300, 1e5)] double time)
    {
        Estimate[] answers = Solve(Chains.Parts((0.01, 2)), At(time, [0, 1]), Accumulated(time, [1, 0]), Lowest(time, [1, 0]), ReachedBy(time, [false, true])).Answers;
        double down = Chains.Down((0.01, 2), time);
        answers[0].Matches(down, 1e-9);
        answers[1].Matches(((2 * time) + down) / 2.01, 1e-9);
        answers[2].Matches(1 - down, 1e-9);
        answers[3].Matches(Chains.Risen(0.01 * time), 1e-9);
    }

    [Test]
    public void Solve_NothingToCompute_IsExact()
    {
        SparseChain chain = Chains.Of(3, state => state < 2 ? [(1 - state, 1.0)] : []);
        Estimate[] answers = Solve(
            chain, At(0, [3, 1, 0]), Accumulated(0, [3, 1, 0]), Lowest(5, [-1, 1, 0]), ReachedBy(5, [true, false, false]), ReachedBy(5, [false, false, true])).Answers;
        Assert.That(answers, Is.EqualTo(new Estimate[] { new(3, 0), new(0, 0), new(-1, 0), new(1, 0), new(0, 0) }));
    }

    [Test]
    public void Solve_NoEdges_KeepsTheStart()
    {
        Estimate[] answers = Solve(Chains.Of(2, _ => []), At(1e12, [3, 1]), Accumulated(7, [-3, 1])).Answers;
        answers[0].Matches(3, 1e-12);
        answers[1].Matches(-21, 1e-12);
    }

    [TestCase(40, 1e-3)]
    [TestCase(700, 200)]
    [TestCase(3000, 2000)]
    public void Solve_FarDownALine_KeepsDigits(int stages, double time)
    {
        double truth = Enumerable.Range(stages, 2000).Sum(k => Math.Exp((k * Math.Log(time)) - time - SpecialFunctions.GammaLn(k + 1)));
        Solve(Chains.Line(stages + 5, 1), ReachedBy(time, Chains.Where(stages + 5, state => state == stages))).Answers[0].Matches(truth, 1e-9, 1e-10);
    }

    [Test]
    public void Solve_LongAfterAbsorption_KeepsDigits() => Solve(Chains.Line(2, 1), At(500, [1, 0])).Answers[0].Matches(Math.Exp(-500), 1e-9);

    [Test]
    public void Solve_SlowModeThatLooksSettled_IsFollowed()
    {
        (double, double) slow = (1e-13, 1e-5);
        Solve(Chains.Parts((1, 1), slow), At(2e4, [0, 0, 1, 1])).Answers[0].Matches(Chains.Down(slow, 2e4), 1e-9);
    }

    [Test]
    public void Solve_QuasiSteadyChain_EndsEarly()
    {
        // Whatever the other nine parts do, the last fails at its own rate.
        SparseChain chain = Chains.Parts([.. Enumerable.Repeat((0.3, 1.0), 9), (1e-6, 0)]);
        TransientResult result = Solve(chain, ReachedBy(1e4, Chains.Where(1024, state => state >= 512)));
        result.Answers[0].Matches(Chains.Risen(0.01), 1e-9);
        Assert.That(result.Records[0].Variant, Is.EqualTo(WorkNames.EndedEarly));
    }

    [Test]
    public void Solve_NarrowEarlyDip_IsTheLowest()
    {
        // The middle state holds a (exp(-b t) - exp(-a t)) / (a - b).
        const double a = 900, b = 400;
        double time = Math.Log(a / b) / (a - b), peak = a * (Math.Exp(-b * time) - Math.Exp(-a * time)) / (a - b);
        SparseChain chain = Chains.Of(4, state => state < 3 ? [(state + 1, new[] { a, b, 0.1 }[state])] : []);
        Solve(chain, Lowest(50, [1, 0, 1, 1])).Answers[0].Matches(1 - peak, 1e-9);
    }

    [Test]
    public void Solve_SeveralDips_FindsTheDeepest()
    {
        // The Poisson probability of k is highest at time k.
        double[] values = Chains.Values(900, state => state switch { 5 => -1, 200 => -6.3, 700 => -11, _ => 0 });
        Solve(Chains.Line(900, 1), Lowest(1000, values)).Answers[0].Matches(-6.3 * Math.Exp((200 * Math.Log(200)) - 200 - SpecialFunctions.GammaLn(201)), 1e-9, 1e-12);
    }

    [Test]
    public void Solve_SignedRewardThatOnlyRises_IsLowestAtTheStart() =>
        Assert.That(Solve(Chains.Of(3, state => state == 0 ? [(1, 1.0), (2, 1.0)] : []), Lowest(9, [0, 2, -1])).Answers[0], Is.EqualTo(new Estimate(0, 0)));

    [Test]
    public void Solve_ThousandTimes_ShareOnePass()
    {
        double[] down = [0, 1];
        TransientResult result = Solve(Chains.Parts((0.01, 2)), [.. Enumerable.Range(1, 1000).Select(i => At(i / 100.0, down))]);
        Assert.That(result.Records.Single(), Has.Property("Algorithm").EqualTo(WorkNames.Uniformisation).And.Property("Variant").Null.And.Property("Steps").InRange(10L, 99L));
        for (int i = 1; i <= 1000; i++)
        {
            result.Answers[i - 1].Matches(Chains.Down((0.01, 2), i / 100.0), 1e-9);
        }
    }

    [Test]
    public void Solve_RandomChains_MatchDenseExponential([Range(1, 12)] int seed)
    {
        var random = new Random(seed);
        int count = random.Next(2, 14);
        SparseChain chain = Chains.Random(random, count, 2);
        double[] reward = Chains.Values(count, _ => random.Next(-3, 6));
        bool[] target = Chains.Where(count, state => state == count - 1);
        double time = Math.Pow(10, (3 * random.NextDouble()) - 1);
        Estimate[] answers = Solve(chain, At(time, reward), Accumulated(time, reward), ReachedBy(time, target)).Answers;
        var (at, accumulated) = Chains.Dense(chain, reward, time);
        Assert.That(answers[0].Value, Is.EqualTo(at).Within(answers[0].Error + 1e-11));
        Assert.That(answers[1].Value, Is.EqualTo(accumulated).Within(answers[1].Error + (1e-11 * time)));
        Assert.That(answers.Select(answer => answer.Error - (1e-9 * Math.Max(Math.Abs(answer.Value), answer.Magnitude))), Is.All.LessThan(1e-290));
        answers[2].Matches(Chains.Dense(chain, Chains.Values(count, state => target[state] ? 1 : 0), time, target).At, 1e-9, 1e-11);
    }

    private TransientResult Solve(SparseChain chain, params TransientQuery[] queries) => asOperator
        ? TransientAnalysis.Solve(new Chains.Operator(chain), Chains.First, queries, 1e-9, Work.Default)
        : TransientAnalysis.Solve(chain, Chains.First, queries, 1e-9, Work.Default);
}
