using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Transient;

internal sealed class HuangTests
{
    private static IEnumerable<ReferenceRow> Rows => Repository.Reference("huang-1995");

    [TestCaseSource(nameof(Rows))]
    public void Solve_ReferenceRow_Matches(ReferenceRow row)
    {
        Solution solution = Repository.Model("papers/huang-1995")
            .With("example", row.Text("example")[0] - 'A')
            .With("period", row.Text("period") == "" ? double.PositiveInfinity : row["period"])
            .Solve();
        Assert.That(solution.Method, Is.EqualTo(Method.Ctmc));
        solution["downtime_per_year"].Matches(row["downtime_per_year"], 1e-9, 5e-10);
        solution["cost_per_year"].Matches(row["cost_per_year"], 1e-9, 5e-10);
    }

    [Test]
    public void Solve_ManyYears_AverageToTheLongRun()
    {
        Solution solution = Repository.Model("papers/huang-1995").WithMeasures("mean=accumulated(1e12 * year, #failed + #rejuvenating) / 1e12").Solve();
        solution["mean"].Matches(8.727665335, 1e-9, 5e-10);
    }
}
