using MathNet.Numerics;
using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Transient;
using SpnToolkit.Numerics.Transient.Stiff;
using SpnToolkit.Tests.Support;
using static SpnToolkit.Numerics.Transient.TransientQuery;

namespace SpnToolkit.Tests.Transient;

internal sealed class StiffTests
{
    private const double Tolerance = 2.5e-9;

    [Test]
    public void Solve_RatesTwelveOrdersApart_MatchesProductForm([Values(3, 7)] int count, [Values(1e-9, 1, 1e6, 1e12, 1e100)] double time) =>
        CheckParts(count, time, time > 1e3 ? "squarings" : "");

    [Test]
    public void Solve_ManyStiffParts_MatchesProductForm() => CheckParts(11, 1e6, "multilevel");

    [Test]
    public void Solve_OperatorThatExpands_UsesAStiffMethod()
    {
        (double, double) slow = (1e-6, 3e-6);
        var chain = new Chains.Operator(Chains.Parts((1e6, 2e6), slow), expands: true);
        TransientAnalysis.Solve(chain, Chains.First, [At(1e5, [0, 0, 1, 1])], Tolerance, Work.Default).Answers[0].Matches(Chains.Down(slow, 1e5), Tolerance);
    }

    [Test]
    public void Solve_RareFailureBehindFastRepair_MatchesClosedForm([Values(1e3, 1e12, 1e18, 1e20)] double time)
    {
        // Two units; the survival function has the roots of s^2 - (a + b + r) s + a b as its rates.
        const double a = 2e-6, b = 1e-6, r = 1e6;
        double fast = (a + b + r + Math.Sqrt(Math.Pow(a + b + r, 2) - (4 * a * b))) / 2, slow = a * b / fast;
        SparseChain chain = Chains.Of(3, state => state switch { 0 => [(1, a)], 1 => [(0, r), (2, b)], _ => [] });
        Estimate[] answers = Solve(chain, ReachedBy(time, [false, false, true]), At(time, [1, 1, 0]), Accumulated(time, [1, 1, 0]), Lowest(time, [1, 1, 0])).Answers;
        answers[0].Matches(((fast * Chains.Risen(slow * time)) - slow) / (fast - slow), Tolerance);
        answers[1].Matches(Math.Exp(-slow * time), Tolerance, 1e-13);
        answers[2].Matches(Chains.Risen(slow * time) / slow, Tolerance);
        answers[3].Matches(Math.Exp(-slow * time), Tolerance, 1e-13);
    }

    [Test]
    public void Solve_LongQueueBesideAFastSwitch_MatchesPoisson()
    {
        // An infinite-server queue holds a Poisson number.
        const int places = 10_000;
        SparseChain chain = Chains.Of(2 * places, state => [(state ^ 1, 1e6), (Math.Min(state + 2, (2 * places) - 1), 2e-5), (state - 2, state / 2 * 1e-6)]);
        double mean = 20 * Chains.Risen(2);
        double[] length = Chains.Values(2 * places, state => state / 2);
        TransientResult result = Solve(chain, At(2e6, length), Accumulated(2e6, length), At(2e6, Chains.Values(2 * places, state => state / 2 == 70 ? 1 : 0)));
        result.Answers[0].Matches(mean, Tolerance);
        result.Answers[1].Matches(4e7 - (1e6 * mean), Tolerance);
        result.Answers[2].Matches(Math.Exp((70 * Math.Log(mean)) - mean - SpecialFunctions.GammaLn(71)), Tolerance, 1e-12);
        Assert.That(result.Records[0].Variant, Is.EqualTo(WorkNames.Elimination));
    }

    [Test]
    public void Solve_RingThatKeepsTurning_IsNotDamped([Values(false, true)] bool implicitly)
    {
        // The first Fourier mode of a ring is exp(t (exp(2 pi i / n) - 1)).
        const int count = 200;
        const double time = 6030, angle = 2 * Math.PI / count;
        SparseChain chain = Chains.Of(2 * count, state => [(state ^ 1, 1e9), ((state + 2) % (2 * count), 1.0)]);
        TransientQuery query = At(time, Chains.Values(2 * count, state => 1 + Math.Cos(angle * (state / 2))));
        Estimate answer = implicitly ? Implicit(chain, true, query)[0] : Solve(chain, query).Answers[0];
        answer.Matches(1 + (Math.Exp(-2 * time * Math.Pow(Math.Sin(angle / 2), 2)) * Math.Cos(time * Math.Sin(angle))), Tolerance, 1e-13);
    }

