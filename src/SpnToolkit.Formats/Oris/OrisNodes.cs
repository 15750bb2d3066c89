using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;

namespace SpnToolkit.Formats.Oris;

/// <summary>An arc from its first node to its last, without the joints at which it bends.</summary>
internal sealed record OrisArc(Element Place, Element Transition, bool IsInput, bool IsInhibitor, Excerpt Origin);

/// <summary>The places, transitions and arcs of an ORIS drawing.</summary>
internal sealed class OrisNodes
{
    private static readonly string[] KnownProperties =
        ["0.default.name", "default.marking", "10.default.enablingFunction", "11.default.markingUpdate", "12.default.resetTransitions", OrisTiming.Stochastic];

    private readonly Dictionary<string, Element> byId = [];

    public OrisNodes(Element entities, NetDraft draft)
    {
        List<Element> segments = [];
        foreach (Element entity in entities.Children)
        {
            switch (entity.Name)
            {
                case "place" or "transition" or "joint":
                    Add(entity, draft);
                    break;
                case "arc" or "inhibitor-arc":
                    segments.Add(Plain(entity));
                    break;
                case "note":
                    draft.Notes.Add(entity.Content?.Text ?? "");
                    break;
                case not "note-connector":
                    throw entity.Error($"<{entity.Name}> is no part of a stochastic net of ORIS, and cannot be represented");
            }
        }

        Join(segments);
    }

    public List<Element> Places { get; } = [];

    public List<Element> Transitions { get; } = [];

    public List<OrisArc> Arcs { get; } = [];

    public static IEnumerable<Element> Properties(Element node) => node.Child("properties")?.Children ?? [];

    /// <summary>The value of this name among the properties of a node; null if it is missing or empty.</summary>
    public static Excerpt? Property(Element node, string name) => Properties(node).Select(property => property[name]).OfType<Excerpt>().ToList() switch
    {
        [] => null,
        [var only] => only,
        var several => throw several[1].Error($"this {node.Name} has a second '{name}'"),
    };

    // An arc of ORIS has no weight and no properties.
    private static Element Plain(Element arc) =>
        (arc.Attributes.Find(attribute => attribute.Name is not ("from" or "to" or "uuid")).Value
            ?? arc.Children.SelectMany(child => child.Name is "features" or "properties" ? child.Children : [child]).FirstOrDefault()?.Tag) is { } unknown
            ? throw unknown.Error("this is unknown in an arc, and could change its meaning")
            : arc;

    private void Add(Element node, NetDraft draft)
    {
        Excerpt id = node.Require("uuid");
        if (!byId.TryAdd(id.Text, node))
        {
            throw id.Error($"a second node has the uuid {NetDraft.Quote(id.Text)}");
        }

        (node.Name == "place" ? Places : node.Name == "transition" ? Transitions : []).Add(node);
        if (node.Child("features")?.Children.Find(feature => feature["id"]?.Text != OrisTiming.Stochastic) is { } other)
        {
            throw other.Error($"the feature {NetDraft.Quote(other["id"]?.Text ?? other.Name)} cannot be represented; only stochastic nets of ORIS can, not timed or preemptive ones");
        }

        foreach (Element property in Properties(node).Where(property => !KnownProperties.Contains(property["id"]?.Text)))
        {
            draft.Warn(property.Tag, "these properties are unknown and were ignored", NetDraft.Quote(property["id"]?.Text ?? property.Name));
        }

        foreach (Element child in node.Children.Where(child => child.Name is not ("features" or "properties")))
        {
            draft.Warn(child.Tag, "these elements are unknown and were ignored", $"<{child.Name}> in <{node.Name}>");
        }
    }

    private void Join(List<Element> segments)
    {
        ILookup<Element, Element> leaving = segments.ToLookup(segment => End(segment, "from"));
        HashSet<Element> used = [];
        foreach (Element first in segments.Where(segment => End(segment, "from").Name != "joint"))
        {
            Element last = first;
            while (used.Add(last) && End(last, "to") is { Name: "joint" } joint)
            {
                last = leaving[joint].ToList() is [var next] && next.Name == first.Name ? next : throw joint.Error("one arc of the same kind must leave this joint");
            }

            (Element from, Element to) = (End(first, "from"), End(last, "to"));
            bool isInput = from.Name == "place", isInhibitor = first.Name == "inhibitor-arc";
            Arcs.Add((from.Name, to.Name, isInhibitor) is ("place", "transition", _) or ("transition", "place", false)
                ? new OrisArc(isInput ? from : to, isInput ? to : from, isInput, isInhibitor, first.Tag)
                : throw first.Error($"this {(isInhibitor ? "inhibitor arc" : "arc")} leads from a {from.Name} to a {to.Name}"));
        }

        if (segments.Find(segment => !used.Contains(segment)) is { } loose)
        {
            throw loose.Error("this arc starts at a joint that no arc leads to");
        }
    }

    private Element End(Element segment, string end) =>
        byId.GetValueOrDefault(segment.Require(end).Text) ?? throw segment.Require(end).Error($"no node has the uuid {NetDraft.Quote(segment.Require(end).Text)}");
}
