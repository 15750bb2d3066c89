using System.Globalization;
using System.Text;
using SpnToolkit.Data;
using SpnToolkit.Tests.Support;
using static SpnToolkit.Tests.Data.Csv;

namespace SpnToolkit.Tests.Data;

public class CsvFileTests
{
    private static readonly double[] Used = [1200.5, 1310.25, 999];

    [TestCase("day,used MB\n1,1200.5\n2,1310.25\n3,999\n")]
    [TestCase("day,used MB\r\n1,1200.5\r2,1310.25\n3,999")]
    [TestCase("day;used MB\n1;1200,5\n2;1310,25\n3;999\n")]
    [TestCase("day;used MB\n1;1.200,5\n2;1.310,25\n3;999\n;\n;\n")]
    [TestCase("day\tused MB\n1\t1\u00a0200,5\n2\t1 310,25\n3\t999\n")]
    [TestCase("day|used MB\n1|1'200.5\n2|1'310.25\n3|９９９\n")]
    [TestCase("\"day\", \"used MB\"\n\"1\", \"1,200.5\"\n\"2\", \"1,310.25\"\n\"3\", \"999\"\n")]
    [TestCase("Memory, as measured; March\n\nDay , USED_mb ,\n1,1.2005e3,\n\n  \n2,1310.25,\n,,\n3,+999,\n\n")]
    [TestCase("sep=;\nday;used MB\n1;1200.5\n2;1310.25\n3;999\n")]
    [TestCase("# synthetic\nnote,day,used MB\n\"two\nlines\",1,1200.5\n5\" disk,2,1310.25\na;b,3,999\n")]
    [TestCase("used MB\n1200,5\n1310,25\n999\n")]
    public void ReadColumn_AsPeopleSaveIt_GivesTheCleanValues(string text)
    {
        CsvTable table = Read(text, file => file.ReadColumn("used MB"));
        Assert.That(table.Values, Is.EqualTo(Used));
        Assert.That(table.Warnings, Is.Empty);
    }

    [TestCase("1200.5\n1310.25\n999\n")]
    [TestCase("# synthetic\n1200.5\n1310.25\n999\n")]
    [TestCase("Title\n\nused\n1200,5\n1310,25\n999\n")]
    [TestCase("when,host,used\n2025-01-01,a,1200.5\n2025-01-02,b,1310.25\n2025-01-03,c,999\n")]
    public void ReadColumn_WithoutAName_TakesTheOnlyNumbers(string text) => Assert.That(Read(text, file => file.ReadColumn()).Values, Is.EqualTo(Used));

