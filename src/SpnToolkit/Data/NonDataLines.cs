namespace SpnToolkit.Data;

/// <summary>Knows the lines below the header that are no rows of the table: comments, repeated headers, and what monitoring tools print among their data.</summary>
internal sealed class NonDataLines(CsvLayout layout)
{
    private bool isInOtherTable;

    /// <summary>True for the lines in which sadf notes a restart or a comment.</summary>
    public static bool IsEvent(string[] cells) => cells.Any(cell => cell.StartsWith("LINUX-RESTART", StringComparison.Ordinal) || cell.StartsWith("LINUX RESTART", StringComparison.Ordinal))
        || (cells is [_, "-1", _, var note, ..] && note.StartsWith("COM ", StringComparison.Ordinal));

    /// <summary>Why a line is no data, or null if it is. One that has all its cells and a number in its place is spared most of the tests.</summary>
    public string? ReasonFor(CsvRows row, bool hasNumber, bool lacksAllValues)
    {
        string first = row[0];
        bool isComment = CsvLayout.IsComment(first), startsLikeHeader = layout.HasHeader && first == layout.Names[0];
        if (hasNumber && !isComment && !startsLikeHeader && !isInOtherTable && row.Count >= layout.Width)
        {
            return null;
        }

        string[] cells = row.Cells();
        bool isHeader = startsLikeHeader && cells.SequenceEqual(layout.Names);

        // sadf writes one table after another, each under a header that starts with "# hostname".
        isInOtherTable = isComment && startsLikeHeader && cells.Length > 1 ? !isHeader : isInOtherTable;
        return isHeader ? "the header again"
            : isInOtherTable ? "another table, with other columns"
            : isComment ? "a comment"
            : IsEvent(cells) ? "a note of a restart or a comment"
            : row.Line == layout.FirstLine && layout.HasHeader && !lacksAllValues && CsvLayout.IsUnits(cells) ? "units below the header"
            : !hasNumber && IsMessage(cells, row.Count) ? "a message, with no value in it"
            : null;
    }

    // Such as typeperf's "Exiting, please wait...", in any language: a sentence that stands alone on its line, or where a time and a value should be.
    private bool IsMessage(string[] cells, int count)
    {
        bool isSentence = cells.Any(cell => cell.Contains(' ', StringComparison.Ordinal)) || cells[^1][^1] is '.' or '!' or '。' or '…';
        bool standsAlone = count == 1 && layout.Width > 1;
        bool replacesValues = layout.ValueColumns is [0, _, ..] && cells[0] is [var start, ..] && !char.IsDigit(start) && !cells.All(NumberText.IsMissing);
        return isSentence && (standsAlone || replacesValues) && !layout.HasValue(cells);
    }
}
