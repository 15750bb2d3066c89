namespace SpnToolkit.Tests.Language;

public class ModelBuilderTests
{
    [Test]
    public void Build_SameAsTheText()
    {
        Model built = new ModelBuilder()
            .Parameter("a", 1e-7).Parameter("d", [1, 2.5]).Parameter("n", "2 * d[0]")
            .Place("p", 3).Place("q").Place("r[n]", "n")
            .Let("busy", "#p > 0")
            .Transition("t", "det(a)", "all p + r[0]", "2*q", when: "busy", inhibit: "q, 3*r[1]", memory: "resume", resets: "t")
            .Measure("m", "steady(\nbusy)")
            .Build();
        Model parsed = Model.Parse("""
            param a = 1e-7, d = [1, 2.5], n = 2 * d[0]  place p = 3, q, r[n] = n  let busy = #p > 0
            transition t ~ det(a) : all p + r[0] -> 2*q when busy inhibit q, 3*r[1] memory resume resets t
            measure m = steady(busy)
            """);
        Assert.That(BindingTests.Describe(built), Is.EqualTo(BindingTests.Describe(parsed)));
        Assert.That(built.Net.Transitions[0] with { Location = null }, Is.EqualTo(parsed.Net.Transitions[0] with { Location = null }));
    }

    [Test]
    public void Build_PointsAtTheFaultyPiece() =>
        Assert.That(DiagnosticTests.Errors(() => new ModelBuilder().Place("p").Measure("m", "steady(#q)").Build()).Single().Location!.Line, Is.EqualTo(2));

    [Test]
    public void Transition_RefusesAComment() =>
        Assert.Throws<ModelException>(() => new ModelBuilder().Transition("t", "exp(1)", "", "p // arrivals", when: "false"));
}
