using System.Globalization;
using System.Text.Json;
using SpnToolkit.Cli.Output;
using SpnToolkit.Solvers;

namespace SpnToolkit.Cli.Sweeps;

/// <summary>A row as one line of JSON, in the results and in the saved state. Keys may be added, but a reader must not need them.</summary>
internal static class RowJson
{
    public static string Write(SweepRow row) => JsonOutput.Text(json =>
    {
        json.WriteNumber("index", row.Index);
        json.WriteObject("parameters", () => row.Parameters.ToList().ForEach(pair => json.WriteReal(pair.Key, pair.Value)));
        if (row.Solution is { } solution)
        {
            SolutionResult.WriteJson(json, solution, writeParameters: () => { });
            return;
        }

        json.WriteString("failure", row.Failure);
        json.WriteBoolean("reachedLimit", row.ReachedLimit);
    });

    /// <summary>Null if the line is damaged, or is no point of this grid.</summary>
    public static SweepRow? Read(ReadOnlySpan<byte> line, SweepGrid grid)
    {
        try
        {
            JsonElement json = JsonElement.Parse(line);
            int index = json.GetProperty("index").GetInt32();
            SweepRow? row = index >= 0 && index < grid.Count ? new SweepRow(grid, index) : null;
            return row is null || row.Parameters.Any(pair => Real(json.GetProperty("parameters"), pair.Key) != pair.Value) ? null
                : !json.TryGetProperty("failure", out _) ? row with { Solution = ReadSolution(json) }
                : row with { Failure = Text(json, "failure"), ReachedLimit = json.GetProperty("reachedLimit").GetBoolean() };
        }
        catch (Exception failure) when (failure is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            return null;
        }
    }

    private static Solution ReadSolution(JsonElement json) => new()
    {
        Class = Enum.GetValues<NetClass>().First(netClass => Names.Of(netClass) == Text(json, "class")),
        ClassReason = Text(json, "classReason"),
        Method = Enum.GetValues<Method>().First(method => Names.Of(method) == Text(json, "method")),
        MethodReason = Text(json, "methodReason"),
        Details = Text(json, "details"),
        States = new StateCounts { Tangible = Count(json, "tangible"), Regeneration = Count(json, "regeneration"), Expanded = Count(json, "expanded") },
        Measures = new OrderedDictionary<string, Estimate>(
            json.GetProperty("measures").EnumerateObject().Select(measure => KeyValuePair.Create(measure.Name, ReadEstimate(measure.Value)))),
        Verification = json.TryGetProperty("verification", out JsonElement checks) ? [.. checks.EnumerateObject().Select(ReadVerification)] : [],
        Warnings = [.. json.GetProperty("warnings").EnumerateArray().Select(warning => warning.ToString())],
    };

    private static Verification ReadVerification(JsonProperty check) =>
        new(check.Name, ReadEstimate(check.Value.GetProperty("simulated")), check.Value.GetProperty("agrees").GetBoolean());

    private static Estimate ReadEstimate(JsonElement json) =>
        new(Real(json, "value"), Real(json, "error")) { Note = json.TryGetProperty("note", out JsonElement note) ? note.GetString() : null };

    private static long? Count(JsonElement json, string name) =>
        json.GetProperty("states").TryGetProperty(name, out JsonElement count) ? count.GetInt64() : null;

    private static string Text(JsonElement json, string name) => json.GetProperty(name).ToString();

    // Infinity is a string.
    private static double Real(JsonElement json, string name) => double.Parse(Text(json, name), CultureInfo.InvariantCulture);
}
