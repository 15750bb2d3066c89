using SpnToolkit.Studies;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Studies;

public class OptimizationTests
{
    // A net that plays no part, so that the search meets functions whose optima are known.
    private static readonly Model Formulas = Model.Parse("param x = 1, y = 1, z = 1, n = 1, m = 1 place p = 1 transition t ~ exp(1) : p -> p measure sum_of_all = x + y + z + n + m");

    // Age replacement. A cycle lasts T - T²/20 and costs 1 + 4T/10, so the cost rate is least where T² + 5T = 50: at T = 5, where it is 0.8.
    private static readonly Model Replacement = Model.Parse("""
        param period = 3
        place up = 1
        transition fail ~ uniform(0, 10) : up -> up resets timeout
        transition timeout ~ det(period) : up -> up resets fail
        measure cost = 5 * throughput(fail) + throughput(timeout)
        """);

    // M/M/1/k at a load of 1/2 turns away 1 / (2^(k+1) - 1) of the arrivals.
    private static readonly Model Queue = Model.Parse("""
        param k = 3, mu = 2
        place queue
        transition arrive ~ exp(1) : -> queue inhibit k*queue
        transition serve ~ exp(mu) : queue ->
        measure full = steady(#queue == k)
        """);

    [TestCase(1, 1)]
    [TestCase(0, 8)]
    public void Solve_Zheng_FindsTheOptimumOfTable8(int humanError, int mci)
    {
        ReferenceRow row = Repository.Reference("zheng-2021-optima").Single(row => row["human_error"] == humanError && row["mci"] == mci);
        Model model = Repository.Model("papers/zheng-2021").With("human_error", humanError).With("mci", mci);

        Optimum optimum = Optimization.Maximize("availability").Over("mrti", 5, 35).Solve(model);

        Assert.That(optimum.Best["mrti"], Is.EqualTo(row["exact_mrti"]).Within(0.15));
        Assert.That(row["exact_mrti"], Is.InRange(optimum.Flat["mrti"].Low, optimum.Flat["mrti"].High));
        Assert.That(optimum.AtBound, Is.Empty);
        optimum.Solution["availability"].Matches(row["exact_availability"], 1e-4);
    }

    [TestCase(5000, Method.Auto)]
    [TestCase(1e6, Method.Auto)]
    [TestCase(1e5, Method.Phase)]
    public void Solve_GargWhereTheLossFallsForEver_SaysTheBestIsAtTheBound(double high, Method method)
    {
        Optimum optimum = Optimization.Minimize("loss").Over("delta", 50, high).Solve(Repository.Model("papers/garg-1996-time"), new SolveOptions { Method = method });

        Assert.That(optimum.Best["delta"], Is.EqualTo(high));
        Assert.That(optimum.AtBound, Is.EqualTo(["delta"]));
        Assert.That(optimum.Solution["loss"].Value, Is.EqualTo(high == 5000 ? 0.00113998708 : 0.0010414044).Within(1e-9));
        Assert.That(optimum.Flat["delta"].Low, high == 5000 ? Is.GreaterThan(4999) : Is.LessThan(high / 2));
    }

    [TestCase(Method.Mrgp, 1e-4)]
    [TestCase(Method.Phase, 0.15)]
    [TestCase(Method.Discrete, 0.01)]
    public void Solve_AgeReplacement_FindsTheClosedFormInsideTheFlatStretch(Method method, double distance)
    {
        Optimum optimum = Optimization.Minimize("cost").Over("period", 1.3, 8.9).Solve(Replacement, new SolveOptions { Method = method, Phases = method == Method.Phase ? 32 : null });

        Assert.That(optimum.Solution.Method, Is.EqualTo(method));
        Assert.That(optimum.Best["period"], Is.EqualTo(5).Within(distance));
        Assert.That(optimum.Flat["period"].Low, Is.AtMost(5));
        Assert.That(optimum.Flat["period"].High, Is.AtLeast(5));
        optimum.Solution["cost"].Matches(0.8, distance / 10);
    }

    [Test]
    public void Solve_BySimulation_RepeatsAndReportsAFreshSolve()
    {
        // Up at time 1 with probability 1 - exp(-rate), less a price of rate / 4: best at rate = ln 4.
        Model model = Model.Parse("param rate = 1 place down = 1 transition repair ~ exp(rate) : down -> measure gain = at(1, #down == 0) - rate / 4");
        var options = new SolveOptions { Method = Method.Simulate, Runs = 20_000, Seed = 7 };
        Optimization search = Optimization.Maximize("gain").Over("rate", 0.2, 3.5);

        Optimum optimum = search.Solve(model, options);

        Assert.That(Math.Log(4), Is.InRange(optimum.Flat["rate"].Low, optimum.Flat["rate"].High));
        Assert.That(optimum.Flat["rate"].High - optimum.Flat["rate"].Low, Is.LessThan(1.5));
        Assert.That(optimum.Solution["gain"], Is.EqualTo(optimum.Model.Solve(options)["gain"]));
        Assert.That(search.Solve(model, options with { Threads = 1 }).Best, Is.EqualTo(optimum.Best));
    }

