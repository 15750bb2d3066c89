using SpnToolkit.Formats;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Formats;

public class NetDefReaderTests
{
    private const string PoolByHand = """
        place idle = 3, busy
        transition start ~ exp(0.5 * #idle) : idle -> busy
        transition finish ~ exp(if(#busy == 1, 1, 3)) : busy -> idle
        transition flush ~ exp(2) : 3*busy -> 3*idle
        measure full = steady(#busy == 3), load = 2 * steady(if(#idle > 0, #busy, 0)) + steady(#busy == 0) / 2
        """;

    [Test]
    public void Read_ParametersLayersLoadDependenceAndTheOldOperators()
    {
        Model model = ModelFile.Load(Files.Sample("pool.net"));
        (Solution read, Solution written) = (model.Solve(), Model.Parse(PoolByHand).Solve());
        Assert.That(model.Parameters.Keys, Is.EqualTo(new List<string> { "N", "lambda" }));
        Assert.That(written.Measures.Keys.Select(name => read[name].Value - written[name].Value), Is.All.EqualTo(0).Within(1e-12));
        Assert.That(model.Warnings, Is.Empty);
    }

    // From 'home' the token may go with each y, and from a far colour with all but the next one: 3 + 3 + 2 + 2 markings.
    [Test]
    public void Read_ColoursWithTheirVariablesInferred() => Assert.That(Files.States(ModelFile.Load(Files.Sample("ring.net"))), Is.EqualTo(10));

    [TestCase("pool.net", "f   1   3", "f   1   4", "expected a number of tokens")]
    [TestCase("pool.net", "1   4   1", "1   3   1", "fewer objects")]
    [TestCase("pool.net", "20000 2", "20000 7", "the number of a place")]
    [TestCase("pool.net", "start  -1", "start  -2", "none of this number")]
    [TestCase("pool.net", "N  3", "N  -7134", "'N' has no value")]
    [TestCase("pool.def", "|3", "|2", "should be in the .def file")]
    [TestCase("pool.def", "(#done", "(#dnoe", "pool.def:2:")]
    public void Read_FaultIsShownInItsFile(string file, string part, string replacement, string cause)
    {
        using var folder = new TemporaryFolder();
        foreach (string name in (string[])["pool.net", "pool.def"])
        {
            folder.Write(name, File.ReadAllText(Files.Sample(name)) is var text && name == file ? text.With(part, replacement) : text);
        }

        Assert.That(() => ModelFile.Load(folder.PathOf("pool.net")), Throws.TypeOf<ModelException>().With.Message.Contain(cause));
    }

    [Test]
    public void Read_DefFilePointsToItsNet() => Assert.That(Spn.Run("check", Files.Sample("pool.def")).Error, Does.Contain("give the .net file"));
}