    [TestCase(65001, true, "durée")]
    [TestCase(1200, true, "durée")]
    [TestCase(1200, false, "durée")]
    [TestCase(1201, true, "内存")]
    [TestCase(1252, false, "durée")]
    [TestCase(1251, false, "память")]
    [TestCase(936, false, "内存")]
    [TestCase(932, false, "表示")]
    public void ReadColumn_InAnyEncoding_FindsTheName(int codePage, bool hasMark, string name)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder.PathOf("a.csv"), [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes($"{name};n\r\n1200,5;1\r\n1310,25;2\r\n999;3\r\n")]);
        Assert.That(new CsvFile(folder.PathOf("a.csv")).ReadColumn(name).Values, Is.EqualTo(Used));
    }

    [TestCase("2025-03-04 14:30", "2025-03-14T02:30:00.000")]
    [TestCase("04/03/2025 14:30", "14/03/2025 02:30")]
    [TestCase("04/03/25 14:30", "14/03/25 02:30")]
    [TestCase("3/4/2025 2:30 PM", "3/14/2025 2:30:00 a.m.")]
    [TestCase("04.03.2025 14:30", "14.03.2025 02:30")]
    [TestCase("4 Mar 2025 14:30", "14-MAR-25 2:30")]
    [TestCase("\"March 4th, 2025 14:30\"", "Fri Mar 14 02:30:00 2025")]
    [TestCase("2025-03-04T15:30:00+01:00", "2025-03-13T21:30:00-0500")]
    [TestCase("04/Mar/2025:14:30:00 +0000", "2025-03-14 03:30 CET")]
    [TestCase("2025年3月4日 14:30", "2025/3/14 2:30")]
    [TestCase("202503041430", "20250314023000")]
    public void ReadSeries_UsualDateSpellings_GiveTheSameHours(string first, string second)
    {
        CsvTable table = Read($"t,v\n{first},1\n{second},2\n", file => file.ReadSeries("t", "v"));
        Assert.That(table.Time, Is.EqualTo(TimeKind.Dates));
        Assert.That(table.Columns[0].Select(DateText.Moment), Is.EqualTo(new[] { new DateTime(2025, 3, 4, 14, 30, 0), new DateTime(2025, 3, 14, 2, 30, 0) }));
    }

    [TestCase("t,v\n03/04/2025,1\n04/04/2025,2\n", ":2:1", "DateOrder = dmy, or use DateOrder = mdy")]
    [TestCase("t,v\n25-03-14,1\n25-03-15,2\n", ":2:1", "DateOrder = ymd")]
    [TestCase("t,v\n13/04/2025,1\n04/14/2025,2\n", ":3:1", "'13/04/2025' on line 2")]
    [TestCase("t,v\n2025-02-28,1\n2025-02-27,1\n2025-02-30,2\n", ":4:1", "is not a date")]
    [TestCase("t,v\n23:00,1\n01:00,2\n", ":3:1", "midnight")]
    [TestCase("t,v\n2025-01-01 10:00Z,1\n2025-01-01 11:00,2\n", ":3:1", "time zone")]
    [TestCase("t,v\n1,\"1,234\"\n2,12\n", ":2:3", "Decimal = point, or use Decimal = comma")]
    [TestCase("t;v\n1;1.234\n2;12\n", ":2:3", "Decimal = point, or use Decimal = comma")]
    [TestCase("t;v\n1;1.5\n2;2,5\n", ":3:3", "another decimal mark")]
    [TestCase("t,v\n1,1\n2,2,5\n3,3\n", ":3:5", "3 cells")]
    [TestCase("t,v\r\n1,1\r\n\r\n2,\r\n3,3\r\n", ":4:3", "SkipMissing")]
    [TestCase("t,v\n1,NaN\n2,2\n", ":2:3", "SkipMissing")]
    [TestCase("t,v\n1,1\n2,1e999\n", ":3:3", "finite")]
    [TestCase("t,v\n1,12 MB free\n2,13 MB free\n", ":2:3", "take 'MB free' out")]
    [TestCase("t,v,note\n1,1,\"a\n2,2,b\n3,3,c\n", ":2:5", "not closed")]
    [TestCase("t,v,note\n1,1,\"a\n2,2,\"b\n3,3,c\n", ":2:5", "not closed")]
    [TestCase("n,t,v\na,1,1\nb,2,2\nTotal,3,7\n", ":4:1", "sums up")]
    [TestCase("t,vv\n1,1\n", ":1:1", "no column 'v'")]
    [TestCase("t,v,v\n1,1,2\n", ":1:1", "both named")]
    [TestCase("t,v\n", ":1:1", "no row of data")]
    public void ReadSeries_WrongOrAmbiguous_NamesThePlaceAndTheCause(string text, string place, string cause) =>
        Assert.That(() => Read(text, file => file.ReadSeries("t", "v")), Throws.TypeOf<ModelException>().With.Message.Contains(place).And.Message.Contains(cause));

    [Test]
    public void ReadSeries_WithOptions_SettlesAmbiguity()
    {
        const string Text = "t;v\n03/04/2025;1,234\n04/04/2025;2\n";
        CsvTable german = Read(Text, file => file.ReadSeries(null, null), new CsvOptions { DateOrder = DateOrder.Dmy, Decimal = DecimalMark.Comma });
        CsvTable american = Read(Text, file => file.ReadSeries(null, null), new CsvOptions { DateOrder = DateOrder.Mdy, Decimal = DecimalMark.Point });
        Assert.That((german.Columns[0][1] - german.Columns[0][0], german.Values[0]), Is.EqualTo((24.0, 1.234)));
        Assert.That((american.Columns[0][1] - american.Columns[0][0], american.Values[0]), Is.EqualTo((31 * 24.0, 1234.0)));
    }

    [Test]
    public void ReadColumn_LastOfManyRows_SettlesTheFirst()
    {
        double[] values = Read("v\n" + string.Concat(Enumerable.Repeat("1,234\n", 60_000)) + "0,5\n", file => file.ReadColumn()).Values;
        Assert.That((values.Length, values[0], values[^1]), Is.EqualTo((60_001, 1.234, 0.5)));
    }

    [Test]
    public void ReadColumn_RowsLeftOut_AreAllReported()
    {
        CsvTable table = Read("Rows,3\nt,v\n(s),(MB)\n1,1\n2,n/a\n# restarted\nt,v\n3,\n4,4\n", file => file.ReadColumn("v"), new CsvOptions { SkipMissing = true });
        Assert.That(table.Lines, Is.EqualTo(new[] { 4, 9 }));
        Assert.That(table.Warnings.Select(warning => warning.Location!.Line), Is.EqualTo(new[] { 1, 3, 5, 6, 7 }));
        Assert.That(table.Warnings[2].Message, Does.Contain("1 more"));
    }

    [Test]
    public void ReadAll_RandomTables_RoundTrip()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 60; trial++)
        {
            (string delimiter, string mark) = new[] { (",", "."), (";", ","), ("\t", "."), ("\t", ",") }[trial % 4];
            string[] names = [.. Enumerable.Range(0, random.Next(1, 5)).Select(c => $"p{c}")];
            int rows = random.Next(1, 9);
            double[][] columns = [.. names.Select(_ => Enumerable.Range(0, rows).Select(_ => (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-9, 9))).ToArray())];
            string Line(int row) => string.Join(delimiter, columns.Select(c => c[row].ToString("R", CultureInfo.InvariantCulture).Replace(".", mark, StringComparison.Ordinal)));
            CsvTable table = Read(string.Join('\n', [string.Join(delimiter, names), .. Enumerable.Range(0, rows).Select(Line)]), file => file.ReadAll());
            Assert.That(table.Names, Is.EqualTo(names));
            Assert.That(table.Columns, Is.EqualTo(columns));
        }
    }

    [Test]
    public void ReadSeries_RandomText_FailsOnlyWithAMessage()
    {
        var random = new Random(2);
        string[] pieces = ["t", "v", "1", "03", "2025", ",", ",", ";", "\n", "\n", "\r", "\"", ".", "/", ":", "-", " ", "Mar", "#", "e", "\t", "T", "+", "sep="];
        for (int trial = 0; trial < 600; trial++)
        {
            string text = (trial % 2 == 0 ? "t,v\n" : "") + string.Concat(random.GetItems(pieces, random.Next(30)));
            try
            {
                Assert.That(Read(text, file => trial % 3 == 0 ? file.ReadAll() : file.ReadSeries(null, null)).Values, Is.Not.Empty.And.None.NaN);
            }
            catch (ModelException refusal)
            {
                Assert.That(refusal.Message, Does.Contain("a.csv"));
            }
        }
    }

    [Test]
    public void EmpiricalAndFit_AmbiguousFile_AreSettledAsTheMessageSays()
    {
        using var folder = new TemporaryFolder();
        string file = folder.Write("a.csv", "n;hours\n1;1,250\n2;\n3;2,750\n");
        Assert.That(Spn.Run("fit", $"empirical(\"{file}\", \"hours\", skip_missing = true)").Error, Does.Contain("decimal = \"comma\""));
        string[][] settled =
        [
            ["fit", $"empirical(\"{file}\", \"hours\", decimal = \"comma\", skip_missing = true)"],
            ["fit", file, "--column", "hours", "--decimal", "comma", "--skip-missing"],
        ];
        Assert.That(settled.Select(command => Spn.Json([.. command, "--phases", "2"]).At("mean").GetDouble()), Is.All.EqualTo(2).Within(1e-6));
    }
}
