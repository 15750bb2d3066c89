using SpnToolkit.Distributions;
using SpnToolkit.Reports.Plots;

namespace SpnToolkit.Cli.Output;

/// <summary>The charts of <c>spn fit</c>: the fit against its target.</summary>
internal static class FitCharts
{
    private const int Intervals = 400;
    private const double Tail = 2e-3;

    public static IEnumerable<Chart> Of(string target, Distribution delay, PhaseFit fit)
    {
        Distribution fitted = fit.ToDistribution();
        double first = Math.Min(delay.Quantile(Tail), fitted.Quantile(Tail)), last = Math.Max(delay.Quantile(1 - Tail), fitted.Quantile(1 - Tail));

        // A long tail would squeeze the body into a corner. Along a logarithmic axis the density is per decade, so that areas stay probabilities.
        bool isLogarithmic = first > 0 && last > 15 * fitted.Quantile(0.5);
        double margin = 0.15 * (last - first);
        (first, last) = isLogarithmic ? (Math.Max(first, 1e-9 * last), last) : (Math.Max(0, first - margin), last + margin);
        double TimeAt(double share) => isLogarithmic ? first * Math.Pow(last / first, share) : first + (share * (last - first));
        double Height(Distribution of, double from, double to) => (of.Cdf(to) - of.Cdf(from)) / (isLogarithmic ? Math.Log10(to / from) : to - from);
        double[] Grid(int intervals) => [.. Enumerable.Range(0, intervals + 1).Select(step => TimeAt((double)step / intervals))];

        double[] times = Grid(Intervals), middles = [.. times.Zip(times[1..], (from, to) => (from + to) / 2)];
        double[] Density(Distribution of) => [.. times.Zip(times[1..], (from, to) => Height(of, from, to))];
        string name = $"fit with {Numbers.Count(fit.Form.Rates.Count)} {(fit.Form.Rates.Count == 1 ? "phase" : "phases")}", given = delay is Empirical ? "sample" : "given";
        ChartSeries Fitted(double[] along, double[] heights) => new(name, along, heights, SeriesStyle.Dashed) { Colour = 1 };
        var axis = new ChartAxis("delay", isLogarithmic ? AxisScale.Logarithmic : AxisScale.Linear);

        // What has atoms has no density, and is shown as a histogram.
        double[] edges = Grid(delay is Empirical sample ? (int)Math.Clamp(2.5 * Math.Cbrt(sample.Count), 8, 60) : 60);
        (double From, double To)[] bins = [.. edges.Zip(edges[1..])];
        ChartSeries observed = delay.Atoms.Count == 0 ? new(given, middles, Density(delay)) : new(
            given,
            [.. bins.SelectMany(bin => new[] { bin.From, bin.To })],
            [.. bins.SelectMany(bin => Enumerable.Repeat(Height(delay, bin.From == 0 ? -double.Epsilon : bin.From, bin.To), 2))]);
        if (delay.Variance > 0)
        {
            var height = new ChartAxis(isLogarithmic ? "probability per decade" : "density", AxisScale.Linear) { Minimum = 0 };
            yield return new Chart("Density of the fit", axis, height, [observed, Fitted(middles, Density(fitted))]) { Subtitle = target };
        }

        double[] jumps = [.. delay.Atoms.Where(atom => atom.Probability > 1.0 / Intervals && atom.Time > first && atom.Time < last).Select(atom => atom.Time)];
        double[] steps = [.. times.Concat(jumps).Concat(jumps.Select(Math.BitDecrement)).Order()], truth = [.. steps.Select(delay.Cdf)], near = [.. steps.Select(fitted.Cdf)];
        yield return new Chart(
            "Distribution function of the fit", axis, new ChartAxis("probability of ending by then", AxisScale.Linear), [new ChartSeries(given, steps, truth), Fitted(steps, near)])
        {
            Subtitle = $"the curves are at most {Numbers.RoundedUp(truth.Zip(near, (one, other) => Math.Abs(one - other)).Max())} apart",
        };
    }
}
