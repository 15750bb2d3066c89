using SpnToolkit.Data;
using static SpnToolkit.Tests.Data.Csv;

namespace SpnToolkit.Tests.Data;

/// <summary>One series, as monitoring tools and spreadsheets of many countries write it.</summary>
public class MonitoringExportTests
{
    private const string Plain = "{0:yyyy-MM-dd HH:mm},{1}";

    [TestCase("Datum;Uhrzeit;Wert", "{0:dd.MM.yyyy;HH:mm};{2}", null)]
    [TestCase("Datum;Uhrzeit;Wert", "{0:dd.MM.yyyy;HH:mm};{2}", "Datum")]
    [TestCase("Datum;Uhrzeit;Wert", "{0:dd.MM.yyyy;HH:mm} Uhr;{2}", "Uhrzeit")]
    [TestCase("Datum;Uhrzeit;Wert", "{0:dd.MM.yyyy} 00:00:00;{0:HH:mm};{2}", "Datum+Uhrzeit")]
    [TestCase("when,host,used,day", "{0:HH:mm:ss},a,{1},{0:yyyy-MM-dd}", null)]
    [TestCase("date,time,,used", "{0:M/d/yyyy,h:mm:ss,tt},{1}", null)]
    [TestCase("date,time,cpu time,used", "{0:yyyy-MM-dd,h:mm tt},00:01:1{3:0},{1}", null)]
    [TestCase("date,time,used", "{0:yyyyMMdd,HHmmss},{1}", "date")]
    [TestCase("date,time,used", "{0:yyyyMMdd,HH:mm},{1}", null)]
    [TestCase("date,time,used", "{0:yyyy-MM-dd,Hmm},{1}", null)]
    [TestCase("Päivä;Klo;Arvo", "{0:d.M.yyyy;H.mm};{2}", null)]
    [TestCase("Jour;Heure;Valeur", "{0:dd/MM/yyyy;HH'h'mm};{2}", null)]
    [TestCase("", "{0:yyyy-MM-dd,HH:mm},{1}", null)]
    public void DateAndTimeInTwoColumns_AreJoined(string header, string format, string? time) => Series($"{header}\n{Rows(format)}", time).IsTheSeries();

    [Test]
    public void DailyRows_BesideDurations_KeepTheirDates()
    {
        CsvTable table = Series("day,busy,mb\n2025-03-01,01:10,5\n2025-03-02,09:40,6\n2025-03-03,03:00,8\n", "day", "mb");
        Assert.That(table.Columns[0][1] - table.Columns[0][0], Is.EqualTo(24));
        table.Warns("day+busy");
    }

    [TestCase("Mar 12, 2025 @ 10:00:00.000", 3)]
    [TestCase("March 12th 2025, 10:00:00.000", 3)]
    [TestCase("Wed Mar 12 2025 11:00:00 GMT+0100 (Central European Standard Time)", 3)]
    [TestCase("Mittwoch, 12. März 2025 um 10:00 Uhr", 3)]
    [TestCase("Mi., 12. Mrz 25 11:00 MEZ", 3)]
    [TestCase("12. Ma\u0308rz 2025 10:00", 3)]
    [TestCase("12. Jän. 2025 10:00", 1)]
    [TestCase("12-DEZ-25 10:00", 12)]
    [TestCase("12 févr. 2025 à 10h00", 2)]
    [TestCase("mar. 12 août 2025 10:00", 8)]
    [TestCase("mar 12/08/2025 10:00", 8)]
    [TestCase("12 juil. 2025 10:00", 7)]
    [TestCase("miércoles, 12 de marzo de 2025, 10:00", 3)]
    [TestCase("12 ene 2025 10:00", 1)]
    [TestCase("12 giu 2025, 10.00.00", 6)]
    [TestCase("12 de out. de 2025 10:00", 10)]
    [TestCase("12 mrt. 2025 10:00", 3)]
    [TestCase("12 maj 2025 kl. 10:00", 5)]
    [TestCase("12. marraskuuta 2025 klo 10.00", 11)]
    [TestCase("12 paź 2025 10:00", 10)]
    [TestCase("12. června 2025 10:00", 6)]
    [TestCase("12. červen 2025 10:00", 6)]
    [TestCase("12. července 2025 10:00", 7)]
    [TestCase("2025. szept. 12. 10:00", 9)]
    [TestCase("12 Ağu 2025 10:00", 8)]
    [TestCase("12 МАЯ 2025 г., 10:00", 5)]
    [TestCase("12 Μαρ 2025 10:00", 3)]
    public void MonthNames_InEuropeanLanguages_AreRead(string date, int month) => Assert.That(
        DateText.Moment(Series($"t;v\n{date};1\n", "t", "v", new CsvOptions { DateOrder = DateOrder.Dmy }).Columns[0][0]), Is.EqualTo(new DateTime(2025, month, 12, 10, 0, 0)));

