using SpnToolkit.Benchmarks.Peers;

namespace SpnToolkit.Benchmarks.Cases;

/// <summary>Markovian nets at our default settings, against PRISM at the fastest found for each.</summary>
internal static class AgainstPrism
{
    private const string Forward = "-gs -epsilon 1e-10 -maxiters 100000", Backward = "-bgs -epsilon 1e-10 -maxiters 100000";

    public static IEnumerable<Row> Kanban(Bench bench)
    {
        var (ours, theirs) = Both(bench, "kanban", "t=5", "input_throughput", Prism.Example("kanban/kanban"), """R{"throughput"}=?[S]""", $"-const t=5 {Backward}");
        yield return Faster("Kanban 5", (ours, theirs), 5);
        string memory = $"{ours.Megabytes * (1 << 20) / ours.Json("states.tangible"):0} bytes a state";
        yield return new Row("Kanban 5, memory", memory, "as a multiple of PRISM's", ours.Megabytes / theirs?.Megabytes) { AtMost = 2 };
    }

    public static IEnumerable<Row> Fms(Bench bench) =>
        [Faster("FMS 7", Both(bench, "fms", "n=7", "productivity", Prism.Example("fms/fms"), """R{"productivity"}=?[S]""", $"-const n=7 {Backward}"), 5)];

    public static IEnumerable<Row> Cluster(Bench bench) =>
        [Faster("Cluster 256", Both(bench, "cluster", "N=256", "premium", Prism.Example("cluster/cluster"), """S=?["premium"]""", $"-const N=256 {Forward}"), 5)];

    public static IEnumerable<Row> Transient(Bench bench)
    {
        var runs = Both(bench, "cluster", "N=64", "below_minimum", Prism.Example("cluster/cluster"), """P=?[F<=2000 !"minimum"]""", "-const N=64", 1e-5);
        return [Faster("Cluster 64, below minimum within 2000", runs, 10)];
    }

    public static IEnumerable<Row> Tandem(Bench bench) =>
        [Faster("Tandem queues of 511", Both(bench, "tandem", "c=511", "jobs", Prism.Example("tandem/tandem"), "R=?[S]", $"-const c=511 {Backward}"))];

    public static IEnumerable<Row> Polling(Bench bench) =>
        ReducedAndWhole(bench, "Polling 16", "polling", "N=16", "waiting", Prism.Example("polling/poll16"), "S=?[s1=1 & !(s=1 & a=1)]", Forward);

    public static IEnumerable<Row> Components(Bench bench)
    {
        int[] parts = [.. Enumerable.Range(1, 21)];
        string model = bench.Write("components.sm", "ctmc\n" + string.Concat(
            parts.Select(i => $"module m{i} d{i} : [0..1]; [] d{i}=0 -> 0.001*{i} : (d{i}'=1); [] d{i}=1 -> 1/{i} : (d{i}'=0); endmodule\n")));
        string allUp = $"S=?[{string.Join('&', parts.Select(i => $"d{i}=0"))}]";
        return ReducedAndWhole(bench, "21 independent components", "components", $"N={parts.Length}", "all_up", model, allUp, Backward);
    }

    private static Row[] ReducedAndWhole(Bench bench, string work, string model, string setting, string measure, string theirModel, string property, string options)
    {
        var (reduced, theirs) = Both(bench, model, setting, measure, theirModel, property, options);
        Run whole = bench.Solve(bench.Model($"classic/{model}"), "--set", setting, "--measure", measure, "--reduce", "none");
        Bench.RequireAgreement(whole.Json($"measures.{measure}.value"), reduced.Json($"measures.{measure}.value"), 1e-7);
        return [Faster(work, (reduced, theirs), 10), Faster($"{work}, `--reduce none`", (whole, theirs))];
    }

    private static (Run Ours, Run? Theirs) Both(
        Bench bench, string model, string setting, string measure, string theirModel, string property, string options, double agreement = 1e-7)
    {
        Run ours = bench.Solve(bench.Model($"classic/{model}"), "--set", setting, "--measure", measure);
        var theirs = Prism.Check(bench, theirModel, property, options);
        Bench.RequireAgreement(ours.Json($"measures.{measure}.value"), theirs?.Value, agreement);
        return (ours, theirs?.Run);
    }

    private static Row Faster(string work, (Run Ours, Run? Theirs) runs, double? target = null) =>
        Row.Faster($"{work} ({runs.Ours.Json("states.tangible"):N0} states)", runs.Ours, "PRISM", runs.Theirs, target);
}
