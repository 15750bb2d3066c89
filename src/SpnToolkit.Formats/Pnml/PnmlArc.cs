using System.Text.RegularExpressions;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;

namespace SpnToolkit.Formats.Pnml;

internal enum ArcKind
{
    Normal,
    Inhibitor,
    Read,
    Reset,

    /// <summary>An arc in and an arc out.</summary>
    Both,

    /// <summary>Enables while the place holds exactly so many tokens.</summary>
    Equal,
}

/// <summary>
/// An arc of a PNML file. The standard has only ordinary arcs, and each tool has its own spelling for the others, so every part of an arc
/// is looked at: what is not understood could change its meaning, and is refused.
/// </summary>
internal sealed partial class PnmlArc
{
    private static readonly Dictionary<string, ArcKind> Kinds = new (ArcKind Kind, string Words)[]
    {
        (ArcKind.Normal, "NORMAL REGULAR ORDINARY STANDARD DEFAULT PLAIN INPUT OUTPUT TIMED TRANSPORT MULTIORDINARY"),
        (ArcKind.Inhibitor, "INHIBITOR INHIBITION INHIBIT INHIBITORY TAPNINHIBITOR"),
        (ArcKind.Read, "READ TEST"),
        (ArcKind.Reset, "RESET CLEAR FLUSH"),
        (ArcKind.Both, "BOTH BIFLOW BIDIRECTIONAL"),
        (ArcKind.Equal, "EQUAL"),
    }.SelectMany(kind => kind.Words.Split(' ').Select(word => KeyValuePair.Create(word, kind.Kind))).ToDictionary();

    private readonly NetDraft draft;

    public PnmlArc(Element element, NetDraft draft)
    {
        (Element, this.draft) = (element, draft);
        if (element.Name != "arc")
        {
            TakeKind(element.Tag);
        }

        foreach ((string name, Excerpt value) in element.Attributes)
        {
            ReadAttribute(name, value.Trimmed());
        }

        RefuseText(element);
        element.Children.ForEach(ReadChild);
    }

    public Element Element { get; }

    public ArcKind Kind { get; private set; }

    /// <summary>Where the file gives the kind; null if it does not.</summary>
    public Excerpt? KindAt { get; private set; }

    /// <summary>The multiplicity; null if there is none.</summary>
    public Excerpt? Weight { get; private set; }

    /// <summary>Whether PIPE drew it.</summary>
    public bool IsOfPipe => Element.All("arcpath").Any(point => point["xCoord"] is null);

    public static bool IsArc(Element element) => element.Name == "arc" || element.Name.EndsWith("Arc", StringComparison.Ordinal);

    // 'Inhibitor Edge', 'inhibitorArc' and 'pn:INHIBITOR_ARC' are one word.
    private static ArcKind? KindOf(string text) =>
        Kinds.TryGetValue(Suffix().Replace(string.Concat(text[(text.IndexOf(':', StringComparison.Ordinal) + 1)..].Where(char.IsLetter)).ToUpperInvariant(), ""), out ArcKind kind)
            ? kind
            : null;

    private static bool NamesKind(string name) => name.ToUpperInvariant() is "TYPE" or "ARCTYPE" or "ARC-TYPE" or "ARC_TYPE" or "KIND" or "ARCKIND" or "XSI:TYPE";

    private static ModelException Unknown(Excerpt at, string what) =>
        at.Error($"{what} is unknown in an arc, and could change its meaning; remove it if it does not");

    private static void RefuseText(Element element)
    {
        if (element.Content?.Trimmed() is { } text)
        {
            throw Unknown(text, $"the text {NetDraft.Quote(text.Text)}");
        }
    }

    [GeneratedRegex("(ARC|EDGE)$")]
    private static partial Regex Suffix();

    [GeneratedRegex("^(id|name|source|target|[xy][0-9]?|.*:id)$|offset|position|coord|point|curve|style|stroke", RegexOptions.IgnoreCase)]
    private static partial Regex NameOrDrawing();

    // TAPAAL's interval for tokens of any age; a transport arc has the number of its pair after it.
    [GeneratedRegex(@"^\[\s*0\s*,\s*inf\s*\)(:[0-9]+)?$")]
    private static partial Regex AnyAge();

    private void ReadAttribute(string name, Excerpt value)
    {
        if (NamesKind(name))
        {
            TakeKind(value);
        }
        else if (name is "weight" or "multiplicity")
        {
            TakeWeight(value);
        }
        else if (name == "inscription")
        {
            // TAPAAL writes 1 here on every output arc, whatever its weight.
            TakeWeight(value.Text == "1" && Element["weight"] is not null ? null : Inscription(value));
        }
        else if (KindOf(name) is { } kind && bool.TryParse(value.Text, out bool holds))
        {
            TakeKind(holds ? kind : ArcKind.Normal, value);
        }
        else if (!NameOrDrawing().IsMatch(name) && (name, Element.Name) is not ("transition", "transportArc") && (name, value.Text) is not ("tagged", "false"))
        {
            throw Unknown(value, $"the attribute '{name}'");
        }
    }

