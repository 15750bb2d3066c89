using SpnToolkit.Analysis;
using SpnToolkit.Reports;
using SpnToolkit.Reports.Pages;
using SpnToolkit.Reports.Plots;

namespace SpnToolkit.Tests.Pictures;

public sealed class TimeCurvesTests
{
    private const string Machine = "param horizon = 2 place up = 1, down transition fail ~ exp(1) : up -> down transition mend ~ exp(3) : down -> up ";

    private static double Available(double t) => 0.75 + (0.25 * Math.Exp(-4 * t));

    private static double Uptime(double t) => (0.75 * t) + ((1 - Math.Exp(-4 * t)) / 16);

    private static TimeCurves CurvesOf(string text, SolveOptions? options = null, TimeSpan? patience = null)
    {
        Model model = Model.Parse(text);
        var context = new SolveContext(options ?? new SolveOptions());
        return new TimeCurves(model, context, Engine.Solve(model.Net, context), patience ?? TimeSpan.MaxValue);
    }

    private static void AssertFollows(ChartSeries series, Func<double, double> exact, double within = 1e-7) =>
        Assert.That(series.Y, Is.EqualTo(series.X.Select(exact)).Within(within));

    [Test]
    public void Timed_TimeIsAParameter_VariesItThroughoutTheMeasure()
    {
        Chart chart = CurvesOf(Machine + "measure share = accumulated(horizon, #up) / horizon").Timed().Charts.Single();
        Assert.That((chart.Title, chart.X.Title, chart.Series.Single().X[^1]), Is.EqualTo(("share", "horizon", 2.0)));
        AssertFollows(chart.Series[0], t => Uptime(t) / t);
    }

    [Test]
    public void Timed_TimeIsANumber_DrawsOnlyTheFunctionThatTakesIt()
    {
        IReadOnlyList<Chart> charts = CurvesOf(Machine + "measure share = accumulated(5, #up) / 5 for i in 1..3 { measure a[i] = at(i, #up) }").Timed().Charts;
        Assert.That(
            charts.Select(chart => (chart.Title, chart.Series.Single().X[^1])),
            Is.EqualTo(new[] { ("accumulated(t, #up)", 5.0), ("at(t, #up)", 3.0) }));
        AssertFollows(charts[0].Series[0], Uptime);
        AssertFollows(charts[1].Series[0], Available);
    }

    [Test]
    public void Timed_ParameterChangesTheNetToo_KeepsTheNet()
    {
        Chart chart = CurvesOf("param life = 2 place up = 1 transition fail ~ exp(mean = life) : up -> measure r = at(life, #up)").Timed().Charts.Single();
        AssertFollows(chart.Series.Single(), t => Math.Exp(-t / 2));
    }

    [Test]
    public void TowardsLimits_Chain_GivesTheAverageTheInstantAndTheLimit()
    {
        IReadOnlyList<Chart> charts =
            CurvesOf(Machine + "measure lost = 1 - steady(#up) measure failures = throughput(fail) measure life = mean_time_to(#down)").TowardsLimits().Charts;
        Assert.That(charts.Select(chart => (chart.Title, chart.Series.Count)), Is.EqualTo(new[] { ("lost", 3), ("failures", 2) }));
        AssertFollows(charts[0].Series[0], t => 1 - (Uptime(t) / t));
        AssertFollows(charts[0].Series[1], t => 1 - Available(t));
        AssertFollows(charts[0].Series[2], _ => 0.25);
        AssertFollows(charts[1].Series[0], t => Uptime(t) / t);
    }

    [Test]
    public void TowardsLimits_PeriodicNet_GivesOnlyTheAverage()
    {
        Chart chart = CurvesOf("place up = 1, down transition stop ~ det(3) : up -> down transition go ~ det(1) : down -> up measure a = steady(#up)")
            .TowardsLimits().Charts.Single();
        Assert.That(chart.Series, Has.Count.EqualTo(2));
        AssertFollows(chart.Series[0], t => ((3 * Math.Floor(t / 4)) + Math.Min(t % 4, 3)) / t, 1e-3);
    }

    // By symmetry the mean length is 20, which a random walk takes thousands of steps to show.
    [Test]
    public void TowardsLimits_SlowQueue_GoesOnUntilItSettles()
    {
        CurveSet curves = CurvesOf("place q transition a ~ exp(1) : -> q inhibit 40*q transition s ~ exp(1) : q -> measure n = steady(#q)").TowardsLimits();
        Assert.That(curves.Charts.Single().Series[0].Y[^1], Is.EqualTo(20).Within(3));
    }

    [Test]
    public void Timed_Simulated_DrawsBoundsThatHoldTheTruth()
    {
        Chart chart = CurvesOf(Machine + "measure a = at(horizon, #up)", new SolveOptions { Method = Method.Simulate, Runs = 2000 }).Timed().Charts.Single();
        (ChartSeries high, ChartSeries low) = (chart.Series[0], chart.Series[1]);
        Assert.That(chart.Subtitle, Does.Contain("simulation").And.Contain("99%"));
        Assert.That(high.X.Where((t, i) => low.Y[i] <= Available(t) && Available(t) <= high.Y[i]).Count(), Is.GreaterThanOrEqualTo(90));
    }

    [Test]
    public void Timed_OutOfTime_SaysSo()
    {
        CurveSet curves = CurvesOf(Machine + "measure a = at(horizon, #up)", patience: TimeSpan.Zero).Timed();
        Assert.That((curves.IsFailure, curves.Charts.Count), Is.EqualTo((true, 0)));
        Assert.That(curves.Remarks.Single(), Does.Contain("could not be computed").And.Contain(nameof(ReportOptions.TimeForCurves)));
    }
}
