using System.Globalization;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;

namespace SpnToolkit.Formats.Prom;

/// <summary>What ProM's package of stochastic Petri nets adds to PNML: a distribution, a weight and a priority for each transition, and a policy for the net.</summary>
internal sealed class PromLabels
{
    // Each firing names every clock under the policy of resampling.
    private const long MostResets = 1_000_000;

    private static readonly string[] KnownKeys = ["distributionType", "distributionParameters", "weight", "priority", "invisible", "trainingData", "timeUnit", "executionPolicy"];

    private readonly NetDraft draft;
    private readonly NameTable names;
    private readonly PromDelays delays;
    private readonly Dictionary<string, Excerpt> ofNet;
    private readonly Dictionary<DraftTransition, Piece?> weights = [];
    private double lowestPriority;

    public PromLabels(NetDraft draft, NameTable names, Element net)
    {
        (this.draft, this.names, delays) = (draft, names, new PromDelays(draft, names));
        ofNet = Properties(net);
        draft.Notes.AddRange(ofNet.TryGetValue("timeUnit", out Excerpt? unit) ? [$"The unit of time: {NetDraft.Quote(unit.Text)}."] : []);
    }

    /// <summary>Whether nothing in this data of a tool is lost. ProM's own marks a transition as invisible in logs.</summary>
    public static bool IsRead(Element data) => IsStochastic(data) || (data["tool"]?.Text == "ProM" && data.Children.Count == 0);