    private void ReadChild(Element child)
    {
        if (NamesKind(child.Name))
        {
            Excerpt? kind = PnmlNodes.Label(Element, child.Name);
            TakeKind(kind ?? (child.Children is [var word] ? word.Tag : throw child.Error($"this <{child.Name}> names no kind of arc")));
        }
        else if (child.Name == "toolspecific")
        {
            ReadToolData(child);
        }
        else if (child.Name == "tagged")
        {
            if (PnmlNodes.Label(Element, "tagged") is { Text: "true" } tagged)
            {
                draft.Warn(tagged, "tagged arcs are read as ordinary ones");
            }
        }
        else if (child.Name is "inscription" or "weight" or "multiplicity")
        {
            ReadInscription(Element.Child(child.Name)!);
        }
        else if (child.Name is not ("graphics" or "name" or "arcpath" or "hlinscription"))
        {
            ReadMarker(child);
        }
    }

    // An element that is named for a kind, such as <inhibitor/>. It may hold the weight, or say true or false.
    private void ReadMarker(Element marker)
    {
        ArcKind kind = KindOf(marker.Name) ?? throw Unknown(marker.Tag, $"<{marker.Name}>");
        List<Excerpt> values = ValuesIn(marker);
        bool isFlag = values is [{ Text: "true" or "false" }];
        TakeKind(values is [{ Text: "false" }] ? ArcKind.Normal : kind, marker.Tag);
        (isFlag ? [] : values).ForEach(TakeWeight);
    }

    private void ReadInscription(Element label) => ValuesIn(label).ForEach(value => TakeWeight(Inscription(value)));

    // Tools wrap a value in any of these, to any depth.
    private List<Excerpt> ValuesIn(Element label)
    {
        if (label.Attributes.Find(attribute => attribute.Name != "value" && (label.Name, attribute.Name) != ("object", "type") && !NameOrDrawing().IsMatch(attribute.Name))
            is ({ } name, { } value))
        {
            throw Unknown(value, $"the attribute '{name}'");
        }

        List<Excerpt> values = [.. new[] { label.Content?.Trimmed(), label["value"] }.OfType<Excerpt>()];
        foreach (Element child in label.Children.Where(child => child.Name != "graphics"))
        {
            if (child.Name is "text" or "value" or "annotation" or "object")
            {
                values.AddRange(ValuesIn(child));
            }
            else if (child.Name == "toolspecific")
            {
                ReadToolData(child);
            }
            else
            {
                ReadMarker(child);
            }
        }

        return values;
    }

    // Other tools' data is mostly layout, so it draws a warning only. But a kind of arc that it names counts.
    private void ReadToolData(Element data)
    {
        if (data["tool"]?.Text != OwnLabels.Tool)
        {
            Search(data);
            PnmlNodes.WarnOfToolData(data, draft);
        }

        void Search(Element part)
        {
            if (KindOf(part.Name) is { } marked and not ArcKind.Normal)
            {
                TakeKind((part["value"] ?? part.Content?.Trimmed())?.Text == "false" ? ArcKind.Normal : marked, part.Tag);
                return;
            }

            foreach ((string name, Excerpt value) in part.Attributes.Append((part.Name, part.Content!)).Where(item => item.Item2 is not null))
            {
                TakeKind((value.Text == "true" ? KindOf(name) : name == "tool" ? null : KindOf(value.Text)) ?? ArcKind.Normal, value);
            }

            part.Children.ForEach(Search);
        }
    }

    private static Excerpt? Inscription(Excerpt value) => value.Text is not (['[' or '(', .., ']' or ')'] or ['[' or '(', .., ']' or ')', ':', _]) || value.Text.Count(c => c == ',') != 1
        || value.Text.Contains('#', StringComparison.Ordinal) ? value
        : AnyAge().IsMatch(value.Text) ? null
        : throw value.Error("this arc asks for tokens of some age, and timed-arc nets cannot be represented");

    private void TakeKind(Excerpt word) =>
        TakeKind(KindOf(word.Text) ?? throw word.Error($"an arc of the type {NetDraft.Quote(word.Text)} cannot be represented"), word);

    // Tools that keep the kind in a place of their own still write 'normal' in the usual one.
    private void TakeKind(ArcKind kind, Excerpt at)
    {
        if (kind != ArcKind.Normal)
        {
            (Kind, KindAt) = Kind == ArcKind.Normal || Kind == kind ? (kind, at) : throw at.Error($"this arc is given a second kind, after {NetDraft.Quote(KindAt!.Text)}");
        }
    }

    private void TakeWeight(Excerpt? weight)
    {
        if (weight is { Text.Length: > 0 })
        {
            Weight = Weight is null || Weight.Text == weight.Text ? weight : throw weight.Error($"this arc is given a second weight, after {NetDraft.Quote(Weight.Text)}");
        }
    }
}
