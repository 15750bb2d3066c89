using static SpnToolkit.Tests.Simulation.Simulated;

namespace SpnToolkit.Tests.Simulation;

/// <summary>The errors: that they cover the truth, and that what runs cannot show is said.</summary>
public class IntervalTests
{
    private const string Machine = "place up = 1, down transition fail ~ exp(1) : up -> down transition mend ~ exp(3) : down -> up\n";

    private const string TwoClasses = """
        place start = 1, a, b, c, d
        transition left ~ exp(3) : start -> a
        transition right ~ exp(7) : start -> c
        transition ab ~ exp(1000) : a -> b
        transition ba ~ exp(1000) : b -> a
        transition cd ~ det(1) : c -> d
        transition dc ~ det(3) : d -> c

        """;

    private const string Busy = "place a = 1, b, other transition ab ~ exp(1) : a -> b transition ba ~ exp(1) : b -> a\n";

    private static readonly TestCaseData[] KnownValues =
    [
        new(Machine, "steady(#up)", 0.75),
        new(Machine, "throughput(fail) / steady(#down)", 3.0),
        new(Machine, "at(0.5, #down)", (1 - Math.Exp(-2)) / 4),
        new(Machine, "reached_by(0.0005, #down > 0)", 1 - Math.Exp(-0.0005)),
        new(Machine, "accumulated(0.03, #down)", (0.03 - ((1 - Math.Exp(-0.12)) / 4)) / 4),
        new(Machine, "mean_time_to(#down > 0)", 1.0),
        new("place q transition arrive ~ exp(0.7) : -> q transition serve ~ exp(1) : q ->", "steady(#q)", 7.0 / 3),
    ];

    [TestCaseSource(nameof(KnownValues))]
    public void Intervals_CoverTheTruthAsOftenAsTheyClaim(string net, string measure, double truth)
    {
        Estimate[] results = [.. Enumerable.Range(1, 100).Select(seed => One(net, measure, new SolveOptions { Seed = seed, Threads = 1, Runs = measure.Contains("steady", StringComparison.Ordinal) ? 6 : 2000 }, 20_000))];

        // More than four misses in a hundred have a chance of 0.3% at a true level of 99%. Intervals a fifth as wide would hold the truth 39% of the time.
        Assert.That(results.Count(result => Math.Abs(result.Value - truth) > result.Error), Is.LessThanOrEqualTo(4));
        Assert.That(results.Count(result => Math.Abs(result.Value - truth) > result.Error / 10), Is.GreaterThan(25), "needlessly wide");
    }

    [Test]
    public void Lowest_OfAFlatCurve_IsNotBiasedLow()
    {
        Estimate[] results = [.. Enumerable.Range(1, 20).Select(seed => One(Machine, "lowest(50, #up)", new SolveOptions { Seed = seed, Threads = 1, Runs = 200 }, 20_000))];
        Assert.That(results.Select(result => Math.Abs(result.Value - 0.75) / result.Error), Is.All.LessThan(1));
    }

    [Test]
    public void Lowest_FindsANarrowDip() => One(
        """
        place up = 1, down, clock = 1
        transition stop ~ det(5.4321, weight = 1) : clock + up -> down
        transition skip ~ det(5.4321, weight = 3) : clock ->
        transition start ~ det(1e-5) : down -> up
        """,
        "lowest(1000, #up)").Covers(0.75);

    [Test]
    public void Lowest_FindsTheMomentBeforeARenewal() => One(
        "place up = 1 transition fail ~ exp(0.5) : up -> transition renew ~ det(1) : all up -> up", "lowest(1.5, #up)").Covers(Math.Exp(-0.5));

    [TestCase("steady(#a)", 0.15, 0.25)]
    [TestCase("steady(#d)", 0.525, 0.2)]
    [TestCase("throughput(ab)", 150.0, 0.25)]
    [TestCase("reached_by(inf, #b > 0)", 0.3, 0.25)]
    public void ClosedClasses_GetTheirWeights(string measure, double truth, double widest) => One(TwoClasses, measure, effort: 2_000_000).Covers(truth, widest);

