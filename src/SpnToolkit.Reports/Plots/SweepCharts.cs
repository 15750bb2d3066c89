namespace SpnToolkit.Reports.Plots;

/// <summary>
/// Turns the rows of a sweep into charts, one or a few for each measure. One parameter runs along the horizontal axis, and the values of the
/// others make a family of curves.
/// </summary>
internal sealed class SweepCharts
{
    private const int MostCurves = 14, MostCurvesOfSeveralParameters = 7, MostPanels = 6, MostMeasures = 24, MostMarkedPoints = 30;

    // An error is drawn once it is this share of the range of the values.
    private const double VisibleError = 0.01;

    private readonly SweepGrid grid;
    private readonly int across;
    private readonly List<Point> points = [];

    /// <param name="grid">The sweep's grid.</param>
    /// <param name="against">The parameter along the horizontal axis; if null, the last of those with most values.</param>
    /// <exception cref="ModelException">That parameter is not varied.</exception>
    public SweepCharts(SweepGrid grid, string? against = null)
    {
        this.grid = grid;
        across = against is null
            ? Enumerable.Range(0, grid.Parameters.Count).MaxBy(parameter => (grid.ValuesOf(parameter).Count(double.IsFinite), parameter))
            : grid.Parameters.ToList().IndexOf(against);
        if (across < 0)
        {
            throw new ModelException($"cannot plot against '{against}', which is not varied; choose from {string.Join(", ", grid.Parameters)}");
        }
    }

    /// <summary>The charts of all the measures in some rows.</summary>
    public static IReadOnlyList<Chart> Of(SweepGrid grid, IReadOnlyList<SweepRow> rows, string source = "")
    {
        var charts = new SweepCharts(grid);
        rows.ToList().ForEach(charts.Add);
        return charts.Create([.. rows.SelectMany(row => row.Solution?.Measures.Keys ?? []).Distinct()], source);
    }

    public void Add(SweepRow row) => points.Add(new Point([.. row.Parameters.Values], row.Solution?.Measures));

    /// <param name="measures">The measures to draw.</param>
    /// <param name="source">The model's name, for the subtitles.</param>
    public IReadOnlyList<Chart> Create(IReadOnlyList<string> measures, string source)
    {
        int[] others = [.. Enumerable.Range(0, grid.Parameters.Count).Where(parameter => parameter != across && grid.ValuesOf(parameter).Length > 1)];
        int combinations = GroupedBy(points, others).Length;

        // Points that form no grid have no curves through them.
        bool isCloud = combinations > MostCurvesOfSeveralParameters && 3 * combinations > 2 * points.Count;
        int[] family = isCloud ? [] : combinations <= MostCurvesOfSeveralParameters ? others : [others.MaxBy(parameter => grid.ValuesOf(parameter).Length)];
        Group[] panels = GroupedBy(points, isCloud ? [] : [.. others.Except(family)]);
        string[] remarks = [source, Shown(MostMeasures, measures.Count, "measures"), Shown(MostPanels, panels.Length, "panels")];
        panels = Thinned(panels, MostPanels);
        return [.. measures.Take(MostMeasures).SelectMany(measure => panels.Select(panel => Draw(measure, panel, family, isCloud, remarks)))];
    }

    private static T[] Thinned<T>(T[] items, int most) =>
        items.Length <= most ? items : [.. Enumerable.Range(0, most).Select(i => items[(int)Math.Round(i * (items.Length - 1.0) / (most - 1))])];

    private static string Shown(int shown, int all, string things) => shown < all ? $"{Numbers.Count(shown)} of {Numbers.Count(all)} {things}" : "";

    // Values in a constant ratio were meant for a logarithmic axis, and those at constant steps for a linear one.
    private static AxisScale ScaleOf(double[] sorted)
    {
        bool IsEven(Func<double, double, double> gap) =>
            sorted.Length > 2 && sorted.Zip(sorted[1..], gap).All(step => Math.Abs((step / gap(sorted[0], sorted[1])) - 1) < 1e-6);
        return IsEven((a, b) => b - a) ? AxisScale.Linear
            : IsEven((a, b) => b / a) && sorted[0] > 0 && sorted[^1] >= 10 * sorted[0] ? AxisScale.Logarithmic
            : AxisScale.Automatic;
    }

    private Group[] GroupedBy(IEnumerable<Point> some, int[] parameters) =>
    [
        .. some.GroupBy(point => new ValueList<double>([.. parameters.Select(parameter => point.Values[parameter])]))
            .Select(group => new Group(string.Join(", ", parameters.Zip(group.Key, Label)), [.. group.OrderBy(point => point.Values[across])])),
    ];

