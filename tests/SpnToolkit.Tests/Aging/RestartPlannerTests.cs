using System.Text.Json.Nodes;
using SpnToolkit.Aging;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Aging;

public class RestartPlannerTests
{
    public static readonly string[] Lifetimes =
    [
        """{ "distribution": "hypoexp", "rates": [0.0111769, 0.0002798] }""",
        """{ "distribution": "erlang", "k": 3, "rate": 0.004 }""",
        """{ "distribution": "weibull", "shape": 2.5, "scale": "30 d" }""",
    ];

    private static string PaperText => File.ReadAllText(Repository.PathOf("models/papers/you-2007-system.json"));

    private static IEnumerable<ReferenceRow> Rows => Repository.Reference("you-2007");

    /// <summary>The paper's system with some keys replaced.</summary>
    public static RestartPlanner Paper(params (string Key, string Json)[] changes)
    {
        JsonNode root = JsonNode.Parse(PaperText)!;
        Array.ForEach(changes, change => root[change.Key] = JsonNode.Parse(change.Json));
        return RestartPlanner.Parse(root.ToJsonString());
    }

    [TestCase("S[A]", "ACDFH")]
    [TestCase("S[B]", "BDEGH")]
    [TestCase("S[E]", "EGH")]
    [TestCase("S[G]", "GH")]
    [TestCase("S[H]", "H")]
    public void Groups_PapersArchitecture_AreThePapers(string name, string modules) =>
        Assert.That(string.Concat(Paper().Groups.Single(group => group.Name == name).Modules), Is.EqualTo(modules));

    [Test]
    public void Levels_PapersArchitecture_AreThePapersFour() =>
        Assert.That(Paper().Levels.Select(level => level.Name), Is.EqualTo(new[] { "S[E]", "S[B]", "application", "system" }));

    [TestCase("content", "AB", "AB")]
    [TestCase("common", "AB", "AB")]
    [TestCase("control", "AB", "B")]
    [TestCase("data", "A", "B")]
    public void Groups_EachKindOfCoupling_FollowsTheDefinitions(string kind, string ofA, string ofB) => Assert.That(
        Paper(("couplings", $$"""[{ "from": "A", "to": "B", "kind": "{{kind}}" }]""")).Groups.Take(2).Select(group => string.Concat(group.Modules)),
        Is.EqualTo(new[] { ofA, ofB }));

    [TestCaseSource(nameof(Rows))]
    public void Schedule_ReferenceRow_Matches(ReferenceRow row)
    {
        RestartPlanner planner = Paper(("modules", "[]"), ("couplings", "[]"));
        RestartGoal goal = row.Text("optimised") == "cost" ? RestartGoal.Cost : RestartGoal.Availability;
        RestartSchedule schedule = row.Text("restart") switch
        {
            "none" => planner.WithoutRestarts,
            "system" => planner.SystemOnly(goal),
            _ => planner.WithLeftover(0).TimeBased(goal),
        };

        // The measure that was not optimised moves with the last digit of the interval.
        Assert.That(schedule.Availability, Is.EqualTo(row["availability"]).Within(goal == RestartGoal.Cost ? 1e-7 : 1e-10));
        Assert.That(schedule.CostPerYear, Is.EqualTo(row["cost_per_year"]).Within(goal == RestartGoal.Cost ? 1e-7 : 1e-3).Percent);
        Assert.That(schedule.Steps.Select(step => step.Hours), Is.EqualTo(row.Text("delta") == "" ? [] : new[] { row["delta"] }).Within(1e-3));
    }

