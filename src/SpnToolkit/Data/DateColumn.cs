namespace SpnToolkit.Data;

/// <summary>A column of dates or times of day, as hours since 1970.</summary>
internal sealed class DateColumn(int index, CsvLayout layout, CsvOptions options) : CsvColumn(index, layout.NameOf(index), 3, (int?)options.DateOrder)
{
    private DateText? firstDate;
    private double previous = double.NegativeInfinity;

    /// <summary>False if the cells are times of day alone.</summary>
    public bool HasDays => firstDate is { IsClockOnly: false };

    protected override string Convention => "order of day and month";

    protected override void Parse(string text, double[] values, CsvRows row)
    {
        if (DateText.Split(text) is not { } date)
        {
            Array.Fill(values, double.NaN);
            return;
        }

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
        previous = fault is null ? values[0] : throw new ModelException($"'{Shown(text)}' in column '{Name}' {fault}", row.Locate(Index));
    }

    protected override string Unreadable(string text) => "is not a date; write it like 2025-03-04 or 2025-03-04 14:30:00";

    protected override int Choose(IReadOnlyList<List<double>?> candidates)
    {
        double Span(DateOrder order) => candidates[(int)order]!.Max() - candidates[(int)order]!.Min();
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

        if (orders.All(order => candidates[(int)order]!.SequenceEqual(candidates[(int)orders[0]]!)))
        {
            return (int)orders[0];
        }

        DateText doubtful = DateText.Split(Doubtful!.Text) ?? default;
        IEnumerable<string> meanings = orders.Select(order => FormattableString.Invariant($"{DateText.Moment(doubtful.Hours(order)):d MMMM yyyy}"));
        throw new ModelException(
            $"'{Doubtful.Text}' in column '{Name}' is ambiguous: it can be {string.Join(" or ", meanings.Distinct())}, and no other row settles the order"
                + options.Remedy("date-order", [.. orders.Select(order => order.ToString().ToLowerInvariant())], "write the dates like 2025-03-04"),
            Doubtful.Place);
    }
}
