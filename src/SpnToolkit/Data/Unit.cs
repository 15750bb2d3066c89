using System.Globalization;

namespace SpnToolkit.Data;

/// <summary>A unit as a cell writes it beside its number. Two of one dimension convert by their sizes; an unknown one is a dimension of its own.</summary>
internal sealed record Unit(string Name, string Dimension, double Size)
{
    private const int Longest = 16;

    /// <summary>The unit of a plain number.</summary>
    public static Unit None { get; } = Named("");

    /// <summary>Takes <c>1,201.8 MiB</c>, <c>45%</c> or <c>$12</c> apart; null if the text is no number with a unit.</summary>
    public static (string Number, string Unit)? Split(string text)
    {
        if (text.Length < 2 || (char.IsAsciiDigit(text[^1]) && !IsCurrency(text[0])))
        {
            return null;
        }

        int end = text.Length;
        while (end > 0 && !char.IsDigit(text[end - 1]))
        {
            end--;
        }

        (string number, string unit) = end == text.Length ? (text[1..].Trim(), text[..1]) : (text[..end], text[end..].Trim());
        static bool Starts(char c) => char.IsLetter(c) || IsCurrency(c) || c is '%' or '％' or '‰' or '°' or '℃';
        return unit.Length is > 0 and <= Longest && Starts(unit[0]) && unit.All(c => Starts(c) || c is '/' or '.' or '²' or '³') && NumberText.IsNumber(number)
            ? (number, unit)
            : null;
    }

    public static Unit Named(string name)
    {
        // In a rate such as MiB/s, only what is counted may change.
        int slash = name.IndexOf('/', StringComparison.Ordinal);
        string counted = (slash < 0 ? name : name[..slash]).TrimEnd('.'), per = slash < 0 ? "" : name[slash..];
        (string dimension, double size) = Seconds(counted) is { } seconds ? ("second", seconds) : counted switch
        {
            "" => ("", 1),
            "k" or "K" => ("", 1e3),
            "Mil" => ("", 1e6),
            "Bil" => ("", 1e9),
            "Ki" or "Mi" or "Gi" or "Ti" or "Pi" => Prefixed(counted + "B"),
            _ => Prefixed(counted),
        };
        return new Unit(name, dimension + per, size);
    }

    private static bool IsCurrency(char c) => char.GetUnicodeCategory(c) == UnicodeCategory.CurrencySymbol;

    private static double? Seconds(string name) => name is "M" ? null : name.ToLowerInvariant() switch
    {
        "ns" => 1e-9,
        "us" or "\u00B5s" or "\u03BCs" => 1e-6,
        "ms" or "msec" or "millisecond" or "milliseconds" => 1e-3,
        "s" or "sec" or "secs" or "second" or "seconds" or "sek" or "sekunde" or "sekunden" => 1,
        "m" or "min" or "mins" or "minute" or "minutes" or "minuten" => 60,
        "h" or "hr" or "hrs" or "hour" or "hours" or "std" or "stunde" or "stunden" or "heure" or "heures" => 3600,
        "d" or "day" or "days" or "tag" or "tage" or "jour" or "jours" => 86_400,
        "week" or "weeks" => 604_800,
        _ => null,
    };

    // A bare M or G stays unknown, since one tool means 1000 by the step and the next 1024.
    private static (string Dimension, double Size) Prefixed(string name)
    {
        static string? Stem(string stem) => stem switch
        {
            "B" or "o" or "byte" or "bytes" or "Byte" or "Bytes" or "Б" => "byte",
            "b" or "bit" or "bits" => "bit",
            "bps" or "Bps" or "Hz" or "W" or "Wh" or "J" or "V" or "A" => stem,
            _ => null,
        };

        if (Stem(name) is { } plain)
        {
            return (plain, 1);
        }

        bool isBinary = name is [_, 'i', _, ..];
        string? stem = Stem(name[(isBinary ? 2 : 1)..]);
        int power = name[0] == 'm' && stem is not ("byte" or "bit" or "bps") ? -1 : ("KMGTPКМГТП".IndexOf(char.ToUpperInvariant(name[0]), StringComparison.Ordinal) % 5) + 1;
        return stem is null || power == 0 ? ($"'{name.ToLowerInvariant().TrimEnd('s')}'", 1) : (stem, Math.Pow(isBinary ? 1024 : 1000, power));
    }
}
