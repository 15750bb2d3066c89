namespace SpnToolkit.Data;

/// <summary>A column of dates or times of day, or a pair of both, as hours since 1970.</summary>
internal sealed class DateColumn(TimeColumns source, CsvLayout layout, CsvOptions options) : CsvColumn(source.Main, layout.NameOf(source.Main), 3, (int?)options.DateOrder)
{
    private DateText? firstDate;
    private double previous = double.NegativeInfinity;
    private bool hasCst;

    /// <summary>False if the cells are times of day alone.</summary>
    public bool HasDays => firstDate is { IsClockOnly: false };

    /// <summary>See <see cref="CsvTable.Zone"/>.</summary>
    public string? Zone => firstDate is not { HasZone: true } ? null : hasCst ? "UTC (with CST as UTC-6)" : "UTC";

    public override IEnumerable<int> Indices => source.All;

    protected override string Convention => "order of day and month";

    public override int? MissingIn(string text, CsvRows row) => base.MissingIn(text, row) ?? (source.Clock is { } clock && NumberText.IsMissing(row[clock]) ? clock : null);

    public override double[] Finish(List<Diagnostic> warnings)
    {
        if (source.Unjoined is { } clock)
        {
            warnings.Add(new Diagnostic($"column {layout.List([clock])} may hold the times of day of '{Name}', but only the dates are read", layout.HeaderPlace, IsWarning: true)
            {
                Remedies = [Remedy.Set("Time", $"{Name}+{Shown(layout.NameOf(clock))}", "to read both")],
            });
        }

        return base.Finish(warnings);
    }

    protected override void Parse(string text, double[] values, CsvRows row)
    {
        if (DateText.Split(text) is not { } date)
        {
            Array.Fill(values, double.NaN);
            return;
        }

        if (source.Clock is { } column)
        {
            date = TimeColumns.ReadClock(source.ClockOf(row)) is { } clock
                ? date.At(clock)
                : throw new ModelException($"'{Shown(row[column])}' in column {layout.List([column])} is not a time of day; write it like 14:30:00", row.Locate(column));
        }

        hasCst |= date.IsInCst;
        for (int order = 0; order < values.Length; order++)
        {
            values[order] = date.Hours((DateOrder)order);
        }

        firstDate ??= date;
        string? fault = values.AsSpan().IndexOfAnyExcept(double.NaN) < 0 ? null
            : date.HasZone != firstDate.Value.HasZone ? "cannot be compared with the first row, since only one of them has a time zone"
            : date.IsClockOnly != firstDate.Value.IsClockOnly ? "cannot be compared with the first row, since only one of them has a date"
            : date.IsClockOnly && values[0] < previous ? "is earlier than the row before; times that pass midnight need their dates"
            : null;
        previous = fault is null ? values[0] : throw new ModelException([Fault(text, fault, row)]);
    }

    protected override string Unreadable(string text) => "is not a date; write it like 2025-03-04 or 2025-03-04 14:30:00";

    protected override int Choose(IReadOnlyList<List<double>?> candidates, List<Diagnostic> warnings)
    {
        double Span(DateOrder order) => candidates[(int)order]!.Max() - candidates[(int)order]!.Where(double.IsFinite).Min();
        List<DateOrder> orders = [.. Enum.GetValues<DateOrder>().Where(order => candidates[(int)order] is not null)];

        // 13/04/25, 14/04/25 could be in 2013 and 2014, but a short year comes first only if the days then lie closer together.
        if (orders.Contains(DateOrder.Ymd) && orders.Any(order => Span(order) < Span(DateOrder.Ymd)))
        {
            orders.Remove(DateOrder.Ymd);
        }

        if (firstDate!.Value.IsDotted && orders.Contains(DateOrder.Dmy))
        {
            orders.Remove(DateOrder.Mdy);
        }

        // Windows' performance logs put the month first in every country.
        if (layout.NameOf(Index).StartsWith("(PDH-", StringComparison.Ordinal) && orders.Contains(DateOrder.Mdy))
        {
            return (int)DateOrder.Mdy;
        }

        if (orders.All(order => candidates[(int)order]!.SequenceEqual(candidates[(int)orders[0]]!)))
        {
            return (int)orders[0];
        }

        DateText doubtful = DateText.Split(Doubtful!.Text) ?? default;
        IEnumerable<string> meanings = orders.Select(order => FormattableString.Invariant($"{DateText.Moment(doubtful.Hours(order)):d MMMM yyyy}"));
        throw new ModelException(
            $"'{Doubtful.Text}' in column '{Name}' is ambiguous: it can be {string.Join(" or ", meanings.Distinct())}, and no other row settles the order",
            Doubtful.Place,
            [.. orders.Select(order => Remedy.Set(nameof(CsvOptions.DateOrder), order.ToString().ToLowerInvariant()))]);
    }
}
