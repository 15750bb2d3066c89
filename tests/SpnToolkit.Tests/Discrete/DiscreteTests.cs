using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Discrete;

public class DiscreteTests
{
    // A job of length 2 is interrupted at rate 0.5 for a mean time of 0.25, and then goes on where it was.
    private const string ResumedJob = """
        place job = 1, done, up = 1, down
        transition work ~ det(2) : job -> done when #up == 1 memory resume
        transition fail ~ exp(0.5) : up -> down
        transition mend ~ exp(4) : down -> up
        measure finish = mean_time_to(#done == 1)
        measure on_time = reached_by(2, #done == 1)
        """;

    // Two machines, each up for an exponential time and then down for a fixed one, which know nothing of each other.
    private const string TwoMachines = """
        place up1 = 1, down1, up2 = 1, down2
        transition fail1 ~ exp(0.4) : up1 -> down1
        transition mend1 ~ det(1) : down1 -> up1
        transition fail2 ~ exp(0.25) : up2 -> down2
        transition mend2 ~ det(1.5) : down2 -> up2
        measure both_down = steady(#down1 + #down2 == 2)
        measure repairs = throughput(mend2)
        measure early = at(0.75, #down1 + #down2 == 2)
        """;

    private static readonly SolveOptions ByAges = new() { Method = Method.Discrete, Threads = 1, Reduce = ReductionMode.None };

    private static IEnumerable<ReferenceRow> HeRows => Repository.Reference("he-2014");

    [TestCaseSource(nameof(HeRows))]
    public void He_AtTenMinutes_MeetsTheReference(ReferenceRow row)
    {
        Solution year = He(row.Text("example")[0] - 'A', row["period"]).Solve(ByAges with { Step = 1 / 6.0 });
        year["downtime"].Matches(row["downtime_1y"], 3e-3, 5e-7);
        year["cost"].Matches(row["cost_1y"], 3e-3, 5e-7);
    }

    [Test]
    public void He_TwentyYearsAtTenMinutes()
    {
        ReferenceRow row = HeRows.First(row => row.Text("example") == "B");
        Solution twenty = He(1, row["period"]).With("horizon", 20 * 8640).Solve(ByAges with { Step = 1 / 6.0 });
        twenty["downtime"].Matches(row["downtime_20y"], 3e-3, 5e-7);
        twenty["cost"].Matches(row["cost_20y"], 3e-3, 5e-7);
    }

    [Test]
    public void Auto_PrefersAgesForAHeldClock()
    {
        Solution solution = Model.Parse(ResumedJob).Solve();
        Assert.That((solution.Class, solution.Method), Is.EqualTo((NetClass.NonMarkovian, Method.Discrete)));
        solution["finish"].Matches(2 * (1 + (0.5 / 4)), 1e-4);
        solution["on_time"].Matches(Math.Exp(-1), 1e-4);
    }

    [Test]
    public void Auto_PrefersAgesForFixedDelaysThatOverlap()
    {
        Solution solution = Model.Parse(TwoMachines).Solve(ByAges with { Method = Method.Auto });
        Assert.That(solution.Method, Is.EqualTo(Method.Discrete));
        MatchesTwoMachines(solution, 1e-4);
    }

    [Test]
    public void Auto_TakesAgesWherePhasesStayRough([Values] bool phasesSufficeForOne)
    {
        // Phases blur the edges of a uniform delay, but the mean of a delay that runs by itself is exact.
        Solution solution = Model.Parse($"""
            place s[2] = 1, ended
            transition a ~ uniform(0, 2) : s[0] -> ended
            transition b ~ uniform(1, 3) : s[1] -> ended
            measure both = reached_by(1.5, #ended == 2)
            {(phasesSufficeForOne ? "measure first = mean_time_to(#s[0] == 0)" : "")}
            """).Solve();
        solution["both"].Matches(0.75 * 0.25, 1e-4);
        Assert.That(solution.Warnings, Is.Empty);
        Assert.That((solution.Method, solution["both"].Note), Is.EqualTo((Method.Discrete, (string?)null)));
        if (phasesSufficeForOne)
        {
            solution["first"].Matches(1, 1e-4);
        }
    }

