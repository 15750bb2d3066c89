namespace SpnToolkit.Benchmarks.Cases;

/// <summary>Nets of like parts: what lumping costs, and what looking for it costs where there is none.</summary>
internal static class ManyParts
{
    private const string Timings = "param N = 300, wear = 0.01, failure = 0.02, repair = 0.5, crews = 5\n";

    private const string WithModules = Timings + """
        module Machine {
          place up = 1, worn, down
          transition age  ~ exp(wear) : up -> worn
          transition fail ~ exp(failure) : worn -> down
          transition fix  ~ exp(repair * min(1, crews / broken)) : down -> up
        }
        part m[N] = Machine
        let broken = sum(x in m, #x.down)
        measure short = steady(broken > 10)
        """;

    private const string WithLoop = Timings + """
        place up[N] = 1, worn[N], down[N]
        let broken = sum(i in 0..N-1, #down[i])
        for i in 0..N-1 {
          transition age[i]  ~ exp(wear) : up[i] -> worn[i]
          transition fail[i] ~ exp(failure) : worn[i] -> down[i]
          transition fix[i]  ~ exp(repair * min(1, crews / broken)) : down[i] -> up[i]
        }
        measure short = steady(broken > 10)
        """;

    private const string CountedByHand = Timings + """
        place up = N, worn, down
        transition age  ~ exp(wear, servers = inf) : up -> worn
        transition fail ~ exp(failure, servers = inf) : worn -> down
        transition fix  ~ exp(repair, servers = crews) : down -> up
        measure short = steady(#down > 10)
        """;

    public static IEnumerable<Row> Symmetry(Bench bench)
    {
        Run byHand = bench.Solve(bench.Write("counted.spn", CountedByHand));
        foreach ((string style, string text) in new[] { ("modules", WithModules), ("a loop", WithLoop) })
        {
            Run run = bench.Solve(bench.Write("machines.spn", text));
            Bench.RequireAgreement(run.Json("measures.short.value"), byHand.Json("measures.short.value"), 1e-7);
            yield return new Row($"300 like machines in {style} ({run.Json("states.lumped"):N0} lumped states); seconds", run, $"counted by hand: {byHand}", run.Seconds) { AtMost = 3 };
        }

        foreach ((string model, string setting) in new[] { ("kanban", "t=1"), ("kanban", "t=4"), ("fms", "n=5") })
        {
            string path = bench.Model($"classic/{model}");
            Run looking = bench.Solve(path, "--set", setting), plain = bench.Solve(path, "--set", setting, "--reduce", "none");
            yield return new Row($"Looking for reductions in {model}, {setting}", looking, $"`--reduce none`: {plain}", looking.Seconds / plain.Seconds) { AtMost = 1.05 };
        }
    }
}