    /// <summary>Gives a transition its timing; false if the file has none for it.</summary>
    public bool Time(DraftTransition transition, Element element)
    {
        Dictionary<string, Excerpt> properties = Properties(element);
        if (!properties.TryGetValue("distributionType", out Excerpt? type) || type.Text.Equals("UNDEFINED", StringComparison.OrdinalIgnoreCase))
        {
            return false;
        }

        Piece? weight = weights[transition] = Number("weight") is not 1 and { } share ? new Piece(Numbers.Exact(share), properties["weight"]) : null;
        if (type.Text.Equals("IMMEDIATE", StringComparison.OrdinalIgnoreCase))
        {
            double priority = Number("priority") ?? 1;
            lowestPriority = Math.Min(lowestPriority, priority);
            transition.Time("immediate", (null, weight), ("priority", priority == 1 ? null : new Piece(Numbers.Exact(priority), properties["priority"])));
        }
        else
        {
            delays.Give(transition, type, properties.GetValueOrDefault("distributionParameters"));
        }

        return true;

        double? Number(string key) => !properties.TryGetValue(key, out Excerpt? text) ? null
            : double.TryParse(text.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value
            : throw text.Error($"the {key} is a number, not {NetDraft.Quote(text.Text)}");
    }

    /// <summary>Adds what ProM says of the whole net, if it timed any transition.</summary>
    /// <param name="finalMarkings">Each marking in which a case ends.</param>
    public void Finish(IEnumerable<List<DraftArc>> finalMarkings)
    {
        if (weights.Count == 0)
        {
            return;
        }

        StartInSources();
        List<string> ends = [.. finalMarkings.Select(Condition)];
        draft.Lets.AddRange(ends.Count == 0 ? [] : [new Definition(new Piece(names.Claim("finished", ""), draft.Origin), new Piece(string.Join(" || ", ends), draft.Origin))]);
        List<DraftTransition> timed = draft.Transitions.FindAll(transition => transition.Timing[0].Text != "immediate");
        List<DraftTransition> clocks = timed.FindAll(transition => transition.Timing[0].Text != "exp");
        Excerpt? policy = ofNet.GetValueOrDefault("executionPolicy");
        switch (policy?.Text.Replace('\u00A0', ' ').ToUpperInvariant())
        {
            case null or "RACE (ENABLING MEMORY)":
                break;
            case "RACE (AGE MEMORY)":
                clocks.ForEach(clock => clock.Clauses.Add(("memory", new Piece("resume", policy))));
                break;
            case "RACE (RESAMPLING)" when (long)clocks.Count * draft.Transitions.Count > MostResets:
                throw policy.Error($"with resampling, clocks times transitions may be at most {Numbers.Count(MostResets)}");
            case "RACE (RESAMPLING)":
                var all = new Piece(string.Join(", ", clocks.Select(clock => clock.Name.Text)), policy);
                draft.Transitions.ForEach(transition => transition.Clauses.AddRange(clocks.Count == 0 ? [] : [("resets", all)]));
                break;
            case "GLOBAL PRESELECTION":
                Preselect(timed, policy);
                break;
            default:
                throw policy.Error($"the execution policy {NetDraft.Quote(policy.Text)} is unknown");
        }
    }

    private static bool IsStochastic(Element data) => data["tool"]?.Text is "StochasticPetriNet" or "StochasticPetriNets";

    private Dictionary<string, Excerpt> Properties(Element node)
    {
        Dictionary<string, Excerpt> properties = [];
        foreach (Element property in node.All("toolspecific").Where(IsStochastic).SelectMany(data => data.Children))
        {
            if (!KnownKeys.Contains(property["key"]?.Text))
            {
                draft.Warn(property.Tag, "these properties are unknown and were ignored", NetDraft.Quote(property["key"]?.Text ?? property.Name));
            }
            else if (property.Content?.Trimmed() is { } value && !properties.TryAdd(property["key"]!.Text, value))
            {
                throw property.Error($"this {node.Name} has a second {property["key"]!.Text}");
            }
        }

        return properties;
    }

    private string Condition(List<DraftArc> marking)
    {
        Dictionary<Piece, string> tokens = marking.DistinctBy(arc => arc.Place).ToDictionary(arc => arc.Place, arc => arc.Multiplicity?.Text ?? "1");
        List<string> empty = [.. draft.Places.Where(place => tokens.GetValueOrDefault(place.Name, "0") == "0").Select(place => $"#{place.Name.Text}")];
        return string.Join(" && ", tokens.Where(place => place.Value != "0").Select(place => $"#{place.Key.Text} == {place.Value}")
            .Concat(empty.Count == 0 ? [] : [$"{string.Join(" + ", empty)} == 0"]));
    }

    private void StartInSources()
    {
        if (draft.Places.Exists(place => place.Value?.Text is not (null or "0")))
        {
            return;
        }

        HashSet<Piece> filled = [.. draft.Transitions.SelectMany(transition => transition.Outputs).Select(arc => arc.Place)];
        foreach ((int index, Definition place) in draft.Places.Index().Where(item => !filled.Contains(item.Item.Name)).ToList())
        {
            draft.Places[index] = place with { Value = place.Name with { Text = "1" } };
            draft.Warn(place.Name.Origin, "no place has a token, so as in ProM each place that no arc leads to gets one", place.Name.Text);
        }
    }

    // One of the enabled timed transitions is drawn by weight, and only its delay runs.
    private void Preselect(List<DraftTransition> timed, Excerpt policy)
    {
        Piece idle = Place("idle", new Piece("1", policy));
        foreach (DraftTransition transition in timed)
        {
            var choice = new DraftTransition(transition.Name with { Text = names.Claim($"{transition.Name.Text}_choose", "") });
            var chosen = new DraftArc(Place($"{transition.Name.Text}_chosen", null), null);
            choice.Time("immediate", (null, weights.GetValueOrDefault(transition)), ("priority", new Piece(Numbers.Exact(lowestPriority - 1), policy)));
            choice.Inputs.AddRange([new DraftArc(idle, null), .. transition.Inputs]);
            choice.Outputs.AddRange([chosen, .. transition.Inputs]);
            choice.Inhibitors.AddRange(transition.Inhibitors);
            choice.Guards.AddRange(transition.Guards);
            transition.Inputs.Add(chosen);
            transition.Outputs.Add(new DraftArc(idle, null));
            draft.Transitions.Add(choice);
        }

        Piece Place(string name, Piece? tokens)
        {
            draft.Places.Add(new Definition(new Piece(names.Claim(name, ""), policy), tokens));
            return draft.Places[^1].Name;
        }
    }
}