    [TestCase(1.05, 1.05, 0.001)]
    [TestCase(1.5, 1, 0.501)]
    [TestCase(double.PositiveInfinity, 1, double.PositiveInfinity)]
    public void SecondOpinion_IsTakenOnlyIfTheFirstAllowsIt(double second, double value, double error)
    {
        Estimate better = SpnToolkit.Analysis.Portfolio.Better(new Estimate(1, 0.1), new Estimate(second, 0.001), Method.Discrete);
        Assert.That((better.Value, better.Error), Is.EqualTo((value, error)));
    }

    [Test]
    public void Tolerance_IsMet() => MatchesTwoMachines(Model.Parse(TwoMachines).Solve(ByAges with { Tolerance = 1e-6 }), 1e-6);

    [Test]
    public void GivenStep_HasAnErrorThatCoversIt([Values(0.5, 0.25, 0.1, 0.07)] double step) =>
        MatchesTwoMachines(Model.Parse(TwoMachines).Solve(ByAges with { Step = step }), 0.2);

    [Test]
    public void GivenStep_ConvergesAsItShrinks()
    {
        // The first of a Weibull clock and a uniform one, which starts at 1, comes after the integral of the two survival functions.
        Model model = Model.Parse("""
            place a = 1, b = 1, late, over
            transition wear ~ weibull(2, 2) : a -> over
            transition wait ~ det(1) : b -> late
            transition call ~ uniform(0, 2) : late -> over
            measure first = mean_time_to(#over > 0)
            """);
        static double Survival(double t) => Math.Exp(-t * t / 4);
        double truth = MathNet.Numerics.Integrate.GaussLegendre(Survival, 0, 1, 32) + MathNet.Numerics.Integrate.GaussLegendre(t => Survival(t) * (3 - t) / 2, 1, 3, 32);
        Estimate[] answers = [.. ((double[])[0.25, 0.0625, 0.015625]).Select(step => model.Solve(ByAges with { Step = step })["first"])];
        Array.ForEach(answers, answer => answer.Matches(truth, 0.02));
        Assert.That(answers.Zip(answers.Skip(1), (coarse, fine) => Math.Abs(fine.Value - truth) / Math.Abs(coarse.Value - truth)), Is.All.LessThan(0.2));
    }

    [TestCase("det(1, weight = 3)", 0.75)]
    [TestCase("det(1, priority = 2)", 1)]
    public void Ties_GoByPriorityAndWeight(string timing, double share) => Model.Parse($"""
        place start = 1, tick = 1, tock, first, second
        transition one ~ {timing} : start -> first
        transition half ~ det(0.5) : tick -> tock
        transition other ~ det(0.5) : start + tock -> second
        measure won = reached_by(inf, #first == 1)
        """).Solve(ByAges)["won"].Matches(share, 1e-9);

    [Test]
    public void Errors_CoverTheExactAnswersOfRandomNets([Range(1, 12)] int seed)
    {
        Model model = Model.Parse(RandomNets.Text(seed + 40, RandomClocks.One));
        Solution exact = model.Solve(ByAges with { Method = Method.Mrgp }), stepped = model.Solve(ByAges);
        Assert.That(
            stepped.Measures.Where(pair => pair.Value.Value != exact[pair.Key].Value
                && !(Math.Abs(pair.Value.Value - exact[pair.Key].Value) <= pair.Value.Error + exact[pair.Key].Error + 1e-13)),
            Is.Empty);
    }

    [Test]
    public void RepeatedClock_IsRefusedWithAPointer() => Assert.That(
        () => Model.Parse(ResumedJob.Replace("det(2)", "uniform(1, 3)", StringComparison.Ordinal).Replace("resume", "repeat", StringComparison.Ordinal)).Solve(ByAges),
        Throws.TypeOf<ModelException>().With.Message.Contains("Method = simulate"));

    [Test]
    public void StateLimit_IsNotPassed() => Assert.That(
        () => Model.Parse(TwoMachines).Solve(ByAges with { Step = 0.001, MaxStates = 10_000 }),
        Throws.TypeOf<LimitException>().With.Message.Contains("larger Step"));

    private static Model He(int example, double period) =>
        Repository.Model("papers/he-2014").With("example", example).With("period", period).WithMeasures("downtime", "cost");

    private static void MatchesTwoMachines(Solution solution, double relative)
    {
        solution["both_down"].Matches(1 / 3.5 * (1.5 / 5.5), relative);
        solution["repairs"].Matches(1 / 5.5, relative);
        solution["early"].Matches((1 - Math.Exp(-0.3)) * (1 - Math.Exp(-0.1875)), relative);
    }
}
