namespace SpnToolkit.Data;

/// <summary>Finds out whether a long table holds several series, such as one for each host, and which column tells them apart.</summary>
internal sealed class SeriesKeys
{
    private const int MostColumns = 12, MostSeries = 2000;

    private readonly CsvLayout layout;
    private readonly List<Key> keys;

    /// <summary>A key is text, or a whole number such as that of a processor.</summary>
    public SeriesKeys(CsvLayout layout, IEnumerable<int> read)
    {
        int[] whole = [.. layout.NumberColumns.Where(c => layout.CellsOf(c).Count(cell => int.TryParse(cell, out _)) * 2 > layout.CellsOf(c).Count())];
        (this.layout, keys) = (layout, [.. layout.TextColumns.Concat(whole).Except(read).Take(MostColumns).Select(c => new Key(c, !whole.Contains(c)))]);
    }

    public void Add(CsvRows row)
    {
        for (int k = keys.Count - 1; k >= 0; k--)
        {
            string cell = row[keys[k].Column];
            keys[k].Numbers.TryAdd(cell, (ushort)keys[k].Numbers.Count, out int number);
            keys[k].Rows.Add((ushort)number);
            if (keys[k].Numbers.Count > MostSeries)
            {
                keys.RemoveAt(k);
            }
        }
    }

    /// <summary>What is wrong with taking these rows as one series, if anything.</summary>
    /// <param name="rows">The rows that count.</param>
    /// <param name="times">The time of every row; for a sample, any number that is the same where the time is.</param>
    /// <param name="values">The value of every row.</param>
    /// <param name="isSeries">False for a sample, where pooling may be meant and so gets only a warning.</param>
    /// <param name="locate">The place of a row.</param>
    public Diagnostic? Check(int[] rows, double[] times, double[] values, bool isSeries, Func<int, SourceLocation> locate)
    {
        keys.RemoveAll(key => key.Numbers.Count < 2);
        if (!isSeries && keys.Count == 0)
        {
            return null;
        }

        int[][] clashes = [.. Clashes(rows, times).Where(clash => clash.Any(row => values[row] != values[clash[0]]))];
        int repeats = clashes.Sum(clash => clash.Length - 1);
        if (repeats >= (isSeries ? 2 : Math.Max(3, rows.Length / 3)) && Separating(rows, clashes, repeats) is { } found)
        {
            return Several(found, "whose rows share their times", locate(clashes[0].Order().ElementAt(1)), isWarning: !isSeries);
        }

        foreach (Key key in keys.Where(key => isSeries && key.IsText && key.Numbers.Count * 4 <= rows.Length))
        {
            if (ShareOfScatterLeft(key, rows, times, values) is < 0.2 and var share)
            {
                return Several([key], "each on a line of its own", locate(rows.First(row => key.Rows[row] != key.Rows[rows[0]])), isWarning: share > 0.02);
            }
        }

        return isSeries && repeats >= 2 && repeats * 4 >= rows.Length
            ? new Diagnostic(
                $"{Numbers.Count(repeats)} rows repeat the time of another with a different value, as if the table held several series or lacked its times of day; all are taken as one series",
                locate(clashes[0].Order().ElementAt(1)),
                IsWarning: true)
            : null;
    }

    // The sets of rows that have one time.
    private static IEnumerable<int[]> Clashes(int[] rows, double[] times)
    {
        int[] order = [.. rows];
        double[] sorted = Array.ConvertAll(rows, row => times[row]);
        if (Enumerable.Range(1, Math.Max(0, sorted.Length - 1)).Any(i => sorted[i] < sorted[i - 1]))
        {
            Array.Sort(sorted, order);
        }

        for (int start = 0, end = 1; start < order.Length; end++)
        {
            if (end == order.Length || sorted[end] != sorted[start])
            {
                if (end - start > 1)
                {
                    yield return order[start..end];
                }

                start = end;
            }
        }
    }

    // The scatter about a line for each key as a share of that about one line; 1 unless the keys take turns or go back in time.
    private static double ShareOfScatterLeft(Key key, int[] rows, double[] times, double[] values)
    {
        double Scatter(IEnumerable<int> part)
        {
            double time = part.Average(row => times[row]), value = part.Average(row => values[row]);
            double tt = part.Sum(row => Math.Pow(times[row] - time, 2)), slope = tt > 0 ? part.Sum(row => (times[row] - time) * (values[row] - value)) / tt : 0;
            return part.Sum(row => Math.Pow(values[row] - value - (slope * (times[row] - time)), 2));
        }

        IGrouping<ushort, int>[] groups = [.. rows.GroupBy(row => key.Rows[row])];
        double Span(IEnumerable<int> part) => part.Max(row => times[row]) - part.Min(row => times[row]);
        double whole = Scatter(rows), rounding = 1e-20 * rows.Sum(row => values[row] * values[row]);
        return groups.Where(group => group.Count() >= 4).Sum(Span) > 1.3 * Span(rows) && whole > rounding ? groups.Sum(Scatter) / whole : 1;
    }

    // The fewest columns, up to three, under which hardly any rows clash. Most rows outside their largest series must be among the clashes.
    private List<Key>? Separating(int[] rows, int[][] clashes, int repeats)
    {
        static long Of(IEnumerable<Key> columns, int row) => columns.Aggregate(0L, (code, key) => (code << 16) | key.Rows[row]);
        int Left(List<Key> columns) => clashes.Sum(clash => clash.Length - clash.DistinctBy(row => Of(columns, row)).Count());
        List<Key> usable = [.. keys.Where(key => key.Numbers.Count * 2 <= rows.Length)];
        foreach (Key[] allowed in new Key[][] { [.. usable.Where(key => key.IsText)], [.. usable] })
        {
            List<Key> chosen = [];
            while (chosen.Count < 3 && allowed.Except(chosen).MinBy(key => (Left([.. chosen, key]), key.Numbers.Count)) is { } best)
            {
                chosen.Add(best);
                if (Left(chosen) * 10 <= repeats)
                {
                    int[] sizes = [.. rows.CountBy(row => Of(chosen, row)).Select(series => series.Value)];
                    return repeats * 2 >= rows.Length - sizes.Max() && sizes.Length * 2 <= rows.Length ? chosen : null;
                }
            }
        }

        return null;
    }

    private Diagnostic Several(List<Key> columns, string evidence, SourceLocation place, bool isWarning)
    {
        string[] names = [.. columns[0].Numbers.Keys.Select(CsvColumn.Shown)];
        string list = string.Join(", ", names.Take(6).Select(name => $"'{name}'")) + (names.Length > 6 ? ", ..." : "");
        string further = columns.Count > 1 ? $", and so does {layout.List(columns.Skip(1).Select(key => key.Column))}" : "";
        return new Diagnostic($"column {layout.List([columns[0].Column])} parts the table into {Numbers.Count(names.Length)} series {evidence} ({list}){further}", place, isWarning)
        {
            Remedies =
            [
                Remedy.Set(nameof(CsvOptions.Where), $"{CsvColumn.Shown(layout.NameOf(columns[0].Column))}={names[0]}", "to pick one"),
                Remedy.Set(nameof(CsvOptions.KeepRows), purpose: "to take them as one"),
            ],
        };
    }

    private sealed class Key(int column, bool isText)
    {
        public int Column => column;

        public bool IsText => isText;

        /// <summary>A number for each of the column's texts.</summary>
        public OrderedDictionary<string, ushort> Numbers { get; } = [];

        public List<ushort> Rows { get; } = [];
    }
}
