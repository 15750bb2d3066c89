namespace SpnToolkit.Data;

/// <summary>The columns that were read from a CSV file. They have the same length, at least 1, and finite values unless the options allow others.</summary>
/// <param name="Path">The file, as the user gave it.</param>
/// <param name="Names">The columns' names as the file spells them; without a header, their numbers from 1.</param>
/// <param name="Columns">The values, in the order of the file's rows.</param>
/// <param name="Lines">The line of each row.</param>
/// <param name="Warnings">The rows that were left out, and other doubts. The caller must show them.</param>
internal sealed record CsvTable(string Path, IReadOnlyList<string> Names, IReadOnlyList<double[]> Columns, IReadOnlyList<int> Lines, IReadOnlyList<Diagnostic> Warnings)
{
    /// <summary>What the first column holds.</summary>
    public TimeKind Time { get; init; }

    /// <summary>If the times name their zones, the one that they were converted to: UTC, with any doubt about it. Else null.</summary>
    public string? Zone { get; init; }

    /// <summary>The unit of each column, where its cells name one.</summary>
    public required IReadOnlyList<string?> Units { get; init; }

    /// <summary>The header, or the first row if there is none.</summary>
    public required SourceLocation HeaderPlace { get; init; }

    public int RowCount => Lines.Count;

    /// <summary>The last column: the only one, or the values of a series.</summary>
    public double[] Values => Columns[^1];

    /// <summary>The place of a row, for a message about its values.</summary>
    public SourceLocation Locate(int row) => new(Path, Lines[row], 1);
}

internal enum TimeKind
{
    /// <summary>Numbers, in the file's own unit.</summary>
    Numbers,

    /// <summary>Hours since 1970; see <see cref="DateText.Moment"/>.</summary>
    Dates,

    /// <summary>Hours since midnight.</summary>
    TimesOfDay,
}
