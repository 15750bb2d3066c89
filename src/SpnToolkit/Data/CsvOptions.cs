namespace SpnToolkit.Data;

/// <summary>What a user says about a CSV file where the file itself leaves it open. Whatever is null is detected.</summary>
internal sealed record CsvOptions
{
    public char? Delimiter { get; init; }

    public DecimalMark? Decimal { get; init; }

    public DateOrder? DateOrder { get; init; }

    /// <summary>The name or number of a code page, such as <c>windows-1251</c> or <c>936</c>.</summary>
    public string? Encoding { get; init; }

    /// <summary>Leaves out, with a warning, the rows in which a wanted cell is empty or marked as missing. Else they are errors.</summary>
    public bool SkipMissing { get; init; }

    /// <summary>Whether <c>inf</c> is a value, as it is for a parameter; in a measurement it is an error.</summary>
    public bool AllowsInfinity { get; init; }

    /// <summary>Conditions such as <c>host=web1</c>. Only the rows that meet them all are read, which picks one series from a long table.</summary>
    public IReadOnlyList<string> Where { get; init; } = [];

    /// <summary>Takes every row with a value as an observation, even if it looks like a summary, a torn line or part of another series.</summary>
    public bool KeepRows { get; init; }
}

internal enum DecimalMark
{
    Point,
    Comma,
}

/// <summary>The order of day, month and year in a date such as 03/04/25.</summary>
internal enum DateOrder
{
    Dmy,
    Mdy,
    Ymd,
}