    [Test]
    public void PeriodicNet_GivesItsTimeAverage() =>
        One("place c = 1, d transition cd ~ det(1) : c -> d transition dc ~ det(3) : d -> c", "steady(#d)").Covers(0.75, 1e-4);

    [Test]
    public void SlowStart_IsWarmedUpPast() => One(
        "place stock = 5000, q transition use ~ exp(1) : stock -> transition arrive ~ exp(1) : -> q inhibit stock transition serve ~ exp(2) : q ->",
        "steady(#q)").Covers(1);

    [Test]
    public void SlowMixing_LengthensTheRuns() =>
        One(Busy + "transition away ~ exp(0.001) : -> other inhibit other transition back ~ exp(0.003) : other ->", "steady(#other)", effort: 1_000_000).Covers(0.25, 0.35);

    [Test]
    public void SlowAbsorption_IsWaitedFor() =>
        Assert.That(One(Busy + "transition die ~ exp(0.0005) : a -> other", "steady(#other)").Value, Is.EqualTo(1));

    [TestCase("exp(1e-12)")]
    [TestCase("det(1e12)")]
    public void AbsorptionTooSlowToSee_WidensTheError(string timing)
    {
        Estimate result = One(Busy + $"transition die ~ {timing} : all a + all b -> other inhibit other", "steady(#a)");
        Assert.That(result.Error, Is.GreaterThanOrEqualTo(result.Value));
        Assert.That(result.Note, Does.Contain("'die' was enabled but never fired"));
    }

    [Test]
    public void ClassTooRareToEnter_WidensTheError()
    {
        Estimate result = One(
            Busy + "place start = 1 transition usual ~ immediate(1) : start -> transition rare ~ immediate(1e-9) : start + a ->", "steady(#a)");
        Assert.That(result.Note, Does.Contain("'rare' was enabled early on but never fired"));
    }

    [TestCase("steady(#q == 40)")]
    [TestCase("throughput(serve, #q == 40)")]
    [TestCase("at(10, #q == 40)")]
    [TestCase("accumulated(10, #q == 40)")]
    [TestCase("reached_by(10, #q == 40)")]
    [TestCase("lowest(10, -(#q == 40))")]
    public void EventNeverSeen_HasABoundAndANote(string measure)
    {
        Estimate result = One("place q transition arrive ~ exp(1) : -> q inhibit 40*q transition serve ~ exp(3) : q ->", measure);
        Assert.That((result.Value, result.Error > 0), Is.EqualTo((0.0, true)));
        Assert.That(result.Note, Does.Contain("never seen"));
    }

    [TestCase("steady(#up + #down)", 1.0)]
    [TestCase("at(0, #up)", 1.0)]
    [TestCase("reached_by(5, #up > 1)", 0.0)]
    [TestCase("reached_by(inf, #up > 1)", 0.0)]
    [TestCase("mean_time_to(#up > 0)", 0.0)]
    [TestCase("mean_time_to(#up > 1)", double.PositiveInfinity)]
    [TestCase("accumulated_until(#up > 1, -#down)", double.NegativeInfinity)]
    public void WhatCannotVary_HasNoError(string measure, double truth) =>
        Assert.That(One(Machine, measure) with { Note = null }, Is.EqualTo(new Estimate(truth, 0) { ErrorKind = ErrorKind.Confidence }));

    [Test]
    public void SwitchedOffTimer_NeverComes() =>
        Assert.That(One(Busy + "transition timer ~ det(inf) : a -> other", "mean_time_to(#other > 0)").Value, Is.EqualTo(double.PositiveInfinity));

