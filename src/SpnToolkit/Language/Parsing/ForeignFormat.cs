using System.Text.RegularExpressions;

namespace SpnToolkit.Language.Parsing;

/// <summary>Recognises text that fails to parse because it is something else altogether.</summary>
internal static class ForeignFormat
{
    private const int Sample = 1 << 18;

    /// <summary>What the text is, as a message; null if it may be a faulty model.</summary>
    public static string? Describe(string text)
    {
        string start = text[..Math.Min(text.Length, Sample)].TrimStart();
        if (start.Contains('\0', StringComparison.Ordinal))
        {
            return "this is not a text file; a model is plain text";
        }

        if (start.StartsWith('<'))
        {
            return "this is XML, not a model in the .spn language";
        }

        if (start.StartsWith(@"{\rtf", StringComparison.Ordinal))
        {
            return "this is a rich text (RTF) document; save the model as plain text";
        }

        bool isGospn = HasLine(@"([ioh]?arc\s+\S+\s+to\s+\w"
            + @"|(exp|imm|gen)\s+\w+\s*(\(\s*(rate|weight|dist|guard|priority)\s*=|\{)"
            + @"|place\s+\w+\s*\(\s*(init|max)\s*=)");
        return isGospn && !HasLine(@"transition\s[^\n]*~")
            ? "this is a gospn model, which shares the extension .spn but is another language; here, write 'place p = 1' for 'place p (init = 1)', "
                + "and a transition with its arcs as 'transition t ~ exp(rate) : p -> q'"
            : null;

        bool HasLine(string pattern) => Regex.IsMatch(start, @"^[ \t]*" + pattern, RegexOptions.Multiline);
    }
}
