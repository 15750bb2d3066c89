using System.Text;

namespace SpnToolkit.Data;

/// <summary>
/// The one reader of users' CSV files. It streams, so time and memory are linear in the rows.
/// What is wrong or ambiguous is a <see cref="ModelException"/> with its place; a row with anything in it is never left out without a warning.
/// </summary>
/// <param name="path">The file.</param>
/// <param name="options">What the user says about it.</param>
/// <param name="work">For cancellation and progress.</param>
/// <param name="open">Opens the file in place of the disk, as for an editor's buffer. The stream must be able to seek.</param>
internal sealed class CsvFile(string path, CsvOptions? options = null, Work? work = null, Func<Stream>? open = null)
{
    private readonly CsvOptions options = options ?? new CsvOptions();

    /// <summary>Reads the column of this name or number, or else the only column of numbers, into <see cref="CsvTable.Values"/>.</summary>
    public CsvTable ReadColumn(string? name = null) => Read([name], isObserved: true, (layout, numbers) =>
        [new NumberColumn(name is not null ? layout.Find(name) : layout.Names.Length == 1 ? 0 : Only(layout, Unless(numbers, layout.IndexColumns, layout.CellsOf(0).Take(2).SequenceEqual(["0", "1"]) ? 0 : 1), "Column"), layout, options)]);

    /// <summary>
    /// Reads a column of times, which are numbers or dates, and a column of values. A date is joined with its time of day from another column.
    /// Without a name the times are the only column of dates, or the first of two columns of numbers.
    /// </summary>
    public CsvTable ReadSeries(string? time, string? value) => Read([time, value], isObserved: true, (layout, numbers) =>
    {
        int? valueIndex = value is null ? null : layout.Find(value);
        numbers = Unless([.. numbers.Where(column => column != valueIndex)], layout.IndexColumns, (value is null ? 1 : 0) + (time is null && layout.DateColumns.Count == 0 ? 1 : 0));
        TimeColumns times = time is not null ? TimeColumns.Named(layout, time) : TimeColumns.Around(layout, Only(
            layout, layout.DateColumns.Count > 0 ? TimeColumns.Candidates(layout) : value is null && numbers.Length == 2 ? numbers[..1] : numbers, "Time"));
        if (times.Clock is { } clock && (clock == valueIndex || (valueIndex is null && numbers.SequenceEqual([clock]))))
        {
            times = new TimeColumns(times.Main);
        }

        return
        [
            layout.HoldsDates(times.Main) ? new DateColumn(times, layout, options) : new NumberColumn(times.Main, layout, options),
            new NumberColumn(valueIndex ?? Only(layout, [.. numbers.Except(times.All)], "Value"), layout, options),
        ];
    });

    /// <summary>Reads every column that has a name, as plain numbers. The file must have a header.</summary>
    public CsvTable ReadAll() => Read([], isObserved: false, (layout, _) =>
    {
        int[] named = layout.HasHeader
            ? [.. Enumerable.Range(0, layout.Names.Length).Where(c => layout.Names[c].Length > 0).Except(layout.IndexColumns)]
            : throw new ModelException("the first row must name the columns", layout.HeaderPlace);
        foreach (int column in named.Where(c => layout.TextColumns.Contains(c) && !layout.CellsOf(c).Any(NumberText.IsNumber)))
        {
            throw new ModelException(
                $"column {layout.List([column])} holds text, such as '{CsvColumn.Shown(layout.CellsOf(column).First(cell => cell.Length > 0))}', but every column with a name must hold numbers",
                layout.HeaderPlace,
                Remedy.Edit("delete the column, or empty its name to have it ignored"));
        }

        return [.. named.Select(c => new NumberColumn(layout.Find(layout.Names[c]), layout, options, allowsUnits: false))];
    });

    // Some columns are meant only if there are not enough others.
    private static int[] Unless(int[] columns, IEnumerable<int> unlikely, int needed) => columns.Except(unlikely).ToArray() is var others && others.Length >= needed ? others : columns;

    private static int Only(CsvLayout layout, int[] columns, string setting) => columns is [int only] ? only : throw new ModelException(
        columns.Length == 0 ? $"found no column to take as the {(setting == "Time" ? "time" : "values")}" : $"the columns {layout.List(columns)} could each be meant",
        layout.HeaderPlace,
        [
            Remedy.Set(setting, layout.HasHeader ? "NAME" : "NUMBER"),
            .. layout.HasHeader || layout.Delimiter != ',' ? (Remedy[])[] : [Remedy.Set(nameof(CsvOptions.Decimal), "comma", "if the commas are decimal marks")],
        ]);

    // The columns are chosen from the layout and the columns of numbers that no condition names.
    private CsvTable Read(string?[] names, bool isObserved, Func<CsvLayout, int[], CsvColumn[]> choose)
    {
        string[] wanted = [.. names.OfType<string>(), .. options.Where.Select(condition => condition.Split('=')[0].Trim()).Where(name => name.Length > 0)];
        using Stream stream = open?.Invoke() ?? TextFile.Open(path);
        (Encoding encoding, string head) = CsvEncoding.Sniff(stream, path, options.Encoding, wanted);
        if (string.IsNullOrWhiteSpace(head))
        {
            throw new ModelException($"'{path}' is empty");
        }

        var layout = CsvLayout.Detect(head, path, options, wanted);
        RowFilter[] filters = [.. options.Where.Select(condition => new RowFilter(condition, layout))];
        CsvColumn[] columns = choose(layout, [.. layout.NumberColumns.Except(filters.Select(filter => filter.Column))]);
        using var rows = new CsvRows(new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: false, 1 << 16), path, layout.Delimiter);
        var body = new CsvBody(layout, columns, options, filters, isObserved);
        for (long count = 1; rows.Read(); count++)
        {
            body.Add(rows);
            if (count % 16_384 == 0)
            {
                work?.Report(() => $"reading {path}: line {Numbers.Count(rows.Line)}");
            }
        }

        return body.Finish(path);
    }
}
