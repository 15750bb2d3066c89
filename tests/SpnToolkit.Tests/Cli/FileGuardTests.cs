using SpnToolkit.Tests.Support;
using SpnToolkit.Tests.Sweeps;

namespace SpnToolkit.Tests.Cli;

/// <summary>No output replaces an input, or another output. A word with a point in it names a file in the test's folder.</summary>
[Platform("Linux")]
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class FileGuardTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    [SetUp]
    public void MakeFiles()
    {
        folder.Write("m.spn", "param r = 1\nplace up = 1, down\ntransition fail ~ exp(r) : up -> down\ninclude \"in/part.spn\"\nmeasure a = steady(#up)");
        folder.Write("in/part.spn", "transition repair ~ empirical(\"times.csv\", \"hours\") : down -> up");
        folder.Write("in/times.csv", "hours\n1\n2\n3\n");
        folder.Write("loop.spn", Unit.Text + "\nparam n = 0\nfor i in 1..n { transition extra[i] ~ empirical(\"in/times.csv\", \"hours\") : down -> up }");
        folder.Write("chain.sta", Unit.Text);
        folder.Write("points.csv", "r\n1\n2\n");
        folder.Write("grid.sweep", "r\n1\n2\n");
        File.Copy(typeof(SamplePlugin.LogLogistic).Assembly.Location, folder.PathOf("plugin.dll"));
        File.Copy(Repository.PathOf("models/data/synthetic-memory.csv"), folder.PathOf("memory.csv"));
        Shell("ln -s in/times.csv soft.csv; ln in/times.csv hard.csv; ln -s in linked; ln -s ../m.spn in/up.spn; ln -s new.svg dangling.svg");
    }

    public void Dispose() => folder.Dispose();

    [TestCase("solve m.spn --output in/times.csv")]
    [TestCase("solve m.spn --output soft.csv")]
    [TestCase("solve m.spn --output hard.csv")]
    [TestCase("solve m.spn --output linked/times.csv")]
    [TestCase("solve m.spn --output linked/up.spn")]
    [TestCase("solve m.spn --probabilities in/times.csv")]
    [TestCase("solve m.spn --plugin plugin.dll --output plugin.dll")]
    [TestCase("check m.spn --output in/part.spn")]
    [TestCase("draw m.spn --format svg --output in/part.spn")]
    [TestCase("convert m.spn --output in/part.spn")]
    [TestCase("convert chain.sta --output chain.tra")]
    [TestCase("optimize m.spn --maximize a --over r=1:2 --plot hard.csv")]
    [TestCase("sweep m.spn --points points.csv --output points.csv")]
    [TestCase("sweep m.spn --points grid.sweep --output ./grid")]
    [TestCase("sweep m.spn --vary r=1:2 --output hard.csv")]
    [TestCase("sweep loop.spn --vary n=0:1 --output soft.csv")]
    [TestCase("fit in/times.csv --output soft.csv")]
    [TestCase("fit empirical(\"HERE/in/times.csv\",\"hours\") --output hard.csv")]
    [TestCase("aging trend memory.csv --limit 9000 --denoised memory.csv")]
    public void Output_IsAnInput_IsRefusedAndChangesNothing(string line) => AssertRefused(line, "it is the input");

    [TestCase("solve m.spn --output x.csv --probabilities x.csv")]
    [TestCase("solve m.spn --output in/x.csv --probabilities linked/x.csv")]
    [TestCase("sensitivity m.spn --output new.svg --plot dangling.svg")]
    [TestCase("sweep m.spn --vary r=1:2 --output x.csv --plot x.csv.sweep")]
    [TestCase("aging trend memory.csv --limit 9000 --denoised x.csv --output x.csv")]
    public void TwoOutputs_AreOneFile_AreRefused(string line) => AssertRefused(line, "uses that file for something else");

    [TestCase("solve m.spn --output link.csv")]
    [TestCase("sweep m.spn --vary r=1:2 --output link.csv")]
    public void Output_ReplacesAFile_KeepsItsPermissionsAndItsLink(string line)
    {
        Shell("echo old >in/old.csv; chmod 604 in/old.csv; ln -s in/old.csv link.csv");

        Assert.That(Run(line).ExitCode, Is.Zero);
        Assert.That(Shell("stat -c %a in/old.csv; readlink link.csv; grep -c error in/old.csv"), Is.EqualTo("604\nin/old.csv\n1\n"));
    }

    [Test]
    public void Output_IsANamedPipe_IsWrittenAndNotReplaced()
    {
        Shell("mkfifo pipe.csv");
        using var reader = new Child(["cat", "pipe.csv"], folder.Path);

        Assert.That(Run("solve m.spn --output pipe.csv").ExitCode, Is.Zero);
        Assert.That(Shell("stat -c %F pipe.csv"), Is.EqualTo("fifo\n"));
        Assert.That(reader.Finish().Out, Does.StartWith("measure,value"));
    }

    private void AssertRefused(string line, string cause)
    {
        const string Listing = "find . -type f | sort | xargs cksum";
        string before = Shell(Listing);
        Outcome outcome = Run(line);

        Assert.That(outcome.Error, Does.Contain(cause));
        Assert.That((outcome.ExitCode, Shell(Listing)), Is.EqualTo((2, before)));
    }

    private Outcome Run(string line) => Spn.Run(
    [
        .. line.Split(' ').Select(word => word.Contains("HERE", StringComparison.Ordinal) ? word.Replace("HERE", folder.Path, StringComparison.Ordinal)
            : word.Contains('.') ? folder.PathOf(word)
            : word),
    ]);

    private string Shell(string script)
    {
        using var shell = new Child(["sh", "-ec", script], folder.Path);
        return shell.Finish().Out;
    }
}
