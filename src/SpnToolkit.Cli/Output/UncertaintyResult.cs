using System.Text.Json;
using SpnToolkit.Studies;

namespace SpnToolkit.Cli.Output;

/// <summary>The distributions of a model's results.</summary>
internal sealed class UncertaintyResult(Model model, UncertaintyReport report) : IResult
{
    // A parameter may have the name of a measure.
    private IEnumerable<(string Name, bool IsBest, ResultDistribution Spread)> Results =>
    [
        .. report.Measures.Select(measure => (measure.Key, false, measure.Value)),
        .. report.Best.Select(best => (report.Measures.ContainsKey(best.Key) ? $"best_{best.Key}" : best.Key, true, best.Value)),
    ];

    public void WriteTable(TextWriter writer)
    {
        writer.WriteColumns(
        [
            .. report.Parameters.Select((parameter, index) => new[] { index == 0 ? "Uncertain" : "", $"{parameter.Key} ~ {parameter.Value}" }),
            ["Points", $"{Numbers.Count(report.Points)}, quasi-random{(report.Best.Count > 0 ? ", each at its optimum" : "")}; errors are 99% confidence intervals"],
            .. report.IsUnfinished ? [["Status", "unfinished: these are the results so far"]] : (string[][])[],
        ]);
        writer.WriteLine();
        writer.WriteColumns([["Result", "Mean", "Median", "5%", "95%"], .. Rows(spread => spread.Statistics.Select(statistic => statistic.Estimate))]);
        if (report.Parameters.Count > 1)
        {
            writer.WriteLine();
            writer.WriteColumns([["Share of variance", .. report.Parameters.Keys], .. Rows(spread => spread.Shares.Values)]);
        }

        if (report.Requirements.Count > 0)
        {
            writer.WriteLine();
            writer.WriteColumns([["Requirement", "Probability that it is met"], .. report.Requirements.Select(item => new[] { item.Text, item.Probability.ToString() })]);
        }

        IEnumerable<string[]> Rows(Func<ResultDistribution, IEnumerable<Estimate>> cells) =>
            Results.Select(result => (string[])[result.IsBest ? $"best {result.Name}" : result.Name, .. cells(result.Spread).Select(cell => cell.ToString())]);
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        SolutionResult.WriteParameters(json, model);
        json.WriteObject("distributions", () => report.Parameters.ToList().ForEach(parameter => json.WriteString(parameter.Key, parameter.Value)));
        json.WriteNumber("points", report.Points);
        json.WriteStrings("over", Results.Where(result => result.IsBest).Select(result => result.Name));
        json.WriteObject("uncertainty", () => Results.ToList().ForEach(result => json.WriteObject(result.Name, () =>
        {
            Array.ForEach(result.Spread.Statistics, statistic => json.WriteReal(statistic.Name, statistic.Estimate.Value));
            json.WriteObject("errors", () => Array.ForEach(result.Spread.Statistics, statistic => json.WriteReal(statistic.Name, statistic.Estimate.Error)));
            json.WriteString("errorKind", EnumNames.Of(ErrorKind.Confidence));
            json.WriteObject("shares", () => result.Spread.Shares.ToList().ForEach(share => json.WriteEstimate(share.Key, share.Value)));
        })));
        json.WriteStartArray("requirements");
        foreach ((string text, Estimate probability) in report.Requirements)
        {
            json.WriteStartObject();
            json.WriteString("text", text);
            json.WriteReal("probability", probability.Value);
            json.WriteReal("error", probability.Error);
            json.WriteString("errorKind", EnumNames.Of(probability.ErrorKind));
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteStrings("warnings", report.Warnings);
        if (report.IsUnfinished)
        {
            json.WriteBoolean("unfinished", true);
        }
    }

    public IEnumerable<object?[]> CsvRows() =>
    [
        ["result", "statistic", "value", "error"],
        .. Results.SelectMany(result => result.Spread.Statistics.Concat(result.Spread.Shares.Select(share => (Name: $"share of {share.Key}", Estimate: share.Value)))
            .Select(statistic => new object?[] { result.Name, statistic.Name, statistic.Estimate.Value, statistic.Estimate.Error })),
        .. report.Requirements.Select(item => new object?[] { item.Text, "probability", item.Probability.Value, item.Probability.Error }),
    ];
}
