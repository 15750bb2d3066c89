using SpnToolkit.Simulation;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Simulation;

public class VerifierTests
{
    private const string Machine = "place up = 1, down transition fail ~ exp(1) : up -> down transition mend ~ exp(3) : down -> up\n";

    [TestCase(1.0, true)]
    [TestCase(1.04, false)]
    [TestCase(0.96, false)]
    public void Compare_CatchesAFewPercent(double factor, bool agrees)
    {
        IReadOnlyList<Verification> verdicts = Compare(
            Machine + "measure a = steady(#down) measure b = at(0.5, #up) measure c = mean_time_to(#down > 0)",
            0.25 * factor,
            (0.75 + (Math.Exp(-2) / 4)) * factor,
            factor);
        Assert.That(verdicts.Select(verdict => verdict.Agrees), Is.All.EqualTo(agrees));
    }

    [Test]
    public void Compare_AllowsForTheNumericalError() =>
        Assert.That(Verifier.Compare(Simulated.ProblemOf(Machine + "measure a = steady(#up)"), [new Estimate(0.7, 0.06)], Simulated.Effort)[0].Agrees);

    [Test]
    public void Compare_RaisesNoAlarmOnManyRareEvents()
    {
        const int Count = 300;
        IReadOnlyList<Verification> verdicts = Compare(
            Machine + $"for i in 1..{Count} {{ measure m[i] = reached_by(0.95^i, #down > 0) }}",
            [.. Enumerable.Range(1, Count).Select(i => 1 - Math.Exp(-Math.Pow(0.95, i)))]);
        Assert.That(verdicts.Select(verdict => verdict.Agrees), Is.All.True);
        Assert.That(verdicts[^1].Simulated.Note, Does.StartWith("not judged"));
    }

    [TestCase("measure m = at(1e12, #up)", 0.75)]
    [TestCase("place dead transition die ~ exp(1e-12) : up -> dead measure m = steady(#up)", 0.0)]
    [TestCase("place dead transition die ~ exp(1e-12) : up -> dead measure m = mean_time_to(#down > 0)", double.PositiveInfinity)]
    public void Compare_SaysWhatItCannotJudge(string rest, double truth)
    {
        Verification verdict = Compare(Machine + rest, truth)[0];
        Assert.That(verdict.Agrees);
        Assert.That(verdict.Simulated.Note, Does.StartWith("not judged"));
    }

    [Test]
    public void Compare_RejectsAFiniteTimeToWhatNeverComes() => Assert.That(Compare(Machine + "measure m = mean_time_to(#down > 1)", 5)[0].Agrees, Is.False);

    [Test]
    public void Solve_VerifiesWhateverTheTolerance()
    {
        Solution solution = Model.Parse(Machine + "measure m = mean_time_to(#down > 0)").Solve(new SolveOptions { Verify = true, Tolerance = 1e-12, Runs = 1000 });
        Assert.That(solution.Verification.Single().Agrees);
        solution["m"].Matches(1, 1e-12);
    }

    private static IReadOnlyList<Verification> Compare(string text, params double[] values) =>
        Verifier.Compare(Simulated.ProblemOf(text), [.. values.Select(value => new Estimate(value, 0))], 3 * Simulated.Effort);
}
