using System.Security.Cryptography;
using System.Text;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;

namespace SpnToolkit.Formats.Pnml;

/// <summary>
/// What we add to PNML. Each node carries its own timing or expression, so those outlive an edit in another tool.
/// The net also carries the model's text, with its loops and comments, which counts only while a fingerprint shows that nothing was edited.
/// </summary>
internal static class OwnLabels
{
    public const string Tool = "SpnToolkit";
    public const string Version = "1";

    public static Element? Of(Element node) => node.All("toolspecific").FirstOrDefault(data => data["tool"]?.Text == Tool) is not { } own ? null
        : own["version"]?.Text == Version ? own
        : throw own.Error($"this was written by a later {Tool}; only version {Version} of its PNML data can be read");

    public static Piece? Text(Element? own, string name) => own?.Child(name)?.Content is { } text ? Piece.Of(text.Trimmed()) : null;

    /// <summary>The expression behind a marking or an inscription, unless the plain number was changed since.</summary>
    public static Piece? Behind(Element node, string name, Piece shown, NetDraft draft)
    {
        if (Text(Of(node), name) is not { } expression)
        {
            return null;
        }

        if (Of(node)!.Child(name)!["shown"]?.Text == shown.Text)
        {
            return expression;
        }

        draft.Warn(shown.Origin, "numbers that were edited take the place of their expressions", $"{shown.Text} for {NetDraft.Quote(expression.Text)}");
        return null;
    }

    public static bool Time(DraftTransition transition, Element? own)
    {
        if (Text(own, "timing") is not { } timing)
        {
            return false;
        }

        transition.Timing.Add(timing);
        transition.Guards.AddRange(Text(own, "guard") is { } guard ? [guard] : []);
        foreach (string keyword in (string[])["memory", "resets"])
        {
            transition.Clauses.AddRange(Text(own, keyword) is { } value ? [(keyword, value)] : []);
        }

        return true;
    }

    public static List<Definition> Definitions(Element? own, string name) =>
    [
        .. (own?.All(name) ?? []).Select(item =>
            new Definition(Piece.Of(item.Require("name")), Piece.Of(item.Content?.Trimmed() ?? throw item.Error($"this <{name}> is empty")))),
    ];

    /// <summary>A hash of all that has a meaning, whatever the order of the nodes, their ids and their positions.</summary>
    public static string Fingerprint(NetDraft draft, string source)
    {
        IEnumerable<string> lines =
        [
            .. new[] { draft.Parameters, draft.Places, draft.Lets, draft.Measures }
                .SelectMany((definitions, kind) => definitions.Select(item => $"{Numbers.Exact(kind)} {item.Name.Text}={item.Value?.Text}")),
            .. draft.Requirements.Select(requirement => $"require {requirement.Text}"),
            .. draft.Transitions.Select(transition => string.Join(
                '|',
                transition.Name.Text,
                string.Concat(transition.Timing.Select(part => part.Text)),
                Arcs(transition.Inputs),
                Arcs(transition.Outputs),
                Arcs(transition.Inhibitors),
                string.Join('&', transition.Guards.Select(guard => guard.Text)),
                string.Join(' ', transition.Clauses.Select(clause => $"{clause.Keyword} {clause.Value.Text}")))),
        ];

        // An editor may indent the text anew; line ends count, since they close comments.
        string all = string.Join('\n', lines.Order(StringComparer.Ordinal)) + string.Join('\n', source.Trim().Split('\n', StringSplitOptions.TrimEntries));
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(all)).AsSpan(0, 12));

        static string Arcs(List<DraftArc> arcs) =>
            string.Join('+', arcs.Select(arc => $"{arc.Multiplicity?.Text ?? "1"}*{arc.Place.Text}").Order(StringComparer.Ordinal));
    }
}
