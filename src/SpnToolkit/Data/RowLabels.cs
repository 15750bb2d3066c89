namespace SpnToolkit.Data;

/// <summary>How much the cells beside a value say that its row is a summary.</summary>
internal enum LabelKind
{
    /// <summary>It has a date, a code or a running number like the other rows.</summary>
    Regular,

    /// <summary>There is no label, or free text as in the other rows.</summary>
    Neutral,

    /// <summary>It follows one of few empty lines, or a lesser column breaks its pattern.</summary>
    SetApart,

    /// <summary>A word or a gap stands where the other rows have a date, a code or a number.</summary>
    Odd,

    /// <summary>The label is the name of a statistic.</summary>
    Named,
}

/// <summary>Collects the form of each row's labels, for <see cref="SummaryRows"/>.</summary>
internal sealed class RowLabels
{
    private readonly Column[] columns;
    private readonly Dictionary<int, (string Text, Statistic Statistic, bool IsWhole)> words = [];
    private readonly HashSet<int> afterGap = [];
    private int count;

    /// <summary>The first label is the time of a series, or else the leftmost other column that has anything in it.</summary>
    public RowLabels(CsvLayout layout, int? time, int value) => columns = [.. Enumerable.Range(0, Math.Min(layout.Width, 8))
        .Where(c => c != time && c != value && layout.CellsOf(c).Any(cell => cell.Length > 0))
        .Take(3)
        .Prepend(time ?? -1)
        .Where(c => c >= 0)
        .Select(c => new Column(c, c < value || c == time))];

    private enum Form : byte
    {
        Empty,
        Text,
        Number,
        Code,
    }

    public void Add(CsvRows row, bool followsGap)
    {
        foreach (Column column in columns)
        {
            string cell = row[column.Index];
            if (column.Add(cell) is { } word && (word.IsWhole || (column.IsLeading && !words.ContainsKey(count))))
            {
                words[count] = (CsvColumn.Shown(cell), word.Statistic, word.IsWhole);
            }
        }

        if (followsGap && count > 0)
        {
            afterGap.Add(count);
        }

        count++;
    }

    public (string Text, Statistic Statistic, bool IsWhole)? WordOf(int row) => words.TryGetValue(row, out (string, Statistic, bool) word) ? word : null;

    /// <summary>The kind of each row. A word that most rows have, as in a column that says <c>mean</c> throughout, counts for nothing.</summary>
    public LabelKind[] Kinds()
    {
        HashSet<string> usual = [.. words.Values.CountBy(word => word.Text).Where(use => use.Value > 1 && use.Value * 5 >= count * 2).Select(use => use.Key)];
        bool gapsAreFew = afterGap.Count <= Math.Max(1, count / 4), partsAreFew = words.Values.Count(word => !word.IsWhole) * 5 < count * 2;
        var kinds = new LabelKind[count];
        for (int row = 0; row < count; row++)
        {
            int odd = 0;
            while (odd < columns.Length && !columns[odd].IsOdd(row))
            {
                odd++;
            }

            bool followsGap = gapsAreFew && afterGap.Contains(row);
            kinds[row] = WordOf(row) is { } word && !usual.Contains(word.Text) && (word.IsWhole || partsAreFew) ? (word.IsWhole ? LabelKind.Named : LabelKind.Odd)
                : odd == 0 && columns.Length > 0 ? LabelKind.Odd
                : odd < columns.Length && columns[odd].IsLeading ? LabelKind.SetApart
                : columns.Length > 0 && columns[0].Forms[row] == Form.Code ? (followsGap ? LabelKind.Neutral : LabelKind.Regular)
                : followsGap ? LabelKind.SetApart
                : LabelKind.Neutral;
        }

        return kinds;
    }

    private sealed class Column(int index, bool isLeading)
    {
        private readonly int[] counts = new int[4];
        private string? firstCode;
        private double previous = double.NaN, previousStep = double.NaN;
        private (string Cell, (Statistic Statistic, bool IsWhole)? Word) latest = ("", null);

        public int Index => index;

        /// <summary>True left of the values, where labels stand; to their right stand notes.</summary>
        public bool IsLeading => isLeading;

        public List<Form> Forms { get; } = [];

        public (Statistic Statistic, bool IsWhole)? Add(string cell)
        {
            Form form = cell.Length == 0 ? Form.Empty
                : !cell.AsSpan().ContainsAnyInRange('0', '9') ? (IsLetterCode(cell) ? Form.Code : Form.Text)
                : cell.Contains(':', StringComparison.Ordinal) ? Form.Code
                : NumberText.Parse(cell, DecimalMark.Point) is var number && !double.IsNaN(number) ? Numbered(number)
                : double.IsNaN(NumberText.Parse(cell, DecimalMark.Comma)) ? Form.Code
                : Numbered(NumberText.Parse(cell, DecimalMark.Comma));
            Forms.Add(form);
            counts[(int)form]++;
            latest = cell == latest.Cell ? latest : (cell, StatisticWords.In(cell));
            return latest.Word;
        }

        public bool IsOdd(int row)
        {
            int patterned = counts[(int)Form.Code] + counts[(int)Form.Number], empty = counts[(int)Form.Empty];
            bool hasPattern = patterned >= 2 && patterned * 4 >= Forms.Count;
            return Forms[row] switch
            {
                Form.Text => hasPattern || (isLeading && empty * 2 >= Forms.Count),
                Form.Empty => isLeading && (hasPattern || empty * 3 <= Forms.Count),
                _ => false,
            };
        }

        // A, B and C are codes, but SD or n below them is not.
        private bool IsLetterCode(string cell) =>
            cell.Length <= 2 && cell.All(char.IsAsciiLetter) && cell.Length == (firstCode ??= cell).Length && char.IsUpper(cell[0]) == char.IsUpper(firstCode[0]);

        // A number that goes on as those above it did is a running number or a time. Any other may be a summary itself.
        private Form Numbered(double number)
        {
            double step = number - previous;
            bool goesOn = step / previousStep is > 0 and <= 2 || step == 1;
            (previous, previousStep) = (number, step);
            return goesOn ? Form.Code : Form.Number;
        }
    }
}