    [TestCase("exp(-(x - 2)^2) + 1.1 * exp(-((x - 7.77) / 0.1)^2)", 0, 10, 7.77)]
    [TestCase("exp(-log(x / 3e4)^2) + 1.1 * exp(-4 * log(x / 0.02)^2)", 1e-3, 1e6, 0.02)]
    [TestCase("exp(-(x / 5e4 - 1)^2 * 9) + 1.1 * exp(-(x / 40 - 1)^2 * 4)", 0, 1e5, 40)]
    [TestCase("-abs(x + 1.23456)", -10, 10, -1.23456)]
    public void Solve_NarrowPeakBesideABroadOne_FindsTheHigher(string objective, double low, double high, double best) =>
        Assert.That(Optimization.Maximize(objective).Over("x", low, high).Solve(Formulas).Best["x"], Is.EqualTo(best).Within(1e-3).Percent);

    [TestCase("x + y", "x^2 + y^2 <= 1", -0.7071067812, -0.7071067812)]
    [TestCase("3*x + 4*y", "x^2 + y^2 == 1", -0.6, -0.8)]
    [TestCase("-x * y", "x + 2*y <= 1.7 && x > 0", 0.85, 0.425)]
    [TestCase("(x - 1)^2 + (y - 1)^2", "x + y < 0.3 || x < -1", 0.15, 0.15)]
    [TestCase("(x - 0.37)^2 + 20 * (y - x^2)^2", "true", 0.37, 0.1369)]
    [TestCase("-min(x * y, 3 - x - 2*y)", "x >= 0", 1.162277660, 0.581138830)]
    public void Solve_TwoParameters_FindsTheClosedForm(string objective, string condition, double x, double y)
    {
        Optimum optimum = (Optimization.Minimize(objective).Over("x", -2, 2).Over("y", -2, 2).SubjectTo(condition) with { ScanPoints = 6 }).Solve(Formulas);

        Assert.That(optimum.Best.Values, Is.EqualTo([x, y]).Within(1e-4));
        Assert.That(optimum.Warnings, Is.Empty);
    }

    [Test]
    public void Solve_RandomPointAndHalfSpace_FindsTheProjection()
    {
        var random = new Random(5);
        string[] names = ["x", "y", "z"];
        for (int trial = 0; trial < 8; trial++)
        {
            double[] target = [.. names.Select(_ => random.NextDouble())], normal = [.. names.Select(_ => (2 * random.NextDouble()) - 1)];
            double excess = Math.Max(0, target.Zip(normal, (a, b) => a * b).Sum() + 0.1) / normal.Sum(item => item * item);
            Optimization search = Optimization.Minimize(string.Join(" + ", names.Zip(target, (name, value) => $"({name} - {Numbers.Exact(value)})^2")))
                .SubjectTo(string.Join(" + ", names.Zip(normal, (name, value) => $"{name} * {Numbers.Exact(value)}")) + " <= -0.1");

            Optimum optimum = (names.Aggregate(search, (wider, name) => wider.Over(name, -4, 5)) with { ScanPoints = 3 }).Solve(Formulas);

            Assert.That(optimum.Best.Values, Is.EqualTo(target.Zip(normal, (value, item) => value - (excess * item))).Within(1e-5));
        }
    }

    [Test]
    public void Solve_FeasibleStretchNarrowerThanTheScan_FindsIt() =>
        Assert.That(Optimization.Minimize("x").Over("x", 0, 10).SubjectTo("(x - 3.333)^2 < 1e-6").Solve(Formulas).Best["x"], Is.EqualTo(3.332).Within(1e-7));

    [Test]
    public void Solve_OptimumOnAConstraintOverAMeasure_MeetsIt()
    {
        Optimum optimum = Optimization.Minimize("mu").Over("mu", 0.5, 9).SubjectTo("full <= 1/40").Solve(Queue);

        // With k = 3 the share is 1 / (1 + mu + mu² + mu³).
        Assert.That(optimum.Best["mu"], Is.EqualTo(3).Within(1e-7));
        Assert.That(optimum.Solution["full"].Value, Is.LessThanOrEqualTo(1.0 / 40));
        Assert.That(optimum.Solution.Measures.Keys, Is.EqualTo(["full", "objective"]));
        Assert.That(optimum.Constraints[0].IsActive);
    }

    [TestCase("full <= 0.001", 9)]
    [TestCase("full <= 1/127", 6)]
    public void Solve_SizeOfABuffer_IsWholeEvenUnasked(string condition, int best)
    {
        Optimum optimum = Optimization.Minimize("k").Over("k", 1, 300).SubjectTo(condition).Solve(Queue);

        Assert.That(optimum.Best["k"], Is.EqualTo(best));
        Assert.That(optimum.Warnings, Has.One.Contains("whole number for 'k'"));
    }

    [Test]
    public void Solve_WholeNumberCoupledToARealOne_MovesBoth()
    {
        Optimization search = Optimization.Minimize("50 * (x - 0.37*n)^2 + (n - 13.3)^2").Over("x", 0, 20).Over("n", 0, 200, isInteger: true) with { ScanPoints = 5 };

        Assert.That(search.Solve(Formulas).Best.Values, Is.EqualTo([4.81, 13]).Within(1e-5));
    }

