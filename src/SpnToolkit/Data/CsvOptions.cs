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

    /// <summary>
    /// How messages spell an option with its value, which is empty for a switch: <c>--decimal comma</c> on the command line.
    /// Null for an option that the caller does not offer.
    /// </summary>
    public Func<string, string, string?> Spell { get; init; } = (option, value) => $"--{option} {value}".TrimEnd();

    /// <summary>Gives <c>; give --decimal point or --decimal comma</c> to end a message with, or the other remedy if there is no such option.</summary>
    public string Remedy(string option, string[] values, string otherwise) => Spell(option, values[0]) is null
        ? $"; {otherwise}"
        : $"; give {string.Join(" or ", values.Select(value => Spell(option, value)))}";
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
