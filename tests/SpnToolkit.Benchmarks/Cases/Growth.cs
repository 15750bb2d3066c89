using System.Text.RegularExpressions;

namespace SpnToolkit.Benchmarks.Cases;

/// <summary>The tool against itself: how its cost grows with the work.</summary>
internal static class Growth
{
    public static IEnumerable<Row> Start(Bench bench)
    {
        Run solve = bench.Spn("solve", bench.Model("papers/garg-1996-load")), version = bench.Spn("--version");
        return [new Row("Garg's load net, cold; seconds more", solve, $"`spn --version`: {version}", solve.Seconds - version.Seconds) { AtMost = 0.2 }];
    }

    public static IEnumerable<Row> Sweep(Bench bench)
    {
        string model = bench.Model("papers/zheng-2021");
        Run one = bench.Solve(model), all = bench.Spn("sweep", model, "--vary", "human_error=1,0", "--vary", "mci=1:10", "--vary", "mrti=5,7,10,13,15");
        return [new Row("Zheng's Tables 6 and 7, 100 points", all, $"one cold solve: {one}", all.Seconds / one.Seconds) { AtMost = 10 }];
    }

    public static IEnumerable<Row> Uncertainty(Bench bench)
    {
        Run run = bench.Spn("uncertainty", bench.Model("systems/garg-uncertain"), "--accuracy", "0.01", "--format", "json");
        return [new Row($"Uncertainty of Garg's net to 1% ({run.Json("points"):N0} points); seconds", run, "", run.Seconds) { AtMost = 10 }];
    }

    // Erlang clocks stand in for the fitted ones, so that the time is the expansion's alone.
    public static IEnumerable<Row> Phases(Bench bench)
    {
        string text = File.ReadAllText(bench.Model("papers/zheng-2021"));
        Run small = With(316), large = With(1000);
        double few = small.Json("states.expanded"), many = large.Json("states.expanded");
        yield return new Row($"Phase expansion to {many:N0} states", large, $"{few:N0} states: {small}", large.Seconds / small.Seconds) { AtMost = 12 };
        yield return new Row("The same; bytes a state", "", "", large.Megabytes * (1 << 20) / many) { AtMost = 100 };

        Run With(int phases) => bench.Solve(bench.Write("zheng.spn", Regex.Replace(
            text, @"(lognormal|weibull)\((mean = [^,]+),[^)]*\)", match => $"erlang({(match.Groups[1].Value == "weibull" ? 10 : phases)}, {match.Groups[2].Value})")));
    }

    public static IEnumerable<Row> Horizon(Bench bench)
    {
        Run two = For(2), twenty = For(20);
        return [new Row("He's 20 years at a 10-minute step", twenty, $"2 years: {two}", twenty.Seconds / two.Seconds) { AtMost = 10 }];

        Run For(int years) => bench.Solve(
            bench.Model("papers/he-2014"), "--method", "discrete", "--step", $"{1.0 / 6}", "--set", $"horizon={8640 * years}", "--measure", "downtime", "--measure", "cost");
    }

    public static IEnumerable<Row> Sizes(Bench bench)
    {
        double? costOfFour = null;
        foreach (int size in (int[])[4, 6, 7])
        {
            Run run = bench.Solve(bench.Model("classic/kanban"), "--set", $"t={size}", "--measure", "input_throughput");
            double states = run.Json("states.tangible"), sweeps = run.Find(@"([\d,]+) sweeps"), cost = run.Seconds / states / sweeps;
            string work = $"Kanban {size} ({states:N0} states, {sweeps} sweeps)", each = $"{Numbers.Short(cost * 1e9, 3)} ns a state and sweep";
            yield return new Row(work, $"{run}; {each}", costOfFour is null ? "" : "kanban 4, a state and sweep", cost / costOfFour) { AtMost = size == 7 ? 2 : null };
            costOfFour ??= cost;
            if (size == 7)
            {
                yield return new Row("Kanban 7; GB of memory", "", "", run.Megabytes / 1024) { AtMost = 6 };
            }
        }
    }
}
