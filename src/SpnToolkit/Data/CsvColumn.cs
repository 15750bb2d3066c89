namespace SpnToolkit.Data;

/// <summary>
/// Collects a column whose cells can be read in several ways, such as with a decimal point or a decimal comma.
/// Every reading is kept until a cell rules it out, so the last row of a file can still settle the first.
/// </summary>
internal abstract class CsvColumn
{
    private readonly List<double>?[] readings;
    private readonly double[] parsed;
    private Cell? deciding;

    /// <param name="index">The column's position.</param>
    /// <param name="name">Its name, for messages.</param>
    /// <param name="readingCount">The number of ways to read a cell.</param>
    /// <param name="only">The reading that the user chose, if any.</param>
    protected CsvColumn(int index, string name, int readingCount, int? only)
    {
        (Index, Name, parsed) = (index, Shown(name), new double[readingCount]);
        readings = [.. Enumerable.Range(0, readingCount).Select(reading => only is null || only == reading ? new List<double>() : null)];
    }

    public int Index { get; }

    /// <summary>Every column that the cells come from.</summary>
    public virtual IEnumerable<int> Indices => [Index];

    protected string Name { get; }

    /// <summary>The first cell whose readings differ.</summary>
    protected Cell? Doubtful { get; private set; }

    /// <summary>A cell's text, short and harmless enough for a message.</summary>
    public static string Shown(string text) => string.Concat(text.Take(60).Select(c => char.IsControl(c) ? ' ' : c)) + (text.Length > 60 ? "..." : "");

    public void Add(string text, CsvRows row)
    {
        Parse(text, parsed, row);
        double agreed = double.NaN;
        for (int reading = 0; reading < readings.Length; reading++)
        {
            if (readings[reading] is not null && !double.IsNaN(parsed[reading]))
            {
                Doubtful ??= double.IsNaN(agreed) || agreed == parsed[reading] ? null : new Cell(Shown(text), row.Locate(Index));
                agreed = parsed[reading];
            }
        }

        if (double.IsNaN(agreed))
        {
            string cause = deciding is null ? $"does not fit the {Convention} that was given" : $"has another {Convention} than '{deciding.Text}' on line {deciding.Place.Line}";
            throw new ModelException([parsed.All(double.IsNaN) ? Refusal(text, row) : Fault(text, cause, row)]);
        }

        for (int reading = 0; reading < readings.Length; reading++)
        {
            if (readings[reading] is not null && double.IsNaN(parsed[reading]))
            {
                (readings[reading], deciding) = (null, new Cell(Shown(text), row.Locate(Index)));
            }

            readings[reading]?.Add(parsed[reading]);
        }
    }

    /// <summary>Adds NaN, for a row that will not be kept.</summary>
    public void AddGap() => Array.ForEach(readings, values => values?.Add(double.NaN));

    /// <summary>The column in which this row lacks what is needed, if there is one.</summary>
    public virtual int? MissingIn(string text, CsvRows row) => NumberText.IsMissing(text) ? Index : null;

    /// <summary>The error for a cell that has no reading.</summary>
    public Diagnostic Refusal(string text, CsvRows row) => StatisticWords.In(text) is { IsWhole: true }
        ? new Diagnostic($"the row '{Shown(text)}' sums up the others and is no observation; delete it", row.Locate(Index))
        : Fault(text, Unreadable(text), row);

    /// <summary>The values, once every row has been added.</summary>
    /// <exception cref="ModelException">The column is ambiguous.</exception>
    public virtual double[] Finish(List<Diagnostic> warnings) =>
        [.. Doubtful is null || readings.Count(values => values is not null) == 1 ? readings.First(values => values is not null)! : readings[Choose(readings, warnings)]!];

    /// <summary>What tells the readings apart, for messages.</summary>
    protected abstract string Convention { get; }

    /// <summary>Gives each reading of a cell, or NaN where it has none.</summary>
    protected abstract void Parse(string text, double[] values, CsvRows row);

    protected abstract string Unreadable(string text);

    /// <summary>Picks among several readings that fit every cell, or refuses.</summary>
    protected abstract int Choose(IReadOnlyList<List<double>?> candidates, List<Diagnostic> warnings);

    protected Diagnostic Fault(string text, string cause, CsvRows row) => new($"'{Shown(text)}' in column '{Name}' {cause}", row.Locate(Index));

    protected sealed record Cell(string Text, SourceLocation Place);
}
