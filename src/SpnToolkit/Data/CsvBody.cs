namespace SpnToolkit.Data;

/// <summary>Sorts the rows below the header into data, rows that are left out with a warning, and errors.</summary>
internal sealed class CsvBody(CsvLayout layout, CsvColumn[] columns, CsvOptions options)
{
    private readonly OrderedDictionary<string, (SourceLocation First, int Count)> skipped = [];
    private readonly string[] cells = new string[columns.Length];
    private readonly int[] labelColumns = [.. Enumerable.Range(0, Math.Min(layout.Width, 3)).Except(columns.Select(column => column.Index))];
    private Diagnostic? summary;

    /// <summary>The line of each row of data.</summary>
    public List<int> Lines { get; } = [];

    public void Add(CsvRows row)
    {
        if (row.HasOpenQuote)
        {
            throw new ModelException("a quote in this row is not closed, so the following lines would be lost", row.Locate(row.Count - 1) with { Length = 1 });
        }

        if (row.Line < layout.FirstLine || row.Width == 0)
        {
            return;
        }

        int missing = -1;
        bool startsWithDigit = false;
        for (int c = columns.Length - 1; c >= 0; c--)
        {
            cells[c] = row[columns[c].Index];
            missing = NumberText.IsMissing(cells[c]) ? c : missing;
            startsWithDigit |= cells[c].Length > 0 && char.IsAsciiDigit(cells[c][0]);
        }

        if ((!startsWithDigit || CsvLayout.IsComment(row[0])) && NotData(row) is { } reason)
        {
            Skip(reason, row, 0);
            return;
        }

        if (row.Count > layout.Width && row.Width > layout.Width)
        {
            string cause = layout.Delimiter == ',' ? "a number or a text with a comma in it must be in quotes" : "a text with the delimiter in it must be in quotes";
            throw new ModelException($"this row has {row.Width} cells, but the table has {layout.Width} columns; {cause}", row.Locate(layout.Width));
        }

        if (missing >= 0)
        {
            Missing(row, columns[missing].Index);
            return;
        }

        summary = Summary(row);
        for (int c = 0; c < columns.Length; c++)
        {
            if (IsSummaryLabel(cells[c]))
            {
                throw new ModelException([SummaryAt(row, columns[c].Index)]);
            }

            columns[c].Add(cells[c], row);
        }

        Lines.Add(row.Line);
    }

    /// <summary>Checks the table as a whole, and gives the warnings.</summary>
    public IReadOnlyList<Diagnostic> Finish()
    {
        if (summary is not null || Lines.Count == 0)
        {
            throw new ModelException([summary ?? new Diagnostic("there is no row of data below the header", layout.HeaderPlace)]);
        }

        static Diagnostic Warning(string reason, SourceLocation first, int count) =>
            new(count == 1 ? $"left out this row: {reason}" : $"left out this row and {Numbers.Count(count - 1)} more: {reason}", first, IsWarning: true);
        SourceLocation[] above = [.. layout.DoubtfulRowsAbove];
        return
        [
            .. above.Take(1).Select(first => Warning($"above the header, which is line {layout.HeaderPlace.Line}", first, above.Length)),
            .. skipped.Select(entry => Warning(entry.Key, entry.Value.First, entry.Value.Count)),
        ];
    }

    private static bool IsSummaryLabel(string cell) => cell.Length is > 1 and < 16 && char.IsLetter(cell[0]) && cell.TrimEnd(':').ToUpperInvariant() is
        "TOTAL" or "TOTALS" or "GRAND TOTAL" or "SUM" or "AVERAGE" or "AVG" or "MEAN" or "SUMME" or "GESAMT" or "TOTALE" or "ИТОГО" or "合计" or "总计" or "合計";

    private static Diagnostic SummaryAt(CsvRows row, int column) => new($"the row '{row[column]}' sums up the others and is no observation; delete it", row.Locate(column));

    // Only the last row counts as a summary, and only if its label is not one that the data uses.
    private Diagnostic? Summary(CsvRows row)
    {
        foreach (int column in labelColumns)
        {
            if (IsSummaryLabel(row[column]) && !layout.Repeats(column, row[column]))
            {
                return SummaryAt(row, column);
            }
        }

        return null;
    }

    private string? NotData(CsvRows row)
    {
        if (CsvLayout.IsComment(row[0]))
        {
            return "a comment";
        }

        if (layout.HasHeader && row.Width == layout.Names.Length && row.Cells().SequenceEqual(layout.Names))
        {
            return "the header again";
        }

        bool isUnits = row.Line == layout.FirstLine && layout.HasHeader && !cells.All(NumberText.IsMissing) && CsvLayout.IsUnits(row.Cells());
        return isUnits ? "units below the header" : null;
    }

    private void Missing(CsvRows row, int column)
    {
        string cause = $"no value in column '{CsvColumn.Shown(layout.NameOf(column))}'";
        if (!options.SkipMissing)
        {
            string remedy = options.Spell("skip-missing", "") is { } option ? $", or give {option} to leave such rows out" : " or delete the row";
            throw new ModelException($"this row has {cause}; fill it in{remedy}", row.Locate(column));
        }

        Skip(cause, row, column);
    }

    private void Skip(string reason, CsvRows row, int column) =>
        skipped[reason] = skipped.TryGetValue(reason, out (SourceLocation First, int Count) seen) ? (seen.First, seen.Count + 1) : (row.Locate(column), 1);
}
