using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Oris;

/// <summary>Reads a stochastic time Petri net of ORIS (.xpn). The meanings are those of its library Sirio.</summary>
internal sealed class OrisReader
{
    private readonly NetDraft draft;
    private readonly NameTable table = NameTable.ForSpn();
    private readonly OrisNodes nodes;
    private readonly Dictionary<Element, Piece> names;
    private readonly OrisFormulas formulas;
    private readonly Dictionary<string, Firing> byName = [];
    private readonly List<Firing> firings = [];

    private OrisReader(Element root)
    {
        draft = new NetDraft("A net of ORIS.", root.Tag);
        nodes = new OrisNodes(root.Child("tpn-entities") ?? throw root.Error("the file holds no net"), draft);
        List<Element> named = [.. nodes.Places, .. nodes.Transitions];
        names = named.Zip(draft.Name(table, [.. named.Select(node => (OrisNodes.Property(node, "name") ?? throw node.Error($"this {node.Name} has no name"), node.Name[..1]))]))
            .ToDictionary();
        Dictionary<string, Piece> places = [];
        if (nodes.Places.Find(place => !places.TryAdd(names[place].Origin.Text, names[place])) is { } twin)
        {
            throw names[twin].Origin.Error($"a second place is named {NetDraft.Quote(names[twin].Origin.Text)}");
        }

        formulas = new OrisFormulas(places);
    }

    /// <param name="root">The root element.</param>
    public static NetDraft Read(Element root)
    {
        var reader = new OrisReader(root);
        reader.AddPlaces();
        reader.AddTransitions();
        return reader.draft;
    }

    // A count above 1 is a size, and the count of a place without arcs is how ORIS models write a constant.
    private void AddPlaces()
    {
        HashSet<Element> joined = [.. nodes.Arcs.Select(arc => arc.Place)];
        foreach (Element place in nodes.Places)
        {
            Piece? tokens = OrisNodes.Property(place, "marking") is { } text ? Piece.Of(formulas.Value(text), text) : null;
            if (tokens is { Text: not "0" } && (tokens.Text != "1" || !joined.Contains(place)))
            {
                draft.Parameters.Add(new Definition(tokens with { Text = table.Claim($"{names[place].Text}_tokens", "") }, tokens));
                tokens = draft.Parameters[^1].Name;
            }

            draft.Places.Add(new Definition(names[place], tokens));
        }
    }

    private void AddTransitions()
    {
        var timing = new OrisTiming(draft, table, formulas);
        HashSet<double> priorities = [.. nodes.Transitions.Select(OrisTiming.PropertyOf).OfType<Element>().Where(property => property["priority"] is not null).Select(timing.PriorityOf)];
        ILookup<Element, OrisArc> arcs = nodes.Arcs.ToLookup(arc => arc.Transition);
        foreach (Element element in nodes.Transitions)
        {
            var firing = new Firing(new DraftTransition(names[element]), element, [.. arcs[element]], this);
            firings.Add(firing);
            byName.TryAdd(names[element].Origin.Text, firing);
            if (OrisTiming.PropertyOf(element) is { } property)
            {
                timing.Time(firing.Transition, property, hasPriorities: priorities.Count > 1);
            }
            else
            {
                firing.Transition.TimeByDefault(draft, element.Tag);
            }
        }

        ILookup<Piece, Firing> readers = firings.Where(firing => OrisTiming.HasClock(firing.Transition))
            .SelectMany(firing => firing.Taken.Union(firing.Watched).Select(place => (place, firing))).ToLookup(item => item.place, item => item.firing);
        double highest = priorities.Append(1).Max() + 1;
        foreach (Firing firing in firings)
        {
            List<Firing> reset = Resets(firing);
            draft.Transitions.Add(firing.Transition);
            firing.Transition.Inputs.AddRange(Arcs(firing.Taken));
            bool interrupts = firing.Taken.Any(place => readers[place].Any(other => other != firing && !reset.Contains(other) && firing.MayInterrupt(other, place)));
            Give(firing, interrupts ? SecondStep(firing.Transition, highest) : firing.Transition);
        }
    }

    private static IEnumerable<DraftArc> Arcs(IEnumerable<Piece> places) =>
        places.CountBy(place => place).Select(arc => new DraftArc(arc.Key, arc.Key with { Text = Numbers.Exact(arc.Value) }));

