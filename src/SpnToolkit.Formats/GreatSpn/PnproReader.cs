using System.Globalization;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;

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

    private PnproReader(Element net)
    {
        draft = new NetDraft($"The net {NetDraft.Quote(net["name"]?.Text ?? "")} of a GreatSPN project.", net.Tag);
        formulas = new PnproFormulas(nodes, Dialect.GreatSpn);
    }

    /// <param name="project">The root element.</param>
    /// <param name="wanted">The name of the net, if one was given.</param>
    /// <param name="given">The parameters that get a value from outside.</param>
    public static NetDraft Read(Element project, string? wanted, IReadOnlySet<string> given)
    {
        Element net = NetDraft.Choose(project, [.. project.All("gspn")], page => [page["name"]?.Text ?? ""], wanted);
        var reader = new PnproReader(net);
        reader.Declare([.. net.All("nodes").SelectMany(list => list.Children).Where(node => node.Name != "text-box")], given);
        reader.RequireTemplates(given);
        if (net.Children.Find(child => child.Name is not ("nodes" or "edges")) is { } stranger)
        {
            throw stranger.Error($"a GreatSPN net holds <nodes> and <edges>, but no <{stranger.Name}>");
        }

        foreach (Element arc in net.All("edges").SelectMany(list => list.Children))
        {
            reader.Connect(arc);
        }

        foreach (PnproNode node in reader.nodes.Values)
        {
            reader.Define(node);
        }

        new PnproMeasures(reader.draft, reader.formulas).Read(project.All("measures").Where(page => page["gspn-name"]?.Text == net["name"]?.Text));
        return reader.draft;
    }

    private static void RefuseUnrepresentable(Element node)
    {
        string name = NetDraft.Quote(node["name"]?.Text ?? "");
        string? cause = node.Name switch
        {
            "color-class" or "color-var" => $"{name} is a colour {(node.Name == "color-var" ? "variable" : "class")}, and coloured nets cannot be represented; "
                + "unfold the net in GreatSPN first",
            _ when node["domain"] is not null => $"{node.Name} {name} is coloured, and coloured nets cannot be represented; unfold the net in GreatSPN first",
            "place" or "transition" when node["type"]?.Text is "CONTINUOUS" or "CONT" => $"{name} is a fluid (continuous) {node.Name}, which cannot be represented",
            "place" when node["type"] is { Text: not "DISCRETE" } type => $"place {name} has the unknown type {NetDraft.Quote(type.Text)}",
            "constant" or "template" when (node["consttype"] ?? node["type"])?.Text is not ("INTEGER" or "REAL") => $"{node.Name} {name} must be INTEGER or REAL",
            "place" or "transition" or "constant" or "template" => null,
            _ => $"<{node.Name}> is no node of a GreatSPN net",
        };
        if (cause is not null)
        {
            throw node.Error(cause);
        }
    }

    private void Declare(List<Element> elements, IReadOnlySet<string> given)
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

            WarnOfUnknown(element, "type consttype value last-binding marking partition delay priority weight nservers guard");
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

    private void RequireTemplates(IReadOnlySet<string> given)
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

    private void Connect(Element arc)
    {
        // Projects before version 110 say 'type', and those before 120 'multiplicity'.
        Excerpt kind = arc.Name == "arc" ? arc["type"] ?? arc.Require("kind") : throw arc.Error($"<{arc.Name}> is no arc of a GreatSPN net");
        if (kind.Text is not ("INPUT" or "OUTPUT" or "INHIBITOR"))
        {
            throw kind.Error($"an arc is INPUT, OUTPUT or INHIBITOR, not {NetDraft.Quote(kind.Text)}");
        }

        WarnOfUnknown(arc, "head tail kind type mult multiplicity");
        Piece place = End(kind.Text == "OUTPUT" ? "head" : "tail", "place").Name;
        DraftTransition transition = transitions[End(kind.Text == "OUTPUT" ? "tail" : "head", "transition")];
        Piece? count = formulas.Whole(arc["mult"] ?? arc["multiplicity"]);
        (kind.Text == "INPUT" ? transition.Inputs : kind.Text == "OUTPUT" ? transition.Outputs : transition.Inhibitors).Add(new DraftArc(place, count));

        // Here an inhibitor of multiplicity 0 is no arc; in GreatSPN it always disables.
        if (kind.Text == "INHIBITOR" && count is not null && (count.Text == "0" || !count.Text.All(char.IsAsciiDigit)))
        {
            transition.Guards.Add(count with { Text = $"{count.Text} > 0" });
        }

        PnproNode End(string end, string noun) =>
            formulas.Find(new Formula(FormulaKind.Name, arc.Require(end).Text, arc.Require(end).Span), noun, node => node.Element.Name == noun);
    }

    private void Define(PnproNode node)
    {
        Element element = node.Element;
        if (element.Name == "place")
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
