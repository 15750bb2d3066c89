using System.Text.Json;
using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.Solvers;
using SpnToolkit.Structure;

namespace SpnToolkit.Cli.Output;

/// <summary>What <c>check</c> found. The table shows the start of a long list; JSON has all of it.</summary>
internal sealed class CheckResult(Model model, NetCheck check) : IResult
{
    private const int MostShown = 60;
    private const int MostInvariantsShown = 20;

    private Net Net => check.Net;

    private NetStructure Structure => check.Structure;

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
        json.WriteString("class", Names.Of(check.Classification?.Class ?? NetClass.Unknown));
        json.WriteString("classReason", check.Classification?.Reason ?? check.Limit?.Message);
        SolutionResult.WriteParameters(json, model);
        SolutionResult.WriteStates(json, check.States ?? new StateCounts());
        json.WriteNumber("places", Net.Places.Count);
        json.WriteNumber("transitions", Net.Transitions.Count);
        if (check.Survey is { } survey)
        {
            WriteByPlace(json, "bounds", place => survey.Bounds[place]);
            json.WriteStrings("deadTransitions", survey.DeadTransitions.Select(transition => transition.Name));
            json.WriteNumber("deadlocks", survey.Deadlocks);
            WriteSequence(json, "shortestDeadlock", check.Deadlock);
        }

        if (check is { IsSearched: true, SearchLimit: null })
        {
            WriteSequence(json, "found", check.Found);
        }

        WriteByPlace(json, "structuralBounds", place => Structure.Bounds[place]);
        WriteInvariants(json, "placeInvariants", Structure.PlaceInvariants, place => Net.Places[place].Name);
        WriteInvariants(json, "transitionInvariants", Structure.TransitionInvariants, transition => Net.Transitions[transition].Name);
        json.WriteBoolean("invariantsComplete", Structure.PlaceInvariants.IsComplete && Structure.TransitionInvariants.IsComplete);
        json.WriteStrings("warnings", model.Warnings.Concat(check.Survey?.Warnings ?? []).Select(warning => warning.Message));
    }

    public IEnumerable<object?[]> CsvRows() =>
    [
        ["place", "initial", "bound", "structural_bound"],
        .. Net.Places.Select((place, index) => new object?[] { place.Name, place.InitialTokens, check.Survey?.Bounds[index], Structure.Bounds[index] }),
    ];

    private static void WriteRest(TextWriter writer, int hidden)
    {
        if (hidden > 0)
        {
            writer.WriteLine($"... and {Numbers.Count(hidden)} more, which --format json lists");
        }
    }

    private static void WriteInvariants(Utf8JsonWriter json, string name, Semiflows flows, Func<int, string> nameOf)
    {
        json.WriteStartArray(name);
        foreach (Term[] weights in flows.Solutions)
        {
            json.WriteStartObject();
            Array.ForEach(weights, term => json.WriteNumber(nameOf(term.Index), term.Value));
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private void WriteByPlace(Utf8JsonWriter json, string name, Func<int, long?> valueOf)
    {
        json.WriteStartObject(name);
        for (int place = 0; place < Net.Places.Count; place++)
        {
            if (valueOf(place) is { } value)
            {
                json.WriteNumber(Net.Places[place].Name, value);
            }
        }

        json.WriteEndObject();
    }

    private void WriteSequence(Utf8JsonWriter json, string name, FiringSequence? sequence)
    {
        if (sequence is null)
        {
            json.WriteNull(name);
            return;
        }

        json.WriteStartObject(name);
        json.WriteStrings("firings", sequence.Firings);
        WriteByPlace(json, "marking", place => sequence.Marking[place] == 0 ? null : sequence.Marking[place]);
        json.WriteBoolean("vanishing", sequence.IsVanishing);
        json.WriteEndObject();
    }
}
