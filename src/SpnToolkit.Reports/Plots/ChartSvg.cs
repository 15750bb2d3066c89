using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace SpnToolkit.Reports.Plots;

/// <summary>Draws charts as SVG, with OxyPlot. The legend stands below the axes, so it never covers the data.</summary>
internal static partial class ChartSvg
{
    private const int Width = 760;
    private const int PlotHeight = 420;
    private const int LegendRow = 21;
    private const int MostLegendEntries = 40;

    // Okabe and Ito's colours, which readers with colour blindness can tell apart.
    private static readonly uint[] Palette = [0xFF0072B2, 0xFFD55E00, 0xFF009E73, 0xFFCC79A7, 0xFFE69F00, 0xFF56B4E9, 0xFF333333];
    private static readonly double[]?[] Dashes = [null, [4, 2.5], [1, 2], [5, 2, 1, 2]];
    private static readonly MarkerType[] MarkShapes = [MarkerType.Cross, MarkerType.Diamond, MarkerType.Square, MarkerType.Triangle];

    /// <summary>Writes the charts, one below the other, to a file.</summary>
    public static void Write(string path, params IEnumerable<Chart> charts) => AtomicFile.WriteText(path, Render(charts) + "\n");

    /// <summary>The charts, one below the other, as one <c>svg</c> element, which can also stand in an HTML page beside others.</summary>
    public static string Render(params IEnumerable<Chart> charts)
    {
        XNamespace svg = "http://www.w3.org/2000/svg";
        var root = new XElement(svg + "svg");
        int top = 0;
        foreach (Chart chart in charts)
        {
            (PlotModel model, int height) = chart.Bars.Count > 0 ? BarModel(chart) : CurveModel(chart);
            var exporter = new SvgExporter { Width = Width, Height = height, IsDocument = false, TextMeasurer = new ChartText(), UseVerticalTextAlignmentWorkaround = true };
            string text = exporter.ExportToString(model);
            var panel = new XElement(svg + "g", new XAttribute("transform", FormattableString.Invariant($"translate(0,{top})")), XElement.Parse(text).Elements());

            // Every chart numbers its clipping paths from 1, and the ids of a page are global.
            string prefix = $"c{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text + top)), 0, 4)}-";
            foreach (XAttribute attribute in panel.Descendants().Attributes())
            {
                attribute.Value = attribute.Name.LocalName switch
                {
                    "id" => prefix + attribute.Value,
                    "clip-path" => attribute.Value.Replace("#", "#" + prefix, StringComparison.Ordinal),
                    "points" => SpareDecimals().Replace(attribute.Value, ""),
                    _ => attribute.Value,
                };
            }

            root.Add(top == 0 ? new XElement(svg + "title", model.Title) : null, panel);
            top += height;
        }

        root.Add(new XAttribute("width", Width), new XAttribute("height", top), new XAttribute("viewBox", FormattableString.Invariant($"0 0 {Width} {top}")), new XAttribute("role", "img"));
        return root.ToString();
    }

    [GeneratedRegex(@"(?<=\.\d)\d+")]
    private static partial Regex SpareDecimals();

    private static PlotModel Frame(Chart chart) => new()
    {
        Title = ChartText.Plain(chart.Title, 70),
        Subtitle = chart.Subtitle.Length > 0 ? ChartText.Plain(chart.Subtitle, 100) : null,
        DefaultFont = "Helvetica, Arial, Liberation Sans, sans-serif",
        DefaultFontSize = 13,
        TitleFontSize = 16,
        SubtitleFontSize = 13,
        ClipTitle = false,
        Background = OxyColors.White,
        PlotAreaBorderColor = OxyColors.Gray,
        Padding = new OxyThickness(12, 12, 24, 12),
    };

    private static (PlotModel Model, int Height) BarModel(Chart chart)
    {
        PlotModel model = Frame(chart);
        var values = new AxisRange(chart.X with { Scale = AxisScale.Linear }, chart.Bars.Select(bar => bar.Value).Append(0));
        var labels = new CategoryAxis { Position = AxisPosition.Left, StartPosition = 1, EndPosition = 0, GapWidth = 0.5, TickStyle = TickStyle.None };
        labels.Labels.AddRange(chart.Bars.Select(bar => ChartText.Plain(bar.Label, 35)));
        var bars = new BarSeries { FillColor = OxyColor.FromUInt32(Palette[0]), NegativeFillColor = OxyColor.FromUInt32(Palette[1]) };
        bars.Items.AddRange(chart.Bars.Select(bar => new BarItem(double.IsNaN(values.Position(bar.Value)) ? 0 : bar.Value)));
        model.Axes.Add(labels);
        model.Axes.Add(values.ToAxis(AxisPosition.Bottom));
        model.Series.Add(bars);
        return (model, 130 + (26 * chart.Bars.Count));
    }

