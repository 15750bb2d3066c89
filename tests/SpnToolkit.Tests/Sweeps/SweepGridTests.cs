namespace SpnToolkit.Tests.Sweeps;

public sealed class SweepGridTests
{
    [TestCase("1:4", new[] { 1.0, 2, 3, 4 })]
    [TestCase("0.1:0.7:0.2", new[] { 0.1, 0.3, 0.5, 0.7 })]
    [TestCase("-0.3:0.1:0.1", new[] { -0.3, -0.2, -0.1, 0, 0.1 })]
    [TestCase("0:1:0.4", new[] { 0, 0.4, 0.8 })]
    [TestCase("3:1", new[] { 3.0, 2, 1 })]
    [TestCase("3:2:-0.5", new[] { 3, 2.5, 2 })]
    [TestCase("5:5", new[] { 5.0 })]
    [TestCase("1e-40:3e-40:1e-40", new[] { 1e-40, 2e-40, 3e-40 })]
    [TestCase("1e-3:100:log6", new[] { 1e-3, 0.01, 0.1, 1, 10, 100 })]
    [TestCase("64:2:log6", new[] { 64.0, 32, 16, 8, 4, 2 })]
    [TestCase(" 7, 1:2 ,inf", new[] { 7, 1, 2, double.PositiveInfinity })]
    public void Vary_Text_GivesExactlyTheNumbersAsWritten(string text, double[] expected) =>
        Assert.That(new SweepGrid().Vary("x", text).ValuesOf(0), Is.EqualTo(expected));

    [Test]
    public void Vary_RandomDecimalSteps_NeverDriftsAndReachesTheEnd()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 100; trial++)
        {
            (int from, int step, int steps) = (random.Next(-5000, 5000), random.Next(1, 999), random.Next(1, 200));
            SweepGrid grid = new SweepGrid().Vary("x", FormattableString.Invariant($"{from / 1000m}:{(from + (steps * step)) / 1000m}:{step / 1000m}"));

            // One division of whole numbers is correctly rounded.
            Assert.That(grid.ValuesOf(0).SequenceEqual(Enumerable.Range(0, steps + 1).Select(i => (from + (i * step)) / 1000.0)), $"trial {trial}");
        }
    }

    [TestCase("", "a number is missing")]
    [TestCase("1,,2", "a number is missing")]
    [TestCase("1..5", "'1..5' is not a number")]
    [TestCase("NaN", "not a number")]
    [TestCase("1:2:3:4", "too many colons")]
    [TestCase("1:inf", "must be finite")]
    [TestCase("1:5:0", "does not lead")]
    [TestCase("1:5:-1", "does not lead")]
    [TestCase("0.1:0.9", "longer than the range")]
    [TestCase("0:1:log5", "above 0")]
    [TestCase("1:10:log1", "logN needs")]
    [TestCase("0:1e300:1e-300", "more than 1,000,000 points")]
    public void Vary_WrongText_SaysWhy(string text, string cause) =>
        Assert.That(() => new SweepGrid().Vary("x", text), Throws.TypeOf<ModelException>().With.Message.Contains(cause));

    [Test]
    public void ValuesAt_ATableTimesAList_ChangesTheFirstSlowest()
    {
        SweepGrid grid = new SweepGrid().Vary(["a", "b"], [[1, 2], [3, 4]]).Vary("c", 5, 6);

        Assert.That(Enumerable.Range(0, grid.Count).Select(grid.ValuesAt), Is.EqualTo((double[][])[[1, 2, 5], [1, 2, 6], [3, 4, 5], [3, 4, 6]]));
        Assert.That(() => grid.Vary("b", 1), Throws.TypeOf<ModelException>().With.Message.Contains("'b' is varied twice"));
        Assert.That(() => grid.Vary("d", "1:1000").Vary("e", "1:1000"), Throws.TypeOf<ModelException>().With.Message.Contains("more than"));
    }
}
