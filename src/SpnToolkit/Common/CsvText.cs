using System.Buffers;
using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace SpnToolkit;

/// <summary>Writes CSV (RFC 4180) in which numbers round-trip and text stays text in a spreadsheet. Each cell is a number, a text, or null for an empty one.</summary>
internal static class CsvText
{
    // With the delimiters that a spreadsheet in another country would split at.
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\r\n\t");

    /// <summary>Writes a table, with the writer's own line ends.</summary>
    public static void Write(TextWriter writer, IEnumerable<IEnumerable<object?>> rows) => WriteTexts(writer, rows.Select(row => row.Select(Cell)));

    /// <summary>One line without its end.</summary>
    public static string Row(params IEnumerable<object?> cells)
    {
        // Setting up a writer costs more than a row of numbers does.
        string[] texts = [.. cells.Select(Cell)];
        if (!texts.Any(IsQuoted))
        {
            return string.Join(',', texts);
        }

        using var line = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "\n" };
        WriteTexts(line, [texts]);
        return line.ToString()[..^1];
    }

    private static void WriteTexts(TextWriter writer, IEnumerable<IEnumerable<string>> rows)
    {
        using var csv = new CsvWriter(writer, new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = writer.NewLine }, leaveOpen: true);
        foreach (IEnumerable<string> row in rows)
        {
            foreach (string cell in row)
            {
                csv.WriteField(cell, IsQuoted(cell));
            }

            csv.NextRecord();
        }
    }

    private static bool IsQuoted(string cell) => cell.AsSpan().ContainsAny(NeedQuotes);

    // A spreadsheet would run a text that starts like a formula. CsvHelper's own guard would mark negative numbers too.
    private static string Cell(object? cell) => cell switch
    {
        null => "",
        double number => double.IsFinite(number) ? Numbers.Exact(number) : number.ToString(CultureInfo.InvariantCulture),
        bool truth => truth ? "true" : "false",
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
        _ => cell.ToString() is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] formula ? $"'{formula}" : cell.ToString()!,
    };
}
