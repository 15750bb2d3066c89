using SpnToolkit.Reports.Plots;
using SpnToolkit.Studies.Sweeps;
using static SpnToolkit.Reports.Pages.Markup;

namespace SpnToolkit.Reports.Pages;

/// <summary>The parts of a report that hold charts.</summary>
internal static class CurveSections
{
    private const int MostRows = 1000;
    private const int MostFailures = 10;

    /// <summary>Null if there is nothing to show or to say.</summary>
    public static Markup? OverTime(CurveSet? curves, string explanation) => curves is null || curves.Charts.Count + curves.Remarks.Count == 0 ? null : Join(
        curves.IsFailure ? null : Tag("p.aside", explanation),
        curves.Remarks.Select(remark => Tag(curves.IsFailure ? "p.problem" : "p.aside", remark)),
        Charts(curves.Charts));

    public static Markup Sweep(SweepPlan plan, IReadOnlyList<SweepRow> rows)
    {
        SweepRow[] failed = [.. rows.Where(row => row.Failure is not null)];
        IEnumerable<string> warnings = rows.SelectMany(row => (row.Solution?.Warnings ?? []).Select(warning => $"At {row.Label}: {warning}"));
        string path = plan.Model.Source.Path;
        IEnumerable<string> failures = failed.Select(row => $"No result at {row.Label}: {row.Failure}");
        string[] problems = [.. failures.Select(failure => failure.Replace($"{path}:", $"{Path.GetFileName(path)}:", StringComparison.Ordinal)), .. warnings];
        string methods = string.Join(", ", rows.Select(row => row.Solution?.Method).OfType<Method>().Distinct().Select(EnumNames.Of));
        IEnumerable<object?[]> cells = rows.Take(MostRows).Select(row => (object?[])
        [
            .. row.Parameters.Values.Select(value => Numbers.Short(value, 12)),
            .. plan.Measures.Select(measure => row.Solution?.Measures.TryGetValue(measure, out Estimate estimate) == true
                ? Join(estimate.ToString(), estimate.Note is null ? null : Tag("small", estimate.Note))
                : Join(row.Failure is null ? "" : "failed")),
        ]);
        return Join(
            Tag(
                "p.aside",
                $"{Numbers.Count(rows.Count - failed.Length)} of {Numbers.Count(rows.Count)} points solved{(methods.Length > 0 ? $", by {methods}" : "")}."),
            problems.Take(MostFailures).Select(problem => Tag("p.problem", problem)),
            problems.Length > MostFailures ? Tag("p.problem", $"And {Numbers.Count(problems.Length - MostFailures)} more, which spn sweep lists.") : null,
            Charts(SweepCharts.Of(plan.Grid, rows)),
            Tag(
                "details",
                Tag("summary", rows.Count > MostRows ? $"The first {Numbers.Count(MostRows)} points" : "The numbers"),
                Table("sweep", [.. plan.Grid.Parameters, .. plan.Measures], cells)));
    }

    private static Markup Charts(IEnumerable<Chart> charts) => Tag("div.columns", charts.Select(chart => Tag("figure", new Markup(ChartSvg.Render(chart)))));
}
