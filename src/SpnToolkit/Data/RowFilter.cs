namespace SpnToolkit.Data;

/// <summary>Keeps the rows that have one text in one column, for <see cref="CsvOptions.Where"/>.</summary>
internal sealed class RowFilter
{
    private const int MostListed = 12;

    private readonly CsvLayout layout;
    private readonly string text;
    private readonly List<string> others = [];
    private bool hasMatched;

    /// <summary>Either side of the condition may hold a <c>=</c> itself, so it is split where the left side is a column.</summary>
    public RowFilter(string condition, CsvLayout layout)
    {
        int[] signs = [.. Enumerable.Range(0, condition.Length).Where(at => condition[at] == '=')];
        int split = signs.Length > 0
            ? signs.FirstOrDefault(at => layout.Has(condition[..at].Trim()), signs[0])
            : throw new ModelException($"a condition on the rows is written COLUMN=VALUE, such as host=web1, not '{CsvColumn.Shown(condition)}'");
        (this.layout, Column, text) = (layout, layout.Find(condition[..split].Trim()), condition[(split + 1)..].Trim());
    }

    public int Column { get; }

    public bool Keeps(CsvRows row)
    {
        string cell = row[Column];
        hasMatched |= cell == text;
        if (!hasMatched && others.Count <= MostListed && !others.Contains(cell))
        {
            others.Add(cell);
        }

        return cell == text;
    }

    /// <exception cref="ModelException">Rows were offered, and none had the text.</exception>
    public void Finish()
    {
        if (!hasMatched && others.Count > 0)
        {
            string list = string.Join(", ", others.Take(MostListed).Select(other => $"'{CsvColumn.Shown(other)}'")) + (others.Count > MostListed ? ", ..." : "");
            throw new ModelException($"no row has '{CsvColumn.Shown(text)}' in column {layout.List([Column])}, which holds {list}", layout.HeaderPlace);
        }
    }
}
