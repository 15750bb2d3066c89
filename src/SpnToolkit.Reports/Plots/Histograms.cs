using SpnToolkit.Studies;

namespace SpnToolkit.Reports.Plots;

/// <summary>The histogram of each result of an uncertainty analysis, with its percentiles marked.</summary>
internal static class Histograms
{
    private const int MostCharts = 12;

    public static IEnumerable<Chart> Of(UncertaintyReport report) =>
        report.Best.Select(best => Of($"best {best.Key}", best.Value)).Concat(report.Measures.Select(measure => Of(measure.Key, measure.Value))).Take(MostCharts);

    private static Chart Of(string name, ResultDistribution spread)
    {
        double[] values = [.. spread.Values.Where(double.IsFinite).DefaultIfEmpty(0).Order()];
        bool isLogarithmic = values[0] > 0 && values[^1] > 30 * values[0];
        Func<double, double> to = isLogarithmic ? Math.Log : value => value, back = isLogarithmic ? Math.Exp : value => value;
        int bins = (int)Math.Clamp(Math.Sqrt(values.Length), 8, 40);
        double low = to(values[0]), range = to(values[^1]) - low, width = (range > 0 ? range : Math.Max(Math.Abs(low), 1) / 100) / bins;
        int BinOf(double value) => (int)Math.Clamp((to(value) - low) / width, 0, bins - 1);
        double[] shares = new double[bins];
        Array.ForEach(values, value => shares[BinOf(value)] += 100.0 / spread.Values.Count);

        // Each bar is drawn as its outline.
        double[] x = [.. shares.SelectMany((_, bin) => ((int[])[bin, bin, bin + 1, bin + 1]).Select(edge => back(low + (edge * width))))];
        double[] y = [.. shares.SelectMany(share => (double[])[0, share, share, 0])];
        (string Label, Estimate At)[] marks = [("5%", spread.P05), ("median", spread.Median), ("mean", spread.Mean), ("95%", spread.P95)];
        return new Chart(
            $"The spread of {name}",
            new ChartAxis(name, isLogarithmic ? AxisScale.Logarithmic : AxisScale.Linear),
            new ChartAxis("share of the points (%)", AxisScale.Linear) { Minimum = 0 },
            [new ChartSeries("", x, y)])
        {
            Subtitle = $"{Numbers.Count(spread.Values.Count)} quasi-random points",
            Marks = [.. marks.Where(mark => double.IsFinite(mark.At.Value)).Select(mark => new ChartMark($"{mark.Label}: {mark.At}", mark.At.Value, shares[BinOf(mark.At.Value)]))],
        };
    }
}
