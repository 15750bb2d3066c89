using System.Xml.Linq;
using SpnToolkit.Reports.Plots;

namespace SpnToolkit.Tests.Plots;

public class ChartSvgTests
{
    private static readonly ChartAxis Plain = new("axis");

    [Test]
    public void Render_UsersText_StaysText()
    {
        const string Text = "<b>&\"x_{1}\" 内存\0";
        var chart = new Chart(Text, new ChartAxis(Text), new ChartAxis(Text), [new ChartSeries(Text, [1, 2], [3, 4])]) { Marks = [new ChartMark(Text, 1, 3)] };
        XElement svg = XElement.Parse(ChartSvg.Render(chart, chart with { Bars = [(Text, -1)] }));
        string[] texts = [.. svg.Descendants().Where(element => element.Name.LocalName == "text").Select(element => element.Value.Replace("\u200B", "", StringComparison.Ordinal).Trim())];
        Assert.That(texts.Count(text => text == Text[..^1]), Is.EqualTo(8));
        Assert.That(svg.Descendants().Attributes("id").Select(id => id.Value), Is.Unique);
    }

    [TestCase(new[] { 1e-6, 1e-5, 1e-4, 1e-3 }, true)]
    [TestCase(new[] { 1.0, 200, 400, 600, 800 }, false)]
    [TestCase(new[] { 0, 1e-5, 1e-4, 1 }, false)]
    [TestCase(new[] { 1.0, 2, 50 }, false)]
    public void AxisRange_Automatic_IsLogarithmicWhereValuesCrowd(double[] values, bool expected) =>
        Assert.That(new AxisRange(Plain, values).IsLogarithmic, Is.EqualTo(expected));

    [TestCase(new double[0])]
    [TestCase(new[] { 0.0 })]
    [TestCase(new[] { 5.0, 5.0 })]
    [TestCase(new[] { 1, double.NaN, double.PositiveInfinity, 2 })]
    [TestCase(new[] { 1e-250, 1e-10, 1e250 })]
    [TestCase(new[] { 0.999999999991, 0.999999999993 })]
    public void Render_AwkwardValues_DrawsBothAxes(double[] values)
    {
        string svg = ChartSvg.Render(new Chart("title", new ChartAxis("across"), new ChartAxis("upward"), [new ChartSeries("series", values, values)]));
        Assert.That(svg, Does.Contain("across").And.Contain("upward").And.Not.Contain("NaN").And.Not.Contain("Exception"));
    }

    [Test]
    public void Render_LongSeries_StaysSmallAndKeepsASpike()
    {
        double[] x = [.. Enumerable.Range(0, 200_000).Select(i => (double)i)];
        string Draw(double spike) => ChartSvg.Render(new Chart("", Plain, Plain with { Maximum = 9 }, [new ChartSeries("", x, [.. x.Select(i => i == 77_777 ? spike : Math.Sin(i))])]));
        Assert.That(Draw(8), Has.Length.LessThan(100_000).And.Not.EqualTo(Draw(0)));
    }
}
