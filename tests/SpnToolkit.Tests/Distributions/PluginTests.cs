using SpnToolkit.Distributions;
using SpnToolkit.Language;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Distributions;

public sealed class PluginTests
{
    private static readonly string Plugin = typeof(SamplePlugin.LogLogistic).Assembly.Location;
    private static readonly string Repair = Repository.PathOf("tests/SpnToolkit.SamplePlugin/repair.spn");

    private static IEnumerable<string> Methods => Enum.GetValues<Method>().Except([Method.Auto, Method.Ctmc]).Select(EnumNames.Of);

    // By renewal and reward: the mean of the lifetime cut off at its median is 10 atan(1), and half of the cycles end in a repair.
    [TestCaseSource(nameof(Methods))]
    public void Solve_EveryMethod_TakesThePluginsTimings(string method)
    {
        using var folder = new TemporaryFolder();
        string model = folder.Write("race.spn", """
            place up = 1, down, restarting
            transition fail    ~ loglogistic(10, 2)       : up -> down
            transition timeout ~ det(10)                  : up -> restarting
            transition repair  ~ shifted_exp(1, mean = 3) : down -> up
            transition restart ~ exp(2)                   : restarting -> up
            measure availability = steady(#up)
            """);
        var found = Spn.Json("solve", model, "--plugin", Plugin, "--method", method).At("measures.availability");
        double uptime = 10 * Math.PI / 4;
        new Estimate(found.At("value").GetDouble(), found.At("error").GetDouble()).Matches(uptime / (uptime + 1.75), method == "mrgp" ? 1e-8 : 1e-3);
    }

    [Test]
    public void Check_KnowsTheTimingOnlyWithThePlugin()
    {
        Assert.That(Spn.Run("check", Repair, "--plugin", Plugin, "--plugin", Plugin).Out, Does.Contain("mrgp"));
        Assert.That(Spn.Run("check", Repair).Error, Does.Contain("unknown timing 'loglogistic'"));
    }

    [Test]
    public void Fit_TakesBothFormsOfAPluginTiming([Values("shifted_exp(1, 0.5)", "shifted_exp(1, mean = 3)")] string timing) =>
        Assert.That(Spn.Json("fit", timing, "--phases", "4", "--plugin", Plugin).At("mean").GetDouble(), Is.EqualTo(3).Within(1e-13));

    [Test]
    public void Load_BadFile_SaysWhatIsWrong()
    {
        using var folder = new TemporaryFolder();
        File.Copy(Plugin, folder.PathOf("copy.dll"));
        (string Path, string Message)[] cases =
        [
            (folder.PathOf("missing.dll"), "no such file"),
            (folder.Path, "it is a folder"),
            (folder.Write("text.dll", "hello"), "not a .NET assembly"),
            (typeof(System.CommandLine.Command).Assembly.Location, "it has no timings"),
            (folder.PathOf("copy.dll"), "there is a timing named 'loglogistic' already"),
        ];
        foreach ((string path, string message) in cases)
        {
            Outcome outcome = Spn.Run("check", Repair, "--plugin", Plugin, "--plugin", path);
            Assert.That(outcome.ExitCode, Is.EqualTo(2));
            Assert.That(outcome.Error, Does.Contain(message).And.Contains(path));
        }
    }

    [TestCase(typeof(BadName), "could not write the name 'two words'")]
    [TestCase(typeof(NoTiming), "NoTiming.Timing is null")]
    public void Register_BadDeclaration_SaysWhatIsWrong(Type type, string message) =>
        Assert.That(() => Plugins.Register(TimingRegistry.Default, "bad.dll", () => [type]), Throws.TypeOf<ModelException>().With.Message.Contains(message));

    [TestCase("create", "failed: out of order")]
    [TestCase("null", "made no distribution")]
    [TestCase("argument", "does not declare")]
    [TestCase("cdf", "between 0 and 1")]
    [TestCase("circular", "itself worked out from Cdf")]
    [TestCase("mean", "its Mean is 2, but its Cdf makes that 1")]
    [TestCase("density", "integral of Density")]
    [TestCase("quantile", "its Quantile")]
    [TestCase("sample", "Sample's share")]
    [TestCase("unseeded", "only from the Random that it is given")]
    public void Create_FaultyDistribution_IsRefused(string fault, string message) =>
        Assert.That(() => Faulty.With(fault), Throws.TypeOf<ModelException>().With.Message.Contains(message));

    [Test]
    public void Density_ThrowingLater_NamesThePlugin() => Assert.That(
        () => Faulty.With("late").Density(123),
        Throws.TypeOf<ModelException>().With.Message.Contains("the timing 'faulty' of the plug-in 'bad.dll' failed in Density(123)"));

    private static class BadName
    {
        public static Timing Timing => new("two words", [], _ => new Faulty(""));
    }

    private static class NoTiming
    {
        public static Timing? Timing => null;
    }

    // An exponential delay with one mistake.
    private sealed class Faulty(string fault) : Distribution
    {
        public static Timing Timing { get; } = new("faulty", [new("fault", ArgumentKind.Text)], arguments => arguments.Text("fault") switch
        {
            "create" => throw new InvalidOperationException("out of order"),
            "null" => null!,
            "argument" => new Faulty(arguments.Text("falt")),
            var fault => new Faulty(fault),
        });

        public override double Mean => fault == "mean" ? 2 : base.Mean;

        public static Distribution With(string fault) =>
            LoneTiming.Parse($"faulty(\"{fault}\")", Plugins.Register(TimingRegistry.Default, "bad.dll", () => [typeof(Faulty)])).Delay;

        public override double Cdf(double time) => fault == "cdf" ? double.NaN : 1 - Math.Exp(-time / (fault == "circular" ? Mean : 1));

        public override double Density(double time) =>
            fault == "late" && time > 100 ? throw new OverflowException() : Math.Exp(-time) * (fault == "density" ? 2 : 1);

        public override double Quantile(double probability) => fault == "quantile" ? probability : base.Quantile(probability);

        public override double Sample(Random random) => fault == "sample" ? random.NextDouble() : base.Sample(fault == "unseeded" ? Random.Shared : random);
    }
}
