using System.Xml.Linq;
using SpnToolkit.Reports.Plots;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Sweeps;

public sealed class SweepChartsTests
{
    private static readonly Model ByMeans = Model.Parse(Unit.Text + "\nparam mttf = 1, scale = 1").With([("rate", "scale / mttf")]);

    [Test]
    public void Of_TwoParameters_DrawsAFamilyAgainstTheOneWithMostValues()
    {
        Chart chart = ChartsOf(new SweepGrid().Vary("mttf", "1:16:log5,inf,-1").Vary("t", 2, 1)).Single();

        Assert.That(chart.X, Is.EqualTo(new ChartAxis("mttf", AxisScale.Logarithmic)));
        Assert.That(chart.Series.Select(series => series.Name), Is.EqualTo((string[])["t = 1", "t = 2", "mttf = inf, t = 1", "mttf = inf, t = 2"]));
        Assert.That(
            chart.Series[1].Y, Is.EqualTo((double[])[double.NaN, .. Enumerable.Range(0, 5).Select(i => Unit.Point(Math.Pow(0.5, i), 2))]).Within(1e-8));
        Assert.That(chart.Subtitle, Is.EqualTo("12 of 14 points have a finite value"));
    }

    [Test]
    public void Of_ManyCombinations_MakesPanelsAndSaysWhatItLeavesOut()
    {
        IReadOnlyList<Chart> charts = ChartsOf(new SweepGrid().Vary("scale", 1, 2).Vary("mttf", "1:15").Vary("t", "1:16"));

        Assert.That(charts.Select(chart => chart.Title), Is.EqualTo((string[])["point at scale = 1", "point at scale = 2"]));
        Assert.That(charts.Select(chart => chart.Subtitle), Is.All.EqualTo("14 of 15 curves"));
    }

    [Test]
    public void Of_PointsOffAnyGrid_DrawsNoLines() => Assert.That(
        ChartsOf(new SweepGrid().Vary(["mttf", "t"], Enumerable.Range(1, 9).Select(i => new double[] { i, i * 7 % 10 }))).Single().Series.Single().Style,
        Is.EqualTo(SeriesStyle.Points));

    [TestCase("rate=1,2", "rate = 2")]
    [TestCase("rate=-1,-2", "0 of 6 points")]
    public void Sweep_Plot_DrawsEveryMeasure(string rates, string text)
    {
        using var folder = new TemporaryFolder();
        Spn.Run(
            "sweep", folder.Write("<a>&.spn", Unit.Text), "--vary", rates, "--vary", "t=0:2", "--measure", "point", "--measure", "lost=1-point",
            "--method", "simulate", "--runs", "100", "--plot", folder.PathOf("plot.svg"));

        Assert.That(
            XDocument.Load(folder.PathOf("plot.svg")).Root!.Value, Does.Contain("point").And.Contain("lost").And.Contain("<a>&.spn").And.Contain(text));
    }

    private static IReadOnlyList<Chart> ChartsOf(SweepGrid grid) => SweepCharts.Of(grid, [.. ByMeans.Sweep(grid)]);
}