    [TestCase("12 jui 2025")]
    [TestCase("PRO-1234")]
    [TestCase("12 Smarch 2025")]
    public void MonthNames_UnknownOrAmbiguous_AreNoDates(string text) => Assert.That(DateText.IsDate(text), Is.False);

    [TestCase("{1} MiB", "MiB")]
    [TestCase("{1}%", "%")]
    [TestCase("{2}\u00a0%", "%")]
    [TestCase("${1}", "$")]
    [TestCase("{1:N1} kB/s", "kB/s")]
    [TestCase("{1} handles", "handles")]
    public void UnitsInCells_AreTakenOff(string format, string unit)
    {
        CsvTable table = Series("time;15min\n" + Rows("{0:s};" + format));
        table.IsTheSeries();
        Assert.That(table.Units[1], Is.EqualTo(unit));
    }

    [TestCase("v\n512 MiB\n1.5 GiB\n0\n2048 KiB\n", "1 GiB = 1024 MiB", 512, 1536, 0, 2)]
    [TestCase("used (MB)\n1.5 GB\n900 MB\n", "1 GB = 1000 MB", 1500, 900)]
    [TestCase("v\n900Mi\n2Gi\n", "in Mi", 900, 2048)]
    [TestCase("v\n1,5 h\n90 min\n1 day\n", "in h", 1.5, 1.5, 24)]
    [TestCase("v\n1.25 K\n980\n", "plain numbers", 1250, 980)]
    public void MixedUnits_AreConvertedWithAWarning(string text, string warning, params double[] values)
    {
        CsvTable table = Sample(text);
        Assert.That(table.Values, Is.EqualTo(values).Within(1e-9));
        table.Warns(warning);
    }

    [TestCase("v\n900M\n1.2G\n", "cannot be converted")]
    [TestCase("v\n900 MB\n900 Mb\n", "cannot be converted")]
    [TestCase("v\n90 MB/s\n90 MB/h\n", "cannot be converted")]
    [TestCase("v\n45%\n0.46\n47%\n", "has no unit")]
    [TestCase("v\n1\n2x\n3\n", "not a plain number")]
    public void UnitsThatDoNotConvert_AreRefused(string text, string cause) => Refuses(() => Sample(text, "v"), cause);

    [Test]
    public void UnitsBesidePlainNumbers_NeedTheColumnsName() => Refuses(() => Sample("id,took\n17,1.5 h\n4,2.5 h\n"), "could each be meant");

    [TestCase("Exiting, please wait...\nThe command completed successfully.\n")]
    [TestCase("\nVorgang wird beendet, bitte warten...   \nDer Befehl wurde erfolgreich ausgeführt.")]
    [TestCase("命令成功结束。\n")]
    [TestCase("(12 rows)\n")]
    public void Footers_AreLeftOut(string footer) =>
        Series("\n\"(PDH-CSV 4.0)\",\"\\\\S\\Memory\\MBytes\"\n" + Rows("\"{0:MM/dd/yyyy HH:mm:ss.fff}\",\"{1}\"") + footer).IsTheSeries("a message");

    [Test]
    public void PerformanceLog_HasTheMonthFirst() => Assert.That(
        DateText.Moment(Series("\"(PDH-CSV 4.0) (CET)(-60)\",\"v\"\n\"03/04/2025 10:00:00.000\",\"1\"\n").Columns[0][0]), Is.EqualTo(new DateTime(2025, 3, 4, 10, 0, 0)));

    [TestCase("timestamp", "kbmemfree")]
    [TestCase(null, "kbmemused")]
    [TestCase(null, "4")]
    public void Sadf_RestartsAndOtherTables_AreLeftOut(string? time, string value)
    {
        const string Header = "# hostname;interval;timestamp;kbmemfree;kbmemused\n", Row = "srv;3600;{0:yyyy-MM-dd HH:mm:ss} UTC;{1};{1}";
        const string Restart = "srv;-1;2025-03-12 22:41:07 UTC;LINUX-RESTART\t(4 CPU)\n";
        string other = "# hostname;interval;timestamp;CPU;%user\n" + Rows("srv;3600;{0:yyyy-MM-dd HH:mm:ss} UTC;-1;3.5", 0, 5);
        CsvTable table = Series(Restart + Header + Rows(Row, 0, 5) + Restart + "srv;-1;2025-03-12 22:42:00 UTC;COM patched\n" + other + Header + Rows(Row, 5), time, value);
        table.IsTheSeries("restart", "another table", "header again");
        Assert.That(table.Zone, Is.EqualTo("UTC"));
    }

