using System.CommandLine;
using SpnToolkit.Aging;
using SpnToolkit.Cli.Output;
using SpnToolkit.Data;
using SpnToolkit.Reports.Plots;

namespace SpnToolkit.Cli.Commands;

internal sealed class TrendCommand : SpnCommand
{
    private readonly Argument<string> file = new("FILE.csv") { Description = "The monitoring data." };
    private readonly Option<string?> time = SharedOptions.Text("--time", "COL", "The column of times: numbers or dates; DATE+TIME joins two.");
    private readonly Option<string?> value = SharedOptions.Text("--value", "COL", "The column of the resource.");
    private readonly Option<double?> limit = SharedOptions.Number("--limit", "The value at which the resource is exhausted.");
    private readonly Option<string?> bad = SharedOptions.Choice("--exhausted", "Which side of the limit is bad; by default the series starts on the good one.", "above", "below");
    private readonly Option<long?> last = SharedOptions.Whole("--last", "Uses only the latest N rows, such as those since a restart.", 3, int.MaxValue);
    private readonly Option<double?> capacity = SharedOptions.Number("--capacity", "The whole of the resource; for a rising one, the limit by default.");
    private readonly Option<double?> baseline = SharedOptions.Number("--baseline", "The value after a fresh start; by default the line's at the first row.");
    private readonly Option<double?> use = SharedOptions.Number("--use-threshold", "The share of the capacity in use at which to restart; by default that at the limit.");
    private readonly Option<double?> waste = SharedOptions.Number("--waste-threshold", "The share of the use that must be waste for a restart to help; 0.1 by default.");
    private readonly Option<string?> denoised = SharedOptions.Text("--denoised", "FILE.csv", "Writes the series with its denoised values and its line.");

    public TrendCommand()
        : base(
            "trend",
            "Finds the trend of a monitored resource, and the time until it is exhausted.",
            "spn aging trend memory.csv --time time --value used_mb --limit 512",
            "spn aging trend memory.csv --time time --value free_swap_mb --limit 10 --capacity 2048 --plot swap.svg")
    {
        limit.Required = true;
        AddAll([file, time, value, limit, bad, last, capacity, baseline, use, waste, denoised, .. DataOptions.ForSeries, .. SharedOptions.ForOutput, SharedOptions.Plot]);
    }

    public override int Run(Invocation call)
    {
        string? denoisedPath = call.Target(denoised);
        CsvTable table = call.ReadCsv(call.Get(file), csv => csv.ReadSeries(call.Get(time), call.Get(value)));
        var trend = new Trend(table.Columns[0], table.Values, call.Terminal.Cancellation);
        if (call.Get(last) is { } count)
        {
            trend = trend.Latest((int)count, call.Terminal.Cancellation);
        }

        if (trend.LastJump() is { } row)
        {
            call.Warn($"the series jumps at {TrendResult.ZonedTimeText(table, trend.Times[row])}, as after a restart, so one line fits it badly; "
                + $"--last {trend.Times.Count - row} takes the rows since then");
        }

        Forecast forecast = trend.Toward(call.Get(limit)!.Value, call.Get(bad) is { } side ? side == "above" : null);
        var result = new TrendResult(table, trend, forecast, Thresholds(call, trend, forecast));
        if (denoisedPath is not null)
        {
            AtomicFile.Write(denoisedPath, writer => result.WriteSeries(writer, call.Work));
        }

        if (call.Get(SharedOptions.Plot) is { } plot)
        {
            ChartSvg.Write(plot, AgingCharts.Trend(table, trend, forecast));
        }

        call.Write(result);
        return ExitCode.Done;
    }

    private ResourceUse? Thresholds(Invocation call, Trend trend, Forecast forecast)
    {
        if ((call.Get(capacity) ?? (forecast is { IsCeiling: true, Limit: > 0 } ? forecast.Limit : null)) is { } whole)
        {
            return ResourceUse.Of(trend, forecast, whole, call.Get(use), call.Get(waste) ?? ResourceUse.UsualWasteThreshold, call.Get(baseline));
        }

        return (call.Get(use) ?? call.Get(waste) ?? call.Get(baseline)) is null
            ? null
            : throw new ModelException("the use and the waste of a falling resource depend on how much there is of it; give --capacity");
    }
}
