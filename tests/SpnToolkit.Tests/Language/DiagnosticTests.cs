using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.Tests.Language;

public class DiagnosticTests
{
    private const string Prelude = "place p = 1, q, r[2]  param rate = 1, d = [1, 2]  transition z ~ exp(rate * d[0]) : p -> q + r[0]\n";

    internal static IReadOnlyList<Diagnostic> Errors(Func<Model> load) => Assert.Throws<ModelException>(() => load())!.Diagnostics;

    // The @ marks where the caret belongs.
    [TestCase("transition t ~ exp(1) : p -> q when #p @= 1", "write '=='")]
    [TestCase("for i in 0..1 { transition t[i] ~ exp(1) : p -> q when #p @= 1 }", "write '=='")]
    [TestCase("let x = if(#p @= 1, 2, 3)", "write '=='")]
    [TestCase("let x = if(@rate = 1, 2, 3)", "write '=='")]
    [TestCase("transition t ~ exp(1) : p -> q when #p > 1 @and #q < 2", "write '&&'")]
    [TestCase("transition t ~ exp(1) : p -> q@;", "needs no ending")]
    [TestCase("transition t ~ exp(1) : p@, q -> q", "joined by '+'")]
    [TestCase("transition t ~ exp(1) : p -> q@, p", "joined by '+'")]
    [TestCase("transition t ~ exp(1) : p -> q inhibit p @+ q", "joined by commas")]
    [TestCase("transition t ~ exp(1) : p @q", "expected '->'")]
    [TestCase("transition t ~ exp(1) : p -> q @inhibt p", "did you mean 'inhibit'?")]
    [TestCase("@transtion t ~ exp(1) : p -> q", "did you mean 'transition'?")]
    [TestCase("transition t @exp(1) : p -> q", "expected '~'")]
    [TestCase("transition t ~ exp(1) @p -> q", "expected ':'")]
    [TestCase("transition t ~ exp(1 @: p -> q", "to close the '(' in column 19")]
    [TestCase("transition t ~ exp(1) : p*@2 -> q", "write '2*p'")]
    [TestCase("transition t ~ exp(1) : @p*rate -> q", "write 'rate*p'")]
    [TestCase("transition t ~ exp(1) : p -> @all q", "only before the place of an input")]
    [TestCase("transition t ~ exp(1) : p -> q when@\nmeasure m = 1", "expected a value after 'when'")]
    [TestCase("transition t ~ det(1) : p -> q memory @prs", "did you mean 'resume'?")]
    [TestCase("for i in 0..2 { measure m[i] = 1@", "'}' is missing")]
    [TestCase("for i in 0@...2 { }", "two points")]
    [TestCase("for i in 0..2 { @place s }", "declare an array")]
    [TestCase("place @all", "reserved word")]
    [TestCase("@# a comment", "a comment starts with '//'")]
    [TestCase("@/* open", "never closed")]
    [TestCase("include @\"open.spn", "never closed")]
    [TestCase("param x = @1e999", "too large")]
    [TestCase("param x = @0.01e-999", "too small")]
    [TestCase("param x = 0,@5", "as 0.5")]
    [TestCase("param x = 1,@000", "as 1000")]
    [TestCase("param x = rate@\u00B2", "superscript")]
    [TestCase("transition t ~ exp(0,@5) : p -> q", "decimal comma")]
    [TestCase("transition t ~ det(2,@5, phases = 3) : p -> q", "decimal comma")]
    [TestCase("transition t ~ exp(mean = 2,@5) : p -> q", "decimal comma")]
    [TestCase("transition t ~ immediate(0,@5) : p -> q", "decimal comma")]
    [TestCase("transition t ~ @hyperexp([0,3, 0,7], d) : p -> q", "decimal comma")]
    [TestCase("measure m = @at(0,5, #p)", "decimal comma")]
    [TestCase("param b = c, c = e + 1, e = @b", "b -> c -> e -> b")]
    [TestCase("measure m = n measure n = @m", "m -> n -> m")]
    [TestCase("param @p = 1", "as a place at model.spn:1:7")]
    [TestCase("for i in 0..1 { for j in 0..1 { transition @t[j] ~ exp(1) : p -> } }", "'t[j][i]'")]
    [TestCase("param x = @0/0", "not a number")]
    [TestCase("param x = @#p", "must be a constant")]
    [TestCase("param \u00B5 = 1, x = @\u03BC", "micro sign")]
    [TestCase("place s[@n]  let n = #p", "must be a constant")]
    [TestCase("place s = @1.5", "whole number")]
    [TestCase("place s = @-1", "not be negative")]
    [TestCase("place s = @3e9", "at most 2,147,483,647")]
    [TestCase("place s[3] = @d", "the list has 2 items")]
    [TestCase("let x = @raet", "did you mean 'rate'?")]
    [TestCase("let x = @p > 1", "write '#p'")]
    [TestCase("let x = @d + 1", "is a list")]
    [TestCase("let x = d[@2]", "runs from 0 to 1")]
    [TestCase("let x = if(false, @nothing, 1)", "unknown name")]
    [TestCase("let x = @min(1)", "2 or more arguments")]
    [TestCase("transition t ~ exp(1) : @r -> q", "array of places")]
    [TestCase("transition t ~ exp(1) : r[@#p] -> q", "must be a constant")]
    [TestCase("transition t ~ exp(1) : @0.5*p -> q", "whole number")]
    [TestCase("transition t ~ exp(@-1) : p -> q", "not negative")]
    [TestCase("transition t ~ exp(mean = @0) : p -> q", "above 0")]
    [TestCase("transition t ~ exp(1, servers = @1.5) : p -> q", "whole number")]
    [TestCase("transition t ~ @exp(1, servers = inf) : -> q", "would be infinite")]
    [TestCase("transition t ~ immediate(@sqrt(-1)) : p -> q", "not a number")]
    [TestCase("transition t ~ exp(@maen = 2) : p -> q", "did you mean 'mean'?")]
    [TestCase("transition t ~ exp(1, @phases = 2) : p -> q", "no argument 'phases'")]
    [TestCase("transition t ~ @weibul(1, 2) : p -> q", "did you mean 'weibull'?")]
    [TestCase("transition t ~ @gamma(1, cv = 2) : p -> q", "gamma(mean = ..., cv = ...)")]
    [TestCase("transition t ~ gamma(@-1, 2) : p -> q", "'shape' must be")]
    [TestCase("transition t ~ det(1, phases = @0) : p -> q", "at least 1")]
    [TestCase("transition t ~ hypoexp(@1) : p -> q", "must be a list")]
    [TestCase("transition t ~ exp(1) : p -> q @memory repeat", "gamma(1, rate)")]
    [TestCase("transition t ~ exp(1) : p -> q when @enabled(z)", "belongs in a measure")]
    [TestCase("let x = enabled(t)  transition t ~ exp(1) : p -> q when @x", "belongs in a measure")]
    [TestCase("measure m = @#p", "steady(#p)")]
    [TestCase("measure m = steady(@steady(#p))", "do not nest")]
    [TestCase("measure n = steady(#p)  measure m = at(1, @n)", "do not nest")]
    [TestCase("measure m = at(@inf, #p)", "must be finite")]
    [TestCase("measure m = reached_by(@-1, #p)", "not be negative")]
    [TestCase("measure m = throughput(@p)", "not a transition")]
    [TestCase("for i in 0..1 { measure m[i] = 1 }  measure n = @m[2]", "from 'm[0]' to 'm[1]'")]
    public void Parse_NamesTheSlipAtItsPlace(string line, string cause)
    {
        IReadOnlyList<Diagnostic> errors = Errors(() => Model.Parse(Prelude + line.Replace("@", "")));
        Assert.That(errors, Has.Count.EqualTo(1));
        Assert.That(errors[0].Message, Does.Contain(cause));
        Assert.That((errors[0].Location!.Line, errors[0].Location!.Column), Is.EqualTo((2, line.IndexOf('@') + 1)));
    }

