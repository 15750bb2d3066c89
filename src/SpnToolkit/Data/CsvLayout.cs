using System.Globalization;
using System.Text;

namespace SpnToolkit.Data;

/// <summary>Where the table is in a file: its delimiter, header and first row, judged from the file's first lines.</summary>
internal sealed class CsvLayout
{
    private const int RowsSeen = 200;

    private readonly List<Row> rows = [];
    private readonly string path;
    private readonly Row? header;
    private readonly int[] valueColumns;
    private readonly int namesFound;

    private CsvLayout(string head, string path, char delimiter, IReadOnlyList<string> wanted)
    {
        (this.path, Delimiter) = (path, delimiter);
        using var reader = new CsvRows(new StringReader(head), path, delimiter);
        while (rows.Count < RowsSeen && reader.Read())
        {
            if (reader.Width > 0 && !reader[0].StartsWith("```", StringComparison.Ordinal) && !(reader.Line == 1 && Declared(head) is not null))
            {
                rows.Add(new Row(reader.Cells(), reader.Count, reader.Locate(0)));
            }
        }

        // The later rows show what the data looks like, whatever stands above it.
        Row[] body = [.. rows.Where(row => row.Cells.Any(IsValue))];
        body = body[(body.Length / 3)..];
        int width = body.Select(row => row.Cells.Length).DefaultIfEmpty().Max();
        valueColumns = [.. Enumerable.Range(0, width).Where(c => body.Count(row => IsValue(row[c])) > body.Count(row => IsText(row[c])))];

        int Found(Row row) => wanted.Count(name => !NumberText.IsNumber(name) && row.Cells.Any(cell => Key(cell) == Key(name)));
        namesFound = rows.Select(Found).DefaultIfEmpty().Max();
        Row[] named = namesFound == 0 ? [] : [.. rows.Where(row => Found(row) == namesFound)];
        header = named.FirstOrDefault(FillsValueColumns) ?? named.FirstOrDefault() ?? GuessHeader();
        FirstLine = header is not null ? header.Place.Line + 1 : rows.FirstOrDefault(row => !IsComment(row[0]))?.Place.Line ?? 1;
        Names = header?.Cells ?? [.. Enumerable.Range(1, width).Select(number => number.ToString(CultureInfo.InvariantCulture))];
        Width = Math.Max(header?.Count ?? Data.FirstOrDefault()?.Count ?? 0, 1);
    }

    public char Delimiter { get; }

    /// <summary>The column names; without a header, their numbers from 1.</summary>
    public string[] Names { get; }

    public bool HasHeader => header is not null;

    /// <summary>The most cells that a row may fill.</summary>
    public int Width { get; }

    /// <summary>The line after the header.</summary>
    public int FirstLine { get; }

    public SourceLocation HeaderPlace => (header ?? rows.FirstOrDefault())?.Place ?? new SourceLocation(path, 1, 1);

    public IEnumerable<int> DateColumns => valueColumns.Where(c => Data.Count(row => IsValue(row[c]) && !NumberText.IsNumber(row[c])) > Data.Count(row => NumberText.IsNumber(row[c])));

    public IEnumerable<int> NumberColumns => valueColumns.Except(DateColumns);

    /// <summary>The rows above the header that could be data: a title holds no number, and a comment says what it is.</summary>
    public IEnumerable<SourceLocation> DoubtfulRowsAbove => rows
        .Where(row => row.Place.Line < FirstLine - 1 && !IsComment(row[0]))
        .Where(row => valueColumns.Any(c => IsValue(row[c])) || (namesFound == 0 && row.Place.Line == FirstLine - 2 && FillsValueColumns(row)))
        .Select(row => row.Place);

    /// <summary>The decimal mark of the file's first rows, if every number that shows one agrees.</summary>
    public DecimalMark? ShownDecimalMark
    {
        get
        {
            DecimalMark[] possible = [.. Enum.GetValues<DecimalMark>().Where(mark => Data
                .SelectMany(row => valueColumns.Select(c => row[c]))
                .All(cell => !NumberText.IsNumber(cell) || !double.IsNaN(NumberText.Parse(cell, mark))))];
            return possible.Length == 1 ? possible[0] : null;
        }
    }

    private IEnumerable<Row> Data => rows.Where(row => row.Place.Line >= FirstLine);

    private bool RowsFitHeader => Data.Count(row => row.Cells.Length > Width) * 4 <= Data.Count();

    /// <summary>Takes the delimiter under which the wanted names appear, the rows fit the header, and the most columns hold values.</summary>
    public static CsvLayout Detect(string head, string path, CsvOptions options, IReadOnlyList<string> wanted)
    {
        // A delimiter that does not occur stands for a file of one column, whose commas are decimal marks.
        char[] candidates = (options.Delimiter ?? Declared(head)) is { } known ? [known] : [.. "\t;|,".Where(head.Contains), '\u001F'];
        return candidates
            .Select(candidate => new CsvLayout(head, path, candidate, wanted))
            .Where(layout => candidates.Length == 1 || layout.HasHeader || layout.Delimiter != ',' || options.Decimal != DecimalMark.Comma)
            .MaxBy(layout => (layout.namesFound, layout.valueColumns.Length > 0, layout.RowsFitHeader, layout.valueColumns.Length))!;
    }

