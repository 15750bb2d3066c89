using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;

namespace SpnToolkit.Formats.Pnml;

/// <summary>The places, transitions and arcs of a PNML net, gathered from its pages. It refuses or warns of all that the reader would pass over.</summary>
internal sealed class PnmlNodes
{
    private static readonly Dictionary<string, (string[] Children, string[] Attributes)> Known = new()
    {
        ["place"] = (["initialMarking", "capacity"], []),
        ["transition"] = (["rate", "timed", "infiniteServer", "priority", "orientation"], []),
        ["arc"] = (["inscription", "type", "arctype", "arcpath", "tagged"], ["source", "target", "type", "weight"]),
    };

    private readonly NetDraft draft;
    private readonly Dictionary<string, Element> byId = [];

    public PnmlNodes(Element net, NetDraft draft)
    {
        this.draft = draft;
        if (net["type"] is { } type && ((string[])["symmetric", "highlevel", "hlpn", "color", "colour"]).Any(word => type.Text.Contains(word, StringComparison.OrdinalIgnoreCase)))
        {
            throw type.Error("this is a coloured (high-level) net, which cannot be represented; unfold it into a place/transition net first");
        }

        Gather(net);
    }

    public List<Element> Places { get; } = [];

    public List<Element> Transitions { get; } = [];

    public List<Element> Arcs { get; } = [];

    /// <summary>The text of a label, which PNML puts in <c>text</c>, PIPE in <c>value</c> and some in an attribute; null if it is missing or empty.</summary>
    public static XmlValue? Label(Element node, string name) => node.Child(name) is { } label
        ? (label.Child("text") ?? label.Child("value") ?? label).Content?.Trimmed() ?? label["value"]
        : null;

    /// <summary>The place or transition at one end of an arc, through any reference nodes.</summary>
    public Element End(Element arc, string end)
    {
        XmlValue id = arc.Require(end);
        for (int hops = 0; hops < 100; hops++)
        {
            Element node = byId.GetValueOrDefault(id.Text)
                ?? throw id.Error($"no place or transition has the id {NetDraft.Quote(id.Text)}{Spelling.Hint(id.Text, byId.Keys)}");
            if (node.Name is "place" or "transition")
            {
                return node;
            }

            id = node.Require("ref");
        }

        throw id.Error("these reference nodes never lead to a place or a transition");
    }

    private void Gather(Element page)
    {
        foreach (Element child in page.Children)
        {
            if (child.Name is "place" or "transition" or "referencePlace" or "referenceTransition" && !byId.TryAdd(child.Require("id").Text, child))
            {
                throw child.Require("id").Error($"a second node has the id {NetDraft.Quote(child.Require("id").Text)}");
            }

            if (child.Name == "page")
            {
                Gather(child);
            }
            else if (Known.TryGetValue(child.Name, out var known))
            {
                (child.Name == "place" ? Places : child.Name == "arc" ? Arcs : Transitions).Add(child);
                Inspect(child, known.Children, known.Attributes);
            }
            else if (child.Name is not ("referencePlace" or "referenceTransition" or "token" or "tokenclass" or "definition" or "labels" or "stategroup"
                or "finalmarkings"))
            {
                PassOver(page, child);
            }
        }
    }

    private void Inspect(Element node, string[] children, string[] attributes)
    {
        foreach (Element child in node.Children.Where(child => !children.Contains(child.Name)))
        {
            PassOver(node, child);
        }

        foreach ((string name, XmlValue value) in node.Attributes.Where(attribute => attribute.Name is not ("id" or "name") && !attributes.Contains(attribute.Name)))
        {
            draft.Warn(
                name is "initialMarking" or "inscription" or "invariant" ? throw value.Error($"'{name}' as an attribute belongs to timed-arc nets, which cannot be represented") : value,
                "these attributes are unknown and were ignored",
                $"'{name}' of <{node.Name}>");
        }

        if (Label(node, "tagged") is { Text: "true" } tagged)
        {
            draft.Warn(tagged, "tagged arcs are read as ordinary ones");
        }
    }

    private void PassOver(Element parent, Element child)
    {
        string? refused = child.Name switch
        {
            "declaration" or "hlinitialMarking" or "hlinscription" or "condition" => "coloured (high-level) nets",
            "type" when parent.Name == "place" => "coloured or fluid places",
            "delay" or "interval" or "timeInterval" => "time Petri nets",
            "module" or "instance" or "include" => "nets made of modules",
            _ when child.Name.EndsWith("Arc", StringComparison.Ordinal) => "timed-arc nets",
            _ => null,
        };
        if (refused is not null)
        {
            throw child.Error($"<{child.Name}> belongs to {refused}, which cannot be represented");
        }

        if (child.Name == "toolspecific" && child["tool"]?.Text is not (OwnLabels.Tool or "PIPE" or "nupn" or "GreatSPN-tags"))
        {
            draft.Warn(child.Tag, "the data of these tools was ignored, with any timing in it", NetDraft.Quote(child["tool"]?.Text ?? ""));
        }
        else if (child.Name is not ("toolspecific" or "name" or "graphics"))
        {
            draft.Warn(child.Tag, "these elements are unknown and were ignored", $"<{child.Name}> in <{parent.Name}>");
        }
    }
}
