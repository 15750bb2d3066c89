using SpnToolkit.Cli.Output;
using SpnToolkit.Nets;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Sweeps;

/// <summary>The text of a sweep's results, piece by piece. It depends on the rows alone, never on when they came.</summary>
internal abstract class SweepFormat
{
    public static SweepFormat Of(string name, SweepPlan plan) => name switch
    {
        "json" => new Json(plan),
        "csv" => new Csv(plan),
        _ => new Table(plan),
    };

    public virtual string Start() => "";

    public abstract string Row(SweepRow row);

    /// <summary>What makes a whole document of the rows so far.</summary>
    public virtual string End() => "";

    private static Estimate? Find(SweepRow row, string measure) =>
        row.Solution?.Measures.TryGetValue(measure, out Estimate estimate) == true ? estimate : null;

    private static string[] RequirementsOf(SweepPlan plan) => [.. plan.Model.Net.Requirements.Select(requirement => requirement.Text).Distinct()];

    private static IEnumerable<RequirementVerdict?> Verdicts(SweepPlan plan, SweepRow row) =>
        RequirementsOf(plan).Select(text => row.Solution?.Requirements.FirstOrDefault(verdict => verdict.Text == text));

    private static Verification? CheckOf(SweepRow row, string measure) => row.Solution?.Verification.FirstOrDefault(check => check.Measure == measure);

    private sealed class Json(SweepPlan plan) : SweepFormat
    {
        private int rows;

        public override string Start()
        {
            IEnumerable<Parameter> constant = plan.Model.Net.Parameters
                .Where(parameter => !parameter.IsDerived && !plan.Grid.Parameters.Any(varied => FlatName.Matches(
                    parameter.IsList && varied.EndsWith(']') ? varied.AsSpan(0, varied.LastIndexOf('[')) : varied, parameter.Name)));
            string head = JsonOutput.Text(
                json =>
                {
                    json.WriteStrings("varied", plan.Grid.Parameters);
                    SolutionResult.WriteParameters(json, constant);
                },
                isIndented: true);
            return $"{head[..head.LastIndexOf('\n')]},\n  \"points\": [";
        }

        public override string Row(SweepRow row) => $"{(rows++ == 0 ? "" : ",")}\n    {RowJson.Write(row)}";

        public override string End() => $"\n  ],\n  \"complete\": {(rows == plan.Grid.Count ? "true" : "false")}\n}}\n";
    }

    private sealed class Csv(SweepPlan plan) : SweepFormat
    {
        private IEnumerable<string> Verified => plan.Options.Verify ? plan.Measures : [];

        public override string Start()
        {
            List<string> names = [.. plan.Grid.Parameters, .. plan.Measures.SelectMany(measure => new[] { measure, $"{measure}_error" })];
            IEnumerable<string> checks = Verified.SelectMany(measure => new[] { $"{measure}_simulated", $"{measure}_simulated_error", $"{measure}_agrees" });
            foreach (string added in checks.Concat(RequirementsOf(plan)).Append("failure"))
            {
                names.Add(Enumerable.Range(0, int.MaxValue).Select(marks => added + new string('_', marks)).First(name => !names.Contains(name)));
            }

            return CsvText.Row(names) + "\n";
        }

        public override string Row(SweepRow row) => CsvText.Row(
        [
            .. row.Parameters.Values.Cast<object>(),
            .. plan.Measures.Select(measure => Find(row, measure)).SelectMany(estimate => new object?[] { estimate?.Value, estimate?.Error }),
            .. Verified.Select(measure => CheckOf(row, measure))
                .SelectMany(check => new object?[] { check?.Simulated.Value, check?.Simulated.Error, check?.Agrees }),
            .. Verdicts(plan, row).Select(verdict => (object?)verdict?.IsMet),
            row.Failure,
        ]) + "\n";
    }

    // The widths of the measures are guessed from the first row, and grow if a later one needs more.
    private sealed class Table(SweepPlan plan) : SweepFormat
    {
        private const int Slack = 4, UsualWidth = 30;

        private int[]? widths;

        public override string Row(SweepRow row)
        {
            string[] parameters = [.. row.Parameters.Values.Select(Numbers.Exact)];
            string[] measures = [.. plan.Measures.Select(measure => Find(row, measure)?.ToString() ?? "")];
            string[] verdicts = [.. Verdicts(plan, row).Select(verdict => verdict?.Word ?? "")];
            string header = "";
            if (widths is null)
            {
                widths =
                [
                    .. parameters.Select((_, index) => plan.Grid.ValuesOf(index).Max(value => Numbers.Exact(value).Length)),
                    .. measures.Select(cell => cell.Length == 0 ? UsualWidth : cell.Length + Slack),
                    .. verdicts.Select(_ => new RequirementVerdict("", null).Word.Length),
                    Enum.GetValues<Method>().Max(method => EnumNames.Of(method).Length),
                ];
                header = Line([.. plan.Grid.Parameters, .. plan.Measures, .. RequirementsOf(plan), "Method"], "Kind");
            }

            return header + (row.Solution is { } solution
                ? Line([.. parameters, .. measures, .. verdicts, EnumNames.Of(solution.Method)], string.Join("  ", Remarks(solution).Prepend(KindsOf(solution))))
                : Line(parameters, $"failed: {row.Failure}"));
        }

        // One word if the errors are of one kind; else a word for each measure.
        private static string KindsOf(Solution solution)
        {
            string[] kinds = [.. solution.Measures.Values.Select(estimate => EnumNames.Of(estimate.ErrorKind))];
            return string.Join(", ", kinds.Distinct().Count() > 1 ? kinds : kinds.Take(1));
        }

        private static IEnumerable<string> Remarks(Solution solution) =>
        [
            .. solution.Verification.Count > 0 && solution.Verification.All(check => check is { Agrees: true, Simulated.Note: null })
                ? ["simulation agrees"]
                : (string[])[],
            .. solution.Verification.Where(check => check is not { Agrees: true, Simulated.Note: null })
                .Select(check => $"({check.Measure}: {(check.Agrees ? check.Simulated.Note : $"simulation DISAGREES with {check.Simulated}")})"),
            .. solution.Measures.Where(measure => measure.Value.Note is not null).Select(measure => $"({measure.Key}: {measure.Value.Note})"),
        ];

        private string Line(string[] cells, string last)
        {
            IEnumerable<string> padded = cells.Select((cell, column) => cell.PadRight(widths![column] = Math.Max(widths[column], cell.Length)));
            return TextTable.Printable(string.Join("  ", padded.Append(last))) + "\n";
        }
    }
}