    /// <summary>What is left of a column name without case, spaces and underscores.</summary>
    public static string Key(string name) =>
        string.Concat(name.Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '\uFFFE') && !char.IsSurrogate(c)).Select(NumberText.Plain))
            .Normalize(NormalizationForm.FormC)
            .ToUpperInvariant()
            .TrimStart('#');

    public static bool IsComment(string firstCell) =>
        (firstCell.StartsWith('#') && (firstCell.Length == 1 || firstCell[1] is ' ' or '#')) || firstCell.StartsWith("```", StringComparison.Ordinal);

    public static bool IsUnits(string[] cells) => cells.All(cell => cell is "" or "-" or ['(' or '[', not (>= '0' and <= '9'), .., ')' or ']']
        || cell.ToLowerInvariant() is "s" or "ms" or "sec" or "seconds" or "min" or "minutes" or "h" or "hours" or "d" or "days" or "%" or "utc"
            or "b" or "bytes" or "kb" or "mb" or "gb" or "kib" or "mib" or "gib");

    /// <summary>True for a column of dates, also of those like 20250304, which as numbers would leap at the end of each month.</summary>
    public bool HoldsDates(int column) =>
        DateColumns.Contains(column) || Data.Select(row => row[column]).Where(IsValue).DefaultIfEmpty("").All(DateText.IsDate);

    /// <summary>True if more than one of the first rows has this text in this column.</summary>
    public bool Repeats(int column, string text) => Data.Count(row => row[column] == text) > 1;

    /// <summary>The column of this name, or else of this number from 1.</summary>
    public int Find(string name)
    {
        int[] Matching(Func<string, bool> matches) => [.. Enumerable.Range(0, Names.Length).Where(c => matches(Names[c]))];
        int[] found = Matching(cell => cell == name) is { Length: > 0 } exact ? exact : Matching(cell => Key(cell) == Key(name));
        if (found.Length > 1)
        {
            throw new ModelException($"columns {found[0] + 1} and {found[1] + 1} are both named '{name}'; rename one, or give its number", HeaderPlace);
        }

        if (found.Length == 1 || (int.TryParse(name, CultureInfo.InvariantCulture, out int number) && number >= 1 && number <= Names.Length))
        {
            return found.Length == 1 ? found[0] : int.Parse(name, CultureInfo.InvariantCulture) - 1;
        }

        string hint = Spelling.Hint(name, Names) is { Length: > 0 } near ? near : $"; the columns are {List(Enumerable.Range(0, Names.Length))}";
        throw new ModelException($"there is no column '{name}'{(HasHeader ? hint : "; the file has no header, so give the column's number, from 1")}", HeaderPlace);
    }

    public string List(IEnumerable<int> columns) => string.Join(", ", columns.Take(20).Select(c => $"'{CsvColumn.Shown(NameOf(c))}'"));

    public string NameOf(int column) =>
        column < Names.Length && Names[column].Length > 0 ? Names[column] : (column + 1).ToString(CultureInfo.InvariantCulture);

    // Excel's own first line.
    private static char? Declared(string head) =>
        head.TrimStart('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', char mark and not ('"' or '\r' or '\n'), '\r' or '\n' or '"', ..] ? mark : null;

    private static bool IsValue(string cell) => NumberText.IsNumber(cell) || DateText.IsDate(cell);

    private static bool IsText(string cell) => !NumberText.IsMissing(cell) && !IsValue(cell) && NumberText.Infinity(cell) is null;

    private bool FillsValueColumns(Row row) => valueColumns.All(c => IsText(row[c]));

    // The last of the first run of rows that name every column of values. It cannot come after a row of nothing but values.
    private Row? GuessHeader()
    {
        bool IsHeading(Row row) => FillsValueColumns(row) && row.Cells.Any(cell => cell.Length > 0 && !"0123456789+-.".Contains(cell[0]));
        Row[] top = [.. rows.TakeWhile(row => !row.Cells.All(cell => cell.Length == 0 || IsValue(cell)))];
        Row[] run = [.. top.Where(row => !IsComment(row[0])).SkipWhile(row => !IsHeading(row)).TakeWhile(IsHeading)];
        return valueColumns.Length == 0
            ? run.FirstOrDefault(row => row.Cells.Length == run[^1].Cells.Length)
            : run.LastOrDefault(row => !IsUnits(row.Cells) || row.Cells.Length > run[0].Cells.Length) ?? run.FirstOrDefault()
                ?? top.LastOrDefault(row => row.Cells.Any(IsText) && !row.Cells.Any(IsValue) && char.IsLetter(row.Cells[^1][0]) && !IsComment(row[0]));
    }

    private sealed record Row(string[] Cells, int Count, SourceLocation Place)
    {
        public string this[int column] => column < Cells.Length ? Cells[column] : "";
    }
}
