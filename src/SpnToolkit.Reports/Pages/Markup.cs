using System.Net;
using System.Text;

namespace SpnToolkit.Reports.Pages;

/// <summary>HTML that is ready for the page. A plain string is always text, and is escaped on its way in.</summary>
internal sealed record Markup(string Html)
{
    /// <param name="name">The element, with a class after a dot: <c>div.card</c>.</param>
    /// <param name="content">Text, markup, sequences of those, and nulls, which are left out.</param>
    public static Markup Tag(string name, params object?[] content) => name.Split('.') is [var element, var style]
        ? Tag(element, ("class", style), content)
        : new Markup($"<{name}>{Join(content).Html}</{name}>{BreakAfter(name)}");

    public static Markup Tag(string name, (string Name, string Value) attribute, params object?[] content) =>
        new($"<{name} {attribute.Name}=\"{Escaped(attribute.Value)}\">{Join(content).Html}</{name}>{BreakAfter(name)}");

    public static Markup Join(params object?[] content)
    {
        var html = new StringBuilder();
        foreach (object? item in content)
        {
            html.Append(item switch
            {
                null => "",
                Markup markup => markup.Html,
                string text => Escaped(text),
                _ => Join([.. (IEnumerable<object?>)item]).Html,
            });
        }

        return new Markup(html.ToString());
    }

    /// <summary>A table that scrolls by itself where the page is too narrow for it.</summary>
    public static Markup Table(string style, string[] header, IEnumerable<object?[]> rows) => Tag(
        "div.scroll",
        Tag(
            $"table.{style}",
            Tag("thead", Tag("tr", header.Select(cell => Tag("th", cell)))),
            Tag("tbody", rows.Select(row => Tag("tr", row.Select(cell => Tag("td", cell)))))));

    /// <summary>Names with what is known of each; those of which nothing is known are left out.</summary>
    public static Markup Facts(IEnumerable<string[]> facts) =>
        Tag("dl", facts.Where(fact => fact[1].Length > 0).Select(fact => Join(Tag("dt", fact[0]), Tag("dd", fact[1]))));

    // Line breaks keep the file readable and its differences small, but between inline elements they would show.
    private static string BreakAfter(string name) => name is "tr" or "p" or "dd" or "li" or "section" or "figure" or "div" or "h1" or "h2" or "h3" ? "\n" : "";

    private static string Escaped(string text) =>
        WebUtility.HtmlEncode(text.Any(IsUnprintable) ? string.Concat(text.Select(c => IsUnprintable(c) ? ' ' : c)) : text);

    private static bool IsUnprintable(char c) => char.IsControl(c) && c is not ('\n' or '\t');
}
