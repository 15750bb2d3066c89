using System.Text.Json;

namespace SpnToolkit.Studies.Sweeps;

/// <summary>A row as one line of JSON, in the results and in the saved state. Keys may be added, but a reader must not need them.</summary>
internal static class RowJson
{
    public static string Write(SweepRow row) => JsonOutput.Text(json =>
    {
        json.WriteNumber("index", row.Index);
        json.WriteObject("parameters", () => row.Parameters.ToList().ForEach(pair => json.WriteReal(pair.Key, pair.Value)));
        if (row.Solution is { } solution)
        {
            SolutionJson.Write(json, solution, writeParameters: () => { });
            return;
        }

        json.WriteString("failure", row.Failure);
        json.WriteBoolean("reachedLimit", row.ReachedLimit);
    });

    /// <summary>Null if the line is damaged, or is no point of this grid.</summary>
    public static SweepRow? Read(byte[] line, SweepGrid grid) => Try(line, json =>
    {
        int index = json.GetProperty("index").GetInt32();
        SweepRow? row = index >= 0 && index < grid.Count ? new SweepRow(grid, index) : null;
        return row is null || row.Parameters.Any(pair => SolutionJson.Real(json.GetProperty("parameters"), pair.Key) != pair.Value) ? null
            : !json.TryGetProperty("failure", out _) ? row with { Solution = SolutionJson.Read(json) }
            : row with { Failure = SolutionJson.Text(json, "failure"), ReachedLimit = json.GetProperty("reachedLimit").GetBoolean() };
    });

    /// <summary>Reads a row of any grid. The point is a text that is equal for equal values. Null if the row failed or is damaged.</summary>
    public static SolvedPoint? ReadSolved(byte[] line) => Try(line, json => json.TryGetProperty("failure", out _) ? null : new SolvedPoint(
        string.Join(' ', json.GetProperty("parameters").EnumerateObject().Select(pair => $"{pair.Name}={pair.Value}").Order(StringComparer.Ordinal)),
        IsDisputed: SolutionJson.Read(json).Verification.Any(check => !check.Agrees)));

    private static T? Try<T>(byte[] line, Func<JsonElement, T?> read)
        where T : class
    {
        try
        {
            return read(JsonElement.Parse(line));
        }
        catch (Exception failure) when (failure is JsonException or KeyNotFoundException or InvalidOperationException or FormatException or ArgumentException)
        {
            return null;
        }
    }
}

internal sealed record SolvedPoint(string Point, bool IsDisputed);
