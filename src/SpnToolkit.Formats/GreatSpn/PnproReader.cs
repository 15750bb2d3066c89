using System.Globalization;
using SpnToolkit.Formats.Colours;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Language;

namespace SpnToolkit.Formats.GreatSpn;

/// <summary>Reads one net of a project of the GreatSPN editor. The defaults are those of the editor's own reader.</summary>
internal sealed class PnproReader
{
    private readonly NetDraft draft;
    private readonly OrderedDictionary<string, PnproNode> nodes = [];
    private readonly Dictionary<PnproNode, DraftTransition> transitions = [];
    private readonly Dictionary<string, double> numbers = [];
    private readonly NameTable names = NameTable.ForSpn();
    private readonly PnproFormulas formulas;
    private readonly ColouredNet coloured;
    private readonly PnproColours colours;

    private PnproReader(NetDraft draft, BindSettings settings, Dialect dialect)
    {
        (this.draft, formulas, coloured) = (draft, new PnproFormulas(nodes, dialect), new ColouredNet(draft, names, new ParameterValues(draft, settings)));
        colours = new PnproColours(coloured, nodes, formulas, dialect);
    }

    /// <param name="project">The root element.</param>
    /// <param name="wanted">The name of the net, if one was given.</param>
    /// <param name="settings">The values of the templates.</param>
    public static NetDraft Read(Element project, string? wanted, BindSettings settings)
    {
        Element net = NetDraft.Choose(project, [.. project.All("gspn")], page => [page["name"]?.Text ?? ""], wanted);
        var draft = new NetDraft($"The net {NetDraft.Quote(net["name"]?.Text ?? "")} of a GreatSPN project.", net.Tag);
        return Read(draft, net, project.All("measures").Where(page => page["gspn-name"]?.Text == net["name"]?.Text), settings, Dialect.GreatSpn);
    }

    /// <summary>Fills a draft from a net and its pages of measures.</summary>
    public static NetDraft Read(NetDraft draft, Element net, IEnumerable<Element> measures, BindSettings settings, Dialect dialect)
    {
        HashSet<string> given = [.. settings.Overrides.Select(value => value.Name)];
        var reader = new PnproReader(draft, settings, dialect);
        reader.Declare([.. net.All("nodes").SelectMany(list => list.Children).Where(node => node.Name != "text-box")], given);
        reader.RequireTemplates(given);
        if (net.Children.Find(child => child.Name is not ("nodes" or "edges")) is { } stranger)
        {
            throw stranger.Error($"a GreatSPN net holds <nodes> and <edges>, but no <{stranger.Name}>");
        }

        // The sizes of the classes need the parameters, and the servers of a transition its arcs.
        reader.Define(node => node.IsValue);
        reader.colours.Declare(draft);
        reader.formulas.Colours = reader.nodes.Values.Any(node => node.Element.Name == "color-class") ? reader.colours : null;
        reader.Define(node => node.Element.Name == "place");
        List<Element> arcs = [.. net.All("edges").SelectMany(list => list.Children)];
        if (dialect == Dialect.ColouredNetDef)
        {
            arcs.ForEach(reader.InferVariables);
        }

        arcs.ForEach(reader.Connect);
        reader.Define(node => node.Element.Name == "transition");
        reader.coloured.Finish();
        new PnproMeasures(draft, reader.formulas).Read(measures);
        return draft;
    }

    private static void RefuseUnrepresentable(Element node)
    {
        string name = NetDraft.Quote(node["name"]?.Text ?? "");
        string? cause = node.Name switch
        {
            "place" or "transition" when node["type"]?.Text is "CONTINUOUS" or "CONT" => $"{name} is a fluid (continuous) {node.Name}, which cannot be represented",
            "place" when node["type"] is { Text: not "DISCRETE" } type => $"place {name} has the unknown type {NetDraft.Quote(type.Text)}",
            "constant" or "template" when (node["consttype"] ?? node["type"])?.Text is not ("INTEGER" or "REAL") => $"{node.Name} {name} must be INTEGER or REAL",
            "place" or "transition" or "constant" or "template" or "color-class" or "color-var" => null,
            _ => $"<{node.Name}> is no node of a GreatSPN net",
        };
        if (cause is not null)
        {
            throw node.Error(cause);
        }
    }

