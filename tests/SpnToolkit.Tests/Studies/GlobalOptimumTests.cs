using SpnToolkit.Studies;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Studies;

/// <summary>Optima that refining a scan misses, against the enumeration of closed forms.</summary>
public class GlobalOptimumTests
{
    private static readonly Model Formulas = Model.Parse("param x = 1, y = 1, a = 1, b = 1, c = 1, d = 1 place p let racks = ceil(x / 0.5) measure total = racks + y + a + b + c + d");

    private static readonly Model Queue = Model.Parse("""
        param c = 1, k = 1, lambda = 6, mu = 1
        place q
        transition arrive ~ exp(lambda) : -> q inhibit (c + k)*q
        transition serve ~ exp(mu, servers = c) : q ->
        measure loss = steady(#q == c + k)
        measure queue = steady(#q)
        """);

    // Ten machines must run; spares stand by cold.
    private static readonly Model Workshop = Model.Parse("""
        param spares = 1, crews = 1
        place good = 10 + spares, broken
        transition fail ~ exp(0.4, servers = 10) : good -> broken
        transition repair ~ exp(1, servers = crews) : broken -> good
        measure short = steady(#good < 10)
        """);

    [TestCase(10, 0.7, 1e-6)]
    [TestCase(23, 1, 1e-4)]
    public void Solve_ServersAndRoomAtAPrice_MatchesEnumeration(double server, double room, double limit)
    {
        Optimum optimum = Optimization.Minimize(Text($"{server}*c + {room}*k")).Over("c", 1, 30, true).Over("k", 0, 90, true).SubjectTo(Text($"loss <= {limit}")).Solve(Queue);

        double best = Pairs(1, 30, 0, 90).Where(at => QueueLaw(at.One, at.Other, 1)[^1] <= limit).Min(at => (server * at.One) + (room * at.Other));
        Assert.That(optimum.Solution["objective"].Value, Is.EqualTo(best).Within(1e-9));
        Assert.That((optimum.Optimality, optimum.Warnings.Count), Is.EqualTo((Optimality.Exhaustive, 0)));
    }

    [Test]
    public void Solve_ObjectiveThatNeedsTheNet_MatchesEnumeration()
    {
        Optimum optimum = Optimization.Minimize("9*crews + spares + 300*short").Over("crews", 1, 14, true).Over("spares", 0, 70, true).SubjectTo("short <= 2e-4").Solve(Workshop);

        static double Short(int crews, int spares) =>
            BirthDeath(10 + spares, broken => 0.4 * Math.Min(10, 10 + spares - broken), broken => Math.Min(broken, crews))[(spares + 1)..].Sum();
        double best = Pairs(1, 14, 0, 70).Where(at => Short(at.One, at.Other) <= 2e-4).Min(at => (9 * at.One) + at.Other + (300 * Short(at.One, at.Other)));
        optimum.Solution["objective"].Matches(best, 1e-9);
        Assert.That(optimum.Optimality, Is.EqualTo(Optimality.Exhaustive));
    }

    [Test]
    [Category("Slow")]
    public void Solve_WholeNumbersAndARealRate_MatchesEnumeration()
    {
        Optimum optimum = Optimization.Minimize("4*c + 0.3*k + 25*mu^2").Over("c", 1, 20, true).Over("k", 0, 60, true).Over("mu", 0.5, 3).SubjectTo("loss <= 1e-5").Solve(Queue);

        static double LeastRate(int c, int k) => QueueLaw(c, k, 3)[^1] > 1e-5 ? double.PositiveInfinity
            : QueueLaw(c, k, 0.5)[^1] <= 1e-5 ? 0.5
            : MathNet.Numerics.RootFinding.Bisection.FindRoot(mu => Math.Log(QueueLaw(c, k, mu)[^1] / 1e-5), 0.5, 3, 1e-11);
        double best = Pairs(1, 20, 0, 60).Min(at => (4 * at.One) + (0.3 * at.Other) + (25 * Math.Pow(LeastRate(at.One, at.Other), 2)));
        Assert.That(optimum.Solution["objective"].Value, Is.EqualTo(best).Within(1e-4));
    }

