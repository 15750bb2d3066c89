using System.Text.Json;
using SpnToolkit.Studies.Sweeps;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Analysis;

/// <summary>Sees a slowdown without timing anything. When a change is worth more work, or saves some, record the counts that the failure prints.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class WorkTests
{
    // Rounding differs between processors, and may cost an iteration more.
    private const double Margin = 1.1;

    private static readonly string[] Counts = ["states", "iterations", "steps", "operations"];

    [TestCase("classic/kanban", "--set t=3", "58400 states, 75 iterations")]
    [TestCase("classic/tandem", "--set c=255", "130816 states, 3 iterations")]
    [TestCase("classic/cluster", "--set N=16 --measure below_minimum", "8642 steps")]
    [TestCase("papers/huang-1995", "--measure m=accumulated(1e7,#failed)", "4 states, 25 iterations")]
    [TestCase("classic/mg1k", "--method mrgp", "20 states")]
    [TestCase("classic/kanban-deterministic", "--set t=2", "9200 states, 26 iterations")]
    [TestCase("papers/he-2014", "--measure downtime", "2 iterations, 543 steps")]
    [TestCase("papers/zheng-2021", "--method phase", "201404 states, 385154084 operations")]
    [TestCase("classic/mg1k", "--method phase", "651 states, 96128685 operations")]
    [TestCase("papers/he-2014", "--measure downtime --method discrete", "72672 states, 207360 steps, 86018106 operations")]
    [TestCase("classic/mg1k", "--method discrete", "7551 states, 18937813 operations")]
    [TestCase("tutorial/4-overlapping", "--method auto", "12352 states, 855 steps, 304776352 operations")]
    [TestCase("papers/huang-1995", "--measure m=accumulated(720,#failed) --method simulate --tolerance 0.05", "16861297 steps")]
    [TestCase("tutorial/1-repairable", "--method simulate --tolerance 0.2", "24669361 steps")]
    public void Work_DoesNotGrow(string model, string options, string recorded)
    {
        JsonElement[] work = [.. Spn.Json(["solve", Repository.PathOf($"models/{model}.spn"), .. options.Split(' ')]).At("work").EnumerateArray()];
        var found = Counts.ToDictionary(name => name, name => work.Sum(record => record.TryGetProperty(name, out JsonElement count) ? count.GetDouble() : 0));
        var allowed = recorded.Split(", ").Select(count => count.Split(' ')).ToDictionary(count => count[^1], count => Cases.CaseRun.Number(count[0]));
        string now = string.Join(", ", found.Where(count => count.Value > 0).Select(count => $"{Numbers.Exact(count.Value)} {count.Key}"));
        Assert.That(now, Is.Not.Empty);
        Assert.That(found.All(count => count.Value <= Margin * allowed.GetValueOrDefault(count.Key)), $"the work is now \"{now}\"");
    }

    [Test]
    public void Work_IsReadBackFromItsJson([Values(Method.Mrgp, Method.Phase, Method.Discrete, Method.Simulate)] Method method)
    {
        Solution solution = Model.Parse("""
            place up = 1, down
            transition fail ~ exp(1) : up -> down
            transition repair ~ det(0.5) : down -> up
            measure a = steady(#up)
            measure b = at(2.3, #up)
            """).Solve(new SolveOptions { Method = method, Tolerance = method == Method.Simulate ? 0.05 : null });
        string saved = JsonOutput.Text(json => SolutionJson.Write(json, solution, () => { }), isIndented: false);

        Assert.That(solution.Work, Is.Not.Empty);
        Assert.That(SolutionJson.Read(JsonElement.Parse(saved)).Work, Is.EqualTo(solution.Work));
    }
}
