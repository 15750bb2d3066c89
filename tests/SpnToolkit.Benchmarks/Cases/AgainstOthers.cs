using SpnToolkit.Benchmarks.Peers;

namespace SpnToolkit.Benchmarks.Cases;

/// <summary>What PRISM does not do, against the tool that does it.</summary>
internal static class AgainstOthers
{
    public static IEnumerable<Row> Regenerative(Bench bench)
    {
        string model = bench.Model("classic/kanban-deterministic");
        Run ours = bench.Solve(model, "--set", "t=4", "--measure", "free_cards");
        Run? theirs = DspnTool.Analyse(bench, model, "t=4", "-new-trg -i -gmres -epsilon 1e-10 -s");
        Bench.RequireAgreement(ours.Json("measures.free_cards.value"), theirs?.Find(@"free_cards: .* = ([\d.]+)"), 1e-6);
        return [Row.Faster("Deterministic kanban 4", ours, "DSPN-Tool", theirs, 10)];
    }

    public static IEnumerable<Row> Reachability(Bench bench)
    {
        string model = bench.Model("classic/kanban");
        Run ours = bench.Spn("check", model, "--set", "t=5", "--format", "json");
        Run? theirs = DspnTool.Analyse(bench, model, "t=5", "-new-trg");
        Bench.RequireAgreement(ours.Json("states.tangible"), theirs?.Find(@"TANGIBLE STATES: +(\d+)"), 0);
        return [Row.Faster("Reachability alone, kanban 5", ours, "DSPN-Tool", theirs, 25)];
    }

    // gospn keeps the events of a run, so short runs are its best. Each side makes enough runs for some seconds.
    public static IEnumerable<Row> Simulation(Bench bench)
    {
        string model = bench.Model("classic/kanban");
        return [RunsTo(100, ourRuns: 400_000, theirRuns: 10_000), RunsTo(100_000, ourRuns: 400, theirRuns: 10)];

        Row RunsTo(int time, int ourRuns, int theirRuns)
        {
            Run ours = bench.Solve(model, "--method", "simulate", "--threads", "1", "--runs", $"{ourRuns}", "--measure", $"cards=accumulated({time}, #kan[0])");
            var theirs = Gospn.Simulate(bench, Model.Load(model).Net, time, theirRuns);
            Bench.RequireAgreement(ours.Json("measures.cards.value"), theirs?.Mean, 0.03);
            double ourRate = ours.Find(@"([\d,]+) firings") / ours.Seconds;
            double? theirRate = theirs?.Firings / theirs?.Run.Seconds;
            return new Row($"Simulation of kanban 3 to time {time:N0}, one core", Speed(ourRate), $"gospn: {Speed(theirRate)}", ourRate / theirRate) { AtLeast = 20 };
        }

        static string Speed(double? rate) => rate is { } firings ? $"{Numbers.Short(firings / 1e6, 3)} million firings a second" : "absent";
    }

    public static IEnumerable<Row> Fits(Bench bench)
    {
        Run ours = bench.Solve(bench.Model("papers/zheng-2021"));
        var theirs = Mapfit.FitZheng(bench);
        double divergence = bench.Spn("fit", "lognormal(mean=1, cv=0.1)", "--phases", "100", "--format", "json").Json("divergence");
        return divergence > theirs?.Divergence
            ? throw new BenchmarkException($"our fit is worse: its divergence is {divergence}, and mapfit's {theirs.Value.Divergence}")
            : [Row.Faster("Zheng's net, cold, fits included", ours, "mapfit, the fits alone", theirs?.Run, 2)];
    }
}
