using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Formats.Reading;

/// <summary>Some text from another tool's file, which knows where each of its characters stands there.</summary>
internal sealed class Excerpt
{
    private readonly SourceFile file;
    private readonly int start;
    private readonly bool isXml;

    // Only for text that the file does not spell so.
    private readonly TextSpan? whole;
    private int[]? offsets;

    /// <param name="text">The text, with any entities replaced.</param>
    /// <param name="file">The file.</param>
    /// <param name="start">Where it starts.</param>
    /// <param name="isXml">Whether the file may have entities.</param>
    public Excerpt(string text, SourceFile file, int start, bool isXml = true) => (Text, this.file, this.start, this.isXml) = (text, file, start, isXml);

    /// <summary>A text that stands for a stretch of the file as a whole.</summary>
    public Excerpt(string text, TextSpan place)
        : this(text, place.File, place.Start) => whole = place;

    public string Text { get; }

    public TextSpan Span => Slice(0, Text.Length);

    /// <summary>The whole of a file of plain text.</summary>
    public static Excerpt Of(string path, string text) => new(text, new SourceFile(path, text), 0, isXml: false);

    public TextSpan Slice(int from, int to) => whole ?? new TextSpan(file, Offset(from), Offset(to));

    public Excerpt Part(int from, int to) => whole is null ? new(Text[from..to], file, Offset(from), isXml) : As(Text[from..to]);

    /// <summary>Another text at the same place.</summary>
    public Excerpt As(string text) => new(text, Span);

    public Excerpt Trimmed()
    {
        int first = Text.Length - Text.AsSpan().TrimStart().Length, length = Text.AsSpan().Trim().Length;
        return length == Text.Length ? this : Part(first, first + length);
    }

    /// <summary>The parts between these signs, trimmed. A sign in round brackets does not count.</summary>
    public List<Excerpt> Split(params char[] separators)
    {
        List<Excerpt> parts = [];
        for (int first = 0, end = 0, depth = 0; end <= Text.Length; end++)
        {
            depth += end == Text.Length ? 0 : Text[end] == '(' ? 1 : Text[end] == ')' ? -1 : 0;
            if (end == Text.Length || (depth == 0 && separators.Contains(Text[end])))
            {
                parts.Add(Part(first, end).Trimmed());
                first = end + 1;
            }
        }

        return parts;
    }

    public ModelException Error(string message) => new(message, Span.Location);

    private int Offset(int index) => isXml ? (offsets ??= Offsets())[Math.Min(index, Text.Length)] : start + Math.Min(index, Text.Length);

    // The file's text is longer than the value by its entities, its CDATA marks and the CR of each CRLF.
    private int[] Offsets()
    {
        const string Open = "<![CDATA[", Close = "]]>";
        string raw = file.Text;
        int[] found = new int[Text.Length + 1];
        int at = start;
        bool isLiteral = raw.AsSpan(0, at).EndsWith(Open);
        for (int i = 0; i < Text.Length; i++)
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