    [TestCaseSource(nameof(Lifetimes))]
    public void Rate_Gradient_MatchesDifferences(string lifetime)
    {
        RestartPlanner planner = Paper(("lifetime", lifetime));
        var cycle = new RestartCycle(planner.System, new RestartHierarchy(planner.System).Shares, [.. new[] { 0, 1, 0, 2, 0, 3 }.Select(level => planner.Levels[level])]);
        double[] intervals = [30, 80, 10, 200, 45, 60], gradient = new double[6];
        cycle.Rate(intervals, RestartGoal.Cost, gradient);
        double Moved(int step, double by) => cycle.Rate([.. intervals.Select((hours, i) => hours + (i == step ? by : 0))], RestartGoal.Cost);
        Assert.That(gradient, Is.EqualTo(Enumerable.Range(0, 6).Select(step => (Moved(step, 0.01) - Moved(step, -0.01)) / 0.02)).Within(0.01).Percent);
    }

    [TestCaseSource(nameof(Lifetimes))]
    public void TimeBased_ShortCycles_IsTheBestOfAllCounts(string lifetime)
    {
        const int Most = 16;
        RestartPlanner planner = Paper(("lifetime", lifetime));
        var search = new CountSearch(planner.System, new RestartHierarchy(planner.System), planner.Levels, RestartGoal.Cost, Most, default);
        double least = Enumerable.Range(0, Most * Most * Most)
            .Select(code => new[] { code % Most, code / Most % Most, code / Most / Most })
            .Where(counts => CountSearch.Length(counts) <= Most)
            .Min(counts => search.Cycle(counts).Best(RestartGoal.Cost, default).Rate);
        Assert.That(planner.TimeBased(RestartGoal.Cost, Most).CostPerYear, Is.EqualTo(least * 8640).Within(1e-5).Percent);
    }

    [Test]
    public void TimeBased_MoreLeftBehind_CostsMoreUpToSystemRestartsOnly()
    {
        RestartPlanner planner = Paper(("modules", "[]"), ("couplings", "[]"));
        double[] costs = [.. new[] { 0, 0.02, 0.2, 1 }.Select(leftover => planner.WithLeftover(leftover).TimeBased(RestartGoal.Cost).CostPerYear)];
        Assert.That(costs, Is.Ordered.And.Unique);
        Assert.That(costs[^1], Is.EqualTo(44735.41848).Within(1e-4));
    }

    [Test]
    public void TimeBased_NoAging_NeverRestarts()
    {
        RestartSchedule schedule = Paper(("lifetime", """{ "distribution": "exp", "rate": 0.01 }""")).TimeBased(RestartGoal.Availability);
        Assert.That(schedule.Steps, Is.Empty);
        Assert.That(schedule.Availability, Is.EqualTo(100.0 / 110).Within(1e-14));
    }

    [Test]
    public void DetectionBased_PerfectMonitorAndRestart_IsThePapersFormula()
    {
        const double Life = (1 / 0.0111769) + (1 / 0.0002798), Restart = 2.0 / 60;
        RestartPlanner planner = Paper(("modules", "[]"), ("couplings", "[]"), ("detection", """{ "coverage": 1, "cost": 3 }""")).WithLeftover(0);
        Assert.That(planner.DetectionBased(RestartGoal.Cost).CostPerYear, Is.EqualTo(8640 * ((3 * Life) + (500 * Restart)) / (Life + Restart)).Within(1e-8));
    }

    [TestCase("\"leftover\": 0.1", "\"leftover\": 2", ":7:50", "share from 0 to 1")]
    [TestCase("\"waste\": 2", "\"wast\": 2", ":11:36", "is not a key here")]
    [TestCase("\"to\": \"C\"", "\"to\": \"Z\"", ":20:20", "must name a module")]
    [TestCase("\"10 h\"", "\"10 years\"", ":5:16", "unit")]
    [TestCase("\"name\": \"C\"", "\"name\": \"B\"", ":12:7", "no other module")]
    [TestCase(", \"cost\": 1000", "", ":6:3", "needs the key \"cost\"")]
    [TestCase("8640,", "8640", ":5:3", "not JSON")]
    public void Parse_WrongDescription_NamesThePlace(string right, string wrong, string place, string cause) => Assert.That(
        () => RestartPlanner.Parse(PaperText.Replace(right, wrong, StringComparison.Ordinal)),
        Throws.TypeOf<ModelException>().With.Message.Contains(place).And.Message.Contains(cause));
}
