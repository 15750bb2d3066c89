namespace SpnToolkit.Tests.Truncation;

/// <summary>Truncations of seeded random nets against their whole graphs. A state limit forces them; they may refuse, but their errors must cover.</summary>
public sealed class RandomTruncationTests
{
    private static readonly SolveOptions Whole = new() { Threads = 1, Reduce = ReductionMode.None };

    [Test]
    [Category("Slow")]
    public void Queues_AgreeWithTheWholeGraph() => Assert.That(Enumerable.Range(1, 6).Sum(seed => Compare(Queues(seed), 0.6)), Is.GreaterThanOrEqualTo(20));

    // Two queues with feedback, batches, a server that breaks down, and in every third net a general service.
    private static string Queues(int seed)
    {
        var random = new Random(seed);
        string Pick(params string[] choices) => choices[random.Next(choices.Length)];
        return $"""
            place a = {Pick("0", "0", "3")}, b, done, up = 1, down
            transition come ~ exp({Pick("0.1", "0.2", "0.3 / (1 + #a)")}) : -> {Pick("a", "a", "2*a", "a + b")} inhibit 28*a, 28*b
            transition first ~ {(seed % 3 == 0 ? Pick("det(0.4, servers = 1)", "uniform(0, 0.8, servers = 1)") : Pick("exp(2)", "exp(1.5, servers = 2)"))} : a -> b inhibit 28*b
            transition second ~ {Pick("exp(2)", "exp(1, servers = inf)")} : b -> done {Pick("", "inhibit down")}
            transition again ~ immediate({Pick("0.05", "0.2")}) : done -> a inhibit 28*a
            transition leave ~ immediate(1) : done ->
            transition fail ~ exp({Pick("0.01", "1e-6", "0.01 * #b")}) : up -> down
            transition mend ~ exp({Pick("1", "3")}) : down -> up
            measure jobs = steady(#a + #b)
            measure long = steady(#b >= {Pick("3", "8")})
            measure flow = throughput(leave, 1 + #a)
            measure now = at(3, #b)
            measure busy = accumulated(3, #a > 0)
            measure reached = reached_by(3, #b >= 5)
            measure wait = mean_time_to(#b >= 4)
            """;
    }

    // Gives the number of measures that a truncation answered.
    private static int Compare(string text, double keptShare)
    {
        Model model = Model.Parse(text);
        Solution whole = model.Solve(Whole);
        int answered = 0;
        foreach ((string name, Estimate truth) in whole.States.Tangible < 100 ? [] : whole.Measures.ToArray())
        {
            Solution part;
            try
            {
                part = model.WithMeasures(name).Solve(new SolveOptions { Threads = 1, MaxStates = (long)(keptShare * whole.States.Tangible!.Value) });
            }
            catch (LimitException)
            {
                continue;
            }

            Assert.That(part.States.Kept ?? 0, Is.LessThanOrEqualTo(keptShare * whole.States.Tangible.Value));
            Assert.That(part[name].Value, Is.EqualTo(truth.Value).Within(part[name].Error + truth.Error), $"{name} of\n{text}");
            answered += part.Reductions.Contains(Reduction.Truncation) ? 1 : 0;
        }

        return answered;
    }
}
