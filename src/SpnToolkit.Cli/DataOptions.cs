using System.CommandLine;
using SpnToolkit.Data;

namespace SpnToolkit.Cli;

/// <summary>The options that settle how a CSV file is read, for every command that takes one.</summary>
internal static class DataOptions
{
    private static Option<string?> Decimal { get; } = SharedOptions.Choice("--decimal", "The decimal mark of the CSV file, where 1,234 leaves it open.", "point", "comma");

    private static Option<string?> DateOrder { get; } = SharedOptions.Choice("--date-order", "The order of its dates, where 03/04/2025 leaves it open.", "dmy", "mdy", "ymd");

    private static Option<string?> Delimiter { get; } = SharedOptions.Text("--delimiter", "CHAR", "What separates its cells, or tab; detected by default.");

    private static Option<string?> Encoding { get; } = SharedOptions.Text("--encoding", "NAME", "Its code page, such as windows-1251; detected by default.");

    public static Option<bool> SkipMissing { get; } = new("--skip-missing") { Description = "Leaves out its rows with a missing value, with a warning." };

    private static Option<string[]> Where { get; } = SharedOptions.Repeated("--where", "COL=VALUE", "Reads only its rows with this value, such as one series of a long table; repeats.");

    private static Option<bool> KeepRows { get; } = new("--keep-rows") { Description = "Keeps its rows that look like a summary, a torn line or another series." };

    /// <summary>For a file of numbers.</summary>
    public static Symbol[] ForNumbers => [Decimal, Delimiter, Encoding, SkipMissing];

    /// <summary>For a file of observations.</summary>
    public static Symbol[] ForSample => [.. ForNumbers, Where, KeepRows];

    /// <summary>For a file with a time column.</summary>
    public static Symbol[] ForSeries => [DateOrder, .. ForSample];

    /// <summary>Reads a file as these options say, and shows the warnings: <c>call.ReadCsv(path, file => file.ReadColumn(name))</c>.</summary>
    public static CsvTable ReadCsv(this Invocation call, string path, Func<CsvFile, CsvTable> read, bool allowsInfinity = false)
    {
        try
        {
            CsvTable table = read(call.OpenCsv(path, allowsInfinity));
            foreach (Diagnostic warning in table.Warnings)
            {
                call.Warn(ForShell(warning));
            }

            return table;
        }
        catch (ModelException failure)
        {
            throw new ModelException([.. failure.Diagnostics.Select(ForShell)]);
        }
    }

    // A remedy may quote a cell of the file, and will be pasted into a shell.
    private static Diagnostic ForShell(Diagnostic diagnostic) => diagnostic with
    {
        Remedies = [.. diagnostic.Remedies.Select(remedy => remedy.Value is { } value && !value.All(c => char.IsLetterOrDigit(c) || "=+-_.:/@%".Contains(c, StringComparison.Ordinal))
            ? Remedy.Set(remedy.Setting!, $"'{value.Replace("'", @"'\''", StringComparison.Ordinal)}'", remedy.Purpose)
            : remedy)],
    };

    private static CsvFile OpenCsv(this Invocation call, string path, bool allowsInfinity)
    {
        var options = new CsvOptions
        {
            Decimal = call.Get(Decimal) is { } mark ? Enum.Parse<DecimalMark>(mark, ignoreCase: true) : null,
            DateOrder = call.Get(DateOrder) is { } order ? Enum.Parse<Data.DateOrder>(order, ignoreCase: true) : null,
            Delimiter = call.Get(Delimiter) switch
            {
                null => null,
                "tab" or "\\t" => '\t',
                [not ('"' or '\r' or '\n') and var single] => single,
                var other => throw new ModelException($"--delimiter needs one character that is no quote, or the word tab, not '{other}'"),
            },
            Encoding = call.Get(Encoding),
            SkipMissing = call.Get(SkipMissing),
            Where = call.Get(Where) ?? [],
            KeepRows = call.Get(KeepRows),
            AllowsInfinity = allowsInfinity,
        };
        return new CsvFile(path, options, call.Work);
    }
}