    private static (PlotModel Model, int Height) CurveModel(Chart chart)
    {
        PlotModel model = Frame(chart);
        var x = new AxisRange(chart.X, chart.Series.SelectMany(series => series.X).Concat(chart.Marks.Select(mark => mark.X)));
        var y = new AxisRange(chart.Y, chart.Series.SelectMany(series => series.Y).Concat(chart.Marks.Select(mark => mark.Y)));
        model.Axes.Add(x.ToAxis(AxisPosition.Bottom));
        model.Axes.Add(y.ToAxis(AxisPosition.Left));
        foreach ((int index, ChartSeries series) in chart.Series.Index())
        {
            model.Series.Add(Curve(series, index, x, y));
        }

        foreach ((int index, ChartMark mark) in chart.Marks.Where(mark => !double.IsNaN(x.Position(mark.X) + y.Position(mark.Y))).Index())
        {
            var point = new LineSeries { Title = Entry(mark.Label), Color = OxyColors.Transparent, MarkerType = MarkShapes[index % MarkShapes.Length], MarkerSize = 6 };
            (point.MarkerStroke, point.MarkerStrokeThickness, point.MarkerFill) = (OxyColors.Black, 2, OxyColors.White);
            point.Points.Add(new DataPoint(mark.X, mark.Y));
            model.Series.Add(point);
        }

        string[] entries = [.. model.Series.Select(series => series.Title).OfType<string>()];
        model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.BottomLeft,
            LegendOrientation = LegendOrientation.Horizontal,
            LegendSymbolLength = 26,
            LegendLineSpacing = 3,
            LegendPadding = 4,
        });
        return (model, PlotHeight + (LegendRow * (int)Math.Ceiling(entries.Sum(entry => Math.Min(75, entry.Length + 9)) / 75.0)));
    }

    private static string? Entry(string name) => name.Length > 0 ? ChartText.Plain(name, 75) : null;

    private static LineSeries Curve(ChartSeries series, int index, AxisRange x, AxisRange y)
    {
        int colour = series.Colour ?? index;
        OxyColor ink = series.IsFaint ? OxyColor.FromRgb(176, 176, 176) : OxyColor.FromUInt32(Palette[colour % Palette.Length]);
        bool hasPoints = series.Style is SeriesStyle.Points or SeriesStyle.LineAndPoints || series.X.Count == 1;
        var curve = new LineSeries
        {
            Title = index < MostLegendEntries ? Entry(series.Name) : null,
            Color = series.Style == SeriesStyle.Points ? OxyColors.Transparent : ink,
            StrokeThickness = series.IsFaint ? 1 : 2,
            LineJoin = LineJoin.Round,
            MinimumSegmentLength = 0.5,
            MarkerType = hasPoints ? MarkerType.Circle : MarkerType.None,
            MarkerFill = ink,
            MarkerSize = series.X.Count > 200 ? 1.5 : 2.5,

            // Once the colours run out, the dashes tell the lines apart.
            Dashes = Dashes[series.Style switch { SeriesStyle.Dashed => 1, SeriesStyle.Dotted => 2, _ => colour / Palette.Length % Dashes.Length }],
        };
        curve.Points.AddRange(series.Style == SeriesStyle.Points ? ThinnedPoints(series, x, y) : ThinnedLine(series, x, y));
        return curve;
    }

    private static int Cell(double position, int cells) => (int)Math.Clamp(position * cells, -1, cells);

    // One point for each cell of about two pixels.
    private static IEnumerable<DataPoint> ThinnedPoints(ChartSeries series, AxisRange x, AxisRange y) => series.X.Zip(series.Y, (a, b) => new DataPoint(a, b))
        .Where(point => !double.IsNaN(x.Position(point.X) + y.Position(point.Y)))
        .DistinctBy(point => (Cell(x.Position(point.X), Width / 2), Cell(y.Position(point.Y), PlotHeight / 2)));

    // The first, lowest, highest and last point in each column of pixels draw the same picture as all of them (M4, Jugel et al. 2014).
    private static IEnumerable<DataPoint> ThinnedLine(ChartSeries series, AxisRange x, AxisRange y)
    {
        int? Column(int i) => double.IsNaN(x.Position(series.X[i]) + y.Position(series.Y[i])) ? null : Cell(x.Position(series.X[i]), Width);
        for (int first = 0, next; first < series.X.Count; first = next)
        {
            (int? column, int lowest, int highest) = (Column(first), first, first);
            for (next = first + 1; next < series.X.Count && Column(next) == column; next++)
            {
                (lowest, highest) = (series.Y[next] < series.Y[lowest] ? next : lowest, series.Y[next] > series.Y[highest] ? next : highest);
            }

            foreach (int i in new SortedSet<int> { first, lowest, highest, next - 1 })
            {
                yield return column is null ? DataPoint.Undefined : new DataPoint(series.X[i], series.Y[i]);
            }
        }
    }
}