    [TestCase(Plain + ",7", "2025-03-13 06:30,13")]
    [TestCase(Plain + ",7", "2025-03-13 06:30,13\n")]
    [TestCase(Plain, "2025-03-13 06:30,13")]
    [TestCase(Plain, "2025-03-13 06:30,1319.")]
    [TestCase(Plain, "2025-03-13 06:30,1319")]
    [TestCase(Plain, "2025-03-13 0")]
    [TestCase(Plain, "2025-03-13 06:30,13\0\0\0\0")]
    [TestCase(Plain + " MiB", "2025-03-13 06:30,1319.5 M")]
    [TestCase(Plain + " MiB", "2025-03-13 06:30,131")]
    [TestCase("\"{0:s}\",\"{1:N1}\"", "\"2025-03-13T06:30:00\",\"1,319")]
    [TestCase("{1},{0:s}", "1319.5,2025-03-13T06:3")]
    public void TornLastLine_IsLeftOut(string format, string torn)
    {
        string header = format.StartsWith("{1}", StringComparison.Ordinal) ? "v,t" : format.EndsWith('7') ? "t,v,x" : "t,v";
        CsvTable table = Series($"{header}\n{Rows(format)}{torn}", "t", "v");
        table.IsTheSeries(":14:");
    }

    [Test]
    public void TornLine_ThatWasGivenALineBreak_GetsAWarning() => Series($"t,v\n{Rows(Plain)}2025-03-13 06:30,13\n").Warns("may be cut off");

    [Test]
    public void TornLine_BeforeTheLoggerWentOn_IsLeftOut() =>
        Series($"t,v,x\n{Rows(Plain + ",7", 0, 8)}2025-03-13 02:00,12\n{Rows(Plain + ",7", 8)}", "t", "v").IsTheSeries("cut off");

    [TestCase("v\n1.5\n2.5\n5", 5)]
    [TestCase("v\n1040\n1030\n1020\n1010\n1002\n991", 991)]
    [TestCase("v\n1201.8\n1211.8\n1218.2\n1228.3\n1241.5\n300.2", 300.2)]
    [TestCase("v,note\n1.5,a\n2.5,b\n7\n", 7)]
    public void WholeLastLine_IsKept(string text, double last)
    {
        CsvTable table = Sample(text, "v");
        Assert.That(table.Values[^1], Is.EqualTo(last));
        table.Warns();
    }

    [Test]
    public void ShortLastValue_OfASample_IsKeptWithAWarning()
    {
        CsvTable table = Sample("v\n120\n340\n215\n180\n460\n7");
        Assert.That(table.Values[^1], Is.EqualTo(7));
        table.Warns("may be cut off");
    }

    [TestCase("a,{0:s},{1}\nb,{0:s},30{3}", "a")]
    [TestCase("a,{0:s},{1}\nb,{0:s}.400,3{3:00}", "a")]
    [TestCase("0,{0:s},{1}\n1,{0:s},30{3}", "0")]
    [TestCase("a,{0:s},{1} MiB\nb,{0:s},4{3} %", "a")]
    [TestCase("{{job=x}},{0:s},{1}\n{{job=y}},{0:s},7", "{job=x}")]
    public void TwoSeriesInOneTable_AreRefusedUntilOneIsPicked(string format, string first)
    {
        string text = "key,t,v\n" + Rows(format);
        Refuses(() => Series(text, "t", "v"), "Where = ");
        Series(text, options: new CsvOptions { Where = [$"key={first}"] }).IsTheSeries();
    }

