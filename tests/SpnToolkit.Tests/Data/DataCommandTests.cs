using System.Text.Json;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Data;

/// <summary>Files as users have them, through the command line.</summary>
public class DataCommandTests
{
    [TestCase("clean.csv", "local")]
    [TestCase("de-date-time.csv", "local")]
    [TestCase("de-date-time.csv", "local", "--time", "Datum", "--value", "Wert")]
    [TestCase("graf-units.csv", "local")]
    [TestCase("kibana.csv", "local")]
    [TestCase("typeperf.csv", "local", "--value", "2")]
    [TestCase("torn-last.csv", "local", "--value", "used")]
    [TestCase("graf-two-series.csv", "UTC", "--where", "Series=a")]
    public void Trend_OneSeriesInManyForms_HasOneSlope(string file, string zone, params string[] options)
    {
        JsonElement result = Spn.Json(["aging", "trend", PathOf(file), "--limit", "2000", .. options]);
        Assert.That(result.At("slope").GetDouble(), Is.EqualTo(9.961).Within(5e-4));
        Assert.That((result.At("timeZone").GetString(), result.At("errorKind").GetString()), Is.EqualTo((zone, "confidence")));
        Assert.That(result.At("exhaustionDate").GetString(), Does.Match(zone == "UTC" ? @"^2025-03-15T17:\d\d:\d\dZ$" : @"^2025-03-15T18:\d\d:\d\d$"));
    }

    [TestCase("graf-two-series.csv", "use --where Series=a")]
    [TestCase("de-thousand-tab.csv", "use --decimal comma")]
    public void Trend_AmbiguousFile_NamesTheFlag(string file, string remedy) =>
        Assert.That(Spn.Run("aging", "trend", PathOf(file), "--limit", "2000").Error, Does.Contain("error").And.Contain(remedy));

    [Test]
    public void Trend_ForecastDate_NamesItsZone()
    {
        Assert.That(Spn.Run("aging", "trend", PathOf("graf-two-series.csv"), "--limit", "2000", "--where", "Series=a").Out, Does.Match(@"about 2025-03-15 17:\d\d UTC"));
        Assert.That(Spn.Run("aging", "trend", PathOf("clean.csv"), "--limit", "2000").Out, Does.Match(@"about 2025-03-15 18:\d\d local time"));
    }

    [Test]
    public void Fit_SmallSamples_HaveTheirMean([Values("pandas-series.csv", "total-ergebnis.csv", "total-then-count.csv")] string file) =>
        Assert.That(Spn.Json("fit", PathOf(file), "--phases", "1").At("mean").GetDouble(), Is.EqualTo(3).Within(1e-9));

    [Test]
    public void Wear_TinyIncrements_FitTheirGammaDistribution() => Assert.That(
        Spn.Json("aging", "wear", PathOf("gamma-small-shape.csv"), "--limit", "50", "--restart-cost", "1", "--crash-extra", "10").At("fit").At("distance").GetDouble(),
        Is.EqualTo(0.00702).Within(5e-6));

    [Test]
    public void Empirical_IsSettledByItsOwnArguments()
    {
        using var folder = new TemporaryFolder();
        string file = folder.Write("a.csv", "team,site,h\nweb,x,1.5\nweb,x,2.5\ndb,x,70\nweb,x,5\nweb,y,11\nweb,x,9\n"), rows = $"empirical(\"{file}\", \"h\", where = \"team=web and site=x\"";
        Assert.That(Spn.Run("fit", rows + ")").Error, Does.Contain("keep_rows = true"));
        Assert.That(Spn.Json("fit", rows + ", keep_rows = true)", "--phases", "1").At("mean").GetDouble(), Is.EqualTo(4.5).Within(1e-9));
    }

    [Test]
    public void Remedy_ThatQuotesACell_IsSafeToPaste()
    {
        using var folder = new TemporaryFolder();
        string file = folder.Write("a.csv", "key,t,v\n" + Csv.Rows("it's $HOME,{0:s},{1}\nb,{0:s},7"));
        Assert.That(Spn.Run("aging", "trend", file, "--limit", "2000").Error, Does.Contain(@"--where 'key=it'\''s $HOME'"));
    }

    [Test]
    public void CsvText_TableAndRow_AreWrittenAlike()
    {
        object?[] row = ["-x", " a ", "b;c", "two\nlines", -1.5, true, null];
        using var text = new StringWriter { NewLine = "\n" };
        CsvText.Write(text, [row, [1, 2]]);
        Assert.That(CsvText.Row(row), Is.EqualTo("'-x, a ,\"b;c\",\"two\nlines\",-1.5,true,"));
        Assert.That(text.ToString(), Is.EqualTo(CsvText.Row(row) + "\n1,2\n"));
    }

    private static string PathOf(string file) => Repository.PathOf($"tests/SpnToolkit.Tests/Data/Files/{file}");
}
