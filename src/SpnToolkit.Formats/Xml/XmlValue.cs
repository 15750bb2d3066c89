using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Formats.Xml;

/// <summary>The text of an attribute or an element, which knows where each of its characters stands in the file.</summary>
internal sealed class XmlValue(string text, SourceFile file, int start)
{
    private int[]? offsets;

    public string Text => text;

    public TextSpan Span => Slice(0, text.Length);

    public TextSpan Slice(int from, int to)
    {
        int[] known = offsets ??= Offsets();
        return new TextSpan(file, known[Math.Min(from, text.Length)], known[Math.Min(to, text.Length)]);
    }

    public XmlValue Part(int from, int to) => new(text[from..to], file, Slice(from, to).Start);

    public XmlValue Trimmed()
    {
        int first = text.Length - text.AsSpan().TrimStart().Length, length = text.AsSpan().Trim().Length;
        return length == text.Length ? this : Part(first, first + length);
    }

    public ModelException Error(string message) => new(message, Span.Location);

    // The file's text is longer than the value by its entities, its CDATA marks and the CR of each CRLF.
    private int[] Offsets()
    {
        const string Open = "<![CDATA[", Close = "]]>";
        string raw = file.Text;
        int[] found = new int[text.Length + 1];
        int at = start;
        bool isLiteral = raw.AsSpan(0, at).EndsWith(Open);
        for (int i = 0; i < text.Length; i++)
        {
            for (; raw.AsSpan(at).StartsWith(isLiteral ? Close : Open); isLiteral = !isLiteral)
            {
                at += (isLiteral ? Close : Open).Length;
            }

            found[i] = at;
            at = raw.AsSpan(at) switch
            {
                [] => at,
                ['&', ..] rest when !isLiteral => at + Math.Max(0, rest.IndexOf(';')) + 1,
                ['\r', '\n', ..] => at + 2,
                _ => at + 1,
            };
        }

        found[^1] = at;
        return found;
    }
}
