using System.Globalization;
using SpnToolkit.Data;
using static SpnToolkit.Tests.Data.Csv;

namespace SpnToolkit.Tests.Data;

public class SummaryRowTests
{
    [TestCase("A,1.5|B,2.5|C,5|Total,9||Count,3")]
    [TestCase("A,1.5|B,2.5|C,5|Jumla,9|Idadi,3|Wastani,3|Chini,1.5|Juu,5")]
    [TestCase("A,1.5|B,2.5|C,5|,9")]
    [TestCase("A,1.5|B,2.5|C,5|n,3|SD,1.80")]
    [TestCase("web,1.5|web,2.5|web Total,4|db,5|db Total,5|Grand Total,9")]
    [TestCase("A,1.5|B,2.5|C,5|Wastani,3")]
    [TestCase("A,1.5|B,2.5|C,5|Mchepuko,1.80")]
    [TestCase("A,1.5|B,2.5|C,5|count,3|mean,3.0|std,1.802776|min,1.5|median,2.5|max,5")]
    [TestCase("T-1,1.5|T-2,2.5|Jumla,4|T-3,5|Jumla kuu,9")]
    [TestCase("T-1,1.5|T-2,2.5|Week 1 total,4|T-3,5")]
    [TestCase("Jumla,9|4711,1.5|17,2.5|230,5")]
    [TestCase(",1.5|,2.5|,5|Jumla,9")]
    [TestCase("Anna,1.5|Ben,2.5|Zoe,5|Итого:,9|Максимум,5")]
    [TestCase("Anna,1.5|Ben,2.5|Zoe,5|Grand Total,3")]
    public void LabelledSummaries_AreLeftOut(string rows)
    {
        CsvTable table = Sample(Text(rows), "h");
        Assert.That(table.Values, Is.EqualTo(new[] { 1.5, 2.5, 5 }));
        table.Warns("a summary");
    }

    [TestCase("1.5|2.5|5|9", ":5:")]
    [TestCase("1.5|2.5|5|9|3", ":5:")]
    [TestCase("A,1.5|B,2.5|C,5||Q1,9|Count,3", ":6:")]
    [TestCase("2|3|4||9", ":6:")]
    [TestCase("12.4|3.1|7.7|9.2|4.4|6.1|43", ":8:")]
    [TestCase("42.9|12.4|9.2|7.7|6.1|4.4|3.1", ":2:")]
    [TestCase("1.5|2.5|5|9|1.2|4.4|2.1|7.7|3.3", ":5:")]
    [TestCase("1.21|2.57|5.03|3.3|3.0275|1.59132", ":6:")]
    [TestCase("Anna,1.5|Ben,2.5|Zoe,5|Jumla,9", ":5:")]
    [TestCase("Anna,1.5|Ben,2.5|Zoe,5|Total,9|Idadi,3", ":6:")]
    [TestCase("A,1.5|B,2.5|C,5|Juu,5", ":5:")]
    [TestCase("A,1.5|B,2.5|C,5|Total,40", ":5:")]
    [TestCase("A,1.5|B,2.5|C,5|Total,9|Robo,3.75", ":6:")]
    public void ProbableSummaries_AreRefusedUnlessKept(string rows, string line)
    {
        Refuses(() => Sample(Text(rows), "h"), line + "1: error");
        Assert.That(Sample(Text(rows), "h", new CsvOptions { KeepRows = true }).RowCount, Is.EqualTo(rows.Split('|', StringSplitOptions.RemoveEmptyEntries).Length));
    }

    [TestCase("1|2|3")]
    [TestCase("100|200|300")]
    [TestCase("1|2|3|4|5")]
    [TestCase("2|4|3|3")]
    [TestCase("5|5|5|5|5")]
    [TestCase("1.5|2.5|5|5")]
    [TestCase("1|2|3|6|4|5")]
    [TestCase("0|0|4|4")]
    [TestCase("1|2|4|8|16|32|64|128|256")]
    [TestCase("Anna,1.5|Ben,2.5|Jumla,4|Zoe,5.1", "the sum")]
    [TestCase("A,1.5|B,2.5|C,5|D,9")]
    [TestCase("1,1.5|2,2.5|3,5|4,3")]
    [TestCase("Anna,3|Ben,4|Max,4|Zoe,2")]
    [TestCase("Anna,3|Ben,4|Zoe,2|Max,7")]
    [TestCase("mean,3|mean,4|mean,2|mean,3")]
    [TestCase("1|2|3|6", "the sum")]
    [TestCase("1.5|2.5|5|3", "the mean")]
    [TestCase("1.5|2.5|5|9|2.2|7", "the sum")]
    public void HonestSamples_KeepEveryRow(string rows, params string[] warnings)
    {
        CsvTable table = Sample(Text(rows), "h");
        Assert.That(table.RowCount, Is.EqualTo(rows.Split('|').Length));
        table.Warns(warnings);
    }

    [TestCase("Average:,1255.65\n")]
    [TestCase("Wastani,1255.7\nJuu,1309.3\n")]
    [TestCase("\n,15067.8\n")]
    [TestCase("Total,1\n")]
    public void SummariesOfASeries_AreLeftOut(string footer) => Series("t,v\n" + Rows("{0:s},{1}") + footer).IsTheSeries("a summary");

    [Test]
    public void SumOfASeries_UnderARepeatedDate_IsRefused() => Refuses(() => Series("t,v\n" + Rows("{0:s},{1}") + "2025-03-13T05:30:00,15067.8\n"), "the sum of 12 other rows");

    [Test]
    public void RowOfASeries_WithNeitherTimeNorArithmetic_IsRefused() => Refuses(() => Series("t,v\n" + Rows("{0:s},{1}") + "soon,1400\n"), "'soon' in column 't' is not a date");

    [Test]
    public void RandomSamples_AreSeldomDoubted_AndTheirSumsNeverPassInSilence()
    {
        var random = new Random(3);
        int doubted = 0;
        for (int trial = 0; trial < 150; trial++)
        {
            int places = random.Next(3);
            double[] sample = [.. Enumerable.Range(0, random.Next(6, 40)).Select(_ => Math.Round(1 - (10 * Math.Log(random.NextDouble())), places))];
            string Lines(IEnumerable<double> values) => Text(string.Join('|', values.Select(value => value.ToString($"F{places}", CultureInfo.InvariantCulture))));
            CsvTable honest = Sample(Lines(sample));
            Assert.That(honest.Values, Is.EqualTo(sample));
            doubted += honest.Warnings.Count;
            try
            {
                Sample(Lines([.. sample, sample.Sum()])).Warns("the sum");
            }
            catch (ModelException refusal)
            {
                Assert.That(refusal.Message, Does.Contain("the sum"));
            }
        }

        Assert.That(doubted, Is.LessThan(6));
    }

    private static string Text(string rows) => $"{(rows.Contains(',', StringComparison.Ordinal) ? "ticket,h" : "h")}\n{rows.Replace('|', '\n')}\n";
}
