using SpnToolkit.Formats.Colours;
using SpnToolkit.Formats.Prom;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Language;
using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Pnml;

/// <summary>Reads a place/transition net or a symmetric net in PNML (ISO/IEC 15909-2), with the labels that PIPE, ProM, Storm and we add to it.</summary>
internal sealed class PnmlReader
{
    private readonly Element net;
    private readonly PnmlNodes nodes;
    private readonly Dictionary<Element, Piece> names;
    private readonly Dictionary<Element, DraftTransition> transitions;
    private readonly ColouredNet colours;
    private readonly SymmetricTerms terms;
    private readonly PnmlArcs arcs;
    private readonly PipeLabels pipe;
    private readonly PromLabels prom;
    private readonly NameTable table = NameTable.ForSpn();

    /// <param name="root">The root element.</param>
    /// <param name="wanted">The id or the name of the net, if one was given.</param>
    /// <param name="settings">The values of parameters.</param>
    public PnmlReader(Element root, string? wanted, BindSettings settings)
    {
        net = NetDraft.Choose(root, [.. root.All("net"), .. root.All("module").SelectMany(module => module.All("net"))], NamesOf, wanted);
        Draft = new NetDraft($"The net {NetDraft.Quote(NamesOf(net).LastOrDefault(""))} of a PNML file.", net.Tag);
        RefuseTapaalFeatures(root);
        nodes = new PnmlNodes(net, Draft);
        Element? own = OwnLabels.Of(net);
        Draft.IsOwn = own is not null;
        Draft.Parameters.AddRange(OwnLabels.Definitions(own, "param"));
        Draft.Lets.AddRange(OwnLabels.Definitions(own, "let"));
        Draft.Measures.AddRange(OwnLabels.Definitions(own, "measure"));
        Draft.Requirements.AddRange((own?.All("require") ?? []).Select(item => Piece.Of(item.Content?.Trimmed() ?? throw item.Error("this <require> is empty"))));

        List<(Element, Piece)> named = Name([.. nodes.Places, .. nodes.Transitions, .. net.All("definition"), .. root.All("constant")]);
        colours = new ColouredNet(Draft, table, new ParameterValues(Draft, settings));
        (names, pipe) = (named.ToDictionary(), new PipeLabels(Draft, named, nodes.Arcs, colours));
        terms = new SymmetricTerms(new SymmetricSorts([.. root.All("declaration"), .. nodes.Declarations], colours, Draft), colours);
        arcs = new PnmlArcs(Draft, pipe, terms, colours);
        prom = new PromLabels(Draft, table, net);
        transitions = nodes.Transitions.ToDictionary(element => element, element => new DraftTransition(names[element]));
        nodes.Places.ForEach(AddPlace);

        bool hasPriorities = nodes.Transitions.Exists(element => element.Child("priority") is not null);
        nodes.Transitions.ForEach(element => AddTransition(element, hasPriorities));

        // A reset empties what the other arcs leave, so it must know them.
        foreach (PnmlArc arc in nodes.Arcs.OrderBy(arc => arc.Kind == ArcKind.Reset))
        {
            AddArc(arc);
        }

        colours.Finish();
        Draft.Transitions.ForEach(arcs.RespectCapacities);
        prom.Finish(FinalMarkings(root));
    }

    public NetDraft Draft { get; }

    /// <summary>The model's own text if the file carries it and is unedited, else the text of the draft.</summary>
    public SourceFile Text()
    {
        if (OwnLabels.Of(net)?.Child("source") is { Content: { } text } source)
        {
            if (source["fingerprint"]?.Text == OwnLabels.Fingerprint(Draft, text.Text))
            {
                return new SourceFile(source.Span.File.Path, text.Text) { Origin = (start, end) => text.Slice(start, end).Location };
            }

            Draft.Warn(source.Tag, "the file was edited after it was written, so the net is read from its places, transitions and arcs, and not from this text");
        }

        return DraftText.Write(Draft);
    }

    private static string[] NamesOf(Element net) => [.. net.All("name").Select(PnmlNodes.Label).Prepend(net["id"]).OfType<Excerpt>().Select(name => name.Text)];

    private static void RefuseTapaalFeatures(Element root)
    {
        if (root.Children.Find(child => child.Name is "shared-place" or "shared-transition") is { } shared)
        {
            throw shared.Error("nodes that several nets share cannot be represented; export the composed net from TAPAAL as PNML");
        }

        if (root.All("feature").Select(feature => feature["isStochastic"]).FirstOrDefault(flag => flag?.Text == "true") is { } stochastic)
        {
            throw stochastic.Error("TAPAAL's stochastic timed-arc nets cannot be represented");
        }
    }

