using System.Text.Json;
using SpnToolkit.Nets;
using SpnToolkit.Structure;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Output;

/// <summary>What <c>check</c> found. The table shows the start of a long list; JSON has all of it.</summary>
internal sealed class CheckResult(Model model, NetCheck check) : IResult
{
    private const int MostShown = 60;
    private const int MostInvariantsShown = 20;

    private Net Net => check.Net;

    public void WriteTable(TextWriter writer)
    {
        var text = new NetCheckText(check);
        writer.WriteColumns(text.Facts());
        writer.WriteLine();
        string[][] places = [.. text.Places()];
        writer.WriteColumns([NetCheckText.PlaceHeader, .. places.Take(MostShown)]);
        WriteRest(writer, places.Length - MostShown);
        foreach ((string heading, int count, IEnumerable<string> invariants) in text.Invariants())
        {
            writer.WriteLine($"\n{heading}");
            writer.WriteColumns(invariants.Take(MostInvariantsShown).Select(invariant => new[] { "", invariant }));
            WriteRest(writer, count - MostInvariantsShown);
        }
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        var report = new CheckReport(check, model.Warnings);
        json.WriteString("class", EnumNames.Of(report.Class));
        json.WriteString("classReason", check.Classification is null ? Flags.Word(report.Limit!) : report.ClassReason);
        SolutionResult.WriteParameters(json, model);
        SolutionJson.WriteStates(json, report.States);
        json.WriteNumber("places", Net.Places.Count);
        json.WriteNumber("transitions", Net.Transitions.Count);
        if (report is { Bounds: { } bounds, DeadTransitions: { } dead, Deadlocks: { } deadlocks })
        {
            json.WriteObject("bounds", () => WriteCounts(json, bounds));
            json.WriteStrings("deadTransitions", dead);
            json.WriteNumber("deadlocks", deadlocks);
            WriteSequence(json, "shortestDeadlock", report.ShortestDeadlock);
        }

        if (report.IsSearchComplete)
        {
            WriteSequence(json, "found", report.Found);
        }

        json.WriteObject("structuralBounds", () => WriteCounts(json, report.StructuralBounds));
        WriteInvariants(json, "placeInvariants", report.PlaceInvariants);
        WriteInvariants(json, "transitionInvariants", report.TransitionInvariants);
        json.WriteBoolean("invariantsComplete", report.AreInvariantsComplete);
        json.WriteStrings("warnings", report.Warnings.Select(warning => Remedy.Append(warning.Message, warning.Remedies, Flags.Word)));
    }

    public IEnumerable<object?[]> CsvRows() =>
    [
        ["place", "initial", "bound", "structural_bound"],
        .. Net.Places.Select((place, index) => new object?[] { place.Name, place.InitialTokens, check.Survey?.Bounds[index], check.Structure.Bounds[index] }),
    ];

    private static void WriteRest(TextWriter writer, int hidden)
    {
        if (hidden > 0)
        {
            writer.WriteLine($"... and {Numbers.Count(hidden)} more, which --format json lists");
        }
    }

    private static void WriteInvariants(Utf8JsonWriter json, string name, IEnumerable<IReadOnlyDictionary<string, long>> invariants)
    {
        json.WriteStartArray(name);
        foreach (IReadOnlyDictionary<string, long> weights in invariants)
        {
            json.WriteStartObject();
            WriteCounts(json, weights);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WriteCounts(Utf8JsonWriter json, IReadOnlyDictionary<string, long> counts) =>
        counts.ToList().ForEach(count => json.WriteNumber(count.Key, count.Value));

    private static void WriteSequence(Utf8JsonWriter json, string name, FiringSequence? sequence)
    {
        if (sequence is null)
        {
            json.WriteNull(name);
            return;
        }

        json.WriteStartObject(name);
        json.WriteStrings("firings", sequence.Firings);
        json.WriteObject("marking", () => WriteCounts(json, sequence.Marking));
        json.WriteBoolean("vanishing", sequence.IsVanishing);
        json.WriteEndObject();
    }
}
