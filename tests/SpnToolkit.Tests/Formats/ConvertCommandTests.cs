using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Formats;

public class ConvertCommandTests
{
    [Test]
    public void Convert_WritesATidyModel()
    {
        using var folder = new TemporaryFolder();
        Outcome outcome = Spn.Run("convert", folder.Write("any name.txt", Files.Pnml), "--to", "spn");
        Assert.That(outcome.Out, Is.EqualTo("""
            // The net 'n' of a PNML file.

            place left = 3, right

            transition go   ~ exp(1) : 2*left -> 2*right  inhibit right
            transition back ~ exp(1) : right -> left

            """.ReplaceLineEndings("\n")));
        Assert.That(outcome.Error, Does.Contain("any name.txt:4:4: warning: untimed"));
    }

    [Test]
    public void Commands_ChooseTheNetWithNet()
    {
        using var folder = new TemporaryFolder();
        string path = folder.Write("two.spn", Files.Pnpro.With("<measures", "<gspn name='lone one'><nodes><place name='p' marking='4'/></nodes></gspn><measures"));
        Assert.That(Spn.Json("solve", path, "--net", "lone one").At("measures.mean_p.value").GetDouble(), Is.EqualTo(4));
        Assert.That(Spn.Json("check", path, "--net", "shop").At("states.tangible").GetInt32(), Is.EqualTo(4));
        Assert.That(Spn.Run("check", path, "--net", "shoop"), Has.Property("ExitCode").EqualTo(2).And.Property("Error").Contain("'shop', 'lone one'"));
    }

    [Test]
    public void Solve_ModelWithoutMeasuresGivesMeanTokensAndThroughputs()
    {
        using var folder = new TemporaryFolder();
        var json = Spn.Json("solve", folder.Write("m.spn", "place p[2] = [1, 0] for i in 0..1 { transition t[i] ~ exp(1 + 2*i) : p[i] -> p[1 - i] }"));
        Assert.That(json.At("measures.mean_p[0].value").GetDouble(), Is.EqualTo(0.75).Within(1e-12));
        Assert.That(json.At("measures.throughput_t[1].value").GetDouble(), Is.EqualTo(0.75).Within(1e-12));
    }

    [TestCase("", "--to FORMAT")]
    [TestCase("--output x.docx", "names no format")]
    [TestCase("--to prism", "needs --output")]
    [TestCase("--to spn --net x", "single model")]
    [TestCase("--to pnpro", "cannot hold")]
    public void Convert_SaysWhatIsMissing(string options, string cause)
    {
        Outcome outcome = Spn.Run(["convert", Repository.PathOf("models/papers/zheng-2021.spn"), .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
        Assert.That(outcome, Has.Property("ExitCode").EqualTo(2).And.Property("Error").Contain(cause));
    }

    [Test]
    public void Convert_WritesAllItsFilesOrNone()
    {
        using var folder = new TemporaryFolder();
        string model = folder.Write("x.sta", "place p = 1 transition t ~ exp(1) : p ->");
        Assert.That(Spn.Run("convert", model, "--output", folder.PathOf("x.tra")).Error, Does.Contain("it is the input"));
        Directory.CreateDirectory(folder.PathOf("y.lab"));
        Assert.That(Spn.Run("convert", model, "--output", folder.PathOf("y.tra")).ExitCode, Is.EqualTo(2));
        Assert.That(Directory.GetFiles(folder.Path).Single(), Is.EqualTo(model));
    }
}
