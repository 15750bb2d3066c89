namespace SpnToolkit.Data;

/// <summary>Sorts the rows below the header into data, rows that are left out with a warning, and errors.</summary>
internal sealed class CsvBody
{
    private readonly CsvLayout layout;
    private readonly CsvColumn[] columns;
    private readonly CsvOptions options;
    private readonly RowFilter[] filters;
    private readonly NonDataLines nonData;
    private readonly TornLines torn;
    private readonly RowLabels? labels;
    private readonly SeriesKeys? keys;
    private readonly bool isSeries;
    private readonly string[] cells;
    private readonly int[] stampColumns;
    private readonly List<int> lines = [];
    private readonly List<double> stamps = [];
    private readonly List<Diagnostic> warnings = [];
    private readonly OrderedDictionary<string, (SourceLocation First, int Count)> skipped = [];

    // The rows of a series without a time. Each is an error, unless it turns out to be a summary.
    private readonly OrderedDictionary<int, Diagnostic> undated = [];
    private bool followsGap;

    /// <param name="layout">Where the table is.</param>
    /// <param name="columns">The columns to read.</param>
    /// <param name="options">What the user says.</param>
    /// <param name="filters">The conditions of the options.</param>
    /// <param name="isObserved">True for a sample (one column) or a series (two), which may hide summaries and further series.</param>
    public CsvBody(CsvLayout layout, CsvColumn[] columns, CsvOptions options, RowFilter[] filters, bool isObserved)
    {
        (this.layout, this.columns, this.options, this.filters) = (layout, columns, options, filters);
        (isSeries, cells, nonData) = (isObserved && columns.Length == 2, new string[columns.Length], new NonDataLines(layout));
        torn = new TornLines(columns.SelectMany(column => column.Indices).Max(), isSeries);
        bool isChecked = isObserved && !options.KeepRows;
        stampColumns = isChecked && !isSeries && TimeColumns.Candidates(layout) is [int dates] ? [.. TimeColumns.Around(layout, dates).All] : [];
        labels = isChecked ? new RowLabels(layout, isSeries ? columns[0].Index : null, columns[^1].Index) : null;
        keys = isChecked && (isSeries || stampColumns.Length > 0) ? new SeriesKeys(layout, [.. columns.SelectMany(column => column.Indices), .. stampColumns]) : null;
    }

    public void Add(CsvRows row)
    {
        if (row.HasOpenQuote)
        {
            throw new ModelException("a quote in this row is not closed, so the following lines would be lost", row.Locate(row.Count - 1) with { Length = 1 });
        }

        if (row.Line < layout.FirstLine || row.Width == 0)
        {
            followsGap = true;
            return;
        }

        for (int c = 0; c < columns.Length; c++)
        {
            cells[c] = row[columns[c].Index];
        }

        if (IsData(row))
        {
            Take(row);
        }
    }

    /// <summary>Checks the table as a whole, and gives it without its summary rows.</summary>
    public CsvTable Finish(string path)
    {
        Array.ForEach(filters, filter => filter.Finish());
        if (lines.Count == undated.Count)
        {
            throw new ModelException([undated.Values.FirstOrDefault() ?? new Diagnostic("there is no row of data below the header", layout.HeaderPlace)]);
        }

        SourceLocation Locate(int row) => new(path, lines[row], 1);
        double[][] values = [.. columns.Select(column => column.Finish(warnings))];
        SummaryRows? summaries = labels is null ? null : new SummaryRows(values[^1], labels, undated.Keys, Locate);
        SortedDictionary<int, string> left = summaries?.Found ?? [];
        if (undated.Where(row => !left.ContainsKey(row.Key)).Select(row => row.Value).FirstOrDefault() is { } fault)
        {
            throw new ModelException([fault]);
        }

        int[] kept = [.. Enumerable.Range(0, lines.Count).Where(row => !left.ContainsKey(row))];
        Diagnostic? mixed = keys?.Check(kept, isSeries ? values[0] : [.. stamps], values[^1], isSeries, Locate);
        if (mixed is { IsWarning: false })
        {
            throw new ModelException([mixed]);
        }

        if (labels is not null && torn.LatestLooksCut && !left.ContainsKey(lines.Count - 1))
        {
            warnings.Add(new Diagnostic("the last row may be cut off, since it has fewer digits and decimals than those above it, but it is kept", Locate(lines.Count - 1), IsWarning: true));
        }

        Diagnostic?[] doubts = [.. warnings, summaries?.Doubt, mixed, .. left.Take(1).Select(first => LeftOut($"a summary, since {first.Value}", Locate(first.Key), left.Count) with
        {
            Remedies = undated.Count > 0 ? [] : [Remedy.Set(nameof(CsvOptions.KeepRows), purpose: "if it is an observation")],
        })];
        SourceLocation[] above = [.. layout.DoubtfulRowsAbove];
        return new CsvTable(
            path,
            [.. columns.Select(column => layout.NameOf(column.Index))],
            left.Count == 0 ? values : [.. values.Select(column => Array.ConvertAll(kept, row => column[row]))],
            Array.ConvertAll(kept, row => lines[row]),
            [
                .. above.Take(1).Select(first => LeftOut($"above the header, which is line {layout.HeaderPlace.Line}", first, above.Length)),
                .. skipped.Select(entry => LeftOut(entry.Key, entry.Value.First, entry.Value.Count)),
                .. doubts.Append(options.KeepRows ? null : layout.HeaderDoubt).OfType<Diagnostic>(),
            ])
        {
            Time = columns[0] is DateColumn dates ? (dates.HasDays ? TimeKind.Dates : TimeKind.TimesOfDay) : TimeKind.Numbers,
            Zone = (columns[0] as DateColumn)?.Zone,
            Units = [.. columns.Select(column => (column as NumberColumn)?.UnitName)],
            HeaderPlace = layout.HeaderPlace,
        };
    }

