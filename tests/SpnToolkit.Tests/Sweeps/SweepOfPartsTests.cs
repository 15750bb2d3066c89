using System.Text.Json;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Sweeps;

public sealed class SweepOfPartsTests
{
    private const string Text = """
        param n = 2
        module Unit(rate = 1) {
            place up = 1, down
            transition fails ~ exp(rate) : up -> down
            transition repair ~ exp(2) : down -> up
            measure available = steady(#up)
        }
        part unit[n] = Unit()
        """;

    [Test]
    public void Vary_ANameWithoutItsIndex_SetsEveryPart()
    {
        using var folder = new TemporaryFolder();
        JsonElement json = Spn.Json("sweep", folder.Write("m.spn", Text), "--vary", "unit.rate=6");

        Assert.That(json.At("parameters").EnumerateObject().Select(parameter => parameter.Name), Is.EqualTo((string[])["n"]));
        Assert.That(
            json.At("points")[0].At("measures").EnumerateObject().Select(measure => measure.Value.At("value").GetDouble()),
            Is.EqualTo(new[] { Unit.Steady(6), Unit.Steady(6) }).Within(1e-9));
    }

    [Test]
    public void Vary_TheNumberOfParts_HasAColumnForTheMeasureOfEach()
    {
        using var folder = new TemporaryFolder();
        Assert.That(Spn.Run("sweep", folder.Write("m.spn", Text), "--vary", "n=1,3", "--format", "csv").Out.Split('\n')[0], Does.Contain("unit[2].available"));
    }

    [Test]
    public void Resume_OverlappingSettingsInAnotherOrder_Refuses()
    {
        using var folder = new TemporaryFolder();
        string[] sweep = ["sweep", folder.Write("m.spn", Text), "--vary", "n=2", "--output", folder.PathOf("out.csv"), "--resume"];

        Assert.That(Spn.Run([.. sweep, "--set", "unit.rate=2", "--set", "unit[1].rate=3"]).ExitCode, Is.Zero);
        Assert.That(Spn.Run([.. sweep, "--set", "unit[1].rate=3", "--set", "unit.rate=2"]).Error, Does.Contain("--set has changed"));
    }
}
