using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Models;

internal sealed class ClassicModelTests
{
    // The first three are exact, from the Quantitative Verification Benchmark Set; the others are PRISM's, to the digits shown.
    [TestCase("kanban", "t", 1, "input_throughput", 0.0925846346333826, 1e-14)]
    [TestCase("fms", "n", 2, "productivity", 29.154698799657936, 1e-14)]
    [TestCase("cluster", "N", 2, "premium", 0.9999615335623628, 1e-14)]
    [TestCase("kanban", "t", 3, "input_throughput", 0.233071166, 3e-9)]
    [TestCase("fms", "n", 5, "productivity", 74.373487, 1e-8)]
    [TestCase("tandem", "c", 255, "jobs", 255.82809698, 1e-10)]
    [TestCase("polling", "N", 13, "waiting", 0.13441236938, 1e-10)]
    public void Solve_BenchmarkNet_GivesThePublishedValue(string name, string parameter, int size, string measure, double value, double accuracy) =>
        Repository.Model($"classic/{name}").With(parameter, size).WithMeasures(measure).Solve()[measure].Matches(value, 1e-8 + accuracy, accuracy);

    [Test]
    public void Solve_IndependentComponents_GivesTheProduct([Values(3, 14)] int count)
    {
        double product = Enumerable.Range(1, count).Aggregate(1.0, (others, i) => others / (1 + (0.001 * i * i)));
        Repository.Model("classic/components").With("N", count).Solve()["all_up"].Matches(product, 1e-8);
    }

    [Test]
    public void Solve_QueueThatNeverFills_GivesPollaczekKhinchine()
    {
        const double Load = 0.5, Cv = 0.3;
        Solution solution = Repository.Model("classic/mg1k").With("K", 150).With("lambda", Load).With("service_cv", Cv).WithMeasures("customers").Solve();
        solution["customers"].Matches(Load + (Load * Load * (1 + (Cv * Cv)) / (2 * (1 - Load))), 1e-8);
    }

    [Test]
    public void Solve_QueueOfOne_GivesErlangsLoss() => Repository.Model("classic/mg1k").With("K", 1).Solve()["blocking"].Matches(0.8 / 1.8, 1e-8);

    [Test]
    public void Solve_Tutorial_GivesWhatTheManualDerives()
    {
        Repository.Model("tutorial/1-repairable").Solve()["availability"].Matches(1000.0 / 1008, 1e-14);
        Repository.Model("tutorial/4-overlapping").WithMeasures("jobs_per_day").Solve()["jobs_per_day"].Matches(24 * 6.0 / 7 / 10, 1e-4);
    }
}
