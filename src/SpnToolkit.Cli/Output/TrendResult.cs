using System.Globalization;
using System.Text.Json;
using SpnToolkit.Aging;
using SpnToolkit.Data;

namespace SpnToolkit.Cli.Output;

internal sealed class TrendResult(CsvTable table, Trend trend, Forecast forecast, ResourceUse? use) : IResult
{
    private string Status => StatusOf(forecast);

    private string Unit => table.Time == TimeKind.Numbers ? table.Units[0] ?? table.Names[0] : "hours";

    private Estimate Slope => new(trend.Slope, trend.SlopeError) { ErrorKind = ErrorKind.Confidence };

    private (string Key, double Value)[] Figures =>
    [
        ("slope", trend.Slope), ("slopeLow", trend.Slope - trend.SlopeError), ("slopeHigh", trend.Slope + trend.SlopeError),
        ("current", trend.Current), ("denoised", trend.Denoised[^1]), ("noise", trend.Noise), ("limit", forecast.Limit),
        ("exhaustion", forecast.TimeLeft), ("exhaustionLow", forecast.Earliest), ("exhaustionHigh", forecast.Latest), ("rows", trend.Times.Count),
        .. use is null ? [] : ((string, double)[])[("use", use.Use), ("waste", use.Waste), ("wasteAtLimit", use.WasteAtLimit), ("restartIn", use.RestartIn)],
    ];

    public static string StatusOf(Forecast forecast) => forecast.Status switch
    {
        TrendStatus.NoTrend => "no-trend",
        TrendStatus.MovingAway => "moving-away",
        TrendStatus.Exhausted => "exhausted",
        _ => "approaching",
    };

    /// <summary>A time as the file has it: a number or a date.</summary>
    public static string TimeText(CsvTable table, double time) => table.Time == TimeKind.Dates && DateText.Moment(time) is { } moment
        ? moment.ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture)
        : Numbers.Short(time, 15);

    /// <summary>The same with its zone, if the file names zones.</summary>
    public static string ZonedTimeText(CsvTable table, double time) => table is { Time: TimeKind.Dates, Zone: { } zone } ? $"{TimeText(table, time)} {zone}" : TimeText(table, time);

    public void WriteTable(TextWriter writer)
    {
        bool isNumbers = table.Time == TimeKind.Numbers;
        string units = isNumbers ? $"units of '{Unit}'" : "hours", limit = Numbers.Short(forecast.Limit, 15);
        string date = table.Time == TimeKind.Dates && ExhaustionDate is { } moment ? $", about {moment[..16]} {table.Zone ?? "local time (the file names no zone)"}" : "";
        List<string[]> rows =
        [
            ["Series", $"'{table.Names[1]}'{(table.Units[1] is { } unit ? $" in {unit}" : "")}, {Numbers.Count(trend.Times.Count)} rows from {TimeText(table, trend.Times[0])} to {ZonedTimeText(table, trend.Times[^1])}"],
            ["Slope", $"{Slope} per {(isNumbers ? $"unit of '{Unit}'" : "hour")} (95%)"],
            ["Current", $"{Numbers.Short(trend.Current)} on the line, {Numbers.Short(trend.Denoised[^1])} denoised; the noise is {Numbers.Short(trend.Noise, 2)}"],
            ["Exhaustion", forecast.Status switch
            {
                TrendStatus.NoTrend => "none in sight: the series has no trend that stands out from its noise",
                TrendStatus.MovingAway => $"never: the series is moving away from its limit of {limit}",
                TrendStatus.Exhausted => $"now: the series is already at or {(forecast.IsCeiling ? "above" : "below")} its limit of {limit}",
                _ => $"{limit} is reached in {Numbers.Short(forecast.TimeLeft, 5)} {units} (95%: {Numbers.Short(forecast.Earliest, 5)} to {Numbers.Short(forecast.Latest, 5)}){date}",
            }],
        ];
        if (use is not null)
        {
            rows.Add(["Use", $"{use.Use:0.0%} of the capacity; {use.Waste:0.0%} of that is waste, and {use.WasteAtLimit:0.0%} at the limit"]);
            rows.Add(["Restart", use.RestartIn switch
            {
                0 => "now: use and waste are at their thresholds",
                double.PositiveInfinity => "not called for: use and waste are not heading for both of their thresholds",
                _ => $"in {Numbers.Short(use.RestartIn, 5)} {units}, when use and waste reach their thresholds",
            }]);
        }

        writer.WriteColumns(rows);
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteString("status", Status);
        json.WriteString("timeUnit", Unit);
        Array.ForEach(Figures, figure => json.WriteReal(figure.Key, figure.Value));
        json.WriteString("errorKind", JsonNamingPolicy.CamelCase.ConvertName(Slope.ErrorKind.ToString()));
        json.WriteReal("confidence", Trend.Confidence);
        if (table.Units[1] is { } unit)
        {
            json.WriteString("valueUnit", unit);
        }

        if (ExhaustionDate is { } date)
        {
            json.WriteString("exhaustionDate", date.Replace(' ', 'T') + (table.Zone is null ? "" : "Z"));
            json.WriteString("timeZone", table.Zone is null ? "local" : "UTC");
        }
    }

    public IEnumerable<object?[]> CsvRows() => [["status", .. Figures.Select(figure => figure.Key)], [Status, .. Figures.Select(figure => (object)figure.Value)]];

    public void WriteSeries(TextWriter writer, Work work)
    {
        object?[] Row(double time, int row)
        {
            work.Check();
            return [table.Time == TimeKind.Dates ? TimeText(table, time) : time, trend.Values[row], trend.Denoised[row], trend.At(time)];
        }

        CsvText.Write(writer, trend.Times.Select(Row).Prepend([table.Names[0], table.Names[1], "denoised", "line"]));
    }

    private string? ExhaustionDate =>
        table.Time == TimeKind.Dates && forecast.Status == TrendStatus.Approaching && DateText.Moment(trend.Times[^1] + forecast.TimeLeft) is not null
            ? TimeText(table, trend.Times[^1] + forecast.TimeLeft)
            : null;
}
