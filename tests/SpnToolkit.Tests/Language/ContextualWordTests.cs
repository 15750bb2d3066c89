using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.Tests.Language;

public class ContextualWordTests
{
    private static readonly string[] Words = ["module", "part", "require", "count", "any", "every", "time", "after", "sum"];

    // Each statement ends in the word, and each new kind of statement follows it.
    [Test]
    public void Word_IsANameWhereverOneCanStand(
        [ValueSource(nameof(Words))] string word,
        [Values("part y = M", "part y[2] = M", "module N { }", "module N(a) { }", "require 1 < 2", "require (1 < 2)", "require k > 0", "param z = 1", "")] string next)
    {
        string[] models =
        [
            "place a, @", "param @ = 2  let x = @", "place @  transition t ~ exp(1) : -> @", "place @  transition t ~ exp(1) : @ -> @ + @ inhibit @",
            "place @  transition @_ ~ exp(1) : @ ->", "param @ = 1.", "transition @ ~ det(1) : -> resets @", "for @ in 0..1 { measure m[@] = @ }",
            "place p  param @ = 1  transition t ~ exp(1) : -> @ * p", "place @[2]  transition t ~ exp(1) : -> @[1]",
        ];
        foreach (string text in models)
        {
            Assert.That(Shape(text, word), Is.EqualTo(Shape(text, "plain")), text);
        }

        string Shape(string text, string name)
        {
            Net net = Model.Parse($"module M {{ }}  param k = 1\n{text.Replace("@", name)}\n{next}").Net;
            Assert.That((net.Parts.Count > 0, net.Requirements.Count > 0), Is.EqualTo((next.Split(' ')[0] == "part", next.Split(' ')[0] == "require")), text);
            return $"{net.Parameters.Count} {net.Places.Count} {net.Measures.Count} {string.Join(' ', net.Transitions.Select(t => (t.Inputs.Count, t.Outputs.Count)))}";
        }
    }

    [Test]
    public void Word_NamesModulesPartsAndSettings() => Assert.That(
        Model.Parse("param part = 1, require = 2  module module(part) { measure require = part }  part module = module(part + require)").With("part", 5).Solve()["module.require"].Value,
        Is.EqualTo(7));

    [Test]
    public void Require_KeepsItsTextAndOutlivesTheChoiceOfMeasures()
    {
        Model model = Model.Parse("""
            place p = 1
            measure up = steady(#p), other = 1
            require (up   >= 0.99) && // and
                    throughput(t) < 2
            transition t ~ exp(1) : p -> p
            for i in 1..2 { require at(i, #p) > 0 }
            """).WithMeasures("other");
        Assert.That(
            model.Net.Requirements.Select(requirement => requirement.Text),
            Is.EqualTo(new[] { "(up >= 0.99) && throughput(t) < 2", "at(i, #p) > 0 for i = 1", "at(i, #p) > 0 for i = 2" }));
        Assert.That(model.Net.Requirements[0].Condition.Nodes().OfType<LongRun>().Count(), Is.EqualTo(2));
        Assert.That(model.Warnings, Is.Empty);
    }

    [Test]
    public void Parameter_KeepsItsDistributionBesideItsValue()
    {
        Net net = Model.Parse("param a = 1e-3 ~ lognormal(mean = 2 * a, cv = 1), b = 3 ~ exp(mean = 4), c = 1").Net;
        Assert.That(net.Parameters.Select(parameter => parameter.Values[0]), Is.EqualTo(new[] { 1e-3, 3, 1 }));
        Assert.That(net.Parameters.Select(parameter => parameter.Uncertainty?.Distribution.Mean ?? 0), Is.EqualTo(new[] { 2e-3, 4, 0 }).Within(1e-12));
    }

    [Test]
    public void Matrix_IsAListOfRows()
    {
        var trace = new Timing("trace", [new TimingParameter("d", ArgumentKind.Matrix)], given => new Deterministic(given.Matrix("d")[0][0] + given.Matrix("d")[1][1]));
        Model model = Model.Parse("param D = [[1, 2], [3, 4]]  transition t ~ trace(D) : ->  measure m = D[1][0]", timings: TimingRegistry.Default.With(trace));
        Assert.That(((GeneralTiming)model.With("D[1][1]", 7).Net.Transitions[0].Timing).CreateDistribution().Mean, Is.EqualTo(8));
        Assert.That(model.Net.Measures[0].Value.Fold(), Is.EqualTo(new Constant(3)));
        Assert.That(DiagnosticTests.Errors(() => model.With([("D[1]", "[1, 2, 3]")])).Single().Message, Does.Contain("rows of one length"));
    }

    [TestCase("require steady(#p)", "compares a measure with a limit")]
    [TestCase("require #p > 0", "must say when")]
    [TestCase("let x = 1 ~ uniform(0, 2)", "only a parameter")]
    [TestCase("param x ~ uniform(0, 2)", "value comes before")]
    [TestCase("param x = 1 ~ uniform(0, #p)", "must be a constant")]
    [TestCase("param x = 1 ~ gamma(-1, 2)", "gamma of parameter 'x'")]
    [TestCase("param x = [1] ~ uniform(0, 2)", "is a list")]
    [TestCase("param x = [[1], 2]", "must be one too")]
    [TestCase("param x = [[1], [2]]  transition t ~ exp(x[#p][0]) : ->", "must be a constant")]
    [TestCase("transition t ~ hypoexp([[1], [2]]) : ->", "must be a list")]
    [TestCase("transition t ~ det(time) : ->", "only the rate of an 'exp'")]
    [TestCase("let x = time  transition t ~ exp(1) : -> when x > 1", "only the rate of an 'exp'")]
    [TestCase("measure m = at(time, #p)", "only the rate of an 'exp'")]
    public void Parse_RefusesAMisuse(string line, string cause) =>
        Assert.That(DiagnosticTests.Errors(() => Model.Parse("place p\n" + line)).Single().Message, Does.Contain(cause));
}
