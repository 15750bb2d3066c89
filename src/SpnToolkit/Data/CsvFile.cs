using System.Text;

namespace SpnToolkit.Data;

/// <summary>
/// The one reader of users' CSV files. It streams, so time and memory are linear in the rows.
/// What is wrong or ambiguous is a <see cref="ModelException"/> with its place; a row with anything in it is never left out without a warning.
/// </summary>
/// <param name="path">The file.</param>
/// <param name="options">What the user says about it.</param>
/// <param name="work">For cancellation and progress.</param>
/// <param name="namedAt">Where a model names the file, for the message that it cannot be read.</param>
internal sealed class CsvFile(string path, CsvOptions? options = null, Work? work = null, SourceLocation? namedAt = null)
{
    private readonly CsvOptions options = options ?? new CsvOptions();

    /// <summary>Reads the column of this name or number, or else the only column of numbers, into <see cref="CsvTable.Values"/>.</summary>
    public CsvTable ReadColumn(string? name = null) =>
        Read([name], layout => [new NumberColumn(name is null ? Only(layout, layout.NumberColumns, "column") : layout.Find(name), layout, options)]);

    /// <summary>
    /// Reads a column of times, which are numbers or dates, and a column of values.
    /// Without a name the times are the only column of dates, or the first of two columns of numbers.
    /// </summary>
    public CsvTable ReadSeries(string? time, string? value) => Read([time, value], layout =>
    {
        int? valueIndex = value is null ? null : layout.Find(value);
        int[] numbers = [.. layout.NumberColumns.Where(column => column != valueIndex)];
        int timeIndex = time is not null ? layout.Find(time)
            : layout.DateColumns.Any() ? Only(layout, layout.DateColumns, "time")
            : Only(layout, value is null && numbers.Length == 2 ? numbers[..1] : numbers, "time");
        valueIndex ??= Only(layout, numbers.Where(column => column != timeIndex), "value");
        return
        [
            layout.HoldsDates(timeIndex) ? new DateColumn(timeIndex, layout, options) : new NumberColumn(timeIndex, layout, options),
            new NumberColumn(valueIndex.Value, layout, options),
        ];
    });

    /// <summary>Reads every column that has a name, as numbers. The file must have a header.</summary>
    public CsvTable ReadAll() => Read([], layout => layout.HasHeader
        ? [.. Enumerable.Range(0, layout.Names.Length).Where(c => layout.Names[c].Length > 0).Select(c => new NumberColumn(layout.Find(layout.Names[c]), layout, options))]
        : throw new ModelException("the first row must name the columns", layout.HeaderPlace));

    private int Only(CsvLayout layout, IEnumerable<int> candidates, string option)
    {
        int[] columns = [.. candidates];
        if (columns.Length == 1 || (layout.Names.Length == 1 && option == "column"))
        {
            return columns.FirstOrDefault();
        }

        string commas = layout.HasHeader || layout.Delimiter != ',' ? "" : $". If the commas are decimal marks{options.Remedy("decimal", ["comma"], "add a header").Replace(';', ',')}";
        throw new ModelException(
            (columns.Length == 0 ? $"found no column to take as the {(option == "time" ? "time" : "values")}" : $"the columns {layout.List(columns)} could each be meant")
                + options.Remedy(option, [layout.HasHeader ? "NAME" : "NUMBER"], "name the column") + commas,
            layout.HeaderPlace);
    }

    private CsvTable Read(string?[] names, Func<CsvLayout, CsvColumn[]> choose)
    {
        string[] wanted = [.. names.OfType<string>()];
        using Stream stream = TextFile.Open(path, namedAt);
        (Encoding encoding, string head) = CsvEncoding.Sniff(stream, path, options.Encoding, wanted);
        if (string.IsNullOrWhiteSpace(head))
        {
            throw new ModelException($"'{path}' is empty", namedAt);
        }

        var layout = CsvLayout.Detect(head, path, options, wanted);
        CsvColumn[] columns = choose(layout);
        using var rows = new CsvRows(new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: false, 1 << 16), path, layout.Delimiter);
        var body = new CsvBody(layout, columns, options);
        for (long count = 1; rows.Read(); count++)
        {
            body.Add(rows);
            if (count % 16_384 == 0)
            {
                work?.Report(() => $"reading {path}: line {Numbers.Count(rows.Line)}");
            }
        }

        IReadOnlyList<Diagnostic> warnings = body.Finish();
        return new CsvTable(path, [.. columns.Select(c => layout.NameOf(c.Index))], [.. columns.Select(c => c.Finish())], body.Lines, warnings)
        {
            Time = columns[0] is DateColumn dates ? (dates.HasDays ? TimeKind.Dates : TimeKind.TimesOfDay) : TimeKind.Numbers,
            HeaderPlace = layout.HeaderPlace,
        };
    }
}
