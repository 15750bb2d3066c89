using SpnToolkit.Aging;
using SpnToolkit.Data;
using SpnToolkit.Reports.Plots;

namespace SpnToolkit.Cli.Output;

/// <summary>The charts of <c>spn aging</c>, after the figures of Bobbio et al. 2001 and You et al. 2007.</summary>
internal static class AgingCharts
{
    public static IEnumerable<Chart> Wear(WearResult result)
    {
        if (result.Fit is { } fit)
        {
            yield return Fit(fit);
        }

        IReadOnlyList<WearOutcome> curve = result.Policy.Curve(result.Chosen.Setting);
        double[] settings = [.. curve.Select(outcome => outcome.Setting)];
        var axis = new ChartAxis(result.SettingName, AxisScale.Linear);
        ChartSeries Series(string name, Func<WearOutcome, double> figure, SeriesStyle style) => new(name, settings, [.. curve.Select(figure)], style);
        ChartMark[] Marks(string what, Func<WearOutcome, double> figure) =>
        [
            .. new[] { (Name: "best", Outcome: result.Best), (Name: "given", Outcome: result.Asked) }.Where(mark => mark.Outcome is not null).Select(mark => new ChartMark(
                $"{mark.Name}: {what} {Numbers.Short(figure(mark.Outcome!), 4)} at {Numbers.Short(mark.Outcome!.Setting, 4)}", mark.Outcome.Setting, figure(mark.Outcome))),
        ];
        yield return new Chart(
            $"Cost of the {(result.IsAlert ? "alert" : "risk")} policy",
            axis,
            new ChartAxis(result.RateUnit, AxisScale.Linear) { Minimum = 0 },
            [
                Series("total", outcome => outcome.CostRate, SeriesStyle.Line),
                Series("crashes", outcome => outcome.CrashCostRate, SeriesStyle.Dashed),
                Series("restarts", outcome => outcome.RestartCostRate, SeriesStyle.Dotted),
            ])
        {
            Subtitle = $"Gamma({Numbers.Short(result.Wear.Shape, 4)}, {Numbers.Short(result.Wear.Rate, 4)}) increments, {Numbers.Short(result.Wear.Limit)} to the limit",
            Marks = Marks("cost rate", outcome => outcome.CostRate),
        };
        yield return new Chart(
            "How the cycles end",
            axis,
            new ChartAxis("share of the cycles", AxisScale.Linear),
            [
                Series("in a crash", outcome => outcome.Risk, SeriesStyle.Dashed) with { Colour = 1 },
                Series("in a restart", outcome => 1 - outcome.Risk, SeriesStyle.Dotted) with { Colour = 2 },
            ])
        {
            Marks = Marks("risk", outcome => outcome.Risk),
        };
    }

    public static IEnumerable<Chart> Trend(CsvTable table, Trend trend, Forecast forecast)
    {
        double first = trend.Times[0], last = trend.Times[^1], origin = table.Time == TimeKind.Dates ? first : 0;
        double[] times = [.. trend.Times.Select(time => time - origin)];
        string axis = table.Time switch
        {
            TimeKind.Dates => $"hours since {TrendResult.ZonedTimeText(table, first)}",
            TimeKind.TimesOfDay => "hour of the day",
            _ => table.Names[0],
        };
        var observed = new ChartSeries("observed", times, trend.Values) { IsFaint = true };
        ChartSeries Line(double end) => new("trend", [first - origin, end - origin], [trend.At(first), trend.At(end)], SeriesStyle.Dashed) { Colour = 1 };
        var chart = new Chart(
            $"Trend of {table.Names[1]}",
            new ChartAxis(axis, AxisScale.Linear),
            new ChartAxis(table.Names[1], AxisScale.Linear),
            [observed, new ChartSeries("denoised", times, trend.Denoised) { Colour = 0 }, Line(last)]);
        yield return chart with { Subtitle = $"slope {new Estimate(trend.Slope, trend.SlopeError)}: {TrendResult.StatusOf(forecast).Replace('-', ' ')}" };

        // The way to the limit has a chart of its own, since it squeezes the data into a corner.
        if (forecast.Status == TrendStatus.Approaching)
        {
            double end = last + forecast.TimeLeft;
            string left = $"{Numbers.Short(forecast.TimeLeft, 4)}{(table.Time == TimeKind.Numbers ? "" : " hours")}";
            yield return chart with
            {
                Title = "Time to exhaustion",
                Series = [observed, Line(end), new ChartSeries("limit", [first - origin, end - origin], [forecast.Limit, forecast.Limit], SeriesStyle.Dotted) { Colour = 6 }],
                Marks = [new ChartMark($"exhausted {left} after the last row", end - origin, forecast.Limit)],
            };
        }
    }

    private static Chart Fit(GammaFit fit)
    {
        double[] increments = [.. Search.Grid(0, 1, 300).Select(step => step * step * fit.Sorted[^1])], fitted = [.. increments.Select(fit.Cdf)];
        ChartSeries Band(string name, int side) =>
            new(name, increments, [.. fitted.Select(share => Math.Clamp(share + (side * fit.Band), 0, 1))], SeriesStyle.Dotted) { Colour = 6 };
        return new Chart(
            "Distribution of the increments",
            new ChartAxis("increment", AxisScale.Linear),
            new ChartAxis("share up to that size", AxisScale.Linear),
            [
                new ChartSeries($"Gamma({Numbers.Short(fit.Shape, 4)}, {Numbers.Short(fit.Rate, 4)})", increments, fitted),
                new ChartSeries("observed", fit.Sorted, Search.Grid(0, 1, fit.Count)[1..], SeriesStyle.Points),
                Band("Kolmogorov-Smirnov band at 10%", 1),
                Band("", -1),
            ]);
    }
}