    [Test]
    public void Solve_WholeNumbersWithinABudget_MatchesEnumeration()
    {
        Optimization search = Optimization.Maximize("5*n + 8.1*m").Over("n", 0, 200, true).Over("m", 0, 200, true).SubjectTo("3*n + 5*m <= 101").SubjectTo("n <= 20");

        double best = Enumerable.Range(0, 21).Max(n => (5 * n) + (8.1 * ((101 - (3 * n)) / 5)));
        Assert.That(search.Solve(Formulas).Solution["objective"].Value, Is.EqualTo(best).Within(1e-9));
    }

    [Test]
    public void Solve_ManyParametersAndItemsOfAList_FindsTheLeast()
    {
        Model model = Model.Parse("param d = [0, 0, 0, 0, 0, 0] place p measure miss = sum(i in 0..5, (d[i] - i / 4)^2)");

        Optimum optimum = Enumerable.Range(0, 6).Aggregate(Optimization.Minimize("miss"), (wider, i) => wider.Over($"d[{i}]", -1, 1)).Solve(model);

        Assert.That(optimum.Best.Values, Is.EqualTo([0, 0.25, 0.5, 0.75, 1, 1]).Within(1e-5));
        Assert.That(optimum.AtBound, Is.EqualTo(["d[4]", "d[5]"]));
    }

    [Test]
    public void Solve_PointsThatFail_AreNamedAndPassedOver()
    {
        Model model = Model.Parse("param x = 2 place p = 1 transition t ~ exp(x - 1.234) : p -> p measure rate = throughput(t)");

        Optimum optimum = Optimization.Minimize("rate").Over("x", 0, 10).Solve(model);

        Assert.That(optimum.Best["x"], Is.EqualTo(1.234).Within(1e-5));
        Assert.That(optimum.Warnings, Has.One.Contains("could not be solved, such as x = 0").And.One.Contains("borders on"));
        Assert.That(() => Optimization.Minimize("rate").Over("x", 0, 1).Solve(model), Throws.TypeOf<ModelException>().With.Message.Contains("no point of the scan"));
    }

    [Test]
    public void Solve_NoFeasiblePoint_NamesTheNearest() => Assert.That(
        () => Optimization.Minimize("mu").Over("mu", 1, 3).SubjectTo("full < 0.01").Solve(Queue),
        Throws.TypeOf<LimitException>().With.Message.Contains("the nearest is mu = 3, where 'full < 0.01' has 0.025"));

    [Test]
    public void Solve_ParameterWithoutEffect_IsFlatOverItsRange() =>
        Assert.That(Optimization.Minimize("(x - 1)^2").Over("x", 0, 3).Over("y", 2, 7).Solve(Formulas).Flat["y"], Is.EqualTo((2.0, 7.0)));

    [Test]
    public void Solve_AnotherMeasureFailsAtTheBestPoint_StillGivesTheOptimum()
    {
        Optimum optimum = Optimization.Minimize("a").Over("x", 0, 1).Solve(Model.Parse("param x = 1 place p measure a = x measure b = x / x"));

        Assert.That(optimum.Solution.Measures.Keys, Is.EqualTo(["a"]));
        Assert.That(optimum.Warnings, Has.One.Contains("measure 'b' has no value"));
    }

    [Test]
    public void Solve_Cancelled_Stops() => Assert.That(
        () => Optimization.Minimize("full").Over("mu", 1, 3).Solve(Queue, new SolveOptions { Cancellation = new CancellationToken(canceled: true) }),
        Throws.InstanceOf<OperationCanceledException>());

    [TestCase(Method.Phase, 32, 5.2, 0.1)]
    [TestCase(Method.Discrete, null, 4.98, 0.01)]
    public void EvenSolver_WhereTheMethodWouldChooseAnew_MissesSmoothly(Method method, int? phases, double first, double step)
    {
        var options = new SolveOptions { Method = method, Phases = phases };
        double[] periods = [.. Enumerable.Range(0, 5).Select(index => first + (index * step))];
        double Roughness(Solution? pattern)
        {
            PointOutcome[] outcomes = new EvenSolver(Replacement, options, pattern).Solve([.. periods.Select(period => new Dictionary<string, double> { ["period"] = period })]);
            double[] truths = [.. periods.Select(period => (1 + (0.4 * period)) / (period - (period * period / 20)))];
            Assert.That(outcomes.Zip(truths, (outcome, truth) => Math.Abs(outcome.Require()["cost"].Value - truth) / outcome.Require()["cost"].Error), Has.All.LessThan(1));
            double[] misses = [.. outcomes.Zip(truths, (outcome, truth) => outcome.Require()["cost"].Value - truth)];
            return Enumerable.Range(1, 3).Max(index => Math.Abs(misses[index - 1] - (2 * misses[index]) + misses[index + 1]));
        }

        Assert.That(Roughness(Replacement.With("period", first).Solve(options)), Is.LessThan(Roughness(null) / 20));
    }
}
