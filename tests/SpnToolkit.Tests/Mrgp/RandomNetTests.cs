using System.Text;
using SpnToolkit.Solvers.Mrgp;
using static System.FormattableString;

namespace SpnToolkit.Tests.Mrgp;

public class RandomNetTests
{
    private const string Endless = """
        measure level = steady(#p[0] - #p[1]/3)
        measure firings = throughput(g0, 1 + #p[2]) + throughput(pass)
        measure ever = reached_by(inf, #p[2] == 2)
        measure gathered = accumulated_until(#p[2] == 2, #p[0])
        """;

    private const string Timed = """
        measure now = at(0.7, #p[1])
        measure later = at(30, #p[0] - #p[1]/3)
        measure sum = accumulated(4, #p[2])
        measure count = firings(4, g0, 1 + #p[2]) + firings(4, pass)
        measure soon = reached_by(2, #p[2] == 2)
        measure least = lowest(9, 1 + #p[0])
        """;

    [Test]
    public void Solve_ExponentialWrittenAsGammaAgreesWithTheMarkovChain([Range(1, 25)] int seed)
    {
        Solution chain = Net(seed, rate => Invariant($"exp({rate})"), $"{Endless}\n{Timed}").Solve(new SolveOptions { Tolerance = 1e-10 });
        Solution process = Net(seed, rate => Invariant($"gamma(1, {rate})"), $"{Endless}\n{Timed}").Solve(MrgpSolving.Options);
        Assert.That(chain.Method, Is.EqualTo(Method.Ctmc));
        foreach (var (name, truth) in chain.Measures)
        {
            AssertAgree(process[name], truth, name);
        }
    }

    [Test]
    public void Solve_MatrixFreeAgreesWithTheFormedChain([Range(1, 25)] int seed)
    {
        string[] timings = ["det(1/{0})", "uniform(0, 2/{0})", "weibull(0.7, 1/{0})"];
        Model model = Net(seed, rate => timings[seed % 3].Replace("{0}", Numbers.Exact(rate), StringComparison.Ordinal), Endless);
        var formed = MrgpSolving.Solve(model, Embedding.Formed);
        var free = MrgpSolving.Solve(model, Embedding.MatrixFree);
        for (int measure = 0; measure < formed.Measures.Length; measure++)
        {
            AssertAgree(free.Measures[measure], formed.Measures[measure], model.Measures[measure]);
        }

        Assert.That(free.Distribution, Is.EqualTo(formed.Distribution).Within(1e-8));
    }

    private static void AssertAgree(Estimate found, Estimate truth, string name) =>
        Assert.That(found.Value, Is.EqualTo(truth.Value).Within(found.Error + truth.Error), name);

    // Three tokens move among four places. The guards of the two general transitions exclude each other, so one clock runs at a time.
    private static Model Net(int seed, Func<double, string> general, string measures)
    {
        var random = new Random(seed);
        var text = new StringBuilder("place p[4], hall, source = 3\ntransition fill ~ immediate : source -> p[0]\n");
        text.AppendLine(Invariant($"transition g0 ~ {general(Rate())} : p[0] -> p[{random.Next(1, 3)}] when mod(#p[3], 2) == 0"));
        text.AppendLine(Invariant($"transition g1 ~ {general(Rate())} : {Move()} when mod(#p[3], 2) == 1"));
        text.AppendLine(Invariant($"transition enter ~ exp({Rate()}) : p[{random.Next(4)}] -> hall"));
        text.AppendLine(Invariant($"transition pass ~ immediate({Rate()}) : hall -> p[{random.Next(4)}]"));
        text.AppendLine(Invariant($"transition turn ~ immediate : hall -> p[{random.Next(4)}]"));
        for (int extra = random.Next(2, 7); extra > 0; extra--)
        {
            text.AppendLine(Invariant($"transition e{extra} ~ exp({Rate()}) : {Move()} when #p[{random.Next(4)}] != {random.Next(1, 4)}"));
        }

        return Model.Parse(text.Append(measures).ToString());

        double Rate() => Math.Round(Math.Pow(10, (2 * random.NextDouble()) - 1), 2);

        string Move() => random.Next(4) is var from ? Invariant($"p[{from}] -> p[{(from + random.Next(1, 4)) % 4}]") : "";
    }
}
