namespace SpnToolkit.Benchmarks.Cases;

/// <summary>Nets of independent parts: what solving them apart costs, and what looking for parts costs where there are none.</summary>
internal static class IndependentParts
{
    public static IEnumerable<Row> Independence(Bench bench)
    {
        Run servers = bench.Solve(bench.Write("servers.spn", """
            module Server(life, interval) {
              place up = 1, down, rej
              transition crash ~ weibull(2.5, life) : up -> down
              transition timer ~ det(interval) : up -> rej
              transition fix ~ lognormal(mean = 6, cv = 0.8) : down -> up
              transition boot ~ uniform(0.25, 0.75) : rej -> up
            }
            for i in 0..119 { part web[i] = Server(800 + 2 * i, 350 + i) }
            measure short = steady(count(s in web, #s.up > 0) < 114)
            """));
        yield return new Row("120 unlike servers with timers; seconds", servers, "", servers.Seconds) { AtMost = 5 };
        yield return new Row("The same; relative error", "", "", servers.Json("measures.short.error") / servers.Json("measures.short.value")) { AtMost = 5e-7 };

        string model = bench.Write("parts.spn", """
            param n = 1000
            place up[n] = 1, down[n]
            for i in 0..n-1 {
              transition fail[i] ~ exp(0.001 * (1 + i / n)) : up[i] -> down[i]
              transition fix[i] ~ exp(1) : down[i] -> up[i]
            }
            measure short = steady(sum(i in 0..n-1, #down[i]) > 40)
            """);
        Run thousand = bench.Solve(model), many = bench.Solve(model, "--set", "n=10000");
        yield return new Row("10,000 unlike parts", many, $"1,000 parts: {thousand}", many.Seconds / thousand.Seconds) { AtMost = 10 };

        string[] kanban = ["--set", "t=4", "--measure", "input_throughput"];
        Run looking = bench.Solve(bench.Model("classic/kanban"), kanban), plain = bench.Solve(bench.Model("classic/kanban"), [.. kanban, "--reduce", "none"]);
        yield return new Row("Kanban 4, which has no independent parts", looking, $"`--reduce none`: {plain}", looking.Seconds / plain.Seconds) { AtMost = 1.05 };
    }
}
