using System.Globalization;
using System.Text.Json;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Cli;

public sealed class CommandLineTests
{
    private static readonly string Repairable = Repository.PathOf("models/tutorial/1-repairable.spn");

    [Test]
    public void JitWarmUp_RunsToItsEnd() => SpnToolkit.Cli.JitWarmUp.Solve().Matches(0.5, 1e-12);

    [Test]
    public void Solve_Json_HasTheKeysOfTheContract()
    {
        JsonElement json = Spn.Json("solve", Repairable, "--set", "mttr=2*5", "--measure", "availability", "--measure", "never=mean_time_to(#up == 2)");
        Assert.That(json.At("class").GetString(), Is.EqualTo("ctmc"));
        Assert.That(json.At("method").GetString(), Is.EqualTo("ctmc"));
        Assert.That(json.At("parameters.mttr").GetDouble(), Is.EqualTo(10));
        Assert.That(json.At("states.tangible").GetInt32(), Is.EqualTo(2));
        Assert.That(json.At("measures").EnumerateObject().Select(measure => measure.Name), Is.EqualTo(new[] { "availability", "never" }));
        Assert.That(json.At("measures.availability.value").GetDouble(), Is.EqualTo(100 / 101.0).Within(json.At("measures.availability.error").GetDouble()));
        Assert.That(json.At("measures.never.value").GetString(), Is.EqualTo("Infinity"));
    }

    [Test]
    [SetCulture("de-DE")]
    public void Solve_InAnotherLocale_ReadsAndWritesPoints()
    {
        Outcome outcome = Spn.Run("solve", Repairable, "--set", "mttr=0.5", "--set", "mttf=1.5", "--tolerance", "0.001", "--format", "csv");
        Assert.That(outcome.Out, Does.StartWith("measure,value,error\navailability,0.75"));
    }

    [Test]
    public void Solve_Probabilities_ListsEachMarking()
    {
        using var folder = new TemporaryFolder();
        Assert.That(Spn.Run("solve", Repairable, "--probabilities", folder.PathOf("p.csv")).ExitCode, Is.Zero);
        string[] lines = File.ReadAllLines(folder.PathOf("p.csv"));
        Assert.That(lines.Select(line => line[..line.LastIndexOf(',')]), Is.EqualTo(new[] { "up,down", "1,0", "0,1" }));
        Assert.That(double.Parse(lines[2].Split(',')[2], CultureInfo.InvariantCulture), Is.EqualTo(8 / 1008.0).Within(1e-16));
    }

    [Test]
    public void Solve_Fails_LeavesTheOutputFileAsItWas()
    {
        using var folder = new TemporaryFolder();
        string output = folder.Write("result.json", "before");
        Outcome outcome = Spn.Run("solve", Repairable, "--max-states", "1", "--output", output);
        Assert.That((outcome.ExitCode, File.ReadAllText(output)), Is.EqualTo((3, "before")));
        Assert.That(Spn.Run("solve", Repairable, "--output", output).Out, Is.Empty);
        Assert.That(JsonElement.Parse(File.ReadAllText(output)).At("class").GetString(), Is.EqualTo("ctmc"));
        Assert.That(Directory.GetFiles(folder.Path), Has.Length.EqualTo(1));
    }

    [Test]
    public void Solve_OutputIsTheModel_IsRefused()
    {
        using var folder = new TemporaryFolder();
        string model = folder.Write("m.spn", File.ReadAllText(Repairable));
        Assert.That(Spn.Run("solve", model, "--output", model).ExitCode, Is.EqualTo(2));
        Assert.That(File.ReadAllText(model), Is.EqualTo(File.ReadAllText(Repairable)));
    }

    [TestCase("solv MODEL", "did you mean 'solve'?")]
    [TestCase("solve", "MODEL is missing")]
    [TestCase("solve MODEL --metod ctmc", "did you mean '--method'?")]
    [TestCase("solve MODEL --method ctcm", "did you mean 'ctmc'?")]
    [TestCase("solve MODEL --tolerance 0,1", "with a point")]
    [TestCase("solve MODEL --tolerance -1", "above 0")]
    [TestCase("solve MODEL --threads 0", "at least 1")]
    [TestCase("solve MODEL --set mttr", "NAME=VALUE")]
    [TestCase("solve MODEL --set mtr=1", "did you mean")]
    [TestCase("solve MODEL --measure m=steady(#up)*0/0", "has no value")]
    [TestCase("solve MODEL --measure m=steady(1/#up)", "infinite in marking {down}")]
    [TestCase("solve MODEL --output no/such/folder.json", "does not exist")]
    [TestCase("solve no-such-model.spn", "no-such-model.spn")]
    [TestCase("check MODEL --find #dwn>0", "--find:1:2")]
    public void Run_WrongCommand_ExitsWithTwoAndTheCause(string line, string cause)
    {
        Outcome outcome = Spn.Run([.. line.Split(' ').Select(word => word == "MODEL" ? Repairable : word)]);
        Assert.That((outcome.ExitCode, outcome.Out), Is.EqualTo((2, "")));
        Assert.That(outcome.Error, Does.Contain(cause));
    }

    [Test]
    public void Solve_MethodDoesNotApply_NamesTheClock()
    {
        Outcome outcome = Spn.Run("solve", Repository.PathOf("models/classic/mg1k.spn"), "--method", "ctmc");
        Assert.That(outcome.ExitCode, Is.EqualTo(2));
        Assert.That(outcome.Error, Does.Contain("'serve'"));
    }

    [Test]
    public void Solve_Interrupted_ExitsWith130() =>
        Assert.That(Spn.Run(["solve", Repository.PathOf("models/classic/kanban.spn")], new CancellationToken(canceled: true)).ExitCode, Is.EqualTo(130));

    [Test]
    public void Check_Json_DescribesTheNet()
    {
        JsonElement json = Spn.Json("check", Repository.PathOf("models/classic/mg1k.spn"), "--find", "#queue == 2");
        Assert.That(json.At("class").GetString(), Is.EqualTo("mrgp"));
        Assert.That((json.At("states.tangible").GetInt32(), json.At("states.regeneration").GetInt32()), Is.EqualTo((11, 10)));
        Assert.That((json.At("bounds.queue").GetInt32(), json.At("structuralBounds.queue").GetInt32()), Is.EqualTo((10, 10)));
        Assert.That(json.At("found.firings").EnumerateArray().Select(name => name.GetString()), Is.EqualTo(new[] { "arrive", "arrive" }));
    }

    [Test]
    public void Check_GraphTooLarge_ShowsTheStructureAndExitsWithThree()
    {
        Outcome outcome = Spn.Run("check", Repairable, "--max-states", "1");
        Assert.That(outcome.ExitCode, Is.EqualTo(3));
        Assert.That(outcome.Out, Does.Contain("#up + #down = 1"));
    }

    [Test]
    public void Help_EveryCommand_ShowsAnExample()
    {
        foreach (string command in SpnToolkit.Cli.CommandList.Create().Select(command => command.Name))
        {
            Assert.That(Spn.Run(command, "--help").Out, Does.Contain($"Examples:\n  spn {command}"));
        }
    }

    [Test]
    public void CsvText_UsersText_StaysText() =>
        Assert.That(CsvText.Row("=1+1", "a,\"b\"", -1.5, double.PositiveInfinity, null), Is.EqualTo("'=1+1,\"a,\"\"b\"\"\",-1.5,Infinity,"));
}
