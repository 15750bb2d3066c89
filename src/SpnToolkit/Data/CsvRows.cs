using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace SpnToolkit.Data;

/// <summary>The rows of a CSV text, one at a time, with the place of each cell.</summary>
internal sealed class CsvRows : IDisposable
{
    private const int LongestCell = 1 << 20;

    private readonly CsvParser parser;
    private readonly string path;
    private readonly char delimiter;
    private bool sawStrayQuote;
    private bool? hasLineEnd;
    private string?[] cells = [];

    public CsvRows(TextReader text, string path, char delimiter)
    {
        (this.path, this.delimiter) = (path, delimiter);
        parser = new CsvParser(text, new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter.ToString(),
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = delimiter == ' ' ? [] : [' '],
            BadDataFound = _ => sawStrayQuote = true,
            MaxFieldSize = LongestCell,
            BufferSize = 1 << 15,
        });
    }

    /// <summary>The line on which this row starts, from 1.</summary>
    public int Line { get; private set; }

    public int Count => parser.Count;

    /// <summary>The number of cells without the empty ones at the end.</summary>
    public int Width
    {
        get
        {
            int width = Count;
            while (width > 0 && this[width - 1].Length == 0)
            {
                width--;
            }

            return width;
        }
    }

    /// <summary>True if a quote that is not closed in its cell has swallowed the following lines.</summary>
    public bool HasOpenQuote
    {
        get
        {
            if (parser.RawRow <= Line)
            {
                return false;
            }

            sawStrayQuote = false;
            _ = parser.Record;
            return sawStrayQuote || parser.RawRecord.AsSpan().Count('"') % 2 == 1;
        }
    }

    /// <summary>False for a last line that stops without a line break.</summary>
    public bool HasLineEnd => hasLineEnd ??= parser.RawRecord is [.., '\n' or '\r'];

    /// <summary>True if the last cell opens a quote and does not close it.</summary>
    public bool EndsInOpenQuote => parser.RawRecord is var raw && raw.AsSpan().Count('"') % 2 == 1 && raw.LastIndexOf('"') is var quote && (quote == 0 || raw[quote - 1] == delimiter);

    /// <summary>A cell without the space around it; empty beyond the end of the row.</summary>
    public string this[int column] => column < Count ? cells[column] ??= parser[column].Trim().Trim('\0', '\uFEFF', '\u200B', '\u001A') : "";

    public bool Read()
    {
        (Line, hasLineEnd) = (parser.RawRow + 1, null);
        try
        {
            bool hasRow = parser.Read();
            cells = Count > cells.Length ? new string?[Count] : cells;
            Array.Clear(cells, 0, Count);
            return hasRow;
        }
        catch (MaxFieldSizeException)
        {
            throw new ModelException("a cell is longer than a million characters; is a quote not closed?", new SourceLocation(path, Line, 1));
        }
        catch (IOException failure)
        {
            throw new ModelException($"cannot read '{path}': {failure.Message}");
        }
    }

    public string[] Cells() => [.. Enumerable.Range(0, Width).Select(column => this[column])];

    public SourceLocation Locate(int column)
    {
        string raw = parser.RawRecord;
        int start = 0, line = Line, lineStart = 0;
        for (bool quoted = false; start < raw.Length && column > 0; start++)
        {
            quoted ^= raw[start] == '"';
            column -= !quoted && raw[start] == delimiter ? 1 : 0;
            if (quoted && raw[start] == '\n')
            {
                (line, lineStart) = (line + 1, start + 1);
            }
        }

        string text = raw[lineStart..].Split('\r', '\n')[0];
        start = Math.Min(start - lineStart, text.Length);
        int end = text.AsSpan(start).StartsWith('"') ? text.IndexOf('"', start + 1) + 1 : text.IndexOf(delimiter, start);
        return new SourceLocation(path, line, start + 1, text, Math.Max(1, (end < start ? text.Length : end) - start));
    }

    public void Dispose() => parser.Dispose();
}