    private static Diagnostic LeftOut(string reason, SourceLocation first, int count) =>
        new(count == 1 ? $"left out this row: {reason}" : $"left out this row and {Numbers.Count(count - 1)} more: {reason}", first, IsWarning: true);

    private bool IsData(CsvRows row)
    {
        bool hasNumber = cells[^1] is [var start, ..] && char.IsAsciiDigit(start) && (row.Count > 1 || layout.Width == 1);
        if (nonData.ReasonFor(row, hasNumber, !hasNumber && cells.All(NumberText.IsMissing)) is { } reason)
        {
            Skip(reason, row, 0);
            return false;
        }

        if (row.Count > layout.Width && row.Width > layout.Width)
        {
            string cause = layout.Delimiter == ',' ? "a number or a text with a comma in it must be in quotes" : "a text with the delimiter in it must be in quotes";
            throw new ModelException($"this row has {row.Width} cells, but the table has {layout.Width} columns; {cause}", row.Locate(layout.Width));
        }

        foreach (RowFilter filter in filters)
        {
            if (!filter.Keeps(row))
            {
                return false;
            }
        }

        switch (options.KeepRows ? TornLines.Verdict.Whole : torn.Judge(row, layout.Width))
        {
            case TornLines.Verdict.Torn:
                Skip(row.HasLineEnd ? "the line is cut off" : "the last line seems cut off; if it is whole, end it with a line break", row, row.Count - 1);
                return false;
            case TornLines.Verdict.Doubtful:
                warnings.Add(new Diagnostic(
                    "the last line may be cut off, since it has no line break and fewer digits than those above it, but it is kept; delete it, or end it with a line break",
                    row.Locate(torn.Column),
                    IsWarning: true));
                break;
        }

        return true;
    }

    private void Take(CsvRows row)
    {
        bool lacksTime = isSeries && labels is not null && !NumberText.IsMissing(cells[1])
            && (NumberText.IsMissing(cells[0]) ? !options.SkipMissing : !char.IsDigit(cells[0][0]) && (!cells[0].Any(char.IsDigit) || (!DateText.IsDate(cells[0]) && StatisticWords.In(cells[0]) is not null)));
        for (int c = lacksTime ? 1 : 0; c < columns.Length; c++)
        {
            if (columns[c].MissingIn(cells[c], row) is not { } missing)
            {
                continue;
            }

            Skip(options.SkipMissing ? NoValue(missing) : throw new ModelException([Missing(row, missing)]), row, missing);
            return;
        }

        if (lacksTime)
        {
            undated[lines.Count] = NumberText.IsMissing(cells[0]) ? Missing(row, columns[0].Index) : columns[0].Refusal(cells[0], row);
            columns[0].AddGap();
        }

        for (int c = lacksTime ? 1 : 0; c < columns.Length; c++)
        {
            columns[c].Add(cells[c], row);
        }

        if (stampColumns.Length > 0)
        {
            stamps.Add(stampColumns.Aggregate(0, (hash, column) => HashCode.Combine(hash, row[column])));
        }

        labels?.Add(row, followsGap);
        keys?.Add(row);
        torn.Add(torn.Column == columns[^1].Index ? cells[^1] : row[torn.Column], row.Count);
        lines.Add(row.Line);
        followsGap = false;
    }

    private string NoValue(int column) => $"no value in column {layout.List([column])}";

    private Diagnostic Missing(CsvRows row, int column) => new($"this row has {NoValue(column)}{(row.HasLineEnd ? "" : ", and may be cut off")}", row.Locate(column))
    {
        Remedies = [Remedy.Edit("fill it in"), Remedy.Set(nameof(CsvOptions.SkipMissing), purpose: "to leave such rows out")],
    };

    private void Skip(string reason, CsvRows row, int column) =>
        skipped[reason] = skipped.TryGetValue(reason, out (SourceLocation First, int Count) seen) ? (seen.First, seen.Count + 1) : (row.Locate(column), 1);
}
