namespace SpnToolkit.Language.Parsing;

/// <summary>The text of a file or of a setting, which turns offsets into lines and columns.</summary>
internal sealed class SourceFile
{
    private readonly List<int> lineStarts = [0];
    private readonly string?[] lines;

    public SourceFile(string path, string text)
    {
        (Path, Text) = (path, text);
        for (int i = 0; i < text.Length; i++)
        {
            if (IsLineBreak(text[i]) && !text.AsSpan(i).StartsWith("\r\n"))
            {
                lineStarts.Add(i + 1);
            }
        }

        lines = new string?[lineStarts.Count];
    }

    public string Path { get; }

    public string Text { get; }

    /// <summary>For text that was made from another tool's file: the place there that a stretch of this text came from.</summary>
    public Func<int, int, SourceLocation>? Origin { get; init; }

    public static bool IsLineBreak(char c) => c is '\n' or '\r' or '\u2028' or '\u2029';

    /// <summary>The line, from 0, that holds an offset.</summary>
    public int LineOf(int offset) => lineStarts.BinarySearch(offset) is var found and >= 0 ? found : ~lineStarts.BinarySearch(offset) - 1;

    public SourceLocation Locate(int start, int end)
    {
        if (Origin is not null)
        {
            return Origin(start, end);
        }

        int line = LineOf(start), next = line + 1 < lineStarts.Count ? lineStarts[line + 1] : Text.Length;

        // Shared, since a generated model may hold thousands of declarations on one line.
        string text = lines[line] ??= Text[lineStarts[line]..next].TrimEnd('\n', '\r', '\u2028', '\u2029');
        return new SourceLocation(Path, line + 1, start - lineStarts[line] + 1, text, Math.Max(1, end - start));
    }

    /// <summary>The path of a file that this one names, from the working folder.</summary>
    public string Beside(string written)
    {
        string folder = System.IO.Path.GetDirectoryName(Path) ?? "", path = System.IO.Path.Combine(folder, written);

        // A model written on Windows may use backslashes.
        return File.Exists(path) ? path : System.IO.Path.Combine(folder, written.Replace('\\', '/'));
    }
}

/// <summary>A stretch of a file, its end excluded.</summary>
internal sealed record TextSpan(SourceFile File, int Start, int End)
{
    private const int LongestQuote = 60;

    public SourceLocation Location => File.Locate(Start, End);

    /// <summary>The text on one line and cut short, for a message.</summary>
    public string Text
    {
        get
        {
            string text = File.Text.Substring(Start, Math.Min(End - Start, LongestQuote));
            return string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)) + (End - Start > LongestQuote ? "..." : "");
        }
    }

    /// <summary>Whether this starts with the digits after the comma of something like <c>0,5</c>.</summary>
    public bool FollowsDecimalComma =>
        Start >= 2 && Start < File.Text.Length && File.Text[Start - 1] == ',' && char.IsAsciiDigit(File.Text[Start]) && WholePart().Length > 0;

    /// <summary>Ends a message about a span that <see cref="FollowsDecimalComma"/>.</summary>
    public string DecimalCommaAdvice
    {
        get
        {
            string whole = WholePart(), fraction = string.Concat(File.Text.Skip(Start).Take(LongestQuote).TakeWhile(char.IsAsciiDigit));
            string thousands = fraction.Length == 3 && whole != "0" ? $", and thousands without a separator, as {whole}{fraction}" : "";
            return $"'{whole},{fraction}' looks like a number with a decimal comma: write it with a point, as {whole}.{fraction}{thousands}";
        }
    }

    public TextSpan To(TextSpan last) => this with { End = last.End };

    // Empty where the digits end a name or a number that has its point already.
    private string WholePart()
    {
        int first = Start - 1;
        while (first > 0 && char.IsAsciiDigit(File.Text[first - 1]))
        {
            first--;
        }

        return first > 0 && (char.IsLetter(File.Text[first - 1]) || File.Text[first - 1] is '.' or '_') ? "" : File.Text[first..(Start - 1)];
    }
}