    private List<Firing> Resets(Firing firing)
    {
        Excerpt? text = OrisNodes.Property(firing.Element, "reset-transitions");
        List<Firing> reset =
        [
            .. (text?.Split(',', ';', ' ') ?? []).Where(name => name.Text.Length > 0)
                .Select(name => byName.GetValueOrDefault(name.Text) ?? throw name.Error($"unknown transition {NetDraft.Quote(name.Text)}{Spelling.Hint(name.Text, byName.Keys)}"))
                .Where(other => OrisTiming.HasClock(other.Transition)).Distinct(),
        ];
        firing.Transition.Clauses.AddRange(reset.Count == 0 ? [] : [("resets", new Piece(string.Join(", ", reset.Select(other => other.Transition.Name.Text)), text!))]);
        return reset;
    }

    // In ORIS a clock restarts if it is disabled between the taking and the giving of tokens. Here that takes a vanishing marking.
    private DraftTransition SecondStep(DraftTransition first, double priority)
    {
        Piece between = first.Name with { Text = table.Claim($"{first.Name.Text}_firing", "") };
        var second = new DraftTransition(first.Name with { Text = table.Claim($"{first.Name.Text}_end", "") });
        second.Time("immediate", ("priority", first.Name with { Text = Numbers.Exact(priority) }));
        first.Outputs.Add(new DraftArc(between, null));
        second.Inputs.Add(new DraftArc(between, null));
        draft.Places.Add(new Definition(between, null));
        draft.Transitions.Add(second);
        draft.Notes.Add($"{first.Name.Text} fires in two steps, since in ORIS the tokens that it takes can restart other clocks although it gives them back.");
        return second;
    }

    // An update reads the marking that the arcs leave, and replaces the count of its place.
    private void Give(Firing firing, DraftTransition giver)
    {
        List<Piece> taken = giver == firing.Transition ? firing.Taken : [];
        giver.Outputs.AddRange(Arcs(firing.Given.Where(place => !firing.Updates.ContainsKey(place))));
        foreach ((Piece place, Formula update) in firing.Updates)
        {
            if (giver.Inputs.Find(arc => arc.Place == place) is { } needed)
            {
                giver.Inputs.Remove(needed);
                giver.Guards.Add(place with { Text = $"#{place.Text} >= {needed.Multiplicity!.Text}" });
            }

            Expr count = formulas.Translate(update, read => firing.Given.Count(read.Equals) - taken.Count(read.Equals));
            giver.Inputs.Add(new DraftArc(place, new Piece($"#{place.Text}", update.Origin)));
            giver.Outputs.AddRange(count == Expr.Zero ? [] : [new DraftArc(place, Piece.Of(count, update.Origin))]);
        }
    }

    /// <summary>What a transition reads and changes.</summary>
    private sealed class Firing
    {
        public Firing(DraftTransition transition, Element element, List<OrisArc> arcs, OrisReader reader)
        {
            (Transition, Element) = (transition, element);
            foreach (OrisArc arc in arcs)
            {
                Piece place = reader.names[arc.Place];
                transition.Inhibitors.AddRange(arc.IsInhibitor ? [new DraftArc(place, null)] : []);
                (arc.IsInhibitor ? [] : arc.IsInput ? Taken : Given).Add(place);
            }

            if (OrisNodes.Property(element, "enabling-function") is { } text)
            {
                Formula guard = FormulaReader.Read(text, Dialect.Oris);
                transition.Guards.Add(Piece.Of(reader.formulas.Translate(guard), text));
                Watched.UnionWith(guard.Parts().Where(part => part is { Kind: FormulaKind.Name, Text: not ("true" or "false") }).Select(reader.formulas.Place));
            }

            foreach ((Formula name, Formula value) in OrisNodes.Property(element, "marking-update") is { } updates ? FormulaReader.ReadAssignments(updates) : [])
            {
                Updates[reader.formulas.Place(name)] = value;
            }
        }

        public DraftTransition Transition { get; }

        public Element Element { get; }

        public List<Piece> Taken { get; } = [];

        public List<Piece> Given { get; } = [];

        /// <summary>The places of its enabling function.</summary>
        public HashSet<Piece> Watched { get; } = [];

        public OrderedDictionary<Piece, Formula> Updates { get; } = [];

        /// <summary>Whether taking from a place could disable the other transition, and the rest of the firing enable it again.</summary>
        public bool MayInterrupt(Firing other, Piece place) =>
            (other.Taken.Contains(place) && Fills(place)) || (other.Watched.Contains(place) && other.Watched.Any(Fills));

        private bool Fills(Piece place) => Given.Contains(place) || Updates.ContainsKey(place);
    }
}