    [Test]
    public void Parse_ShowsTheLineWithACaret() => Assert.That(
        Errors(() => Model.Parse("place queue\r\nlet n = #qeuue + 1\r\n", "a.spn")).Single().ToString(),
        Is.EqualTo("a.spn:2:10: error: unknown place 'qeuue'; did you mean 'queue'?\n  let n = #qeuue + 1\n           ^~~~~"));

    [TestCase("for i in 0..2 {\n measure m[i] = (\n measure n[i] 1\n}\nparam x =\nplace ok", new[] { 2, 3, 5 })]
    [TestCase("measure m = x\nfor i in 0..99 { transition t[i] ~ exp(y) : -> }\nparam a = z, b = a + 1", new[] { 1, 2, 3 })]
    public void Parse_ReportsSeveralErrorsOnceAndInOrder(string text, int[] lines) =>
        Assert.That(Errors(() => Model.Parse(text)).Select(error => error.Location!.Line), Is.EqualTo(lines));

    [TestCase("param spare = 1", "parameter 'spare' is never used")]
    [TestCase("place spare", "place 'spare' is never used")]
    [TestCase("let spare = #p", "named expression 'spare' is never used")]
    [TestCase("transition t ~ exp(1) : p -> memory resume", "'memory' has no effect")]
    [TestCase("transition t ~ det(1) : p -> resets z", "'resets' has no effect")]
    [TestCase("measure m = steady(0 < #p < 3)", "a < x && x < b")]
    [TestCase("measure m = max(0,5, rate)", "decimal comma")]
    [TestCase("measure m = steady(if(#p > 1, d[2], 0))", "if it is ever evaluated")]
    [TestCase("measure m = accumulated(730, #q) > 7.3", "exceeds(time, e, x)")]
    [TestCase("measure n = accumulated(730, #q)  measure m = 100 * (1 - (n / 730 <= 0.01))", "exceeds(time, e, x)")]
    [TestCase("measure m = if(steady(#q) > 2, 1, 0)", "steady(e > x)")]
    [TestCase("measure m = !(mean_time_to(#q) < 5)", "reached_by")]
    [TestCase("measure m = at(1, #p) && at(1, #q)", "true or false")]
    public void Warnings_NameTheSlip(string line, string cause) => Assert.That(Model.Parse(Prelude + line).Warnings.Single().Message, Does.Contain(cause));

