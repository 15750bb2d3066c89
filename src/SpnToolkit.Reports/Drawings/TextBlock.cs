using System.Globalization;
using System.Numerics;
using System.Text;
using SpnToolkit.Reports.Plots;

namespace SpnToolkit.Reports.Drawings;

/// <summary>A heading with smaller lines below it, wrapped and cut to a size that a drawing has room for.</summary>
internal sealed class TextBlock
{
    private const float HeadingSize = 13;
    private const float DetailSize = 11;
    private const float Widest = 150;
    private const int MostLinesOfAParagraph = 4;
    private const int LongestParagraph = 2000;

    private TextLine[]? lines;
    private Vector2? size;

    /// <param name="heading">Empty for none.</param>
    /// <param name="details">Paragraphs; a null or empty one is left out.</param>
    public TextBlock(string heading, params IEnumerable<string?> details)
    {
        Heading = ChartText.Plain(heading, LongestParagraph);
        Details = [.. details.Where(detail => !string.IsNullOrEmpty(detail)).Select(detail => ChartText.Plain(detail!, LongestParagraph))];
    }

    public string Heading { get; }

    public IReadOnlyList<string> Details { get; }

    /// <summary>The text without the cuts, a paragraph a line.</summary>
    public string Whole => string.Join('\n', Heading.Length > 0 ? Details.Prepend(Heading) : Details);

    public IReadOnlyList<TextLine> Lines =>
        lines ??= [.. LinesOf(Heading, isHeading: true), .. Details.SelectMany(detail => LinesOf(detail, isHeading: false))];

    public Vector2 Size =>
        size ??= new Vector2(Lines.Select(line => WidthOf(line.Text, line.FontSize)).DefaultIfEmpty().Max(), Lines.Sum(line => line.Height));

    /// <summary>A width that the text does not exceed in any usual sans-serif font: letters are sorted into classes as wide as in DejaVu Sans.</summary>
    public static float WidthOf(string text, float fontSize) => fontSize * text.EnumerateRunes().Sum(rune => rune.Value switch
    {
        'i' or 'j' or 'l' or 'I' or 'J' => 0.3f,
        ' ' or '.' or ',' or ':' or ';' or '|' or '/' or '\'' or 'f' or '-' => 0.35f,
        't' or 'r' or '(' or ')' or '[' or ']' or '!' => 0.41f,
        's' or 'c' or 'z' or '_' or '*' or '"' => 0.55f,
        'm' or 'W' or '@' or '%' => 1,
        'w' or 'M' or '#' or '=' or '<' or '>' or '+' or '^' or '~' => 0.86f,
        (>= 'A' and <= 'Z') or '&' => 0.79f,
        < 127 => 0.64f,
        < 0x2000 => Rune.IsLower(rune) ? 0.85f : 1.1f,
        < 0x10000 => 1.05f,
        _ => 1.3f,
    });

    /// <summary>Breaks at spaces, by choice after a comma or a logical operator, and within a word only if it is far too long.</summary>
    public static IEnumerable<string> Wrap(string text, float fontSize, float widest)
    {
        for (string rest = text; rest.Length > 0;)
        {
            // A line may run a little over rather than leave a scrap for the next.
            int fitting = Fitting(rest, fontSize, 1.15f * widest) == rest.Length ? rest.Length : Fitting(rest, fontSize, widest), end = rest.Length;
            if (fitting < rest.Length)
            {
                int[] spaces = [.. Enumerable.Range(1, fitting).Where(i => rest[i] == ' ')];
                int clause = spaces.LastOrDefault(i => rest[i - 1] is ',' or '&' or '|' && i > fitting / 3);
                int word = rest.IndexOf(' ', fitting) is >= 0 and int space ? space : rest.Length;
                end = clause > 0 ? clause : spaces.Length > 0 ? spaces[^1] : Math.Min(word, Fitting(rest, fontSize, 1.5f * widest));
            }

            yield return rest[..end];
            rest = rest[end..].TrimStart();
        }
    }

    private static int Fitting(string text, float fontSize, float widest)
    {
        int length = 0;
        for (float width = 0; length < text.Length;)
        {
            int letter = StringInfo.GetNextTextElementLength(text, length);
            if ((width += WidthOf(text.Substring(length, letter), fontSize)) > widest && length > 0)
            {
                break;
            }

            length += letter;
        }

        return length;
    }

    private static IEnumerable<TextLine> LinesOf(string paragraph, bool isHeading)
    {
        float fontSize = isHeading ? HeadingSize : DetailSize;
        string[] wrapped = [.. Wrap(paragraph, fontSize, WidthOf(paragraph, fontSize) > 3 * Widest ? 1.5f * Widest : Widest).Take(MostLinesOfAParagraph + 1)];
        return wrapped.Take(MostLinesOfAParagraph)
            .Select((text, i) => new TextLine(
                i == MostLinesOfAParagraph - 1 && wrapped.Length > MostLinesOfAParagraph ? text + " …" : text,
                fontSize,
                isHeading));
    }
}

internal sealed record TextLine(string Text, float FontSize, bool IsHeading)
{
    public float Height => FontSize + 3;
}