    [Test]
    [Category("Slow")]
    public void Solve_RandomRedundancyOfUpToFourStages_MatchesEnumeration([Range(0, 1)] int seed)
    {
        var random = new Random(seed);
        string[] names = ((string[])["a", "b", "c", "d"])[..(3 + (seed % 2))];
        double[] prices = [.. names.Select(_ => Math.Round(Math.Pow(12, random.NextDouble()), 2))], odds = [.. names.Select(_ => Math.Round(0.4 + (0.45 * random.NextDouble()), 3))];
        Optimization search = Optimization.Minimize(string.Join(" + ", names.Select((name, i) => Text($"{prices[i]}*{name}"))))
            .SubjectTo(string.Join(" + ", names.Select((name, i) => Text($"{odds[i]}^{name}"))) + " <= 1e-3");

        Optimum optimum = names.Aggregate(search, (wider, name) => wider.Over(name, 1, 70, true)).Solve(Formulas);

        double Least(int stage, double room) => room < 0 ? double.PositiveInfinity
            : stage == names.Length ? 0
            : Enumerable.Range(1, 70).Min(count => (prices[stage] * count) + Least(stage + 1, room - Math.Pow(odds[stage], count)));
        Assert.That(optimum.Solution["objective"].Value, Is.EqualTo(Least(0, 1e-3)).Within(1e-9));
        AssertMayBeLocal(optimum);
    }

    [Test]
    public void Solve_RandomSawtooth_FindsTheEdgeOfTheLowestTooth([Range(0, 3)] int seed)
    {
        var random = new Random(seed);
        double width = Math.Round(0.02 * Math.Pow(100, random.NextDouble()), 3), waiting = Math.Round(100 + (2000 * random.NextDouble()));

        Optimum optimum = Optimization.Minimize(Text($"{width} * ceil(x / {width}) + {waiting} / x")).Over("x", 5, 80).Solve(Formulas);

        double best = Enumerable.Range(1, (int)(80 / width)).Min(teeth => (width * teeth) + (waiting / (width * teeth)));
        Assert.That(optimum.Solution["objective"].Value, Is.EqualTo(best).Within(1e-3).Percent);
        AssertMayBeLocal(optimum);
    }

    [Test]
    public void Solve_PriceOfARateInSteps_MatchesEnumeration()
    {
        Optimum optimum = Optimization.Minimize("0.9 * ceil(mu / 0.13) + 10 * queue").Over("mu", 3, 20).Solve(Queue.With("k", 12));

        double best = Enumerable.Range(24, 130).Min(steps => (0.9 * steps) + (10 * QueueLaw(1, 12, 0.13 * steps).Select((share, tokens) => share * tokens).Sum()));
        Assert.That(optimum.Solution["objective"].Value, Is.EqualTo(best).Within(1e-3).Percent);
        AssertMayBeLocal(optimum);
    }

    // The scan's values are all multiples of 0.5 in the first, and the name hides the ceil.
    [TestCase("(x - 11.1)^2 / 50 + x - racks / 2", 0, 32, 11)]
    [TestCase("mod(x, 0.25) + abs(x - 20.3) / 10", 0, 64, 20.25)]
    [TestCase("if(x > 7.01 && x < 7.05, x / 10, 1)", 0, 10, 7.01)]
    [TestCase("min(1, ((x - 7.03) / 0.02)^2)", 0, 10, 7.03)]
    public void Solve_DipsThatTheScanCannotSee_AreFound(string objective, double low, double high, double best)
    {
        Optimum optimum = Optimization.Minimize(objective).Over("x", low, high).Solve(Formulas);

        Assert.That(optimum.Best["x"], Is.EqualTo(best).Within(1e-3));
        AssertMayBeLocal(optimum);
    }

