using SpnToolkit.Reports.Plots;
using SpnToolkit.Studies;

namespace SpnToolkit.Cli.Output;

/// <summary>The charts of <c>spn optimize</c> and <c>spn sensitivity</c>.</summary>
internal static class StudyCharts
{
    private const int MostBars = 20;

    /// <summary>The objective along each parameter, with the others at their best.</summary>
    public static IEnumerable<Chart> Profiles(Optimization request, Optimum optimum)
    {
        string objective = OptimumResult.NameOf(request, optimum);
        Estimate best = optimum.Solution[optimum.Objective];
        foreach (BestSetting setting in optimum.Settings)
        {
            string name = setting.Axis.Name, value = Numbers.Supported(best.Value, Math.Max(best.Error, 1e-6 * Math.Abs(best.Value)));
            string[] held = [.. optimum.Settings.Where(other => other != setting).Select(other => $"{other.Axis.Name} = {OptimumResult.Shown(other)}")];
            string[] conditions = [.. optimum.Constraints.Select(constraint => constraint.Text)];
            yield return new Chart(
                $"{(request.IsMaximum ? "Greatest" : "Least")} {objective} over {name}",
                new ChartAxis(name, setting.Axis.IsLogarithmic ? AxisScale.Logarithmic : AxisScale.Linear),
                new ChartAxis(objective),
                [.. Curves(setting, objective)])
            {
                Subtitle = string.Join("; ", new[] { Listed("at", held), Listed("subject to", conditions) }.OfType<string>()),
                Marks = [new ChartMark($"best: {value} at {name} = {OptimumResult.Shown(setting)}{(setting.IsAtBound ? ", a bound" : "")}", setting.Value, best.Value)],
            };
        }

        static string? Listed(string lead, string[] items) => items.Length == 0 ? null : $"{lead} {string.Join(", ", items)}";
    }

    /// <summary>For each measure, its elasticities as bars; or its derivatives, if it has no elasticities.</summary>
    public static IEnumerable<Chart> Rankings(Sensitivity sensitivity)
    {
        foreach ((string measure, IReadOnlyList<Effect> effects) in sensitivity.Effects)
        {
            Effect[] known = [.. effects.Where(effect => !SensitivityResult.IsUnused(effect) && !double.IsNaN(effect.Derivative.Value))];
            bool isRelative = known.All(effect => !double.IsNaN(effect.Elasticity.Value));
            string[] missing = [.. sensitivity.LeftOut.Keys, .. effects.Where(effect => double.IsNaN(effect.Derivative.Value)).Select(effect => effect.Parameter)];
            Estimate own = sensitivity.Solution[measure];
            string axis = isRelative ? $"elasticity: % change in {measure} for +1% in the parameter" : "derivative";
            yield return new Chart($"What moves {measure}", new ChartAxis(axis), new ChartAxis(""), [])
            {
                Subtitle = $"{measure} = {Numbers.Supported(own.Value, Math.Max(own.Error, 1e-6 * Math.Abs(own.Value)))}"
                    + (known.Length > MostBars ? $"; the first {Numbers.Count(MostBars)} of {Numbers.Count(known.Length)} parameters" : "")
                    + (missing.Length > 0 ? $"; left out: {string.Join(", ", missing)}" : ""),
                Bars = known.Length == 0 ? [("no parameter", 0)] : [.. known.Take(MostBars).Select(effect => Bar(effect.Parameter, isRelative ? effect.Elasticity : effect.Derivative))],
            };
        }
    }

    // A bar that is all error would look like a finding, so it has no length.
    private static (string, double) Bar(string parameter, Estimate figure)
    {
        double size = Math.Abs(figure.Value);
        string text = size <= figure.Error ? (figure.Error < 1e-6 ? "0" : $"0 ± {Numbers.RoundedUp(figure.Error + size)}")
            : figure.Error > 0.01 * size ? figure.ToString()
            : Numbers.Short(figure.Value, 3);
        return ($"{ChartText.Plain(parameter, Math.Max(8, 31 - text.Length))}: {text}", size <= figure.Error ? 0 : figure.Value);
    }

    private static IEnumerable<ChartSeries> Curves(BestSetting setting, string objective)
    {
        IReadOnlyList<ProfilePoint> points = setting.Profile;
        double[] values = [.. points.Select(point => point.Value)], finite = [.. points.Select(point => point.Objective.Value).Where(double.IsFinite).DefaultIfEmpty(0)];
        SeriesStyle style = setting.Axis.IsInteger || points.Count(point => point.IsFeasible) < 3 ? SeriesStyle.LineAndPoints : SeriesStyle.Line;
        ChartSeries Series(string name, Func<ProfilePoint, double> height) => new(name, values, [.. points.Select(height)], style) { Colour = 0 };
        if (points.Any(point => !point.IsFeasible && double.IsFinite(point.Objective.Value)))
        {
            yield return Series("breaks a constraint", point => point.Objective.Value) with { IsFaint = true };
        }

        yield return Series(objective, point => point.IsFeasible ? point.Objective.Value : double.NaN);
        if (points.Any(point => point.Objective.Error > 0.005 * (finite.Max() - finite.Min()) && point.Objective.Error > 1e-9 * Math.Abs(point.Objective.Value)))
        {
            yield return Series("its error", point => point.Objective.Value + point.Objective.Error) with { Style = SeriesStyle.Dotted, Colour = 5 };
            yield return Series("", point => point.Objective.Value - point.Objective.Error) with { Style = SeriesStyle.Dotted, Colour = 5 };
        }
    }
}
