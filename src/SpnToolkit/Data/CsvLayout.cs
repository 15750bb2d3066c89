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
    private readonly string[][] dimensions;
    private readonly int namesFound;

    private CsvLayout(string head, string path, char delimiter, IReadOnlyList<string> wanted)
    {
        (this.path, Delimiter) = (path, delimiter);
        using var reader = new CsvRows(new StringReader(head), path, delimiter);
        while (rows.Count < RowsSeen && reader.Read())
        {
            if (reader.Width > 0 && !reader[0].StartsWith("```", StringComparison.Ordinal) && !(reader.Line == 1 && Declared(head) is not null) && !NonDataLines.IsEvent(reader.Cells()))
            {
                rows.Add(new Row(reader.Cells(), reader.Count, reader.Locate(0)));
            }
        }

        // The later rows show what the data looks like, whatever stands above it.
        Row[] body = [.. rows.Where(row => row.Cells.Any(cell => IsPlainValue(cell) || Unit.Split(cell) is not null))];
        body = body[(body.Length / 3)..];
        int width = body.Select(row => row.Cells.Length).DefaultIfEmpty().Max();
        dimensions = [.. Enumerable.Range(0, width).Select(c => DimensionsOf([.. body.Select(row => row[c])]))];
        valueColumns = [.. Enumerable.Range(0, width).Where(c => body.Count(row => IsValue(row[c], c)) > body.Count(row => IsText(row[c], c)))];

        int Found(Row row) => wanted.Count(name => !NumberText.IsNumber(name) && row.Cells.Any(cell => Key(cell) == Key(name)));
        namesFound = rows.Select(Found).DefaultIfEmpty().Max();
        Row[] named = namesFound == 0 ? [] : [.. rows.Where(row => Found(row) == namesFound)];
        header = named.FirstOrDefault(FillsValueColumns) ?? named.FirstOrDefault() ?? NumberedHeader() ?? GuessHeader() ?? CommentedHeader();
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

    public IReadOnlyList<int> ValueColumns => valueColumns;

    public IReadOnlyList<int> DateColumns => field ??=
        [.. valueColumns.Where(c => dimensions[c].Length == 0).Where(c => CellsOf(c).Count(cell => IsPlainValue(cell) && !NumberText.IsNumber(cell)) > CellsOf(c).Count(NumberText.IsNumber))];

    public IEnumerable<int> NumberColumns => valueColumns.Except(DateColumns);

    public IEnumerable<int> TextColumns => Enumerable.Range(0, Width).Except(valueColumns).Where(c => CellsOf(c).Any(cell => IsText(cell, c)));

    /// <summary>The column in which pandas and R number the rows, under an empty name.</summary>
    public IEnumerable<int> IndexColumns => NumberColumns.Where(c => c < Names.Length - 1 && HasHeader
        && ((c == 0 && Names[c].Length == 0) || Names[c].StartsWith("Unnamed: ", StringComparison.Ordinal))
        && CellsOf(c).Count(cell => int.TryParse(cell, out _)) * 2 > CellsOf(c).Count());

    /// <summary>The dates in the first rows.</summary>
    public IEnumerable<DateText> Dates => DateColumns.SelectMany(CellsOf).Select(cell => DateText.Split(cell)).OfType<DateText>();

    /// <summary>A warning if the first row is 0, or 0, 1, 2 ..., which is data or the header that pandas writes for columns without names.</summary>
    public Diagnostic? HeaderDoubt => rows is not [var first, _, ..] || !CountsFromZero(first.Cells) || namesFound > 0 ? null
        : header == first ? new Diagnostic("this row is taken as a header, as pandas writes it for columns without names; if it is data, put a header above it", first.Place, IsWarning: true)
        : HasHeader ? null
        : new Diagnostic("this row is taken as data, but pandas writes the same as a header for columns without names; delete it if it is one, or else put a header above it", first.Place, IsWarning: true);

    /// <summary>The rows above the header that could be data: a title holds no number, and a comment says what it is.</summary>
    public IEnumerable<SourceLocation> DoubtfulRowsAbove => rows
        .Where(row => row.Place.Line < FirstLine - 1 && !IsComment(row[0]))
        .Where(row => valueColumns.Any(c => IsValue(row[c], c)) || (namesFound == 0 && row.Place.Line == FirstLine - 2 && FillsValueColumns(row)))
        .Select(row => row.Place);

    /// <summary>The decimal mark of the file's first rows, if every number that shows one agrees.</summary>
    public DecimalMark? ShownDecimalMark
    {
        get
        {
            DecimalMark[] possible = [.. Enum.GetValues<DecimalMark>().Where(mark => Data
                .SelectMany(row => valueColumns.Select(c => Unit.Split(row[c])?.Number ?? row[c]))
                .All(cell => !NumberText.IsNumber(cell) || !double.IsNaN(NumberText.Parse(cell, mark))))];
            return possible.Length == 1 ? possible[0] : null;
        }
    }

    private IEnumerable<Row> Data => rows.Where(row => row.Place.Line >= FirstLine && !IsComment(row[0]));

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
        DateColumns.Contains(column) || CellsOf(column).Where(IsPlainValue).DefaultIfEmpty("").All(cell => DateText.IsDate(cell) && (!NumberText.IsNumber(cell) || cell.All(char.IsDigit)));

    /// <summary>A column's cells in the first rows.</summary>
    public IEnumerable<string> CellsOf(int column) => Data.Select(row => row[column]);

    /// <summary>True if a cell of this row is a number or a date.</summary>
    public bool HasValue(string[] cells) => cells.Where(IsValue).Any();

    /// <summary>True if <see cref="Find"/> knows this name.</summary>
    public bool Has(string name) => Names.Any(cell => Key(cell) == Key(name)) || (int.TryParse(name, CultureInfo.InvariantCulture, out int number) && number >= 1 && number <= Names.Length);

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

    private static bool IsPlainValue(string cell) => NumberText.IsNumber(cell) || DateText.IsDate(cell);

    // Those of a column of numbers with units, or else none. Codes such as 1a and 2b have a different "unit" in nearly every row.
    private static string[] DimensionsOf(string[] cells)
    {
        string[] units = [.. cells.Select(cell => Unit.Split(cell) is { } split && !IsPlainValue(cell) ? Unit.Named(split.Unit).Dimension : null).OfType<string>()], distinct = [.. units.Distinct()];
        return units.Length * 3 > cells.Count(cell => !NumberText.IsMissing(cell)) && distinct.Length <= Math.Max(1, units.Length / 2) ? distinct : [];
    }

    private static bool CountsFromZero(string[] cells) => cells.Length > 0 && cells.Index().All(cell => cell.Item == cell.Index.ToString(CultureInfo.InvariantCulture));

    // Elsewhere 5xx or 15min is the name of a column.
    private bool IsValue(string cell, int column) =>
        IsPlainValue(cell) || (column < dimensions.Length && Unit.Split(cell) is { } split && dimensions[column].Contains(Unit.Named(split.Unit).Dimension));

    private bool IsText(string cell, int column) => !NumberText.IsMissing(cell) && !IsValue(cell, column) && NumberText.Infinity(cell) is null;

    private bool FillsValueColumns(Row row) => valueColumns.All(c => IsText(row[c], c));

    // pandas numbers the columns that have no names from 0, after the name of its index, which is empty by default.
    // Without an index that row could be data, unless the others show that their writer would have put 0.0.
    private Row? NumberedHeader()
    {
        bool IsTitle(Row row) => valueColumns is [0, _, ..] && IsText(row[0], 0) && !CountsFromZero(row.Cells[1..]) && !FillsValueColumns(row);
        Row[] table = [.. rows.SkipWhile(IsTitle)];
        if (table is not [var first, var second, ..])
        {
            return null;
        }

        string[] Below(int column) => [.. table.Skip(1).Select(row => row[column])];
        bool WritesPointZero(int column) => Below(column).All(cell => cell.Contains('.', StringComparison.Ordinal)) && Below(column).Any(cell => cell.EndsWith(".0", StringComparison.Ordinal));
        bool hasIndex = first[0].Length == 0 ? Below(0).All(cell => cell.Length > 0) : valueColumns.Contains(0) && IsText(first[0], 0);
        bool leavesIndexUnnamed = first[0].Length == 0 && first.Cells.Length > 1 && first.Cells.Skip(1).All(cell => IsText(cell, 0)) && HasValue(second.Cells);
        return (hasIndex && (CountsFromZero(first.Cells[1..]) || leavesIndexUnnamed))
            || (first == rows[0] && CountsFromZero(first.Cells) && Enumerable.Range(0, first.Cells.Length).Any(WritesPointZero)) ? first : null;
    }

    // As sadf and NumPy write it. Over a single column, a comment is more likely a remark.
    private Row? CommentedHeader() => rows.TakeWhile(row => IsComment(row[0])).LastOrDefault() is { Count: > 1 } last && FillsValueColumns(last)
        && rows.FirstOrDefault(row => !IsComment(row[0]))?.Count == last.Count ? last : null;

    // The last of the first run of rows that name every column of values. It cannot come after a row of nothing but values.
    private Row? GuessHeader()
    {
        bool IsHeading(Row row) => FillsValueColumns(row) && row.Cells.Any(cell => cell.Length > 0 && !"0123456789+-.".Contains(cell[0]));
        bool IsAmongData(int index) => index >= 3 && valueColumns.Length > 1 && rows[(index - 3)..index].All(row => valueColumns.All(c => IsValue(row[c], c)));
        Row[] top = [.. rows.TakeWhile((row, index) => !IsAmongData(index) && !row.Cells.Index().All(cell => cell.Item.Length == 0 || IsValue(cell.Item, cell.Index)))];
        Row[] run = [.. top.Where(row => !IsComment(row[0])).SkipWhile(row => !IsHeading(row)).TakeWhile(IsHeading)];
        return valueColumns.Length == 0
            ? run.FirstOrDefault(row => row.Cells.Length == run[^1].Cells.Length)
            : run.LastOrDefault(row => !IsUnits(row.Cells) || row.Cells.Length > run[0].Cells.Length) ?? run.FirstOrDefault()
                ?? top.LastOrDefault(row => row.Cells.Where(IsText).Any() && !HasValue(row.Cells) && char.IsLetter(row.Cells[^1][0]) && !IsComment(row[0]));
    }

    private sealed record Row(string[] Cells, int Count, SourceLocation Place)
    {
        public string this[int column] => column < Cells.Length ? Cells[column] : "";
    }
}
