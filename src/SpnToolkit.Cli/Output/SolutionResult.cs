using System.Text.Json;
using SpnToolkit.Nets;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Output;

/// <summary>A solved model. Commands that end in one solution build on its parts.</summary>
internal sealed class SolutionResult(Model model, Solution solution) : IResult
{
    public static void WriteParameters(Utf8JsonWriter json, Model model) => WriteParameters(json, model.Net.Parameters);

    public static void WriteParameters(Utf8JsonWriter json, IEnumerable<Parameter> parameters)
    {
        json.WriteStartObject("parameters");
        foreach (Parameter parameter in parameters)
        {
            if (parameter.IsList)
            {
                json.WriteReals(parameter.Name, parameter.Values);
            }
            else
            {
                json.WriteReal(parameter.Name, parameter.Values[0]);
            }
        }

        json.WriteEndObject();
    }

    public void WriteTable(TextWriter writer)
    {
        string[][] facts =
        [
            ["Class", $"{EnumNames.Of(solution.Class)}: {solution.ClassReason}"],
            ["Method", $"{EnumNames.Of(solution.Method)}: {solution.MethodReason}"],
            ["States", solution.States.Describe()],
            ["Reduced", solution.ReductionDetails],
            ["Work", solution.Details],
            ["Status", solution.IsUnfinished ? "unfinished: these are the results so far" : ""],
        ];
        writer.WriteColumns(facts.Where(fact => fact[1].Length > 0));
        writer.WriteLine();
        string[] header = ["Measure", "Value", solution.Method == Method.Simulate ? "Error (99%)" : "Error", "Kind", .. solution.Verification.Count > 0 ? ["Simulated"] : (string[])[]];
        writer.WriteColumns([header, .. solution.Measures.Select(measure => Row(measure.Key, measure.Value))]);
        if (solution.Requirements.Count > 0)
        {
            writer.WriteLine();
            writer.WriteColumns([["Requirement", "Verdict", "Value"], .. solution.Requirements.Select(verdict => new[] { verdict.Text, verdict.Word, verdict.Value?.ToString() ?? "" })]);
        }
    }

    public void WriteJson(Utf8JsonWriter json) => SolutionJson.Write(json, solution, () => WriteParameters(json, model));

    public IEnumerable<object?[]> CsvRows() =>
        [["measure", "value", "error"], .. solution.Measures.Select(measure => new object?[] { measure.Key, measure.Value.Value, measure.Value.Error })];

    /// <summary>Shows the warnings, and what CSV has no room for, on standard error; gives the exit code.</summary>
    public int Conclude(Invocation call)
    {
        foreach (string warning in solution.Warnings.Concat(solution.IsUnfinished && call.Format == "csv" ? ["the results are unfinished"] : []))
        {
            call.Warn(warning);
        }

        foreach ((string name, Estimate estimate) in solution.Measures)
        {
            if (estimate.Note is not null && call.Format == "csv")
            {
                call.Warn($"measure '{name}': {estimate.Note}");
            }
        }

        Verification[] failed = [.. solution.Verification.Where(check => !check.Agrees)];
        foreach (Verification check in failed)
        {
            call.Terminal.Error.WriteLine($"error: simulation disagrees on '{check.Measure}': {check.Simulated} against {solution[check.Measure]}");
        }

        return failed.Length > 0 ? ExitCode.Disagrees : ExitCode.Done;
    }

    /// <summary>Names the requirements that are not met or not settled on standard error; gives the exit code.</summary>
    public int ConcludeRequirements(Invocation call)
    {
        foreach (RequirementVerdict verdict in solution.Requirements.Where(verdict => verdict.IsMet != true))
        {
            string cause = verdict.IsMet is null ? "is undecided, since the error straddles the limit" : "is not met";
            call.Terminal.Error.WriteLine(TextTable.Printable($"error: the requirement '{verdict.Text}' {cause}{(verdict.Value is { } value ? $": the value is {value}" : "")}"));
        }

        return solution.Requirements.Any(verdict => verdict.IsMet == false) ? ExitCode.NotMet
            : solution.Requirements.Any(verdict => verdict.IsMet is null) ? ExitCode.Limit
            : ExitCode.Done;
    }

    private string[] Row(string name, Estimate estimate)
    {
        List<string> row = [name, Numbers.Supported(estimate.Value, estimate.Error), $"± {Numbers.RoundedUp(estimate.Error)}", EnumNames.Of(estimate.ErrorKind)];
        if (solution.Verification.FirstOrDefault(check => check.Measure == name) is { } check)
        {
            row.Add($"{check.Simulated}  {(check.Agrees ? check.Simulated.Note ?? "agrees" : "DISAGREES")}");
        }

        return estimate.Note is null ? [.. row] : [.. row, $"({estimate.Note})"];
    }
}
