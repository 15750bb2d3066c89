using System.Globalization;

namespace SpnToolkit.Data;

/// <summary>Reads a number as people and spreadsheets write it.</summary>
internal static class NumberText
{
    private const int Longest = 400;

    /// <summary>The finite number that the text spells with this decimal mark, or NaN. Thousands must come in proper groups.</summary>
    public static double Parse(ReadOnlySpan<char> text, DecimalMark mark)
    {
        if (text.Length > Longest)
        {
            return double.NaN;
        }

        (char point, char thousands) = mark == DecimalMark.Point ? ('.', ',') : (',', '.');
        Span<char> plain = stackalloc char[text.Length];
        int length = 0, digits = 0, groups = 0;
        bool inWholePart = true;
        foreach (char written in text)
        {
            char c = Plain(written);
            if (inWholePart && (c == thousands || c is ' ' or '\''))
            {
                // Groups of two are the Indian way, 12,34,567; the last group always has three digits.
                if (groups++ == 0 ? digits is < 1 or > 3 || plain[length - digits] == '0' : digits != 3 && !(digits == 2 && c == ','))
                {
                    return double.NaN;
                }

                digits = 0;
                continue;
            }

            if (char.IsAsciiDigit(c))
            {
                digits += inWholePart ? 1 : 0;
            }
            else if (c == point || c is 'e' or 'E')
            {
                inWholePart = false;
            }
            else if (c is not ('+' or '-'))
            {
                return double.NaN;
            }

            plain[length++] = c == point ? '.' : c;
        }

        return (groups == 0 || digits == 3)
            && double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value) ? value : double.NaN;
    }

    public static bool IsNumber(string text) => !double.IsNaN(Parse(text, DecimalMark.Point)) || !double.IsNaN(Parse(text, DecimalMark.Comma));

    /// <summary>The infinity that the text spells, if it does.</summary>
    public static double? Infinity(string text) => text.Length <= 9 && text.TrimStart('+', '-').ToUpperInvariant() is "INF" or "INFINITY" or "\u221E"
        ? text[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity
        : null;

    /// <summary>True for an empty cell, and for what programs and people write in place of a value.</summary>
    public static bool IsMissing(string text) => text.Length == 0 || (text.Length <= 9 && !char.IsAsciiDigit(text[0]) && text.ToUpperInvariant() is
        "NA" or "N/A" or "NAN" or "NULL" or "NONE" or "-" or "--" or "\u2013" or "\u2014" or "?" or "UNDEFINED"
        or "#N/A" or "#NV" or "#DIV/0!" or "#VALUE!" or "#REF!" or "#NUM!" or "#NAME?" or "#NULL!");

    /// <summary>The ASCII twin of a full-width character, a typographic minus or apostrophe, or a no-break space.</summary>
    public static char Plain(char c) => c switch
    {
        < '\u0080' => c,
        >= '\uFF01' and <= '\uFF5E' => (char)(c - 0xFEE0),
        '\u2212' or '\u2013' => '-',
        '\u2019' => '\'',
        _ => char.IsWhiteSpace(c) ? ' ' : c,
    };
}
