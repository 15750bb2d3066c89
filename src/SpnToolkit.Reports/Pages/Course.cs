using SpnToolkit.Nets;
using SpnToolkit.Reports.Plots;

namespace SpnToolkit.Reports.Pages;

/// <summary>A chart over time, before it is computed.</summary>
/// <param name="Name">The measure or formula that it shows.</param>
/// <param name="Axis">The time axis.</param>
/// <param name="Times">The points along that axis.</param>
/// <param name="Lines">Each curve's name, and its formula at each of the times.</param>
internal sealed record Course(string Name, ChartAxis Axis, double[] Times, IReadOnlyList<(string Name, Expr[] Formulas)> Lines)
{
    /// <summary>The long-run value that the curves approach.</summary>
    public double? Limit { get; init; }

    /// <summary>What the vertical axis shows, if not the name.</summary>
    public string? Quantity { get; init; }

    public IReadOnlyList<ChartMark> Marks { get; init; } = [];

    /// <summary>Whether a curve has come most of the way to the limit.</summary>
    public bool IsSettled(Estimate[] curve)
    {
        double limit = Limit ?? double.NaN;
        double[] distances = [.. curve.Select(point => Math.Max(0, Math.Abs(point.Value - limit) - point.Error)).Where(double.IsFinite)];
        return distances.Length == 0 || distances[^1] <= (0.12 * distances.Max()) + (1e-9 * Math.Abs(limit));
    }

    /// <param name="values">For each line, its value at each time.</param>
    /// <param name="method">How they were found.</param>
    public Chart ToChart(Estimate[][] values, Method method)
    {
        double[] finite =
            [.. values.SelectMany(line => line).Select(point => point.Value).Append(Limit ?? double.NaN).Where(double.IsFinite).DefaultIfEmpty()];
        double visible = Math.Max(0.005 * (finite.Max() - finite.Min()), 1e-9 * Math.Abs(finite.Max()));
        List<ChartSeries> series =
            [.. Lines.Select((line, i) => new ChartSeries(line.Name, Times, [.. values[i].Select(point => point.Value)]) { Colour = i })];
        if (Limit is { } limit)
        {
            series.Add(new ChartSeries("long run", [Times[0], Times[^1]], [limit, limit], SeriesStyle.Dashed) { Colour = 6 });
        }

        // A bound far beyond the values would flatten the curve, so it is left off the chart.
        bool showsErrors = values.SelectMany(line => line).Any(point => double.IsFinite(point.Value) && point.Error > visible);
        double room = finite.Max() > finite.Min() ? (finite.Max() - finite.Min()) / 2 : double.MaxValue;
        foreach (int sign in showsErrors ? [-1, 1] : (int[])[])
        {
            series.InsertRange(
                0,
                values.Select(line => new ChartSeries("", Times, [.. line.Select(point => Within(point.Value + (sign * point.Error)))]) { IsFaint = true }));
        }

        string errors = showsErrors ? $"grey lines: {(method == Method.Simulate ? "99% confidence" : "error")} bounds" : "errors too small to see";

        // A curve that falls from far above a small limit would seem to end at 0.
        bool fallsFar = Limit > 0 && finite.Max() > 20 * Limit && finite.Min() > Limit / 100;
        return new Chart(Name, Axis, new ChartAxis(Quantity ?? Name, fallsFar ? AxisScale.Logarithmic : AxisScale.Linear), series)
        {
            Marks = Marks,
            Subtitle = $"by {(method == Method.Simulate ? "simulation" : EnumNames.Of(method))}; {errors}",
        };

        double Within(double bound) => bound >= finite.Min() - room && bound <= finite.Max() + room ? bound : double.NaN;
    }
}
