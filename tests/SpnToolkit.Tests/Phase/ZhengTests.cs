using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Phase;

internal sealed class ZhengTests
{
    [Test]
    public void Solve_SevenStates_ExpandsAsThePaperDoes()
    {
        Solution solution = Repository.Model("papers/zheng-2021").Solve();
        Assert.That(
            (solution.Class, solution.Method, solution.States.Tangible, solution.States.Expanded),
            Is.EqualTo((NetClass.NonMarkovian, Method.Phase, (long?)7, (long?)201_400)));
    }

    [TestCase("zheng-2021", 1)]
    [TestCase("zheng-2021-srn", 7)]
    public void Solve_Tables6And7_AreWithinTheirErrorsOfTheExactValues(string name, int every)
    {
        Model model = Repository.Model($"papers/{name}");
        foreach (ReferenceRow row in Repository.Reference("zheng-2021").Where((_, index) => index % every == 0))
        {
            Estimate availability = model.With("human_error", row["human_error"]).With("mci", row["mci"]).With("mrti", row["mrti"])
                .Solve(new SolveOptions { Threads = 1 })["availability"];
            availability.Matches(row["exact"], 1e-4, truthAccuracy: 1e-7);
            Assert.That(availability.Error, Is.LessThan(1e-3), row.ToString());
        }
    }
}