    private string Label(int parameter, double value) => $"{grid.Parameters[parameter]} = {Numbers.Short(value)}";

    private Chart Draw(string measure, Group panel, int[] family, bool isCloud, string[] remarks)
    {
        Group[] all = GroupedBy(panel.Points.OrderBy(point => family.Length == 1 ? point.Values[family[0]] : 0), family), curves = Thinned(all, MostCurves);
        Point[] drawn = [.. panel.Points.Where(point => double.IsFinite(point[measure].Value))];
        double[] xs = [.. drawn.Select(point => point.Values[across]).Where(double.IsFinite).Distinct().Order().DefaultIfEmpty()];
        double[] ys = [.. drawn.Select(point => point[measure].Value).Order().DefaultIfEmpty()];
        bool showsErrors = drawn.Any(point => point[measure].Error > Math.Max(VisibleError * (ys[^1] - ys[0]), 1e-6 * Math.Abs(point[measure].Value)));
        List<ChartSeries> lines = [], limits = [], bars = [];
        foreach ((int colour, Group curve) in curves.Index())
        {
            Point[] finite = [.. curve.Points.Where(point => double.IsFinite(point.Values[across]))];
            Estimate[] y = [.. finite.Select(point => point[measure])];
            double[] x = [.. finite.Select(point => double.IsFinite(point[measure].Value) ? point.Values[across] : double.NaN)];

            // A value between two gaps would not show on a bare line.
            bool marksPoints = x.Length <= MostMarkedPoints || x.Count(double.IsNaN) > 1;
            SeriesStyle style = isCloud ? SeriesStyle.Points : marksPoints ? SeriesStyle.LineAndPoints : SeriesStyle.Line;
            lines.Add(new ChartSeries(curve.Name, x, [.. y.Select(estimate => estimate.Value)], style) { Colour = colour });
            bars.AddRange(showsErrors ? [ErrorBars(x, y, ys[0] > 0)] : []);
            foreach (Point limit in curve.Points.Where(point => double.IsInfinity(point.Values[across]) && !isCloud))
            {
                string name = Label(across, limit.Values[across]) + (curve.Name.Length > 0 ? $", {curve.Name}" : "");
                limits.Add(new ChartSeries(name, [xs[0], xs[^1]], [limit[measure].Value, limit[measure].Value], SeriesStyle.Dashed) { Colour = colour });
            }
        }

        string[] subtitle =
        [
            .. remarks,
            Shown(curves.Length, all.Length, "curves"),
            Shown(drawn.Length, panel.Points.Length, "points have a finite value"),
            showsErrors ? "grey bars are errors" : "",
        ];

        // On a linear axis most of the curve would lie flat along the bottom.
        AxisScale scale = ys[0] > 0 && ys[^1] >= 10 * ys[ys.Length / 2] ? AxisScale.Logarithmic : AxisScale.Automatic;
        string title = panel.Name.Length > 0 ? $"{measure} at {panel.Name}" : measure;
        return new Chart(title, new ChartAxis(grid.Parameters[across], ScaleOf(xs)), new ChartAxis(measure, scale), [.. lines, .. limits, .. bars])
        {
            Subtitle = string.Join("; ", subtitle.Where(remark => remark.Length > 0)),
        };
    }

    // One series with a gap after each bar. A bar stops short of zero where the values do, so that the axis can still be logarithmic.
    private static ChartSeries ErrorBars(double[] x, Estimate[] y, bool arePositive)
    {
        (double X, Estimate Y)[] bars = Thinned([.. x.Zip(y)], MostMarkedPoints);
        double Low(Estimate estimate) => arePositive ? Math.Max(estimate.Value - estimate.Error, estimate.Value / 100) : estimate.Value - estimate.Error;
        double[] ends = [.. bars.SelectMany(bar => new[] { Low(bar.Y), bar.Y.Value + bar.Y.Error, double.NaN })];
        return new ChartSeries("", [.. bars.SelectMany(bar => new[] { bar.X, bar.X, double.NaN })], ends) { IsFaint = true, Colour = 0 };
    }

    private sealed record Group(string Name, Point[] Points);

    private sealed record Point(double[] Values, IReadOnlyDictionary<string, Estimate>? Measures)
    {
        public Estimate this[string measure] => Measures?.TryGetValue(measure, out Estimate estimate) == true ? estimate : new Estimate(double.NaN, 0);
    }
}
