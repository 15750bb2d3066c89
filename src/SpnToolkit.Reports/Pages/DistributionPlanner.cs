using SpnToolkit.Nets;
using SpnToolkit.Reports.Plots;

namespace SpnToolkit.Reports.Pages;

/// <summary>Plans the distribution behind each quantile, response time and <c>exceeds</c> of a net, with the point that was asked for marked on it.</summary>
/// <param name="net">The net.</param>
/// <param name="valueOf">Gives the value of a function; NaN if it cannot be had.</param>
internal sealed class DistributionPlanner(Net net, Func<Query, double> valueOf)
{
    // The points of one curve share a pass, except those of 'exceeds'.
    private const int Steps = 60, SeparateSteps = 16;

    /// <summary>Whether a function asks for one point of a distribution.</summary>
    public static bool Shows(Query query) => query is QuantileTimeTo or SteadyQuantile or ResponseQuery or Exceeds || (query is Started started && Shows(started.Inner));

    public IEnumerable<Course> Courses() => net.Measures
        .SelectMany(measure => measure.Value.Fold().Nodes().OfType<Query>().Where(Shows).Select(query => (Query: query, Label: measure.Value.Fold() == query ? measure.Name : $"in {measure.Name}")))
        .OrderBy(asked => asked.Label.StartsWith("in ", StringComparison.Ordinal)).DistinctBy(asked => asked.Query).GroupBy(asked => CurveAt(asked.Query, 0))
        .Select(alike => CourseOf(alike.First().Query, [.. alike.Select(asked => MarkOf(asked.Query, asked.Label)).Where(mark => double.IsFinite(mark.X + mark.Y))])).OfType<Course>();

    private static Query Inner(Query query) => (query as Started)?.Inner ?? query;

    private static Query CurveAt(Query query, double x) => query switch
    {
        Started started => started with { Inner = CurveAt(started.Inner, x) },
        QuantileTimeTo quantile => new ReachedBy(x, quantile.Condition),
        SteadyQuantile quantile => new LongRun(new MarkingReward(new Binary(BinaryOperator.LessOrEqual, quantile.Value, new Constant(x)))),
        ResponseQuery response => new ResponseWithin(x, response.Places),
        _ => (Exceeds)query with { Limit = x },
    };

    private ChartMark MarkOf(Query query, string label)
    {
        (double asked, double value) = (query.Constants().Last(), valueOf(query));
        return Inner(query) is Exceeds or ResponseWithin
            ? new ChartMark($"{label}: {Numbers.Short(value, 4)} at {Numbers.Short(asked, 6)}", asked, value)
            : new ChartMark($"{label}: {Numbers.Short(100 * asked, 8)}% at {Numbers.Short(value, 4)}", value, asked);
    }

    private Course? CourseOf(Query query, ChartMark[] marks)
    {
        if (marks.Length == 0)
        {
            return null;
        }

        var writer = new ExprWriter(net);
        (double least, double most) = (marks.Min(mark => mark.X), marks.Max(mark => mark.X));
        (double from, double to) = (Math.Min(0, 2 * least), most <= 0 ? Math.Max(1, -least / 4) : most * (marks.Max(mark => mark.Y) < 0.5 ? 3 : 1.5));
        if (Inner(query) is Exceeds exceeds)
        {
            // The total may lie far from 0, as an uptime does, so the range is set by its mean.
            Query total = new Accumulated(exceeds.Time, new MarkingReward(exceeds.Value));
            double mean = valueOf(query is Started started ? started with { Inner = total } : total), gap = Math.Max(Math.Abs(most - mean), Math.Abs(least - mean));
            (from, to) = gap > 0.01 * Math.Min(Math.Abs(mean), Math.Abs(exceeds.Time - mean)) ? (Math.Min(least, mean) - gap, Math.Max(most, mean) + gap) : (from, to);
            (from, to) = least >= 0 && mean >= 0 && (from < 0 || mean < gap * 4) ? (0, Math.Max(to, 2 * mean)) : (from, to);
        }

        int steps = Inner(query) is Exceeds ? SeparateSteps : Steps;
        double[] points = [.. Enumerable.Range(0, steps + 1).Select(step => from + ((to - from) * step / steps)).Union(marks.Select(mark => mark.X)).Order()];
        (string title, string axis, string chance) = Inner(query) switch
        {
            QuantileTimeTo quantile => ($"Time until {writer.Write(quantile.Condition)}", "t", "probability by t"),
            SteadyQuantile quantile => ($"{writer.Write(quantile.Value)} in the long run", "x", "share of time at or below x"),
            Exceeds total => ($"Integral of {writer.Write(total.Value)} up to {Numbers.Short(total.Time)}", "x", "probability above x"),
            var response => ($"Response time of {string.Join(", ", ((ResponseQuery)response).PlaceIndices().Select(place => net.Places[place].Name))}", "t", "share of tokens within t"),
        };
        string start = query is not Started { After: var after } ? "" : after.Count == 0 ? ", from the long run" : $", after {net.Transitions[after[0]].Name}";
        return new Course(title + start, new ChartAxis(axis, AxisScale.Linear), points, [("", [.. points.Select(x => CurveAt(query, x))])]) { Quantity = chance, Marks = marks };
    }
}
