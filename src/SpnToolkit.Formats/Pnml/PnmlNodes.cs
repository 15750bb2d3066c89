using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;

namespace SpnToolkit.Formats.Pnml;

/// <summary>The places, transitions and arcs of a PNML net, gathered from its pages. It refuses or warns of all that the reader would pass over.</summary>
internal sealed class PnmlNodes
{
    private static readonly Dictionary<string, (string[] Children, string[] Attributes)> Known = new()
    {
        ["place"] = (["initialMarking", "capacity", "type", "hlinitialMarking"], ["initialMarking", "invariant"]),
        ["transition"] = (["rate", "timed", "infiniteServer", "priority", "orientation", "placeHolder", "condition"], []),
    };

    // What TAPAAL writes on every node of an untimed net.
    private static readonly string[] Drawing = ["id", "name", "displayName", "nameOffsetX", "nameOffsetY", "markingOffsetX", "markingOffsetY", "positionX", "positionY", "angle"];
    private static readonly string[] Defaults = ["urgent=false", "player=0", "priority=0", "infiniteServer=false"];

    private readonly NetDraft draft;
    private readonly Dictionary<string, Element> byId = [];

    public PnmlNodes(Element net, NetDraft draft)
    {
        this.draft = draft;
        Gather(net);
    }

    public List<Element> Places { get; } = [];

    public List<Element> Transitions { get; } = [];

    public List<PnmlArc> Arcs { get; } = [];

    /// <summary>The sorts and variables of a symmetric net.</summary>
    public List<Element> Declarations { get; } = [];

    /// <summary>The text of a label, which PNML puts in <c>text</c>, PIPE in <c>value</c> and some in an attribute; null if it is missing or empty.</summary>
    public static Excerpt? Label(Element node, string name) => node.Child(name) is { } label ? Label(label) : null;

    public static Excerpt? Label(Element label) => (label.Child("text") ?? label.Child("value") ?? label).Content?.Trimmed() ?? label["value"];

    public static void WarnOfToolData(Element data, NetDraft draft)
    {
        if (data["tool"]?.Text is not (OwnLabels.Tool or "PIPE" or "nupn" or "GreatSPN-tags") && !Prom.PromLabels.IsRead(data))
        {
            draft.Warn(data.Tag, "the data of these tools was ignored, with any timing in it", NetDraft.Quote(data["tool"]?.Text ?? ""));
        }
    }

    /// <summary>The place or transition at one end of an arc, through any reference nodes.</summary>
    public Element End(Element arc, string end)
    {
        Excerpt id = arc.Require(end);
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
            else if (child.Name == "declaration")
            {
                Declarations.Add(child);
            }
            else if (PnmlArc.IsArc(child))
            {
                Arcs.Add(new PnmlArc(child, draft));
            }
            else if (Known.TryGetValue(child.Name, out var known))
            {
                (child.Name == "place" ? Places : Transitions).Add(child);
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

        foreach ((string name, Excerpt value) in node.Attributes)
        {
            if (!Drawing.Contains(name) && !attributes.Contains(name) && !Defaults.Contains($"{name}={value.Text}"))
            {
                draft.Warn(value, "these attributes are unknown and were ignored", $"'{name}' of <{node.Name}>");
            }
        }

        if (node["invariant"] is { } invariant && invariant.Text.Replace(" ", "", StringComparison.Ordinal) != "<inf")
        {
            throw invariant.Error("this place limits the age of its tokens, and timed-arc nets cannot be represented");
        }
    }

    private void PassOver(Element parent, Element child)
    {
        string? refused = child.Name switch
        {
            "hlinitialMarking" or "hlinscription" or "condition" or "conditions" or "assignments" => "another kind of high-level net",
            "delay" or "interval" or "timeInterval" => "time Petri nets",
            "module" or "instance" or "include" => "nets made of modules",
            _ => null,
        };
        if (refused is not null)
        {
            throw child.Error($"<{child.Name}> belongs to {refused}, which cannot be represented");
        }

        if (child.Name == "toolspecific")
        {
            WarnOfToolData(child, draft);
        }
        else if (child.Name is not ("name" or "graphics"))
        {
            draft.Warn(child.Tag, "these elements are unknown and were ignored", $"<{child.Name}> in <{parent.Name}>");
        }
    }
}
