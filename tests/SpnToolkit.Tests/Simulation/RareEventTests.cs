using System.Globalization;
using System.Text.RegularExpressions;
using SpnToolkit.Simulation;
using SpnToolkit.Simulation.RareEvents;
using SpnToolkit.Tests.Support;
using static SpnToolkit.Tests.Simulation.Simulated;

namespace SpnToolkit.Tests.Simulation;

/// <summary>A quick sample of the cases under Cases/rare, which run in full among the slow tests and over many seeds in the benchmark.</summary>
public class RareEventTests
{
    private static readonly SolveOptions Rough = new() { Tolerance = 0.25, Threads = 1 };

    [Test]
    public void Interval_CoversTheKnownValue(
        [Values("queue-loss", "time-to-loss", "coverage", "deadline", "down-at-a-time", "memory-repeat")] string name)
    {
        (string text, double truth) = Case(name);
        All(text, Rough)[0].Covers(truth, 0.3);
    }

    [Test]
    [Category("Slow")]
    public void Intervals_CoverAsOftenAsTheyClaim()
    {
        (string text, double truth) = Case("weibull-mission");
        double[] misses = [.. Enumerable.Range(1, 12).Select(seed => All(text, Rough with { Seed = seed }, 20_000)[0]).Select(result => Math.Abs(result.Value - truth) / result.Error)];
        Assert.That(misses.Count(miss => miss > 1), Is.LessThanOrEqualTo(1));
        Assert.That(misses.Max(), Is.GreaterThan(0.2), "needlessly wide");
    }

    [TestCase("second-mode", "cannot forget their start")]
    [TestCase("permanent-failure", "cannot forget their start")]
    [TestCase("held-between-episodes", "the clock of 'drain' keeps its age")]
    [Category("Slow")]
    public void LongRunThatRunsCannotReach_IsRefused(string name, string cause) =>
        Assert.That(() => All(Case(name).Text, Rough with { Tolerance = 0.001 }), Throws.TypeOf<LimitException>().With.Message.Contains(cause));

    [Test]
    public void Digits_DoNotDependOnTheThreads() => Assert.That(All(Case("memory-restart").Text, Rough with { Threads = 5 }), Is.EqualTo(All(Case("memory-restart").Text, Rough)));

    [TestCase(1.0, true)]
    [TestCase(1.4, false)]
    public void Verification_JudgesATinyValue(double factor, bool agrees)
    {
        (string text, double truth) = Case("proof-test");
        Verification verdict = Verifier.Compare(ProblemOf(text), [new Estimate(factor * truth, 0)], Effort)[0];
        Assert.That((verdict.Agrees, verdict.Simulated.Note), Is.EqualTo((agrees, (string?)null)));
    }

    [Test]
    public void PlainRunsThatSeeNothing_NameTheSetting() => Assert.That(All(Case("queue-tail").Text)[0].Note, Does.Contain("never seen").And.Contain("Tolerance = 0.1"));

    [Test]
    public void BoundedEffort_ReachesATenthOrSaysWhyNot()
    {
        (string text, double truth) = Case("weibull-mission");
        Estimate[] results = new SimulationSolver(Effort).SolveWithBoundedEffort(ProblemOf(text + "measure zero = at(900, #up[0] - #up[1])")).Measures;
        results[0].Covers(truth, 0.11);
        Assert.That(Math.Abs(results[1].Value), Is.LessThan(1.5 * results[1].Error));
        Assert.That(results[1].Note, Does.Contain("bounded effort"));
    }

    [Test]
    public void RedrawnClock_HasTheLawOfItsAge([Values(0.3, 4.0)] double age)
    {
        var net = new SimulatedNet(Model.Parse("place p = 1 transition t ~ weibull(2, 1) : p ->").Net);
        var (clocks, random) = (new ClockQueue(1), new Xoshiro(1, 0));
        int clock = clocks.Start(0, default, net.Rules[0].DistributionIn([1]), 5, 1, 1), later = 0;
        for (int draw = 0; draw < 10_000; draw++)
        {
            clocks.Redraw(new Instant(age, 0), random);
            later += clocks.Wait(new Instant(age, 0)) > 0.2 ? 1 : 0;
        }

        Assert.That(clocks.AgeOf(clock, new Instant(age, 0)), Is.EqualTo(age));
        Assert.That(later / 10_000.0, Is.EqualTo(Math.Exp((age * age) - Math.Pow(age + 0.2, 2))).Within(0.015));
    }

    [Test]
    public void Resolvent_KeepsTheDigitsOfATinyValue()
    {
        // A gambler who wins one game in eleven, between ruin and a fortune of 31.
        (int, double)[][] rates = [.. Enumerable.Range(0, 30).Select(state => (((int State, double)[])[(state - 1, 10), (state + 1, 1)]).Where(rate => rate.State is >= 0 and < 30).ToArray())];
        double[] chances = Resolvent.Factor(rates, [10, .. new double[28], 1], long.MaxValue)!.Solve([.. new double[29], 1]);
        Assert.That(chances[0], Is.EqualTo(9 / (1e31 - 1)).Within(1e-10).Percent);
    }

    private static (string Text, double Truth) Case(string name)
    {
        string text = File.ReadAllText(Repository.PathOf($"tests/SpnToolkit.Tests/Cases/rare/{name}.spn"));
        return (text, double.Parse(Regex.Match(text, @"expect: \w+ = (\S+)").Groups[1].Value, CultureInfo.InvariantCulture));
    }
}
