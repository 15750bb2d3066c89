using System.Buffers;
using System.Globalization;

namespace SpnToolkit;

/// <summary>Writes lines of CSV (RFC 4180) in which numbers round-trip and text stays text in a spreadsheet.</summary>
internal static class CsvText
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\r\n\t");

    /// <summary>A line without its end. Each cell is a number, a text, or null for an empty one.</summary>
    public static string Row(params IEnumerable<object?> cells) => string.Join(',', cells.Select(Cell));

    private static string Cell(object? cell) => cell switch
    {
        null => "",
        double number => double.IsFinite(number) ? Numbers.Exact(number) : number.ToString(CultureInfo.InvariantCulture),
        bool truth => truth ? "true" : "false",
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
        _ => Text(cell.ToString()!),
    };

    private static string Text(string text)
    {
        // A spreadsheet would run these as a formula.
        string inert = text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? $"'{text}" : text;
        return inert.AsSpan().ContainsAny(NeedQuotes) ? $"\"{inert.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : inert;
    }
}
