using SpnToolkit.Simulation;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Kinds;

/// <summary>The expansions and the simulator share no rule about these kinds, so random nets hold them to one meaning.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class RandomKindsTests
{
    private const long Effort = 600_000;

    [Test]
    public void NumericalMethods_AgreeWithSimulation([Range(16, 35)] int seed)
    {
        var random = new Random(seed);
        string delay = Pick(random, "erlang(2, 3", "hyperexp([0.3, 0.7], [0.6, 5]", "hypoexp([2, 4]");
        string servers = Pick(random, "inf", "inf", "2", "1 + #on", "3 * #on"), speed = Pick(random, "", "", ", speed = #on", ", speed = 1 + 2 * #off", ", speed = 2 / #jobs");
        string source = Pick(random, "exp(2)", "map([[-5, 1], [0.5, -1]], [[3, 1], [0, 0.5]])", "exp(1 + 3 * #on * (mod(time, 2) < 1))");
        bool isTimed = source.Contains("time", StringComparison.Ordinal);
        string text = isTimed ? Net(random, source, $"{delay}, servers = {Pick(random, "inf", "2")}{speed})", takesSome: false) : Net(random, source, $"{delay}, servers = {servers}{speed})", takesSome: true);
        Model model = Model.Parse(text).WithMeasures(isTimed ? ["a=at(3.5, #jobs)", "b=firings(4, work)", "c=firings(4, come, #jobs)"] : ["a=steady(#jobs)", "b=throughput(work, #jobs)", "c=at(2, #jobs)"]);
        var options = new SolveOptions { Method = Method.Phase, Threads = 1 };

        Solution exact = model.Solve(options);
        IReadOnlyList<Verification> verdicts = Verifier.Compare(new SimulationProblem(model.Net, options, options.CreateWork()), [.. exact.Measures.Values], Effort);

        Assert.That(verdicts.Where(verdict => !verdict.Agrees || verdict.Simulated.Error > 0.15 * verdict.Simulated.Value), Is.Empty, $"{text}\n{string.Join("; ", exact.Measures)}");
    }

    // Without memory, neither the order in which clocks stop nor what they keep can matter.
    [Test]
    public void ClocksWithOnePhase_AreExponentialServers([Range(0, 11)] int seed)
    {
        string servers = Pick(new Random(seed), "inf", "2", "1 + #on");
        Solution Solve(string timing) => Model.Parse(Net(new Random(seed), "exp(2)", timing, takesSome: true))
            .WithMeasures("a=steady(#jobs)", "b=firings(3, work)").Solve(new SolveOptions { Probabilities = true });

        (Solution clocks, Solution rates) = (Solve($"erlang(1, 1.5, servers = {servers}, speed = 1 + #off)"), Solve($"exp(1.5 * (1 + #off), servers = {servers})"));

        clocks["a"].Matches(rates["a"].Value, 1e-7, 1e-8);
        clocks["b"].Matches(rates["b"].Value, 1e-7, 1e-8);
        Assert.That(clocks.States.Tangible, Is.EqualTo(rates.States.Tangible));
        Assert.That(clocks.Probabilities!.Select(marking => marking.Tokens), Is.EqualTo(rates.Probabilities!.Select(marking => marking.Tokens)));
        Assert.That(clocks.Probabilities!.Select(marking => marking.Probability), Is.EqualTo(rates.Probabilities!.Select(marking => marking.Probability)).Within(1e-8));
    }

    private static string Pick(Random random, params string[] choices) => choices[random.Next(choices.Length)];

    private static string Net(Random random, string source, string timing, bool takesSome)
    {
        const string Bounce = "on + jobs -> off + aside";
        string memory = Pick(random, "restart", "resume");
        string flip = takesSome ? Pick(random, "on -> off", "on + jobs -> off", "on + all jobs -> off", Bounce, Bounce) : memory == "restart" ? "on + all jobs -> off" : "on -> off";
        return $"""
            place jobs, aside, on = 1, off
            transition come ~ {source} : -> {Pick(random, "jobs inhibit 3*jobs", "min(2, 3 - #jobs)*jobs")}
            transition work ~ {timing} : jobs -> memory {memory} {Pick(random, "", "", "when #on > 0")}
            transition flip ~ exp(1.5) : {flip} {Pick(random, "", "", "resets work")}
            transition flop ~ exp(2) : off -> on
            transition back ~ immediate : aside -> jobs
            """;
    }
}