    private void Declare(List<Element> elements, HashSet<string> given)
    {
        elements.ForEach(RefuseUnrepresentable);
        Piece[] valid = draft.Name(names, [.. elements.Select(element => (element.Require("name"), element.Name[..1]))]);
        foreach ((Element element, Piece name) in elements.Zip(valid))
        {
            var node = new PnproNode(element, name);
            if (!nodes.TryAdd(name.Origin.Text, node))
            {
                throw name.Origin.Error($"a second node is named {NetDraft.Quote(name.Origin.Text)}");
            }

            if (element.Name == "transition")
            {
                draft.Transitions.Add(transitions[node] = new DraftTransition(name));
            }
            else if (!given.Contains(name.Text) && double.TryParse(element["value"]?.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
            {
                numbers[name.Text] = number;
            }

            WarnOfUnknown(element, "type consttype value last-binding marking partition delay priority weight nservers guard domain definition");
        }
    }

    private void WarnOfUnknown(Element element, string meaningful)
    {
        string[] known = $"name x y width height rotation magnets broken alt-name-fn shown-as superposition-tags {meaningful}".Split(' ');
        foreach ((string name, Excerpt value) in element.Attributes)
        {
            if (!known.Contains(name) && name.Split('-') is not [_, .., "x" or "y" or "k" or "magnet"])
            {
                draft.Warn(value, "these attributes are unknown and were ignored", $"'{name}' of <{element.Name}>");
            }
        }
    }

    private void RequireTemplates(HashSet<string> given)
    {
        List<Diagnostic> missing =
        [
            .. nodes.Values.Where(node => node.Element.Name == "template" && !given.Contains(node.Name.Text)).Take(25).Select(node => NetDraft.Unset(
                "template parameter", node.Name, node.Element["last-binding"] is { } last ? $" (GreatSPN last used {NetDraft.Quote(last.Text)})" : null)),
        ];
        if (missing.Count > 0)
        {
            throw new ModelException(missing);
        }
    }

    // Finds the two ends, and makes the transition the present one.
    private (string Kind, PnproNode Place, DraftTransition Transition) Enter(Element arc)
    {
        // Projects before version 110 say 'type', and those before 120 'multiplicity'.
        Excerpt kind = arc.Name == "arc" ? arc["type"] ?? arc.Require("kind") : throw arc.Error($"<{arc.Name}> is no arc of a GreatSPN net");
        if (kind.Text is not ("INPUT" or "OUTPUT" or "INHIBITOR"))
        {
            throw kind.Error($"an arc is INPUT, OUTPUT or INHIBITOR, not {NetDraft.Quote(kind.Text)}");
        }

        coloured.Transition = transitions[End(kind.Text == "OUTPUT" ? "tail" : "head", "transition")];
        return (kind.Text, End(kind.Text == "OUTPUT" ? "head" : "tail", "place"), coloured.Transition);

        PnproNode End(string end, string noun) =>
            formulas.Find(new Formula(FormulaKind.Name, arc.Require(end).Text, arc.Require(end).Span), noun, node => node.Element.Name == noun);
    }

    private void InferVariables(Element arc) => colours.InferVariables(arc.Require("mult"), colours.DomainOf(Enter(arc).Place));

    private void Connect(Element arc)
    {
        (string kind, PnproNode place, DraftTransition transition) = Enter(arc);
        WarnOfUnknown(arc, "head tail kind type mult multiplicity");
        List<DraftArc> arcs = kind == "INPUT" ? transition.Inputs : kind == "OUTPUT" ? transition.Outputs : transition.Inhibitors;
        Excerpt? text = arc["mult"] ?? arc["multiplicity"];
        if (colours.DomainOf(place) is [_, ..] domain)
        {
            Multiset tokens = colours.Read(text ?? throw arc.Error($"this arc does not say which colours it moves at '{place.Name.Text}'"), domain);
            coloured.Connect(arcs, place.Name, kind == "INHIBITOR" ? tokens.Merged : tokens, text);
            return;
        }

        Piece? count = formulas.Whole(text);
        arcs.Add(new DraftArc(place.Name, count));

        // Here an inhibitor of multiplicity 0 is no arc; in GreatSPN it always disables.
        if (kind == "INHIBITOR" && count is not null && (count.Text == "0" || !count.Text.All(char.IsAsciiDigit)))
        {
            transition.Guards.Add(count with { Text = $"{count.Text} > 0" });
        }
    }

    private void Define(Func<PnproNode, bool> which)
    {
        foreach (PnproNode node in nodes.Values.Where(which))
        {
            coloured.Transition = transitions.GetValueOrDefault(node);
            Define(node);
        }
    }

    private void Define(PnproNode node)
    {
        Element element = node.Element;
        if (element.Name == "place" && colours.DomainOf(node) is [_, ..] domain)
        {
            coloured.AddPlace(node.Name, colours.Read(element["marking"], domain), element["marking"] ?? element.Tag);
        }
        else if (element.Name == "place")
        {
            draft.Places.Add(new Definition(node.Name, formulas.Whole(element["marking"])));
        }
        else if (node.IsValue)
        {
            // The value that was given for a template replaces this one.
            Piece? value = element.Name == "template" ? node.Name with { Text = "0" }
                : node.IsInteger ? formulas.Whole(element.Require("value"))
                : formulas.Real(element.Require("value"));
            draft.Parameters.Add(new Definition(node.Name, value));
        }
        else
        {
            Time(transitions[node], element);
            if (formulas.Whole(element["guard"]) is { Text: not "true" } guard)
            {
                transitions[node].Guards.Insert(0, guard);
            }
        }
    }

    private void Time(DraftTransition transition, Element element)
    {
        Excerpt type = element.Require("type");
        switch (type.Text)
        {
            case "IMM":
                Piece? priority = formulas.Whole(element["priority"]);
                transition.Time("immediate", (null, formulas.Real(element["weight"])), ("priority", priority?.Text == "1" ? null : priority));
                break;
            case "EXP":
                transition.Time("exp", (null, formulas.Real(element["delay"]) ?? new Piece("1", type)), ("servers", Servers(transition, element)));
                break;
            case "GEN":
                string variable = draft.Renamed.Exists(renamed => renamed.Name == "t") || nodes.ContainsKey("t") ? names.Claim("t", "") : "t";
                new PnproDensity(formulas, variable, numbers).Time(transition, element.Require("delay"));
                break;
            default:
                throw type.Error($"a transition is EXP, IMM or GEN, not {NetDraft.Quote(type.Text)}");
        }
    }

    // Null for one server.
    private Piece? Servers(DraftTransition transition, Element element)
    {
        Excerpt? given = element["nservers"];
        Piece servers = given is null or { Text: "Infinite" } ? new Piece("inf", given ?? element.Tag) : formulas.Whole(given)!;
        if (servers.Text == "1")
        {
            return null;
        }

        if (servers.Text == "inf" && transition.Inputs.Count == 0)
        {
            draft.Warn(servers.Origin, "infinite servers mean nothing without an input arc, so one server is used for", transition.Name.Text);
            return null;
        }

        // A filter or a predicate may leave some instance of a coloured transition without inputs.
        if (servers.Text == "inf" && transition.Inputs.TrueForAll(arc => arc.Place.Text.EndsWith(']') && !arc.Multiplicity!.Text.All(char.IsAsciiDigit)))
        {
            servers = servers with { Text = $"if({DraftArc.Total(transition.Inputs)} > 0, inf, 1)" };
        }

        // The editor hands any rate but a number or a real constant to its solvers as the whole rate, whatever the servers.
        Formula? rate = element["delay"] is { } delay ? formulas.Read(delay) : null;
        if (rate?.Any(part => part.Kind == FormulaKind.Count) == true)
        {
            draft.Warn(element["delay"]!, "as in GreatSPN's solvers, a rate that reads the marking is not multiplied by the servers", transition.Name.Text);
            return null;
        }

        if (rate is { Kind: not FormulaKind.Number } && (rate.Kind != FormulaKind.Name || nodes.GetValueOrDefault(rate.Text)?.IsInteger == true))
        {
            draft.Warn(
                element["delay"]!,
                "the servers count as the file says, but GreatSPN's solvers use one server where the rate is no number or real constant",
                transition.Name.Text);
        }

        return servers;
    }
}
