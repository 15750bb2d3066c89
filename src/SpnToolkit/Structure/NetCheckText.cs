using System.Globalization;
using SpnToolkit.Nets;
using SpnToolkit.Numerics;

namespace SpnToolkit.Structure;

/// <summary>The findings of a check in words, for the terminal and the report alike.</summary>
internal sealed class NetCheckText(NetCheck check)
{
    private const int MostShown = 60;

    public static string[] PlaceHeader => ["Place", "Initial", "Bound", "Structural bound"];

    private Net Net => check.Net;

    /// <summary>Pairs of a name and a finding; a finding with no name continues the one before.</summary>
    public IEnumerable<string[]> Facts()
    {
        string Kind<T>(string name) => $"{Numbers.Count(Net.Transitions.Count(transition => transition.Timing is T))} {name}";
        string kinds = $"{Kind<ImmediateTiming>("immediate")}, {Kind<ExponentialTiming>("exponential")}, {Kind<GeneralTiming>("general")}";
        kinds += Net.Transitions.Any(transition => transition.Timing is InnerStateTiming) ? $", {Kind<InnerStateTiming>("with an inner state")}" : "";
        yield return ["Places", Numbers.Count(Net.Places.Count)];
        yield return ["Transitions", $"{Numbers.Count(Net.Transitions.Count)}: {kinds}"];
        yield return ["Class", check.Classification is { } known
            ? $"{EnumNames.Of(known.Class)}: {known.Reason}"
            : "unknown: the reachability graph could not be built"];
        if (check.Classification?.VaryingClock is { } varying)
        {
            yield return ["", $"it needs simulation: {varying}"];
        }

        if (check.Survey is { } survey)
        {
            yield return ["States", check.States!.Describe()];
            string[] dead = [.. survey.DeadTransitions.Select(transition => transition.Name)];
            string nearest = check.Deadlock is null ? "" : $"; the nearest is {Describe(check.Deadlock)}";
            yield return ["Dead transitions", dead.Length == 0 ? "none" : Some(dead)];
            yield return ["Deadlocks", survey.Deadlocks == 0 ? "none" : Numbers.Count(survey.Deadlocks) + nearest];
        }

        if (check.IsSearched)
        {
            yield return ["Found", check.SearchLimit ?? (check.Found is null ? "nothing: no reachable marking meets the condition" : Describe(check.Found))];
        }
    }

    public IEnumerable<string[]> Places()
    {
        static string Count(long? tokens) => tokens?.ToString(CultureInfo.InvariantCulture) ?? "-";
        return Net.Places.Select((place, index) =>
            new[] { place.Name, Count(place.InitialTokens), Count(check.Survey?.Bounds[index]), Count(check.Structure.Bounds[index]) });
    }

    /// <summary>The place invariants, then the transition invariants.</summary>
    public (string Heading, int Count, IEnumerable<string> Invariants)[] Invariants() =>
    [
        List(
            "Place invariants",
            check.Structure.PlaceInvariants,
            weights => $"{Sum(weights, place => $"#{Net.Places[place].Name}")} = {check.Structure.TotalOf(weights)}"),
        List(
            check.Structure.HasComputedArcs ? "Transition invariants, without the transitions whose arcs read the marking" : "Transition invariants",
            check.Structure.TransitionInvariants,
            weights => Sum(weights, transition => Net.Transitions[transition].Name)),
    ];

    private static (string, int, IEnumerable<string>) List(string title, Semiflows flows, Func<Term[], string> describe)
    {
        string count = flows.Solutions.Length == 0 ? "none" : Numbers.Count(flows.Solutions.Length);
        string caveat = flows.IsComplete ? "" : " found before the limit on the work was reached; there may be more";
        return ($"{title}: {count}{caveat}", flows.Solutions.Length, flows.Solutions.Select(describe));
    }

    private static string Sum(Term[] weights, Func<int, string> nameOf) =>
        string.Join(" + ", weights.Select(term => term.Value == 1 ? nameOf(term.Index) : FormattableString.Invariant($"{term.Value}*{nameOf(term.Index)}")));

    private static string Some(IReadOnlyList<string> names) =>
        string.Join(", ", names.Take(MostShown)) + (names.Count > MostShown ? $", and {Numbers.Count(names.Count - MostShown)} more" : "");

    // Runs of one transition are counted, so that filling a long queue takes a few words.
    private string Describe(FiringPath sequence)
    {
        var runs = new List<string>();
        for (int first = 0, end = 0; first < sequence.Firings.Count; first = end)
        {
            while (end < sequence.Firings.Count && sequence.Firings[end] == sequence.Firings[first])
            {
                end++;
            }

            runs.AddRange(end - first > 5
                ? [$"{sequence.Firings[first]} ({Numbers.Count(end - first)} times)"]
                : Enumerable.Repeat(sequence.Firings[first], end - first));
        }

        string way = runs.Count == 0 ? "the initial marking" : $"after {Some(runs)}";
        return $"{Net.Describe(sequence.Marking)}{(sequence.IsVanishing ? " (vanishing)" : "")}, {way}";
    }
}
