using SpnToolkit.Aging;
using SpnToolkit.Distributions;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Aging;

/// <summary>The formulas and the general solvers agree on the emitted and the shipped nets.</summary>
public class AgingNetTests
{
    private static readonly TimingRegistry Timings = TimingRegistry.Default.With(WearProcess.Timing);

    private static IEnumerable<ReferenceRow> WearRows => Repository.Reference("bobbio-2001").Where(row => row.Text("policy") == "risk" || row["shape"] == 1);

    private static IEnumerable<ReferenceRow> RestartRows => Repository.Reference("you-2007");

    [TestCaseSource(nameof(WearRows))]
    public void ToModel_WearPolicy_SolvesToTheFormula(ReferenceRow row) => AssertAgrees(WearPolicyTests.PolicyOf(row));

    [Test]
    public void ToModel_OtherArrivalsAndNoRestarts_SolvesToTheFormula()
    {
        AssertAgrees(WearPolicy.Alert(WearProcess.Shocked(1, 0.5, 30, 2, 1.6), 15, 30));
        AssertAgrees(WearPolicy.Alert(WearProcess.Observed(1, 2, 30, interval: 0.1), 15, 0));
        AssertAgrees(WearPolicy.Risk(WearProcess.Observed(3, 2, 30, interval: 0.1), 15, 0));
    }

    [TestCase("risk", 3.223113369)]
    [TestCase("alert", 2.050106179)]
    public void Solve_ShippedWearNet_GivesTheReferenceCost(string policy, double cost) => Assert.That(
        Spn.Json("solve", Repository.PathOf($"models/papers/bobbio-2001-{policy}.spn")).At("measures.cost.value").GetDouble(), Is.EqualTo(cost).Within(1e-7));

    [TestCaseSource(nameof(RestartRows))]
    public void Solve_ShippedSingleLevelNet_GivesTheReferenceRow(ReferenceRow row)
    {
        Model model = Repository.Model("papers/you-2007-single").With("delta", row.Text("delta") == "" ? double.PositiveInfinity : row["delta"]);
        Solution solution = (row.Text("restart") == "application" ? model.With("restart_time", 2.0 / 60).With("restart_cost", 500) : model).Solve();

        // The reference gives the interval to three decimals.
        Assert.That(solution["availability"].Value, Is.EqualTo(row["availability"]).Within(1e-7));
        Assert.That(solution["cost_per_year"].Value, Is.EqualTo(row["cost_per_year"]).Within(1e-3).Percent);
    }

    [Test]
    public void Solve_ShippedTimeBasedNet_GivesTheFormula()
    {
        RestartPlanner planner = RestartPlannerTests.Paper();
        var cycle = new RestartCycle(planner.System, new RestartHierarchy(planner.System).Shares, [.. new[] { 0, 2, 0, 2, 0, 3 }.Select(level => planner.Levels[level])]);
        double[] intervals = [40, 40, 40, 40, 40, 40];
        AssertAgrees(Repository.Model("papers/you-2007-time"), cycle.Rate(intervals, RestartGoal.Availability), cycle.Rate(intervals, RestartGoal.Cost) * 8640);
    }

    [Test]
    public void Solve_ShippedDetectionBasedNet_GivesTheFormula()
    {
        RestartPlanner planner = RestartPlannerTests.Paper(("modules", "[]"), ("couplings", "[]"), ("detection", """{ "coverage": 0.999, "cost": 1 }"""));
        RestartSchedule schedule = planner.DetectionBased(RestartGoal.Cost);
        Assert.That(schedule.Steps, Has.Count.GreaterThan(2));
        Model model = Repository.Model("papers/you-2007-detection").With("coverage", 0.999).With("n", schedule.Steps.Count - 1);
        AssertAgrees(model, schedule.Unavailability, schedule.CostPerYear);
    }

    [TestCaseSource(typeof(RestartPlannerTests), nameof(RestartPlannerTests.Lifetimes))]
    public void ToModel_Schedules_SolveToTheFormulas(string lifetime)
    {
        RestartPlanner planner = RestartPlannerTests.Paper(("lifetime", lifetime), ("detection", """{ "coverage": 0.999, "cost": 1 }"""));
        RestartSchedule[] schedules =
        [
            planner.WithoutRestarts, planner.TimeBased(RestartGoal.Cost, 8), planner.DetectionBased(RestartGoal.Cost),
            planner.WithLeftover(0).DetectionBased(RestartGoal.Cost),
        ];
        Array.ForEach(schedules, schedule => AssertAgrees(Model.Parse(schedule.ToModel()), schedule.Unavailability, schedule.CostPerYear));
    }

    private static void AssertAgrees(WearPolicy policy)
    {
        WearOutcome best = policy.Best();
        Model model = Model.Parse(policy.ToModel(best.Setting), timings: Timings);
        Solution solution = model.Solve();
        Assert.That(model.Warnings, Is.Empty);
        solution["cost"].Matches(best.CostRate, 1e-8, 1e-11);
        solution["risk"].Matches(best.Risk, 1e-8, 1e-11);
    }

    private static void AssertAgrees(Model model, double unavailability, double costPerYear)
    {
        Solution solution = model.Solve();
        Assert.That(model.Warnings, Is.Empty);
        solution["availability"].Matches(1 - unavailability, 1e-8, 1e-12);
        solution["cost_per_year"].Matches(costPerYear, 1e-8, 1e-11);
    }
}