    // The label is what the modeller sees, but only an id is sure to be there and distinct. Our expressions need the names that we wrote.
    private List<(Element, Piece)> Name(List<Element> elements)
    {
        List<Excerpt?> labels = [.. elements.Select(element => PnmlNodes.Label(element, "name") ?? element["name"])];
        Dictionary<string, int> uses = labels.OfType<Excerpt>().CountBy(label => label.Text).ToDictionary();
        Dictionary<string, Element> owners = [];
        foreach ((Element element, Excerpt? label) in elements.Zip(labels).OrderBy(item => OwnLabels.Of(item.First)?["name"]?.Text != item.Second?.Text))
        {
            // A node that was copied in an editor has the data of its original.
            if (OwnLabels.Of(element)?["name"] is { } written && owners.TryAdd(written.Text, element) && label is not null && label.Text != written.Text)
            {
                Draft.Warn(label, "renamed nodes keep the names that the expressions use", $"{NetDraft.Quote(written.Text)} for {NetDraft.Quote(label.Text)}");
            }
        }

        List<(Element Element, Excerpt Name, bool IsOwn)> wanted =
        [
            .. elements.Zip(labels, (element, label) => OwnLabels.Of(element)?["name"] is { } written && owners[written.Text] == element
                ? (element, written, true)
                : (element, label is not null && uses[label.Text] == 1 ? label : element.Require("id"), false)).OrderBy(item => !item.Item3),
        ];
        table.Claim(Draft.Parameters.Concat(Draft.Lets).Select(definition => (definition.Name.Text, "")));
        return [.. wanted.Select(item => item.Element).Zip(Draft.Name(table, [.. wanted.Select(item => (item.Name, item.Element.Name[..1]))]))];
    }

    // ProM puts them in the net, in the module around it, or after it.
    private IEnumerable<List<DraftArc>> FinalMarkings(Element root) => root.All("module").Where(module => module.Children.Contains(net)).Append(root).Append(net)
        .SelectMany(parent => parent.All("finalmarkings")).SelectMany(list => list.All("marking"))
        .Select(marking => marking.All("place").Select(place => new DraftArc(names[nodes.End(place, "idref")], pipe.Count(PnmlNodes.Label(place, "text")))).ToList());

    private void AddPlace(Element place)
    {
        Excerpt? text = PnmlNodes.Label(place, "initialMarking") ?? place["initialMarking"];
        ColourClass[] domain = terms.DomainOf(place);
        List<Piece> counts = [];
        if (place.Child("hlinitialMarking") is { } marking)
        {
            colours.AddPlace(names[place], terms.Read(marking, domain), marking.Tag);
        }
        else if (domain.Length > 0)
        {
            colours.AddPlace(names[place], text is null or { Text: "0" } ? new Multiset(colours, domain, []) : throw text.Error("these tokens lack their colours"), place.Tag);
        }
        else if (pipe.Colours is { } owner)
        {
            List<(Expr Colour, Piece Count)> tokens = text is null ? [] : pipe.Counts(text);
            counts.AddRange(tokens.Select(item => item.Count));
            IEnumerable<ColourBlock> blocks = tokens.Select(item => new ColourBlock([new ColourRange(item.Colour, item.Colour)], _ => Algebra.Symbol(item.Count.Factor)));
            colours.AddPlace(names[place], new Multiset(colours, [owner], blocks), text ?? place.Tag);
        }
        else
        {
            counts.Add(pipe.Count(text) ?? new Piece("0", place.Tag));
            Draft.Places.Add(new Definition(names[place], OwnLabels.Behind(place, "tokens", counts[0], Draft) ?? counts[0]));
        }

        if (PipeLabels.Capacity(place) is > 0 and int capacity)
        {
            arcs.Capacities[names[place].Text] = PnmlArcs.Fixed(counts.Select(count => new DraftArc(names[place], count))) > capacity
                ? throw counts[0].Origin.Error($"place '{names[place].Text}' starts with more tokens than its capacity of {Numbers.Count(capacity)}")
                : capacity;
        }
    }

    private void AddTransition(Element element, bool hasPriorities)
    {
        DraftTransition transition = transitions[element];
        Draft.Transitions.Add(transition);
        colours.Transition = transition;
        transition.Guards.AddRange(element.Child("condition") is { } condition ? [Piece.Of(terms.Condition(SymmetricSorts.Structure(condition)), condition.Tag)] : []);
        Element? own = OwnLabels.Of(element);
        if (!pipe.Time(transition, element, hasPriorities) && !OwnLabels.Time(transition, own) && !prom.Time(transition, element))
        {
            transition.TimeByDefault(Draft, element.Tag);
        }
        else if (own is not null && (element.Child("rate") ?? element.Child("timed")) is { } label)
        {
            throw label.Error($"'{transition.Name.Text}' has both this timing and the one in its {OwnLabels.Tool} data; remove one of them");
        }
    }

    private void AddArc(PnmlArc arc)
    {
        string[] ends = arc.Element["transition"] is null ? ["source", "target"] : ["source", "transition", "target"];
        foreach ((string from, string to) in ends.Zip(ends[1..]))
        {
            Element source = nodes.End(arc.Element, from), target = nodes.End(arc.Element, to);
            if (source.Name == target.Name)
            {
                throw arc.Element.Error($"this arc joins two {source.Name}s");
            }

            bool isInput = source.Name == "place";
            if (!isInput && arc.Kind is ArcKind.Inhibitor or ArcKind.Equal)
            {
                throw arc.KindAt!.Error($"an arc of the type {NetDraft.Quote(arc.KindAt.Text)} from a transition cannot be represented");
            }

            colours.Transition = transitions[isInput ? target : source];
            arcs.Add(arc, isInput ? source : target, names[isInput ? source : target], colours.Transition, isInput);
        }
    }
}
