using System.Text.Json;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Distributions;

public sealed class FitCommandTests
{
    [Test]
    public void Fit_Json_HasTheContractsKeys()
    {
        JsonElement json = Spn.Json("fit", "weibull(mean=2, cv=0.5)", "--phases", "10");
        Assert.That((json.At("probs").GetArrayLength(), json.At("rates").GetArrayLength()), Is.EqualTo((10, 10)));
        Assert.That(json.At("mean").GetDouble(), Is.EqualTo(2).Within(1e-13));
        Assert.That(json.At("cv").GetDouble(), Is.EqualTo(0.5).Within(2e-3));
        Assert.That(json.At("divergence").GetDouble(), Is.InRange(1e-5, 1.9e-4));
    }

    [Test]
    public void Fit_Table_EndsWithATimingThatLoads()
    {
        string last = Spn.Run("fit", "uniform(1, 3, phases = 7)").Out.TrimEnd().Split('\n')[^1];
        Assert.That(Timings.Of(last).Mean, Is.EqualTo(2).Within(1e-13));
        Assert.That(Timings.Of(last).PhaseType!.Rates, Has.Count.EqualTo(7));
    }

    [Test]
    public void Fit_Csv_HasARowForEachPhase() => Assert.That(
        Spn.Run("fit", "det(1)", "--phases", "2", "--format", "csv").Out,
        Does.StartWith("probs,rates,mean,cv,divergence\n1,2,1,0.7071").And.Contains("\n0,2,1,"));

    [Test]
    public void Fit_Column_FitsTheSample()
    {
        using var folder = new TemporaryFolder();
        JsonElement json = Spn.Json("fit", folder.Write("repairs.csv", "id,hours\n1,2\n2,0.5\n3,9.5\n"), "--column", "hours", "--phases", "1");
        Assert.That(json.At("rates")[0].GetDouble(), Is.EqualTo(0.25).Within(1e-15));
    }

    [Test]
    public void Fit_NegativeValue_NamesItsLine()
    {
        using var folder = new TemporaryFolder();
        Outcome outcome = Spn.Run("fit", folder.Write("repairs.csv", "hours\n2\n-1\n"));
        Assert.That(outcome.ExitCode, Is.EqualTo(2));
        Assert.That(outcome.Error, Does.Contain("repairs.csv:3").And.Contains("negative"));
    }

    [TestCase("erlang(3, 2)", "keeps its own 3 phases")]
    [TestCase("lognormal(mean = 1, cv = 0.1)", "needs at least 100")]
    public void Fit_PhasesThatCannotServe_Warns(string timing, string warning) => Assert.That(Spn.Run("fit", timing, "--phases", "5").Error, Does.Contain(warning));

    [TestCase("pareto(0.9, 1)", "mean is infinite")]
    [TestCase("immediate", "no delay")]
    [TestCase("lognorml(0, 1)", "did you mean 'lognormal'")]
    [TestCase("weibull(1, ", "not a whole timing")]
    [TestCase("nothing.csv", "no such file")]
    public void Fit_BadInput_ExitsWithTwo(string text, string message)
    {
        Outcome outcome = Spn.Run("fit", text);
        Assert.That((outcome.ExitCode, outcome.Out), Is.EqualTo((2, "")));
        Assert.That(outcome.Error, Does.Contain(message));
    }
}
