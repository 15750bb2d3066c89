using SpnToolkit.Language;
using SpnToolkit.Nets;

namespace SpnToolkit.Tests.Language;

public class LimitTests
{
    private static IEnumerable<TestCaseData> Excesses()
    {
        yield return Case("parentheses", () => "param x = " + new string('(', 100_000), "nested too deeply");
        yield return Case("signs", () => "param x = " + new string('-', 100_000) + "1", "nested too deeply");
        yield return Case("powers", () => "param x = 1" + Lines(10_000, _ => "^1"), "nested too deeply");
        yield return Case("blocks", () => Lines(10_000, _ => "for i in 0..0 {"), "nested too deeply");
        yield return Case("quotients", () => "place p let x = #p" + Lines(5000, _ => "/2"), "nested too deeply");
        yield return Case("forward chain", () => Lines(5000, i => $"param x{i} = x{i + 1}") + " param x5000 = 1", "nested too deeply");
        yield return Case("chain of names", () => "place p let x0 = #p " + Lines(2000, i => $"let x{i + 1} = x{i} + 1"), "nested too deeply");
        yield return Case("doubling names", () => "place p let x0 = #p " + Lines(80, i => $"let x{i + 1} = x{i} + x{i}"), "expression is too large");
        yield return Case("doubling measures", () => "measure m[0] = steady(1) for i in 1..80 { measure m[i] = m[i-1] * m[i-1] }", "too large");
        yield return Case("chain of modules", () => Lines(5000, i => $"module M{i} {{ part x = M{i + 1} }}") + " module M5000 { }", "nested too deeply");
        yield return Case("chain of arguments", () => "module M(p) { let x = #p } place q for i in 0..5000 { part m[i] = M(m[i+1].p) } for i in 5001..5001 { part m[i] = M(q) }", "nested too deeply");
        yield return Case("members", () => "let x = a" + Lines(100_000, _ => ".a"), "nested too deeply");
        yield return Case("loop", () => "for i in 0..1e9 { measure m[i] = 1 }", "loop is too large");
        yield return Case("nested loops", () => "for i in 0..1e5 { for j in 0..1e5 { } }", "loop is too large");
        yield return Case("sum", () => "param x = sum(i in 0..1e9, i)", "too large");
        yield return Case("nested sums", () => "let a = sum(k in 0..999, k + #p)  place p  let x = sum(i in 0..1e5, sum(j in 0..99, a))", "too large");
        yield return Case("array", () => "place p[1e3][1e6]", "array is too large");
        yield return Case("text", () => new string(' ', 17 << 20), "larger than the limit");
        yield return Case("errors", () => Lines(1000, _ => "param ="), "stopped after 25 errors");

        static TestCaseData Case(string name, Func<string> text, string cause) => new TestCaseData(text, cause).SetArgDisplayNames(name);
    }

    [TestCaseSource(nameof(Excesses))]
    public void Parse_RefusesAnExcess(Func<string> text, string cause) =>
        Assert.That(DiagnosticTests.Errors(() => Model.Parse(text()))[^1].Message, Does.Contain(cause));

    [Test]
    public void Parse_LongFlatExpressions()
    {
        Net net = Model.Parse($"""
            place p = 1
            transition t ~ exp(#p {Lines(5000, _ => "+ 3 * #p - #p")}) : p {Lines(3000, _ => "+ p")} -> when true {Lines(3000, _ => "&& #p > 0")}
            """).Net;
        Transition transition = net.Transitions[0];
        Assert.That(
            new[] { transition.Timing.Strength, transition.Inputs.Single().Multiplicity, transition.Guard! }.Select(expr => expr.Fold().Evaluate([1])),
            Is.EqualTo(new double[] { 10_001, 3001, 1 }));
    }

    [Test]
    public void Parse_LongChainOfConstants() =>
        Assert.That(Model.Parse("param x0 = 1 " + Lines(3000, i => $"param x{i + 1} = 2 * x{i} - x{i} + 1")).Parameters["x3000"], Is.EqualTo(3001));

    [Test]
    public void Parse_ManyTransitions() => Assert.That(
        Model.Parse("param n = 20000 place p[n] for i in 0..n-1 { transition t[i] ~ exp(1) : p[i] -> p[mod(i+1, n)] }").Net.Transitions[^1].Outputs[0].Place,
        Is.Zero);

    [Test]
    public void Parse_DeepestExpressionFitsASmallStack()
    {
        var task = new Task<double>(() =>
        {
            const int Calls = Limits.Nesting - 1;
            string lets = Lines(495, i => $"let x{i + 1} = x{i} + 1"), nested = Lines(Calls, _ => "abs(") + "1" + new string(')', Calls);
            Expr rate = Model.Parse($"place p let x0 = #p {lets} param a = {nested} transition t ~ exp(x495 * a) : p ->").Net.Transitions[0].Timing.Strength;
            return rate.Fold().Equals(rate.Replace(_ => null).Fold()) ? ExprCompiler.Compile(rate)([5]) : 0;
        });
        new Thread(task.RunSynchronously, maxStackSize: 1 << 20).Start();
        Assert.That(task.Result, Is.EqualTo(500));
    }

    private static string Lines(int count, Func<int, string> line) => string.Join('\n', Enumerable.Range(0, count).Select(line));
}