    [Test]
    [Category("Slow")]
    public void Solve_RandomStepsInTwoParameters_MatchesEnumeration([Range(0, 1)] int seed)
    {
        var random = new Random(seed);
        double[] drawn = [.. Enumerable.Range(0, 3).Select(_ => Math.Round(0.3 + random.NextDouble(), 2))];

        Optimum optimum = Optimization.Minimize(Text($"ceil(x / {drawn[0]}) + {drawn[2]} * ceil(y / {drawn[1]}) + 4000 / (x * y)")).Over("x", 2, 39).Over("y", 2, 39).Solve(Formulas);

        double best = Pairs(1, 130, 1, 130).Min(at => at.One + (drawn[2] * at.Other) + (4000 / (at.One * drawn[0] * at.Other * drawn[1])));
        Assert.That(optimum.Solution["objective"].Value, Is.EqualTo(best).Within(1e-3).Percent);
        AssertMayBeLocal(optimum);
    }

    [Test]
    [Category("Slow")]
    public void Solve_ThinFeasibleRing_FindsItsLowestPoint()
    {
        Optimum optimum = Optimization.Minimize("x + 2*y").Over("x", 0, 10).Over("y", 0, 10).SubjectTo("abs(sqrt((x - 6.1)^2 + (y - 4.3)^2) - 2.07) <= 0.001").Solve(Formulas);

        Assert.That(optimum.Solution["objective"].Value, Is.EqualTo(14.7 - (2.071 * Math.Sqrt(5))).Within(1e-4));
    }

    [TestCase("sqrt(x) + 9 / (x + 1)")]
    [TestCase("abs(x - 3.3) + max(x, 5)")]
    [TestCase("exp(-40 * x) + x^3 + floor(y / 7)")]
    public void Solve_ContinuousObjective_RaisesNoDoubt(string objective)
    {
        Optimum optimum = Optimization.Minimize(objective).Over("x", 0, 10).Solve(Formulas);

        Assert.That((optimum.Optimality, optimum.Warnings.Count), Is.EqualTo((Optimality.Likely, 0)));
    }

    [Test]
    public void Solve_CancelledMidway_GivesTheBestPointSoFar([Values(20, 68)] int points)
    {
        using var stop = new CancellationTokenSource();
        var options = new SolveOptions { Cancellation = stop.Token, Threads = 1, Progress = new CancelAfter(points, stop) };

        var unfinished = Assert.Throws<UnfinishedException<Optimum>>(() => Optimization.Minimize("mu + queue").Over("mu", 1, 19).Solve(Queue, options));

        (Optimum best, double mu) = (unfinished.Best, unfinished.Best.Best["mu"]);
        best.Solution["objective"].Matches(mu + QueueLaw(1, 1, mu).Select((share, tokens) => share * tokens).Sum(), 1e-12);
        Assert.That((best.Optimality, best.Model.Parameters["mu"]), Is.EqualTo((Optimality.Unfinished, mu)));
    }

    private static void AssertMayBeLocal(Optimum optimum)
    {
        Assert.That(optimum.Optimality, Is.EqualTo(Optimality.MayBeLocal));
        Assert.That(optimum.Warnings, Has.One.Contains("may be local"));
    }

    private static string Text(FormattableString text) => FormattableString.Invariant(text);

    private static IEnumerable<(int One, int Other)> Pairs(int low, int high, int otherLow, int otherHigh) =>
        Enumerable.Range(low, high - low + 1).SelectMany(one => Enumerable.Range(otherLow, otherHigh - otherLow + 1).Select(other => (one, other)));

    private static double[] QueueLaw(int servers, int room, double mu) => BirthDeath(servers + room, _ => 6, tokens => mu * Math.Min(tokens, servers));

    private static double[] BirthDeath(int top, Func<int, double> birth, Func<int, double> death)
    {
        double[] weights = new double[top + 1];
        weights[0] = 1;
        for (int state = 1; state <= top; state++)
        {
            weights[state] = weights[state - 1] * birth(state - 1) / death(state);
        }

        double total = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / total);
    }

    private sealed class CancelAfter(int reports, CancellationTokenSource stop) : IProgress<string>
    {
        private int seen;

        public void Report(string value)
        {
            if (++seen == reports)
            {
                stop.Cancel();
            }
        }
    }
}
