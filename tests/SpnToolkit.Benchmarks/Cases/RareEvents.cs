using System.Globalization;
using System.Text.RegularExpressions;

namespace SpnToolkit.Benchmarks.Cases;

/// <summary>Rare-event simulation: how its cost grows with the rarity, and how often its intervals miss.</summary>
internal static class RareEvents
{
    private static readonly string[] Covered =
    [
        "server-breakdown", "time-to-loss", "weibull-mission", "down-at-a-time", "memory-resume", "queue-time-to-overflow", "timeout", "general-repairs",
        "lognormal-service",
    ];

    public static IEnumerable<Row> Growth(Bench bench)
    {
        // An M/M/1 queue at load 1/2 for many ordinary steps, and four independent parts for few improbable ones.
        (string Name, Func<double, (string Text, double Truth)> Net)[] nets =
        [
            ("A queue's tail", rarity => Math.Round(-Math.Log2(rarity)) is var length
                ? ($"place q transition arrive ~ exp(1) : -> q transition serve ~ exp(2) : q -> measure m = steady(#q >= {length})", Math.Pow(2, -length))
                : default),
            ("Four Weibull parts down", rarity => ($$"""
                place up[4] = 1, down[4]
                for i in 0..3 {
                  transition fail[i] ~ weibull(mean = {{Math.Pow(rarity, -0.25) - 1}}, cv = 0.7) : up[i] -> down[i]
                  transition mend[i] ~ det(1) : down[i] -> up[i]
                }
                measure m = steady(sum(i in 0..3, #up[i]) == 0)
                """, rarity)),
        ];
        foreach (var (name, net) in nets)
        {
            Run? first = null;
            foreach (double rarity in (double[])[1e-6, 1e-9, 1e-12])
            {
                (string text, double truth) = net(rarity);
                Run run = bench.Solve(bench.Write("rare.spn", text), "--method", "simulate", "--tolerance", "0.1");
                Bench.RequireAgreement(run.Json("measures.m.value"), truth, 0.2);
                yield return new Row($"{name} at {Numbers.Short(rarity)}, to 10%", run, first is null ? "" : $"at 1e-6: {first}", run.Seconds / first?.Seconds) { AtMost = 4 };
                first ??= run;
            }
        }
    }

    /// <summary>
    /// The 99% intervals of SPN_SEEDS seeds, or 100, on cases of the tests, which SPN_NETS may name.
    /// The tolerance is about the loosest that rare-event runs stop at, where an interval has least to go on.
    /// The plain runs that come first, and see nothing, are cut to a twentieth.
    /// </summary>
    public static IEnumerable<Row> Coverage(Bench bench)
    {
        int seeds = int.Parse(Environment.GetEnvironmentVariable("SPN_SEEDS") ?? "100", CultureInfo.InvariantCulture);
        foreach (string name in Environment.GetEnvironmentVariable("SPN_NETS")?.Split(',') ?? Covered)
        {
            string text = File.ReadAllText(bench.Model($"../tests/SpnToolkit.Tests/Cases/rare/{name}"));
            double truth = double.Parse(Regex.Match(text, @"expect: \w+ = (\S+)").Groups[1].Value, CultureInfo.InvariantCulture);
            Estimate[] results = [.. Enumerable.Range(1, seeds).Select(seed => Solve(Model.Parse(text), seed)).OfType<Estimate>()];
            int misses = results.Count(result => Math.Abs(result.Value - truth) > result.Error);
            yield return new Row(
                $"`{name}` at {Numbers.Short(truth, 2)}; share of intervals that cover",
                $"{misses} of {results.Length} miss, {seeds - results.Length} refused",
                $"mean of all: {Numbers.Short(results.Select(result => result.Value / truth).DefaultIfEmpty(double.NaN).Average(), 3)} of the truth",
                1 - ((double)misses / results.Length))
            { AtLeast = 0.96 };
        }
    }

    private static Estimate? Solve(Model model, int seed)
    {
        try
        {
            return model.Solve(new SolveOptions { Method = Method.Simulate, Tolerance = 0.2, Seed = seed, EffortShare = 0.05 }).Measures.Values.Single();
        }
        catch (LimitException)
        {
            return null;
        }
    }
}