    [Test]
    public void Solve_DipAtAFastScaleBeforeALongHorizon_IsTheLowest([Values(false, true)] bool implicitly, [Values(1e-3, 1e6)] double a)
    {
        double b = a / 3, time = Math.Log(3) / (a - b), peak = a * (Math.Exp(-b * time) - Math.Exp(-a * time)) / (a - b);
        SparseChain chain = Chains.Of(4, state => [state switch { 0 => (1, a), 1 => (2, b), 2 => (3, 1e-6), _ => (2, 1e6) }]);
        TransientQuery query = Lowest(1e9, [1, 0, 1, 0]);
        (implicitly ? Implicit(chain, true, query)[0] : Solve(chain, query).Answers[0]).Matches(1 - peak, Tolerance, 1e-11);
    }

    [Test]
    public void ImplicitSteps_RandomStiffChains_AgreeWithSquaring([Range(1, 16)] int seed, [Values(false, true)] bool eliminate)
    {
        var random = new Random(seed);
        int count = random.Next(5, 60);
        SparseChain chain = Chains.Of(count, state =>
            [.. Enumerable.Range(0, random.Next(state == 0 ? 1 : 0, 5)).Select(_ => ((state + random.Next(1, count)) % count, Math.Pow(10, random.Next(-6, 7))))]);
        double[] reward = Chains.Values(count, _ => random.Next(4) == 0 ? random.Next(-1, 5) : 0);
        double time = Math.Pow(10, 9 * random.NextDouble());
        TransientQuery[] queries = [At(time, reward), Accumulated(time, reward), At(time / 777, Chains.Values(count, state => state % 7 == 0 ? 1 : 0))];
        foreach (var (squared, stepped) in Solve(chain, queries).Answers.Zip(Implicit(chain, eliminate, queries)))
        {
            Assert.That(stepped.Value, Is.EqualTo(squared.Value).Within(stepped.Error + squared.Error));
            Assert.That(stepped.Error, Is.LessThanOrEqualTo((Tolerance * Math.Max(Math.Abs(stepped.Value), stepped.Magnitude)) + 1e-290));
        }
    }

    [Test]
    public void Solve_StiffOperatorThatDoesNotExpand_IsRefused()
    {
        var chain = new Chains.Operator(Chains.Parts((1e6, 2e6), (1e-6, 3e-6)));
        Work little = Work.Default with { MemoryBytes = 1 << 20 };
        Assert.That(() => TransientAnalysis.Solve(chain, Chains.First, [At(1e5, [0, 0, 1, 1])], Tolerance, little), Throws.TypeOf<LimitException>());
    }

    private static void CheckParts(int count, double time, string method)
    {
        (double Fail, double Repair)[] parts = [.. Enumerable.Range(0, count).Select(i => Math.Pow(10, (12.0 * i / (count - 1)) - 6)).Select(rate => (rate / 10, rate))];
        int states = 1 << count;
        double[] slowestDown = Chains.Values(states, state => state & 1);
        TransientResult result = Solve(Chains.Parts(parts), At(time, Chains.Values(states, state => state == states - 1 ? 1 : 0)), At(time, slowestDown), Accumulated(time, slowestDown));
        result.Answers[0].Matches(parts.Aggregate(1.0, (product, part) => product * Chains.Down(part, time)), Tolerance);
        result.Answers[1].Matches(Chains.Down(parts[0], time), Tolerance);
        double x = 1.1e-6 * time;
        result.Answers[2].Matches(time / 11 * (x < 1e-4 ? x / 2 * (1 - (x / 3) + (x * x / 12)) : 1 - (Chains.Risen(x) / x)), Tolerance);
        Assert.That(SpnToolkit.Analysis.WorkText.Of(result.Records), Does.Contain(method));
    }

    private static TransientResult Solve(SparseChain chain, params TransientQuery[] queries) =>
        TransientAnalysis.Solve(chain, Chains.First, queries, Tolerance, Work.Default);

    private static Estimate[] Implicit(SparseChain chain, bool eliminate, params TransientQuery[] queries)
    {
        var batch = new QueryBatch(queries, Chains.First, Tolerance, Work.Default);
        var open = new OpenChain(chain, Chains.First, null, batch.Rewards, Work.Default);
        var method = new ImplicitMethod(open, batch, Work.Default) { MayEliminate = eliminate };
        return method.Solve(new SplicedCurves(new SparseWalk(open, new StepMatrix(open), 0, Work.Default), method.Earliest, batch, Work.Default), 1e11)!.Answers;
    }
}
