using System.Text.RegularExpressions;
using SpnToolkit.Language;
using static SpnToolkit.Reports.Pages.Markup;

namespace SpnToolkit.Reports.Pages;

/// <summary>The text of a model, for a page.</summary>
internal static partial class ModelListing
{
    // A browser is slow over hundreds of thousands of elements.
    private const int LongestHighlighted = 300_000;

    /// <summary>The first paragraph of the comment that opens the model, which by custom says what it is.</summary>
    public static string Introduction(ModelSource source) => string.Join(' ', source.Files[0].Text.TrimStart().Split('\n', 13).Take(12)
        .TakeWhile(line => line.StartsWith("//", StringComparison.Ordinal)).Select(line => line.TrimStart('/').Trim()).TakeWhile(line => line.Length > 0));

    /// <summary>Every file. An included one is named from the main file's folder, since the page may be sent on.</summary>
    public static Markup Of(ModelSource source)
    {
        string folder = Path.GetDirectoryName(source.Path) is { Length: > 0 } name ? name : ".";
        return Join(source.Files.Select((file, i) => Join(
            i == 0 ? null : Tag("h3", Path.GetRelativePath(folder, file.Path)),
            Tag("pre", Tag("code", Highlighted(file.Text.Replace("\r\n", "\n", StringComparison.Ordinal)))))));
    }

    private static IEnumerable<object> Highlighted(string text)
    {
        int done = 0;
        foreach (Match token in Tokens().Matches(text.Length <= LongestHighlighted ? text : ""))
        {
            yield return text[done..token.Index];
            yield return token.Value[0] == '"' ? token.Value : Tag(token.Value[0] == '/' ? "span.comment" : "span.keyword", token.Value);
            done = token.Index + token.Length;
        }

        yield return text[done..];
    }

    [GeneratedRegex("""//.*|/\*[\s\S]*?\*/|"[^"\n]*"|\b(param|place|let|transition|measure|include|for|in|when|inhibit|resets|memory|all)\b|(?<=(^|[{\n])[ \t]*)(module|part|require)(?=[ \t]+[\w(!])""")]
    private static partial Regex Tokens();
}
