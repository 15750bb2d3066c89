using System.Text.Json;
using SpnToolkit.Studies;

namespace SpnToolkit.Cli.Output;

/// <summary>The best point, how sharply it is known, and the solution there.</summary>
internal sealed class OptimumResult(Optimization request, Optimum optimum) : IResult
{
    private readonly SolutionResult solved = new(optimum.Model, optimum.Solution with { Warnings = [.. optimum.Warnings, .. optimum.Solution.Warnings] });

    private bool IsUnfinished => optimum.Optimality == Optimality.Unfinished;

    private string Verdict => optimum.Optimality switch
    {
        Optimality.Exhaustive => "global, within the error: every point was solved or ruled out",
        Optimality.Likely => "likely global: no jump was seen, and the best dips of the scan were refined",
        Optimality.Unfinished => "unfinished: the best point so far",
        _ => "may be local",
    };

    /// <summary>The objective as the user knows it: its name, or its expression if it has none.</summary>
    public static string NameOf(Optimization request, Optimum optimum) =>
        request.Objective.TrimStart().StartsWith(optimum.Objective, StringComparison.Ordinal) ? optimum.Objective : request.Objective.Trim();

    public static string Shown(BestSetting best) => Shown(best, best.Value);

    public void WriteTable(TextWriter writer)
    {
        solved.WriteTable(writer);
        string failed = optimum.PointsFailed > 0 ? $", {Numbers.Count(optimum.PointsFailed)} failed" : "";
        writer.WriteLine();
        writer.WriteColumns(
        [
            [request.IsMaximum ? "Greatest" : "Least", $"{NameOf(request, optimum)} = {optimum.Solution[optimum.Objective]}"],
            .. optimum.Constraints.Select((constraint, index) => new[] { index == 0 ? "Subject to" : "", $"{constraint.Text}: {StatusOf(constraint)}" }),
            ["Search", $"{Numbers.Count(optimum.PointsTried)} points, {Numbers.Count(optimum.PointsScanned)} of them in the scan{failed}"],
            ["Optimum", Verdict],
        ]);
        writer.WriteLine();
        string[][] rows = [["Parameter", "Best", "Range", "As good within the error"], .. optimum.Settings.Select(Row)];
        writer.WriteColumns(rows.Select(row => IsUnfinished ? row[..^1] : row));
        foreach (string remark in Remarks())
        {
            writer.WriteLine($"\n{char.ToUpperInvariant(remark[0])}{remark[1..]}.");
        }
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        solved.WriteJson(json);
        json.WriteString("objective", optimum.Objective);
        json.WriteString("goal", request.IsMaximum ? "maximize" : "minimize");
        json.WriteObject("best", () => optimum.Best.ToList().ForEach(best => json.WriteReal(best.Key, best.Value)));
        json.WriteString("optimality", JsonNamingPolicy.CamelCase.ConvertName(optimum.Optimality.ToString()));
        json.WriteStrings("atBound", optimum.AtBound);
        json.WriteObject("flat", () => optimum.Flat.ToList().ForEach(flat => json.WriteReals(flat.Key, [flat.Value.Low, flat.Value.High])));
        json.WriteStartArray("constraints");
        foreach (ConstraintState constraint in optimum.Constraints)
        {
            json.WriteStartObject();
            json.WriteString("condition", constraint.Text);
            if (constraint.Left is { } left)
            {
                json.WriteEstimate("left", left);
            }

            json.WriteBoolean("active", constraint.IsActive);
            json.WriteBoolean("doubtful", constraint.IsDoubtful);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteObject("points", () =>
        {
            json.WriteNumber("tried", optimum.PointsTried);
            json.WriteNumber("scanned", optimum.PointsScanned);
            json.WriteNumber("failed", optimum.PointsFailed);
        });
    }

    /// <summary>One row, as a sweep would write it.</summary>
    public IEnumerable<object?[]> CsvRows() =>
    [
        [.. optimum.Best.Keys, .. optimum.Solution.Measures.Keys.SelectMany(name => new[] { name, name + "_error" }), .. IsUnfinished ? ["unfinished"] : (string[])[]],
        [
            .. optimum.Best.Values.Cast<object>(),
            .. optimum.Solution.Measures.Values.SelectMany(estimate => new object[] { estimate.Value, estimate.Error }),
            .. IsUnfinished ? ["true"] : (string[])[],
        ],
    ];

    /// <summary>As <see cref="SolutionResult.Conclude"/>.</summary>
    public int Conclude(Invocation call)
    {
        foreach (string remark in call.Format == "csv" ? Remarks() : [])
        {
            call.Warn(remark);
        }

        return solved.Conclude(call);
    }

    // With enough digits to tell the best value from the ends of its flat stretch, and all those before the point.
    private static string Shown(BestSetting best, double value)
    {
        if (best.Axis.IsInteger || value == 0 || value == best.Axis.Low || value == best.Axis.High)
        {
            return Numbers.Exact(value);
        }

        double unit = Math.Min(Math.Min(best.Flat.High - best.Flat.Low, Math.Abs(value) / 10) / 10, Math.Abs(value) < 1e9 ? 10 : double.PositiveInfinity);
        return Numbers.Short(value, (int)Math.Min(Math.Ceiling(Math.Log10(Math.Abs(value) / unit)) + 1, 12));
    }

    private static string StatusOf(ConstraintState constraint) =>
        (constraint.IsActive ? "the best point lies on it" : "it holds")
        + (constraint.Left is { } left ? $", with {left} on the left" : "")
        + (constraint.IsDoubtful ? "; within the error it may be broken" : "");

    private string[] Row(BestSetting best)
    {
        string flat = best.Flat.Low == best.Flat.High ? "no other" : $"{Shown(best, best.Flat.Low)} to {Shown(best, best.Flat.High)}";
        return [best.Axis.Name, IsUnfinished ? Numbers.Exact(best.Value) : Shown(best), $"{Numbers.Exact(best.Axis.Low)} to {Numbers.Exact(best.Axis.High)}", flat];
    }

    private IEnumerable<string> Remarks()
    {
        string objective = NameOf(request, optimum);
        foreach (BestSetting best in optimum.Settings.Where(best => !IsUnfinished && best.Axis.Low < best.Axis.High && (best.IsAtBound || best.IsIndifferent)))
        {
            string name = best.Axis.Name, atBound = $"the best {name} is at the {(best.Value == best.Axis.Low ? "lower" : "upper")} bound of its range";
            yield return best.IsIndifferent ? $"within the error, {name} makes no difference to {objective} anywhere in its range"
                : Math.Abs(best.Axis.PositionOf(best.Flat.High) - best.Axis.PositionOf(best.Flat.Low)) > 0.01 ? $"{atBound}, where {objective} is flat within the error"
                : $"{atBound}, so a wider range may hold a better point";
        }
    }
}
