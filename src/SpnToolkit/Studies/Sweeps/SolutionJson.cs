using System.Globalization;
using System.Numerics;
using System.Text.Json;

namespace SpnToolkit.Studies.Sweeps;

/// <summary>A solution as members of a JSON object, in results and in saved sweeps. Keys may be added, but reading must not need them.</summary>
internal static class SolutionJson
{
    public static void WriteStates(Utf8JsonWriter json, StateCounts states) => json.WriteObject("states", () =>
    {
        states.Known.ForEach(count => json.WriteNumber(count.Name, count.Value));
        if (states.Markings is { } markings)
        {
            json.WriteString("markings", markings.ToString(CultureInfo.InvariantCulture));
        }
    });

    public static void Write(Utf8JsonWriter json, Solution solution, Action writeParameters)
    {
        json.WriteString("class", EnumNames.Of(solution.Class));
        json.WriteString("classReason", solution.ClassReason);
        json.WriteString("method", EnumNames.Of(solution.Method));
        json.WriteString("methodReason", solution.MethodReason);
        json.WriteString("details", solution.Details);
        WorkJson.Write(json, solution.Work);
        writeParameters();
        WriteStates(json, solution.States);
        json.WriteStrings("reductions", solution.Reductions.Select(EnumNames.Of));
        json.WriteObject("measures", () => solution.Measures.ToList().ForEach(measure => json.WriteEstimate(measure.Key, measure.Value)));
        if (solution.Verification.Count > 0)
        {
            json.WriteStartObject("verification");
            foreach (Verification check in solution.Verification)
            {
                json.WriteStartObject(check.Measure);
                json.WriteEstimate("simulated", check.Simulated);
                json.WriteBoolean("agrees", check.Agrees);
                json.WriteEndObject();
            }

            json.WriteEndObject();
        }

        json.WriteStartArray("requirements");
        foreach (RequirementVerdict verdict in solution.Requirements)
        {
            WriteVerdict(json, verdict);
        }

        json.WriteEndArray();
        json.WriteStrings("warnings", solution.Warnings);
        if (solution.IsUnfinished)
        {
            json.WriteBoolean("unfinished", true);
        }
    }

    public static Solution Read(JsonElement json)
    {
        Method method = Enum.GetValues<Method>().First(method => EnumNames.Of(method) == Text(json, "method"));
        ErrorKind usual = method == Method.Simulate ? ErrorKind.Confidence : ErrorKind.Estimate;
        return new()
        {
            Class = Enum.GetValues<NetClass>().First(netClass => EnumNames.Of(netClass) == Text(json, "class")),
            ClassReason = Text(json, "classReason"),
            Method = method,
            MethodReason = Text(json, "methodReason"),
            Details = Text(json, "details"),
            Work = WorkJson.Read(json),
            States = new StateCounts
            {
                Tangible = Count(json, "tangible"),
                Markings = json.GetProperty("states").TryGetProperty("markings", out JsonElement markings) ? BigInteger.Parse(markings.ToString(), CultureInfo.InvariantCulture) : null,
                Lumped = Count(json, "lumped"),
                Kept = Count(json, "kept"),
                Regeneration = Count(json, "regeneration"),
                Expanded = Count(json, "expanded"),
            },
            Reductions = json.TryGetProperty("reductions", out JsonElement used)
                ? [.. Enum.GetValues<Reduction>().Where(known => used.EnumerateArray().Any(name => name.ToString() == EnumNames.Of(known)))]
                : [],
            Measures = new OrderedDictionary<string, Estimate>(
                json.GetProperty("measures").EnumerateObject().Select(measure => KeyValuePair.Create(measure.Name, ReadEstimate(measure.Value, usual)))),
            Verification = json.TryGetProperty("verification", out JsonElement checks) ? [.. checks.EnumerateObject().Select(ReadVerification)] : [],
            Requirements = json.TryGetProperty("requirements", out JsonElement verdicts) ? [.. verdicts.EnumerateArray().Select(ReadVerdict)] : [],
            Warnings = [.. json.GetProperty("warnings").EnumerateArray().Select(warning => warning.ToString())],
        };
    }

    public static string Text(JsonElement json, string name) => json.GetProperty(name).ToString();

    // Infinity is a string.
    public static double Real(JsonElement json, string name) => double.Parse(Text(json, name), CultureInfo.InvariantCulture);

    private static void WriteVerdict(Utf8JsonWriter json, RequirementVerdict verdict)
    {
        json.WriteStartObject();
        json.WriteString("text", verdict.Text);
        json.WritePropertyName("met");
        json.WriteRawValue(verdict.IsMet switch { true => "true", false => "false", null => "null" });
        if (verdict.IsMet is null)
        {
            json.WriteBoolean("seemsMet", verdict.SeemsMet);
        }

        if (verdict.Value is { } value)
        {
            json.WriteEstimate("side", value);
        }

        if (verdict.Threshold is var (limit, isUpper))
        {
            json.WriteReal(isUpper ? "upperLimit" : "lowerLimit", limit);
        }

        json.WriteEndObject();
    }

    private static RequirementVerdict ReadVerdict(JsonElement json)
    {
        bool? isMet = json.GetProperty("met") is { ValueKind: not JsonValueKind.Null } met ? met.GetBoolean() : null;
        return new RequirementVerdict(Text(json, "text"), isMet)
        {
            SeemsMet = isMet ?? json.GetProperty("seemsMet").GetBoolean(),
            Value = json.TryGetProperty("side", out JsonElement side) ? ReadEstimate(side, ErrorKind.Estimate) : null,
            Threshold = json.TryGetProperty("upperLimit", out _) ? (Real(json, "upperLimit"), true) : json.TryGetProperty("lowerLimit", out _) ? (Real(json, "lowerLimit"), false) : null,
        };
    }

    private static Verification ReadVerification(JsonProperty check) =>
        new(check.Name, ReadEstimate(check.Value.GetProperty("simulated"), ErrorKind.Confidence), check.Value.GetProperty("agrees").GetBoolean());

    // The first release saved no kind, and claimed no bounds.
    private static Estimate ReadEstimate(JsonElement json, ErrorKind usual) => new(Real(json, "value"), Real(json, "error"))
    {
        ErrorKind = json.TryGetProperty("errorKind", out JsonElement kind)
            ? Enum.GetValues<ErrorKind>().FirstOrDefault(known => EnumNames.Of(known) == kind.ToString(), usual)
            : usual,
        Note = json.TryGetProperty("note", out JsonElement note) ? note.GetString() : null,
    };

    private static long? Count(JsonElement json, string name) =>
        json.GetProperty("states").TryGetProperty(name, out JsonElement count) ? count.GetInt64() : null;
}
