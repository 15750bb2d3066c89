using System.Text.Json;

namespace SpnToolkit.Studies.Sweeps;

/// <summary>The member <c>work</c> of a solution. The first release saved none.</summary>
internal static class WorkJson
{
    public static void Write(Utf8JsonWriter json, IReadOnlyList<WorkRecord> records)
    {
        json.WriteStartArray("work");
        foreach (WorkRecord record in records)
        {
            json.WriteStartObject();
            Name("algorithm", record.Algorithm);
            Name("variant", record.Variant);
            Name("problem", record.Problem);
            Number("states", record.States);
            Number("iterations", record.Iterations);
            Number("residual", record.Residual);
            Number("steps", record.Steps);
            Number("stepLength", record.StepLength);
            Number("parts", record.Parts);
            Number("operations", record.Operations);
            Number("settledAt", record.SettledAt);
            if (record.Phases.Count > 0)
            {
                json.WriteObject("phases", () => record.Phases.ToList().ForEach(clock => json.WriteNumber(clock.Transition, clock.Count)));
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();

        void Name(string key, string? name)
        {
            if (name is not null)
            {
                json.WriteString(key, name);
            }
        }

        void Number(string key, double? number)
        {
            if (number is { } known)
            {
                json.WriteReal(key, known);
            }
        }
    }

    public static WorkRecord[] Read(JsonElement solution) => solution.TryGetProperty("work", out JsonElement work) ? [.. work.EnumerateArray().Select(ReadRecord)] : [];

    private static WorkRecord ReadRecord(JsonElement json)
    {
        return new(SolutionJson.Text(json, "algorithm"))
        {
            Variant = Name("variant"),
            Problem = Name("problem"),
            States = (long?)Number("states"),
            Iterations = (long?)Number("iterations"),
            Residual = Number("residual"),
            Steps = (long?)Number("steps"),
            StepLength = Number("stepLength"),
            Parts = (long?)Number("parts"),
            Operations = (long?)Number("operations"),
            SettledAt = Number("settledAt"),
            Phases = json.TryGetProperty("phases", out JsonElement phases) ? [.. phases.EnumerateObject().Select(clock => (clock.Name, clock.Value.GetInt32()))] : [],
        };

        string? Name(string key) => json.TryGetProperty(key, out JsonElement name) ? name.ToString() : null;

        double? Number(string key) => json.TryGetProperty(key, out _) ? SolutionJson.Real(json, key) : null;
    }
}
