using SpnToolkit.Studies.Sweeps;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Sweeps;

public sealed class SweepTests
{
    private static IEnumerable<Method> Methods => Enum.GetValues<Method>().Where(method => method != Method.Auto);

    [TestCaseSource(nameof(Methods))]
    public void Sweep_TimeWithinALargerGrid_TakesOnePassACurve(Method method)
    {
        var options = new SolveOptions { Method = method, Runs = method == Method.Simulate ? 20_000 : null };
        SweepRow[] rows = [.. Unit.Model.Sweep(new SweepGrid().Vary("t", "0.25:1:0.25").Vary("rate", 1, 3), options)];

        Assert.That(rows.Select(row => row.Index), Is.EqualTo(Enumerable.Range(0, 8)));
        foreach (SweepRow row in rows)
        {
            Assert.That(row.Solution?.Method, Is.EqualTo(method), row.Failure);
            Assert.That(row.Solution!.Details, Does.EndWith("one pass for 4 points"));
            row.Solution["point"].Matches(Unit.Point(row.Parameters["rate"], row.Parameters["t"]), method is Method.Simulate or Method.Discrete ? 0.03 : 1e-7);
        }
    }

    [Test]
    public void Sweep_PointsOfACurveThatFail_AreMarkedAndTheRestShareAPass()
    {
        SweepRow[] rows = [.. Unit.Model.WithMeasures("share = accumulated(t, #up) / t").Sweep(new SweepGrid().Vary("t", "-1:3"))];

        Assert.That(rows[0].Failure, Does.Contain("-1"));
        Assert.That(rows[1].Failure, Does.Contain("measure 'share' has no value"));
        foreach (SweepRow row in rows[2..])
        {
            row.Solution!["share"].Matches(Unit.Uptime(1, row.Parameters["t"]) / row.Parameters["t"], 1e-8);
            Assert.That(row.Solution.Details, Does.Contain("one pass"));
        }
    }

    [Test]
    public void Sweep_ARewardThatIsWrongAtOnePoint_FailsOnlyThatPoint()
    {
        SweepRow[] rows = [.. Unit.Model.WithMeasures("m = steady(#up / (#down + t - 3))").Sweep(new SweepGrid().Vary("t", 1, 3, 4, 5, 6))];

        Assert.That(rows.Select(row => row.Failure is not null), Is.EqualTo((bool[])[false, true, false, false, false]));
        rows[4].Solution!["m"].Matches(Unit.Steady(1) / 3, 1e-8);
    }

    [Test]
    public void Sweep_AParameterThatReachesTheNetAtOneValue_IsNotJoinedThere()
    {
        // The plan's samples miss 2, so it takes t for a parameter of the measures alone.
        Model model = Unit.Model.With([("rate", "if(t == 2, 5, 1)")]);

        foreach (SweepRow row in model.Sweep(new SweepGrid().Vary("t", "1:17")))
        {
            row.Solution!["point"].Matches(Unit.Point(row.Parameters["t"] == 2 ? 5 : 1, row.Parameters["t"]), 1e-8);
        }
    }

    [Test]
    public void Sweep_ALimitAtSomeSizes_MarksThoseAndGoesOn()
    {
        Model queue = Model.Parse("""
            param k = 1, load = 0.5
            place q
            transition arrive ~ exp(load) : -> q inhibit k*q
            transition serve ~ exp(1) : q ->
            measure idle = steady(#q == 0)
            """);

        foreach (SweepRow row in queue.Sweep(new SweepGrid().Vary("load", 0.5, 2).Vary("k", 3, 500, 9), new SolveOptions { MaxStates = 100, Reduce = ReductionMode.None }))
        {
            (double load, double k) = (row.Parameters["load"], row.Parameters["k"]);
            Assert.That((row.ReachedLimit, row.Solution is null), Is.EqualTo((k == 500, k == 500)));
            row.Solution?["idle"].Matches((1 - load) / (1 - Math.Pow(load, k + 1)), 1e-8);
        }
    }

    [Test]
    public void Solve_AnIteratedChain_StartsFromTheNeighbourAndHasTheSameDigitsHoweverItIsRun()
    {
        Model kanban = Repository.Model("classic/kanban").With("t", 2).WithMeasures("input_throughput");
        SweepGrid grid = new SweepGrid().Vary("rework_rate[0]", "0.3:0.37:0.01");
        SweepRow[] rows = [.. kanban.Sweep(grid, new SolveOptions { Threads = 3 })];
        SweepRow resumed = new SweepPlan(kanban, grid, new SolveOptions { Threads = 1 }).Solve(point => point == 5).Single();
        Solution cold = kanban.With("rework_rate[0]", 0.35).Solve();
        Estimate warm = rows[5].Solution!["input_throughput"];

        Assert.That(resumed.Solution!["input_throughput"], Is.EqualTo(warm));
        Assert.That(warm.Value, Is.EqualTo(cold["input_throughput"].Value).Within(warm.Error + cold["input_throughput"].Error));
        Assert.That(Iterations(rows[5].Solution!), Is.LessThan(Iterations(cold)));

        static long Iterations(Solution solution) => solution.Work[^1].Iterations!.Value;
    }

    [TestCase(false)]
    [TestCase(true)]
    public void Sweep_RandomNets_AgreesWithSingleSolves(bool hasClock)
    {
        for (int seed = 0; seed < 4; seed++)
        {
            Model model = Model.Parse($"""
                {RandomNets.Text(seed, hasClock ? RandomClocks.One : RandomClocks.None)}
                param speed = 1, horizon = 1
                transition swept ~ exp(speed * #p1 / 3) : p1 -> p0
                """).WithMeasures("tokens", "flow", "moved = firings(horizon, swept)");
            foreach (SweepRow row in model.Sweep(new SweepGrid().Vary("horizon", 0.3, 1.1).Vary("speed", 0.7, 0, 3)))
            {
                Solution single = model.With("speed", row.Parameters["speed"]).With("horizon", row.Parameters["horizon"]).Solve();
                foreach ((string name, Estimate alone) in single.Measures)
                {
                    Estimate swept = row.Solution![name];
                    Assert.That(swept.Value, Is.EqualTo(alone.Value).Within(swept.Error + alone.Error), $"seed {seed}, {row.Label}, {name}");
                }
            }
        }
    }
}