    [TestCase("measure m = if(throughput(z) > 0, steady(#q) / throughput(z), 0)")]
    [TestCase("measure m = mean_time_to(#q > 0) < inf")]
    [TestCase("measure m = (rate > 1) * steady(#q > 1 && !#p)")]
    [TestCase("transition t ~ weibull(2, 5, servers = 1) : p -> q")]
    public void Warnings_SpareWhatIsMeant(string line) => Assert.That(Model.Parse(Prelude + line).Warnings, Is.Empty);

    [TestCase(" \n", "it has no text")]
    [TestCase("// place p", "it declares nothing")]
    public void Parse_NamesAnEmptyModel(string text, string cause) => Assert.That(Errors(() => Model.Parse(text)).Single().Message, Does.EndWith($"is empty: {cause}"));

    [Test]
    public void Parse_OffersAPluginForAnUnknownTiming() => Assert.That(
        SpnToolkit.Cli.Flags.Word(Errors(() => Model.Parse(Prelude + "transition t ~ rayleigh(1) : p ->")).Single()), Does.Contain("use --plugin if it comes from a plug-in"));

    [Test]
    public void Parse_LeavesServersAndSpeedToAPluginThatHasThem()
    {
        var batch = new Timing("batch", ["size"], _ => new Deterministic(1))
            .Or(["size", "servers", "speed"], given => new Deterministic(given.Number("size") / given.Number("servers") / given.Number("speed")));
        Model model = Model.Parse("place p  transition t ~ batch(12, servers = 2, speed = 3) : p ->", timings: TimingRegistry.Default.With(batch));
        var timing = (GeneralTiming)model.Net.Transitions[0].Timing;
        Assert.That((timing.CreateDistribution().Mean, timing.Servers ?? timing.Speed), Is.EqualTo((2.0, (Expr?)null)));
    }

    [Test]
    public void Warnings_CountUsesThatTheParametersSwitchOff() =>
        Assert.That(Model.Parse("param n = 0, x = 1  place p  for i in 1..n { transition t[i] ~ exp(x) : p -> }").Warnings, Is.Empty);

    [TestCase("raet", "1", "did you mean 'rate'?")]
    [TestCase("p", "1", "is a place, not a parameter")]
    [TestCase("rate", "0,5", "decimal comma")]
    [TestCase("rate //", "1", "not the name of a parameter")]
    [TestCase("rate", "", "expected a value")]
    [TestCase("rate", "[1]", "not a list")]
    [TestCase("rate", "2 * rate", "in terms of itself")]
    [TestCase("d", "3", "goes in brackets")]
    [TestCase("d[2]", "3", "has no index 2")]
    public void With_RefusesABadSetting(string name, string value, string cause) =>
        Assert.That(Errors(() => Model.Parse(Prelude).With([(name, value)])).Single().Message, Does.Contain(cause));

    [TestCase("lenght", "did you mean 'length'?")]
    [TestCase("steady(#p == 1)", "needs a name")]
    [TestCase("m = steady(#x)", "unknown place")]
    public void WithMeasures_RefusesABadRequest(string request, string cause) =>
        Assert.That(Errors(() => Model.Parse(Prelude + "measure length = steady(#p)").WithMeasures(request)).Single().Message, Does.Contain(cause));
}