    [Test]
    public void SeriesOneAfterTheOther_OrUnderTwoKeys_AreFound()
    {
        Refuses(() => Series("t,v,host\n" + Rows(Plain + ",a") + Rows("{0:s},{3},b", 0, 3)), "Where = host=a");
        string text = "t,v,host,metric\n" + Rows(Plain + ",a,mem\n{0:s},1,a,cpu\n{0:s},2,b,mem\n{0:s},3,b,cpu");
        Refuses(() => Series(text), "and so does 'metric'");
        Refuses(() => Series(text, options: new CsvOptions { Where = ["host=c"] }), "which holds 'a', 'b'");
        Series(text, options: new CsvOptions { Where = ["host=a", "metric=mem"] }).IsTheSeries();
        Assert.That(Series(text, options: new CsvOptions { KeepRows = true }).RowCount, Is.EqualTo(48));
        Sample(text, "v").Warns("2 series");
        Series("t,v\n" + Rows(Plain + "\n{0:s},300")).Warns("repeat the time");
    }

    [Test]
    public void OneSeries_WithAStatusColumn_IsRead() =>
        Series("t,v,state\n" + string.Concat(Enumerable.Range(0, 12).Select(row => Rows(Plain + (row % 3 == 0 ? ",busy" : ",idle"), row, row + 1)))).IsTheSeries();

    [TestCase("t\tv\n12.03.2025\t1.201\n13.03.2025\t1.211\n")]
    [TestCase("t,v\n12 Okt 2025,1.201 MB\n13 Okt 2025,1.211 MB\n")]
    [TestCase("t,v\n2025-03-12,987\n2025-03-13,1.211\n")]
    public void PointThatMayMarkThousands_IsRefused(string text)
    {
        Refuses(() => Series(text), "Decimal = comma");
        Assert.That(Series(text, options: new CsvOptions { Decimal = DecimalMark.Comma }).Values[^1], Is.EqualTo(1211));
    }

    [TestCase("t,v\n2025-03-12,1.201\n2025-03-13,1.211\n")]
    [TestCase("t,v,w\n12.03.2025,1.201,0.5\n13.03.2025,1.211,0.25\n")]
    [TestCase("t,v\n12/03/2025,1.201\n13/03/2025,1.211\n", "may be 1201")]
    public void PointWithoutSuchSigns_IsDecimal(string text, params string[] warnings)
    {
        CsvTable table = Series(text, "t", "v");
        Assert.That(table.Values[^1], Is.EqualTo(1.211));
        table.Warns(warnings);
    }

    [TestCase(",0\n0,1.5\n1,2.5\n2,5\n", null)]
    [TestCase(",0\n0,1.5\n1,2.5\n2,5\n", "0")]
    [TestCase(",0\n0,1.5\n1,2.5\n2,5\n", "2")]
    [TestCase(",0,1\n0,7,1.5\n1,7,2.5\n2,8,5\n", "1")]
    [TestCase(",0\nx,1.5\ny,2.5\nz,5\n", null)]
    [TestCase("day,0\n2025-03-01,1.5\n2025-03-02,2.5\n2025-03-03,5\n", null)]
    [TestCase("Repairs\n\n,0\n0,1.5\n1,2.5\n2,5\n", null)]
    [TestCase(",hours\n0,1.5\n1,2.5\n2,5\n", null)]
    [TestCase("\"\",\"x\"\n\"1\",1.5\n\"2\",2.5\n\"3\",5\n", null)]
    [TestCase(",Unnamed: 0,hours\n0,0,1.5\n1,1,2.5\n2,2,5\n", null)]
    [TestCase("0\n1.5\n2.5\n5.0\n", null, "taken as a header")]
    public void PandasHeaderAndIndex_AreNoData(string text, string? column, params string[] warnings)
    {
        CsvTable table = Sample(text, column);
        Assert.That(table.Values, Is.EqualTo(new[] { 1.5, 2.5, 5 }));
        table.Warns(warnings);
    }

    [Test]
    public void PandasIndex_BesideNoValues_IsNoSample() => Refuses(() => Sample(",0\n0,\n1,\n2,\n"), "found no column");

    [Test]
    public void FirstRowOfZero_ThatMayBeData_IsKeptWithAWarning()
    {
        CsvTable table = Sample("0\n1.5\n2.5\n5\n");
        Assert.That(table.RowCount, Is.EqualTo(4));
        table.Warns("pandas");
    }

    [TestCase("name,rate\nlow,1\nhigh,2\n")]
    [TestCase("rate,n,note\n1,2,first try\n2,3,\n")]
    [TestCase("name\nlow\nhigh\n")]
    [TestCase("name,kind\nlow,a\nhigh,b\n")]
    [TestCase("rate;name\n0,5;case 1\n")]
    public void TextColumn_AmongParameters_IsNamed(string text) => Refuses(() => Read(text, file => file.ReadAll()), "holds text");
}
