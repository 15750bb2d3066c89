using System.Text.Json;
using SpnToolkit.Aging;

namespace SpnToolkit.Cli.Output;

/// <summary>A wear policy at its best setting, and at the one that the user asked for, if any. <c>Start</c> is the level after a restart.</summary>
internal sealed record WearResult(WearProcess Wear, double Start, GammaFit? Fit, WearPolicy Policy, WearOutcome Best, WearOutcome? Asked, string? TimeName, string? CostName) : IResult
{
    public WearOutcome Chosen => Asked ?? Best;

    public bool IsAlert => Policy is AlertPolicy;

    public string TimeUnit => TimeName ?? (Wear is { ShockRate: null, Interval: 1 } ? "observation interval" : "time unit");

    public string RateUnit => $"{CostName ?? "cost"} per {TimeUnit}";

    public string SettingName => IsAlert ? "Threshold (share of the limit)" : $"Restart interval ({TimeUnit})";

    private (string Name, WearOutcome Outcome)[] Outcomes =>
        [.. Asked is null ? [] : ((string, WearOutcome)[])[("given", Asked)], ("best", Best), ("none", Policy.WithoutRestarts)];

    public void WriteTable(TextWriter writer)
    {
        string arrivals = Wear.ShockRate is { } rate
            ? $"at shocks, {Numbers.Short(rate)} * t^{Numbers.Short(Wear.ShockGrowth)} of them by age t"
            : Wear.Interval == 1 ? $"in each {TimeUnit}" : $"at intervals of {Numbers.Short(Wear.Interval)} ({TimeUnit})";
        List<string[]> facts = [["Wear", $"Gamma(shape {Numbers.Short(Wear.Shape)}, rate {Numbers.Short(Wear.Rate)}) {arrivals}, from {Numbers.Short(Start)} to {Numbers.Short(LevelOf(1))}"]];
        if (Fit is not null)
        {
            facts.Add(["Fit", $"{Numbers.Count(Fit.Count)} increments, by {Method}; Kolmogorov-Smirnov distance {Numbers.Short(Fit.Distance, 3)}, "
                + $"p = {Numbers.Short(Fit.PValue, 2)}: {(Fit.IsRejected ? "rejected" : "not rejected")} at {GammaFit.Significance:0%}"]);
        }

        facts.Add(["Policy", Chosen == Policy.WithoutRestarts ? "run until the crash" + (Asked is null ? ": at these costs no restart pays" : "")
            : IsAlert ? $"alert: restart when the wear is seen at {Numbers.Short(LevelOf(Chosen.Setting), 5)} or above"
            : $"risk: restart at the age of {Numbers.Short(Chosen.Setting, 5)} ({TimeUnit})"]);
        writer.WriteColumns(facts);
        writer.WriteLine();
        string[] Row(string label, Func<WearOutcome, double> figure) => [label, .. Outcomes.Select(column => Numbers.Short(figure(column.Outcome), 5))];
        writer.WriteColumns(
        [
            ["", .. Outcomes.Select(column => column.Name switch { "given" => "Given", "best" => "Best", _ => "No restarts" })],
            Row(SettingName, outcome => outcome.Setting),
            Row("Risk (share of cycles that crash)", outcome => outcome.Risk),
            Row($"Mean cycle ({TimeUnit})", outcome => outcome.CycleLength),
            Row($"Cost rate ({RateUnit})", outcome => outcome.CostRate),
            Row("  from restarts", outcome => outcome.RestartCostRate),
            Row("  from crashes", outcome => outcome.CrashCostRate),
        ]);
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        void Write(WearOutcome outcome) => Array.ForEach(Figures(outcome), figure => json.WriteReal(figure.Key, figure.Value));
        json.WriteString("policy", IsAlert ? "alert" : "risk");
        Write(Chosen);
        json.WriteString("timeUnit", TimeUnit);
        json.WriteString("costRateUnit", RateUnit);
        json.WriteReal("shape", Wear.Shape);
        json.WriteReal("rate", Wear.Rate);
        json.WriteReal("start", Start);
        json.WriteObject("best", () => Write(Best));
        json.WriteObject("none", () => Write(Policy.WithoutRestarts));
        if (Fit is not null)
        {
            json.WriteObject("fit", () =>
            {
                json.WriteNumber("increments", Fit.Count);
                json.WriteString("method", Method);
                json.WriteReal("distance", Fit.Distance);
                json.WriteReal("pValue", Fit.PValue);
                json.WriteBoolean("rejected", Fit.IsRejected);
            });
        }
    }

    public IEnumerable<object?[]> CsvRows() =>
    [
        ["setting", .. Figures(Best).Select(figure => figure.Key)],
        .. Outcomes.Select(row => (object?[])[row.Name, .. Figures(row.Outcome).Select(figure => (object)figure.Value)]),
    ];

    private string Method => Fit!.IsByMoments ? "moments" : "maximum likelihood";

    private double LevelOf(double share) => Start + (share * Wear.Limit);

    private (string Key, double Value)[] Figures(WearOutcome outcome) =>
    [
        ("optimum", outcome.Setting), ("risk", outcome.Risk), ("costRate", outcome.CostRate),
        ("restartCostRate", outcome.RestartCostRate), ("crashCostRate", outcome.CrashCostRate), ("cycleLength", outcome.CycleLength),
        .. IsAlert ? [("level", LevelOf(outcome.Setting))] : ((string, double)[])[],
    ];
}
