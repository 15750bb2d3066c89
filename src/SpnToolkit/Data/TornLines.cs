namespace SpnToolkit.Data;

/// <summary>
/// Tells a line that was cut off while it was written, where 1498.1 has become 14, from a whole one. Many whole files lack their last line break,
/// so it takes a second sign: a missing cell, an open quote, or a last cell that is shorter than those above it.
/// </summary>
/// <param name="column">The rightmost column that is read; a cut beyond it does no harm.</param>
/// <param name="isSeries">A series loses nothing with its last row, so there a doubt is enough to leave it out.</param>
internal sealed class TornLines(int column, bool isSeries)
{
    private const int Kept = 20, FewestAlike = 5;

    private readonly Queue<(string Cell, int Count)> recent = new();

    public enum Verdict
    {
        Whole,
        Doubtful,
        Torn,
    }

    public int Column => column;

    /// <summary>True if the latest row has every sign of a cut but one: its line break, which an editor may have added.</summary>
    public bool LatestLooksCut => recent.ToArray() is [.. var above, var (cell, count)] && count == column + 1 && cell != "0" && SignsOfACut(cell, [.. above.Select(row => row.Cell)]) > 1;

    /// <summary>Notes a row of data, with its cell in <see cref="Column"/>.</summary>
    public void Add(string cell, int count)
    {
        if (recent.Count == Kept)
        {
            recent.Dequeue();
        }

        recent.Enqueue((cell, count));
    }

    public Verdict Judge(CsvRows row, int width)
    {
        if (row.Count > column + 1 || recent.Count < 2 || (row.Count >= width && row.HasLineEnd))
        {
            return Verdict.Whole;
        }

        bool lacksCells = recent.All(above => above.Count > row.Count);
        if (!row.HasLineEnd && (lacksCells || row.EndsInOpenQuote))
        {
            return Verdict.Torn;
        }

        // In the middle of a file, a writer that was stopped has started a new line.
        int signs = row.HasLineEnd && !(lacksCells && row.Count == column + 1) ? 0 : SignsOfACut(row[column], [.. recent.Select(above => above.Cell)]);
        return signs == 0 ? Verdict.Whole : signs > 1 || isSeries || lacksCells ? Verdict.Torn : Verdict.Doubtful;
    }

    private static int SignsOfACut(string cell, string[] above)
    {
        if (above.Length < FewestAlike || cell.Length == 0)
        {
            return 0;
        }

        if (!NumberText.IsNumber(above[^1]) && DateText.IsDate(above[^1]))
        {
            return above.All(date => date.Length == above[0].Length && date.Length > cell.Length) ? 2 : 0;
        }

        (string number, string unit) = Unit.Split(cell) ?? (cell, "");
        if (Unit.Split(above[^1]) is { Unit: var usual } && !char.IsDigit(above[^1][^1]) && above.All(text => Unit.Split(text) is not null))
        {
            return cell != "0" && usual.Length > unit.Length && usual.StartsWith(unit, StringComparison.Ordinal) && usual != unit + "s" ? 2 : unit == "m" && usual == "ms" ? 1 : 0;
        }

        if (unit.Length > 0 || !number.All(c => char.IsDigit(c) || c is '.' or ',' or '-' or ' '))
        {
            return 0;
        }

        // The digits after the last mark; with thousands marks they are as regular as decimals.
        static int Decimals(string text) => text.AsSpan().LastIndexOfAny('.', ',') is >= 0 and int mark ? text.Length - mark - 1 : -1;
        static int Marks(string text) => text.Count(c => c is '.' or ',');
        static int WholeDigits(string text) => text[..^(Decimals(text) + 1)].Count(char.IsDigit);
        bool lacksDecimals = Decimals(above[0]) > 0 && above.All(text => Decimals(text) == Decimals(above[0]))
            && (Decimals(number) < Decimals(above[0]) || (Decimals(number) != Decimals(above[0]) && above.All(text => Marks(text) > Marks(number))));
        bool lacksDigits = above.All(text => WholeDigits(text) > WholeDigits(number)) && (Decimals(number) < 0 || lacksDecimals) && !IsNear(number, above[^1]);
        return (lacksDecimals ? 1 : 0) + (lacksDigits ? 1 : 0);
    }

    // A falling series passes from 1002 to 998.
    private static bool IsNear(string number, string above) =>
        Enum.GetValues<DecimalMark>().Any(mark => NumberText.Parse(number, mark) / NumberText.Parse(above, mark) > 0.4);
}