    [Test]
    public void Deadlock_MakesAMeanTimeInfinite()
    {
        Estimate[] results = All("""
            place start = 1, won
            transition win ~ exp(3) : start -> won
            transition lose ~ exp(1) : start ->
            measure time = mean_time_to(#won > 0)
            measure chance = reached_by(inf, #won > 0)
            measure waiting = accumulated_until(#won > 0, #start)
            """);
        Assert.That(results[0].Value, Is.EqualTo(double.PositiveInfinity));
        results[1].Covers(0.75);
        results[2].Covers(0.25);
    }

    [Test]
    public void RunsCutOff_AreNotPassedOffAsFinished()
    {
        const string Walk = "place n = 1 transition grow ~ exp(2) : n -> 2*n transition shrink ~ exp(1) : n ->";
        Estimate ruin = One(Walk, "reached_by(inf, #n == 0)");
        Assert.That(ruin.Value + ruin.Error, Is.GreaterThanOrEqualTo(1));
        Assert.That(ruin.Note, Does.Contain("cut off"));
        Assert.That(() => One(Walk, "mean_time_to(#n == 0)"), Throws.TypeOf<LimitException>().With.Message.Contains("cut off"));
        Assert.That(() => One(Machine, "at(1e12, #up)"), Throws.TypeOf<LimitException>().With.Message.Contains("cut off"));
    }

    [Test]
    public void GrowingMeasure_IsRefused() => Assert.That(
        () => One("place q transition arrive ~ exp(1.1) : -> q transition serve ~ exp(1) : q ->", "steady(#q)"),
        Throws.TypeOf<LimitException>().With.Message.Contains("no steady state").And.Message.Contains("place 'q' keeps growing"));

    [Test]
    public void CriticalQueue_IsRefused([Range(1, 3)] int seed) => Assert.That(
        () => One("place q transition arrive ~ exp(1) : -> q transition serve ~ exp(1) : q ->", "steady(#q)", new SolveOptions { Seed = seed, Threads = 1 }, 100_000),
        Throws.TypeOf<LimitException>().With.Message.Contains("no steady state"));

    [TestCase("mean_time_to(#a == 0)")]
    [TestCase("steady(#a)")]
    public void InfiniteMeanDelay_IsRefused(string measure) => Assert.That(
        () => One("place a = 1, b transition t ~ pareto(0.9, 1) : a -> b transition back ~ exp(1) : b -> a", measure),
        Throws.TypeOf<LimitException>().With.Message.Contains("infinite mean"));

    [Test]
    public void MeasureOfSeveralQueries_UsesTheirJointSample()
    {
        Estimate[] results = All(Machine + "measure ratio = throughput(fail) / throughput(mend) measure part = throughput(fail)");
        results[0].Covers(1, results[1].Error / 10);
    }

    [Test]
    public void Tolerance_IsMet() => One(Machine, "at(0.5, #down)", new SolveOptions { Tolerance = 0.01 }, 20_000).Covers((1 - Math.Exp(-2)) / 4, 0.0102);

    [Test]
    public void HopelessTolerance_IsRefused() => Assert.That(
        () => One(Machine, "steady(#up)", new SolveOptions { Tolerance = 1e-9 }), Throws.TypeOf<LimitException>().With.Property(nameof(LimitException.Remedies)).Contains(Remedy.Raise(nameof(SolveOptions.Tolerance))));

    [Test]
    public void Digits_DependOnTheSeedAlone()
    {
        string net = Support.RandomNets.Text(3, Support.RandomClocks.Several);
        Estimate[] alone = All(net, new SolveOptions { Threads = 1 });
        Assert.That(All(net, new SolveOptions { Threads = 5 }), Is.EqualTo(alone));
        Assert.That(All(net, new SolveOptions { Threads = 1, Seed = 2 }), Is.Not.EqualTo(alone));
    }

    [Test]
    public void Cancellation_StopsTheRuns() => Assert.That(
        () => One(Machine, "steady(#up)", new SolveOptions { Cancellation = new CancellationToken(true) }), Throws.InstanceOf<OperationCanceledException>());
}
