using SpnToolkit.Tests.Support;
using static SpnToolkit.Tests.Mrgp.MrgpSolving;

namespace SpnToolkit.Tests.Mrgp;

public class RenewalTests
{
    [Test]
    public void At_FixedLifeAndExponentialRepair([Values(0, 1e-9, 0.999999999, 1, 1.000001, 2, 2.5, 17.3, 400)] double time, [Values(0.5, 3000)] double rate)
    {
        Solution solution = Solve($"""
            place up = 1, down
            transition fail ~ det(1) : up -> down
            transition repair ~ exp({rate}) : down -> up
            measure up = at({time}, #up)
            measure failures = firings({time}, fail)
            """);
        double[] cycles = [.. Enumerable.Range(0, (int)time + 1).Select(n => (double)n)];
        solution["up"].Matches(cycles.Sum(n => GammaCdf(n, rate * (time - n)) - GammaCdf(n, rate * (time - n - 1))), 1e-6, 1e-11);
        solution["failures"].Matches(cycles.Sum(n => GammaCdf(n, rate * (time - n - 1))), 1e-6, 1e-11);
    }

    [Test]
    public void Firings_GammaRenewalFunction([Values(0.1, 0.5, 2.5, 400)] double shape, [Values(0.01, 3, 1000)] double means)
    {
        double time = means * shape, expected = Enumerable.Range(1, 3000).Sum(n => GammaCdf(n * shape, time));
        Estimate count = Solve($"place p = 1 transition t ~ gamma({shape}, 1) : p -> p measure m = firings({time}, t)")["m"];
        Assert.That(count.Value, Is.EqualTo(expected).Within(count.Error + (1e-11 * expected) + 1e-290));
    }

    [TestCase(0.3, 3)]
    [TestCase(0.2999999999, 2)]
    [TestCase(2000, 20_000)]
    public void Firings_IncludeThatInstantDespiteRounding(double time, int count) =>
        Solve($"place p = 1 transition t ~ det(0.1) : p -> p measure m = firings({time}, t)")["m"].Matches(count, 1e-12);

    [Test]
    public void At_IncommensurateDelays()
    {
        const double Time = 20.1;
        Solution solution = Solve($"""
            place choice = 1, short, long
            transition left ~ immediate : choice -> short
            transition right ~ immediate : choice -> long
            transition a ~ det(1) : short -> choice
            transition b ~ det(sqrt(2)) : long -> choice
            measure long = at({Time}, #long)
            """);
        double expected = (
            from a in Enumerable.Range(0, 21)
            from b in Enumerable.Range(0, 15)
            where Time - a - (b * Math.Sqrt(2)) is >= 0 and < 1.4142135623730951
            select MathNet.Numerics.SpecialFunctions.Binomial(a + b, a) / Math.Pow(2, a + b + 1)).Sum();
        solution["long"].Matches(expected, 1e-10);
    }

    [Test]
    public void Lowest_InsideACellAndJustBeforeAJump()
    {
        Solution solution = Solve($"""
            place a = 1, b, c
            transition first ~ exp(2) : a -> b
            transition second ~ exp(1) : b -> c
            transition again ~ det(5) : all a + all b + all c -> a
            measure dip = lowest(12, 1 - #b)
            measure early = lowest(0.5, -#b)
            measure edge = lowest(12, #a)
            measure start = lowest(12, #c)
            measure faint = lowest(4.9, #a^2 * 1e-9)
            """);
        solution["dip"].Matches(0.5, 1e-6);
        solution["early"].Matches(-2 * (Math.Exp(-0.5) - Math.Exp(-1)), 1e-6);
        solution["edge"].Matches(Math.Exp(-10), 1e-6);
        solution["start"].Matches(0, 0);
        solution["faint"].Matches(1e-9 * Math.Exp(-9.8), 1e-6);
    }

    [TestCase(0.001, 3)]
    [TestCase(1, 3)]
    [TestCase(1, 15)]
    public void ReachedBy_RareEventKeepsItsDigits(double time, int stages) => Solve($"""
        place done
        transition step ~ gamma(2, 1) : -> done inhibit {stages}*done
        measure m = reached_by({time}, #done == {stages})
        """)["m"].Matches(GammaCdf(2 * stages, time), 1e-6, 1e-12);

    [Test]
    public void ReachedBy_BelowAnyFloorIsBounded()
    {
        Estimate tiny = Solve($"place done transition step ~ gamma(2, 1) : -> done inhibit 25*done measure m = reached_by(1, #done == 25)")["m"];
        Assert.That(tiny.Error, Is.InRange(GammaCdf(50, 1), 1e-40));
        Assert.That((tiny.Value, tiny.Note), Is.EqualTo((0.0, "too small to tell from 0")));
    }

