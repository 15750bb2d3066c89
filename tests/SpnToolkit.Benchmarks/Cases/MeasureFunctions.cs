using System.Text.Json;

namespace SpnToolkit.Benchmarks.Cases;

/// <summary>The processor time of a quantile against that of one <c>reached_by</c>, and of <c>exceeds</c> over a year against that of its mean.</summary>
internal static class MeasureFunctions
{
    // Unlike tiers of nine servers each, so that each tier multiplies the states by ten and nothing can be lumped. The crew is shared.
    private const string Tiers = """
        param tiers = 4
        place up[tiers] = 9, down[tiers]
        for i in 0..tiers-1 {
          transition fail[i] ~ exp(mean = 150 + 30 * i, servers = inf) : up[i] -> down[i]
          transition fix[i]  ~ exp(2 * #down[i] / sum(j in 0..tiers-1, #down[j])) : down[i] -> up[i]
        }
        let degraded = any(i in 0..tiers-1, #down[i] >= 2)
        let failed = any(i in 0..tiers-1, #down[i] >= 4)
        """;

    public static IEnumerable<Row> Costs(Bench bench)
    {
        string path = bench.Write("tiers.spn", Tiers);
        Run quantile = Solve(6, "quantile_time_to(0.1, failed)"), reached = Solve(6, $"reached_by({Numbers.Exact(ValueOf(quantile))}, failed)");
        Bench.RequireAgreement(ValueOf(reached), 0.1, 1e-6);
        yield return Compare("`quantile_time_to`, 1,000,000 states", quantile, "one `reached_by`", reached) with { AtMost = 3 };
        yield return Compare("`exceeds` over a year, 10,000 states", Solve(4, "exceeds(8760, degraded, 40)"), "`accumulated`", Solve(4, "accumulated(8760, degraded)"));

        Run Solve(int tiers, string measure) => bench.Solve(path, "--set", $"tiers={tiers}", "--reduce", "none", "--measure", $"m={measure}");
    }

    private static double ValueOf(Run run) => JsonElement.Parse(run.Output).GetProperty("measures").GetProperty("m").GetProperty("value").GetDouble();

    private static Row Compare(string work, Run ours, string name, Run other) =>
        new(work, $"{Numbers.Short(ours.ProcessorSeconds, 2)} s", $"{name}: {Numbers.Short(other.ProcessorSeconds, 2)} s", ours.ProcessorSeconds / other.ProcessorSeconds);
}
