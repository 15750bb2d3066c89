namespace SpnToolkit.Cli.Output;

/// <summary>Lines up columns of plain text. It never wraps or cuts a cell, so a number survives any width of window and a pipe.</summary>
internal static class TextTable
{
    /// <summary>Rows may differ in length; a column that is empty below its header is the caller's to leave out.</summary>
    public static void WriteColumns(this TextWriter writer, IEnumerable<string[]> rows)
    {
        string[][] cells = [.. rows.Select(row => Array.ConvertAll(row, Printable))];
        int[] widths = new int[cells.Select(row => row.Length).DefaultIfEmpty(0).Max()];
        foreach (string[] row in cells)
        {
            for (int column = 0; column < row.Length - 1; column++)
            {
                widths[column] = Math.Max(widths[column], row[column].Length);
            }
        }

        foreach (string[] row in cells)
        {
            writer.WriteLine(string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
        }
    }

    // Names come from users' files, and control characters could drive the terminal.
    public static string Printable(string cell) => cell.Any(char.IsControl) ? string.Concat(cell.Select(c => char.IsControl(c) ? ' ' : c)) : cell;
}
