using SpnToolkit.Reports.Plots;
using SpnToolkit.Studies;

namespace SpnToolkit.Cli.Output;

/// <summary>The charts of <c>spn optimize</c> and <c>spn sensitivity</c>.</summary>
internal static class StudyCharts
{
    private const int MostBars = 20;

    /// <summary>Along each parameter, with the others at their best: the objective, and the constraints that hold it back.</summary>
    public static IEnumerable<Chart> Profiles(Optimization request, Optimum optimum)
    {
        string objective = OptimumResult.NameOf(request, optimum);
        Estimate best = optimum.Solution[optimum.Objective];
        foreach (BestSetting setting in optimum.Settings)
        {
            string name = setting.Axis.Name, where = $"{name} = {OptimumResult.Shown(setting)}{(setting.IsAtBound ? ", a bound" : "")}";
            string? held = Listed("at", [.. optimum.Settings.Where(other => other != setting).Select(other => $"{other.Axis.Name} = {OptimumResult.Shown(other)}")]);
            var axis = new ChartAxis(name, setting.Axis.IsLogarithmic ? AxisScale.Logarithmic : AxisScale.Linear);
            Chart[] limits = [.. Limits(optimum, setting, axis, $"best: {where}").Select(chart => chart with { Subtitle = held ?? "" })];

            // A parameter against itself says nothing.
            if (objective != name || limits.Length == 0)
            {
                yield return new Chart($"{(request.IsMaximum ? "Greatest" : "Least")} {objective} over {name}", axis, new ChartAxis(objective), [.. Curves(setting, objective)])
                {
                    Subtitle = string.Join("; ", new[] { held, Listed("subject to", [.. optimum.Constraints.Select(constraint => constraint.Text)]) }.OfType<string>()),
                    Marks = [new ChartMark($"best: {Brief(best)} at {where}", setting.Value, best.Value)],
                };
            }

            foreach (Chart limit in limits)
            {
                yield return limit;
            }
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
            string axis = isRelative ? $"elasticity: % change in {measure} for +1% in the parameter" : "derivative";
            yield return new Chart($"What moves {measure}", new ChartAxis(axis), new ChartAxis(""), [])
            {
                Subtitle = $"{measure} = {Brief(sensitivity.Solution[measure])}"
                    + (known.Length > MostBars ? $"; the first {Numbers.Count(MostBars)} of {Numbers.Count(known.Length)} parameters" : "")
                    + (missing.Length > 0 ? $"; left out: {string.Join(", ", missing)}" : ""),
                Bars = known.Length == 0 ? [("no parameter", 0)] : [.. known.Take(MostBars).Select(effect => Bar(effect.Parameter, isRelative ? effect.Elasticity : effect.Derivative))],
            };
        }
    }

    private static string Brief(Estimate figure) => Numbers.Supported(figure.Value, Math.Max(figure.Error, 1e-5 * Math.Abs(figure.Value)));

    private static IEnumerable<Chart> Limits(Optimum optimum, BestSetting setting, ChartAxis axis, string label)
    {
        double[] values = [.. setting.Profile.Select(point => point.Value)];
        foreach ((int index, ConstraintState constraint) in optimum.Constraints.Index())
        {
            (double Left, double Right)[] sides = [.. setting.Profile.Select(point => point.Sides[index])];
            if (constraint.Left is { } left && (constraint.IsActive || setting.Axis.IsInteger) && sides.Where(side => !double.IsNaN(side.Left)).Distinct().Count() > 1)
            {
                SeriesStyle style = setting.Axis.IsInteger ? SeriesStyle.LineAndPoints : SeriesStyle.Line;
                ChartSeries[] series =
                [
                    new("left side", values, [.. sides.Select(side => side.Left)], style) { Colour = 2 },
                    new("right side", values, [.. sides.Select(side => side.Right)], SeriesStyle.Dashed) { Colour = 1 },
                ];
                yield return new Chart($"Constraint {constraint.Text}", axis, new ChartAxis(""), series) { Marks = [new ChartMark(label, setting.Value, left.Value)] };
            }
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