    [Test]
    public void ReachedBy_RareRunOfAtoms() => Solve($"""
        place tossed, heads
        transition toss ~ det(1) : -> tossed
        transition head ~ immediate(0.001) : tossed -> heads inhibit 10*heads
        transition tail ~ immediate(0.999) : tossed + all heads ->
        measure m = reached_by(10, #heads == 10)
        """)["m"].Matches(1e-30, 1e-9);

    [Test]
    public void At_DecayKeepsItsDigits() => Solve($"""
        place alive = 1
        transition tick ~ uniform(1, 2) : alive -> alive
        transition die ~ exp(1) : alive ->
        measure m = at(60, #alive)
        """)["m"].Matches(Math.Exp(-60), 1e-6);

    [Test]
    public void Accumulated_ManyCyclesAndFastRates([Values(1, 1e5, 1e13)] double rate)
    {
        // Beyond its first cycles the renewal function of a cycle with mean m and variance v is t/m + (v - m²)/(2m²).
        double mean = 2 + (1 / rate), variance = (1 / 3.0) + (1 / (rate * rate));
        Solve($"""
            place up = 1, down
            transition fail ~ uniform(1, 3) : up -> down
            transition repair ~ exp({rate}) : down -> up
            measure m = firings(1e4, repair)
            """)["m"].Matches((1e4 / mean) + ((variance - (mean * mean)) / (2 * mean * mean)), 1e-6);
    }

    [Test]
    public void Solve_VeryLongHorizonJoinsTheLongRun()
    {
        Solution solution = Solve($"""
            place up = 1, down
            transition fail ~ gamma(0.3, 0.1) : up -> down
            transition repair ~ det(1) : down -> up
            measure down = at(1e100, #down)
            measure repairs = firings(1e12, repair)
            measure least = lowest(1e15, #up)
            """);
        solution["down"].Matches(0.25, 1e-6);
        solution["repairs"].Matches((1e12 / 4) + ((30.0 - 16) / 32), 1e-6);
        solution["least"].Matches(1 - GammaCdf(0.3, 0.1), 1e-6);
    }

    [Test]
    public void At_SlowModeIsNotTakenForTheLongRun() => Solve($"""
        place p = 1, early = 1, middle, late
        transition tick ~ uniform(0, 2) : p -> p
        transition first ~ exp(1e-8) : early -> middle
        transition second ~ exp(1e-8) : middle -> late
        measure m = at(1e8, 1 - #middle)
        """)["m"].Matches(1 - Math.Exp(-1), 1e-6);

    [Test]
    public void At_SampleOfHundreds()
    {
        var random = new Random(5);
        double[] sample = [.. Enumerable.Range(0, 200).Select(_ => 1 + random.NextDouble())];
        using var folder = new TemporaryFolder();
        folder.Write("times.csv", $"hours\n{string.Join('\n', sample.Select(Numbers.Exact))}\n");
        string path = folder.Write("unit.spn", """
            place up = 1, down
            transition fail ~ exp(0.5) : up -> down
            transition repair ~ empirical("times.csv", "hours") : down -> up
            measure repairs = firings(2.9, repair)
            measure late = at(200, #up)
            """);
        Solution solution = Model.Load(path).Solve(Options);
        double second = sample.Average(one => sample.Average(other => GammaCdf(2, (2.9 - one - other) / 2)));
        solution["repairs"].Matches(sample.Average(one => GammaCdf(1, (2.9 - one) / 2)) + second, 1e-6);
        solution["late"].Matches(2 / (2 + sample.Average()), 1e-6);
    }

    [Test]
    public void At_DelayOfZero()
    {
        Solution solution = Solve($"""
            place a = 1, b, c
            transition now ~ det(0) : a -> b
            transition wait ~ exp(1) : b -> c
            transition back ~ det(0) : c -> a
            measure start = at(0, #b)
            measure count = firings(3, now)
            """);
        solution["start"].Matches(1, 1e-12);
        solution["count"].Matches(4, 1e-6);
    }

    [Test]
    public void Solve_UnreachableTolerance_AsksForALargerOne() => Assert.That(
        () => Model.Parse("place p = 1 transition t ~ gamma(2, 1) : p -> p measure m = firings(3, t)").Solve(Options with { Tolerance = 1e-16 }),
        Throws.TypeOf<LimitException>().With.Message.EndsWith("try a larger Tolerance"));
}
