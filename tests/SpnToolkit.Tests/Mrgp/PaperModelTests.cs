using MathNet.Numerics;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Mrgp;

public class PaperModelTests
{
    // The reference files have ten digits, and seven for He's totals.
    private const double TenDigits = 5e-10, SevenDigits = 5e-7;

    private static IEnumerable<ReferenceRow> GargRows => Repository.Reference("garg-1996");

    private static IEnumerable<ReferenceRow> HeRows => Repository.Reference("he-2014");

    [TestCaseSource(nameof(GargRows))]
    public void Garg_ReferenceRow(ReferenceRow row)
    {
        Model model = Repository.Model($"papers/garg-1996-{row.Text("policy")}").With("lambda", row["lambda"]).With("k", row["k"]).With("delta", row["delta"]);
        Solution solution = (row.Text("policy") == "load" ? model.With("delta2", row["delta2"]) : model).Solve();
        Assert.That((solution.Method, solution.States.Tangible), Is.EqualTo((Method.Mrgp, (long)row["tangible"])));
        solution["loss"].Matches(row["loss"], 1e-8, TenDigits);
        solution["unavailability"].Matches(row["unavailability"], 1e-8, TenDigits);
    }

    [Test]
    public void Garg_CountsOfThePaper([Values(1, 2, 7, 33)] int k)
    {
        StateCounts time = Repository.Model("papers/garg-1996-time").With("k", k).Solve().States;
        StateCounts load = Repository.Model("papers/garg-1996-load").With("k", k).Solve().States;
        Assert.That(new[] { time.Tangible, time.Regeneration, load.Tangible, load.Regeneration }, Is.EqualTo(new[] { (5 * k) + 5, (3 * k) + 4, (8 * k) + 5, (6 * k) + 4 }));
    }

    [Test]
    public void Garg_UnavailabilityByRenewalReward([Values("figure1", "time")] string net, [Values(0.001, 1000, 50_000, 1e9, 1e200)] double delta)
    {
        const double Aging = 1 / 240.0, Crashing = 1 / 2160.0;
        double aged = MrgpSolving.GammaCdf(1, Math.Min(700, Aging * delta)), crashed = MrgpSolving.GammaCdf(1, Math.Min(700, Crashing * delta));
        double up = ((Aging * crashed / Crashing) - (Crashing * aged / Aging)) / (Aging - Crashing), crash = ((Aging * crashed) - (Crashing * aged)) / (Aging - Crashing);
        double down = (crash / 2) + ((1 - crash) / 6);
        Solution solution = Repository.Model($"papers/garg-1996-{net}").With("delta", delta).Solve();
        solution["unavailability"].Matches(down / (up + down), 1e-10);
        Assert.That(solution.States.Tangible, Is.EqualTo(net == "time" ? 105 : 5));
    }

    [Test]
    public void Garg_LossWithoutRejuvenation([Values("time", "load")] string policy, [Values(1e9, double.PositiveInfinity)] double delta) =>
        Repository.Model($"papers/garg-1996-{policy}").With("delta", delta).Solve(MrgpSolving.Options)["loss"].Matches(0.0010414044, 1e-7, 5e-8);

    [TestCaseSource(nameof(HeRows))]
    public void He_ReferenceRow(ReferenceRow row)
    {
        Model model = Repository.Model("papers/he-2014").With("example", row.Text("example")[0] - 'A').With("period", row["period"]);
        Solution year = model.Solve(), twenty = model.With("horizon", 20 * 8640).WithMeasures("downtime", "cost").Solve();
        Assert.That(year.Method, Is.EqualTo(Method.Mrgp));
        year["steady_unavailability"].Matches(row["steady_unavailability"], 1e-8, TenDigits);
        year["downtime"].Matches(row["downtime_1y"], 1e-6, SevenDigits);
        year["cost"].Matches(row["cost_1y"], 1e-6, SevenDigits);
        twenty["downtime"].Matches(row["downtime_20y"], 1e-6, SevenDigits);
        twenty["cost"].Matches(row["cost_20y"], 1e-6, SevenDigits);
    }

    [Test]
    public void He_LowestAvailabilityIsAtTheFirstRejuvenation()
    {
        // Only a system that failed, and was repaired and restarted, between 168 and 336 hours works then.
        Model model = Repository.Model("papers/he-2014").With("period", 336).WithMeasures("lowest_availability");
        model.Solve()["lowest_availability"].Matches((336 - 168 - 0.5 - (1 / 3.0)) / (2 * (8640 - 168)), 1e-8);
        Assert.That(model.With("example", 2).With("period", 168).Solve()["lowest_availability"].Value, Is.Zero);
    }

    [Test]
    public void Dohi_ClosedForm([Values(0.6, 1, 2, 4.5)] double shape, [Values(1, 300, 5000, double.PositiveInfinity)] double period)
    {
        double hazard = Math.Pow(period / 2400, shape), fails = double.IsFinite(period) ? MrgpSolving.GammaCdf(1, hazard) : 1;
        double up = 240 + (2400 * SpecialFunctions.Gamma(1 + (1 / shape)) * (double.IsFinite(period) ? MrgpSolving.GammaCdf(1 / shape, hazard) : 1));
        double down = (4 * fails) + (1 / 6.0);
        Solution solution = Repository.Model("papers/dohi-2000").With("life_shape", shape).With("period", period).Solve();
        solution["availability"].Matches(up / (up + down), 1e-9);
        solution["unavailability"].Matches(down / (up + down), 1e-9);
        solution["time_to_failure"].Matches((up + ((1 - fails) / 6)) / fails, 1e-9);
    }

    [TestCase(1, 0.0929152428, 1e-9)]
    [TestCase(3, 0.2554933, 2e-7)]
    public void DeterministicKanban_PeersValue(int cards, double free, double accuracy) =>
        Repository.Model("classic/kanban-deterministic").With("t", cards).Solve()["free_cards"].Matches(free, accuracy, accuracy);
}
