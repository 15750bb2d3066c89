using System.Globalization;
using SpnToolkit.Data;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Data;

/// <summary>Reads texts as CSV files, and writes one series in many ways.</summary>
internal static class Csv
{
    /// <summary>Twelve hours that pass midnight.</summary>
    public static DateTime[] Times { get; } = [.. Enumerable.Range(0, 12).Select(hour => new DateTime(2025, 3, 12, 18, 30, 0).AddHours(hour))];

    public static double[] Used { get; } = [1201.8, 1211.8, 1218.2, 1228.3, 1241.5, 1250.4, 1262.9, 1269.1, 1281.7, 1290.6, 1302.2, 1309.3];

    /// <summary>A line for each row, from a format in which 0 is its time, 1 its value, 2 that with a decimal comma and 3 its number.</summary>
    public static string Rows(string format, int from = 0, int to = 12) => string.Concat(Enumerable.Range(from, to - from).Select(row =>
        string.Format(CultureInfo.InvariantCulture, format, Times[row], Used[row], Used[row].ToString(CultureInfo.InvariantCulture).Replace('.', ','), row) + "\n"));

    public static CsvTable Read(string text, Func<CsvFile, CsvTable> read, CsvOptions? options = null)
    {
        using var folder = new TemporaryFolder();
        return read(new CsvFile(folder.Write("a.csv", text), options));
    }

    public static CsvTable Series(string text, string? time = null, string? value = null, CsvOptions? options = null) => Read(text, file => file.ReadSeries(time, value), options);

    public static CsvTable Sample(string text, string? column = null, CsvOptions? options = null) => Read(text, file => file.ReadColumn(column), options);

    /// <summary>Asserts that the table is the series, with one warning for each of these texts.</summary>
    public static void IsTheSeries(this CsvTable table, params string[] warnings)
    {
        Assert.That(table.Columns[0].Select(DateText.Moment), Is.EqualTo(Times));
        Assert.That(table.Values, Is.EqualTo(Used).Within(1e-9));
        table.Warns(warnings);
    }

    public static void Warns(this CsvTable table, params string[] warnings) =>
        Assert.That(table.Warnings.Select((warning, i) => i < warnings.Length && warning.ToString().Contains(warnings[i], StringComparison.Ordinal) ? warnings[i] : warning.ToString()), Is.EqualTo(warnings));

    public static void Refuses(Func<CsvTable> read, string cause) => Assert.That(() => read(), Throws.TypeOf<ModelException>().With.Message.Contains(cause));
}
