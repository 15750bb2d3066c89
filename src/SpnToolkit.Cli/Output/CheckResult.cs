using System.Globalization;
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
        writer.WriteColumns(Facts());
        writer.WriteLine();
        string[][] places = [.. CsvRows().Skip(1).Select(row => row.Select(cell => Convert.ToString(cell ?? "-", CultureInfo.InvariantCulture)!).ToArray())];
        writer.WriteColumns([["Place", "Initial", "Bound", "Structural bound"], .. places.Take(MostShown)]);
        WriteRest(writer, places.Length - MostShown);
        WriteInvariants(writer, "Place invariants", Structure.PlaceInvariants, weights => $"{Sum(weights, place => $"#{Net.Places[place].Name}")} = {Structure.TotalOf(weights)}");
        string title = Structure.HasComputedArcs ? "Transition invariants, without the transitions whose arcs read the marking" : "Transition invariants";
        WriteInvariants(writer, title, Structure.TransitionInvariants, weights => Sum(weights, transition => Net.Transitions[transition].Name));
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

    private static string Sum(Term[] weights, Func<int, string> nameOf) =>
        string.Join(" + ", weights.Select(term => term.Value == 1 ? nameOf(term.Index) : FormattableString.Invariant($"{term.Value}*{nameOf(term.Index)}")));

    private static string Some(IReadOnlyList<string> names) =>
        string.Join(", ", names.Take(MostShown)) + (names.Count > MostShown ? $", and {Numbers.Count(names.Count - MostShown)} more" : "");

    private static void WriteRest(TextWriter writer, int hidden)
    {
        if (hidden > 0)
        {
            writer.WriteLine($"... and {Numbers.Count(hidden)} more, which --format json lists");
        }
    }

    private static void WriteInvariants(TextWriter writer, string title, Semiflows flows, Func<Term[], string> describe)
    {
        string count = flows.Solutions.Length == 0 ? "none" : Numbers.Count(flows.Solutions.Length);
        writer.WriteLine($"\n{title}: {count}{(flows.IsComplete ? "" : " found before the limit on the work was reached; there may be more")}");
        writer.WriteColumns(flows.Solutions.Take(MostInvariantsShown).Select(weights => new[] { "", describe(weights) }));
        WriteRest(writer, flows.Solutions.Length - MostInvariantsShown);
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

    private IEnumerable<string[]> Facts()
    {
        string Kind<T>(string name) => $"{Numbers.Count(Net.Transitions.Count(transition => transition.Timing is T))} {name}";
        string kinds = $"{Kind<ImmediateTiming>("immediate")}, {Kind<ExponentialTiming>("exponential")}, {Kind<GeneralTiming>("general")}";
        yield return ["Places", Numbers.Count(Net.Places.Count)];
        yield return ["Transitions", $"{Numbers.Count(Net.Transitions.Count)}: {kinds}"];
        yield return ["Class", check.Classification is { } known ? $"{Names.Of(known.Class)}: {known.Reason}" : "unknown: the reachability graph could not be built"];
        if (check.Classification?.VaryingClock is { } varying)
        {
            yield return ["", $"it needs simulation: {varying}"];
        }

        if (check.Survey is { } survey)
        {
            yield return ["States", SolutionResult.Describe(check.States!)];
            yield return ["Dead transitions", survey.DeadTransitions.Count == 0 ? "none" : Some([.. survey.DeadTransitions.Select(transition => transition.Name)])];
            yield return ["Deadlocks", survey.Deadlocks == 0 ? "none" : Numbers.Count(survey.Deadlocks) + (check.Deadlock is null ? "" : $"; the nearest is {Describe(check.Deadlock)}")];
        }

        if (check.IsSearched)
        {
            yield return ["Found", check.SearchLimit ?? (check.Found is null ? "nothing: no reachable marking meets the condition" : Describe(check.Found))];
        }
    }

    // Runs of one transition are counted, so that filling a long queue takes a few words.
    private string Describe(FiringSequence sequence)
    {
        var runs = new List<string>();
        for (int first = 0, end = 0; first < sequence.Firings.Count; first = end)
        {
            while (end < sequence.Firings.Count && sequence.Firings[end] == sequence.Firings[first])
            {
                end++;
            }

            runs.AddRange(end - first > 5 ? [$"{sequence.Firings[first]} ({Numbers.Count(end - first)} times)"] : Enumerable.Repeat(sequence.Firings[first], end - first));
        }

        return $"{Net.Describe(sequence.Marking)}{(sequence.IsVanishing ? " (vanishing)" : "")}, {(runs.Count == 0 ? "the initial marking" : $"after {Some(runs)}")}";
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
