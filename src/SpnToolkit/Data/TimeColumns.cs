namespace SpnToolkit.Data;

/// <summary>The columns that make up the time of a row: one, or a date with the time of day beside it, and perhaps AM, PM or a zone after that.</summary>
internal sealed record TimeColumns(int Main, int? Clock = null, int? Suffix = null)
{
    private static readonly HashSet<string> ClockNames = Words.Set(
        "time clock timestamp hour hr zeit uhrzeit stunde heure hora ora orario tijd tijdstip uur tid klockslag kl klo aika kellonaika czas godzina čas idő saat время час ώρα 时间 時間 時刻");

    /// <summary>A column of times of day that was not joined to the dates, since it may hold durations.</summary>
    public int? Unjoined { get; private init; }

    public IEnumerable<int> All => new[] { Main, Clock, Suffix }.OfType<int>();

    /// <summary>The columns that a time could be read from, with a date and its time of day as one.</summary>
    public static int[] Candidates(CsvLayout layout) => layout.DateColumns.Where(c => !HoldsClocks(layout, c)).ToArray() is { Length: > 0 } days ? days : [.. layout.DateColumns];

    /// <summary>The column of this name, or the two of <c>date+time</c>.</summary>
    public static TimeColumns Named(CsvLayout layout, string name) => !layout.Has(name) && name.Split('+', ',') is [var day, var clock] && layout.Has(day) && layout.Has(clock)
        ? Joined(layout, layout.Find(day), layout.Find(clock))
        : Around(layout, layout.Find(name));

    /// <summary>Completes a column of dates with their times of day, or the reverse.</summary>
    public static TimeColumns Around(CsvLayout layout, int column)
    {
        int[] others = [.. Enumerable.Range(0, layout.Names.Length).Where(c => c != column).OrderBy(c => Math.Abs(c - column - 0.25))];
        if (HoldsClocks(layout, column) && others.Where(c => HoldsDays(layout, c)).ToArray() is [int days])
        {
            return Joined(layout, days, column);
        }

        if (!HoldsDays(layout, column))
        {
            return new TimeColumns(column);
        }

        bool IsNamed(int c) => Words.In(layout.Names[c]).Where(word => word is not ("utc" or "gmt" or "local" or "of" or "day" or "hh" or "mm" or "ss" or "h")).ToArray() is [var only] && ClockNames.Contains(only);
        bool daysRepeat = layout.CellsOf(column).Distinct().Count() < layout.CellsOf(column).Count();
        int[] clocks = [.. others.Where(c => HoldsClocks(layout, c) || (daysRepeat && IsNamed(c) && Math.Abs(c - column) == 1 && Most(layout, c, cell => ReadClock(cell) is not null)))];
        int? clock = clocks.Where(IsNamed).Concat(clocks.Where(_ => daysRepeat || !layout.HasHeader)).Cast<int?>().FirstOrDefault();
        return clock is null ? new TimeColumns(column) { Unjoined = clocks.Cast<int?>().FirstOrDefault() } : Joined(layout, column, clock.Value);
    }

    /// <summary>A time of day in a column of its own, where 9, 930, 093000 and 9.30 can mean nothing else. Null if it is none.</summary>
    public static DateText? ReadClock(string text)
    {
        string spelled = text.Contains(':', StringComparison.Ordinal) ? text : !text.All(char.IsAsciiDigit) ? text.Replace('.', ':') : text.Length switch
        {
            1 or 2 => $"{text}:00",
            3 or 4 => $"{text[..^2]}:{text[^2..]}",
            5 or 6 => $"{text[..^4]}:{text[^4..^2]}:{text[^2..]}",
            _ => "",
        };

        // 9.5 is more likely half past nine than five past.
        return text is not [.., '.', _] && DateText.Split(spelled) is { IsClockOnly: true, ClockHours: <= 24 } clock ? clock : null;
    }

    public string ClockOf(CsvRows row) => Suffix is { } suffix ? $"{row[Clock!.Value]} {row[suffix]}" : row[Clock!.Value];

    private static TimeColumns Joined(CsvLayout layout, int days, int clock) =>
        new(days, clock, Most(layout, clock + 1, cell => Words.Fold(cell) is var word && (word is "am" or "pm" || CalendarWords.ZoneHours(word) is not null)) ? clock + 1 : null);

    private static bool HoldsClocks(CsvLayout layout, int column) => Most(layout, column, cell => DateText.Split(cell) is { IsClockOnly: true, ClockHours: <= 24 });

    // A spreadsheet may write a date with 00:00:00 after it.
    private static bool HoldsDays(CsvLayout layout, int column) =>
        layout.HoldsDates(column) && !HoldsClocks(layout, column) && layout.CellsOf(column).All(cell => DateText.Split(cell) is null or { ClockHours: 0 });

    private static bool Most(CsvLayout layout, int column, Func<string, bool> holds) => layout.CellsOf(column).Count(holds) * 2 > layout.CellsOf(column).Count();
}
