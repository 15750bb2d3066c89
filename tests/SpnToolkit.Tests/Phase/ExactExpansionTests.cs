using SpnToolkit.Tests.Support;
using static SpnToolkit.Tests.Phase.ByPhases;

namespace SpnToolkit.Tests.Phase;

/// <summary>Nets whose timings are all phase-type, so that the expansion is the process itself.</summary>
internal sealed class ExactExpansionTests
{
    private const string Preempted = """
        place job = 1, done, up = 1, down
        transition work ~ erlang(3, mean = 2) : job -> done when #up memory POLICY
        transition next ~ exp(1) : done -> job when #up
        transition fail ~ exp(0.7) : up -> down when #job
        transition fix ~ hypoexp([3, 6]) : down -> up
        measure finish = mean_time_to(#done)
        measure jobs = throughput(work)
        """;

    [Test]
    public void Solve_HeldClock_GoesOnWhereItStopped()
    {
        Solution solution = Solve(Preempted.Replace("POLICY", "resume"));
        double finish = 2 * (1 + (0.7 * 0.5));
        solution["finish"].Matches(finish, 1e-12);
        solution["jobs"].Matches(1 / (finish + 1), 1e-12);
        Assert.That(solution.States.Expanded, Is.EqualTo(3 + (3 * 2) + 1));
    }

    [Test]
    public void Solve_InterruptedClock_StartsAfresh()
    {
        Solution solution = Solve(Preempted.Replace("POLICY", "restart"));
        solution["finish"].Matches(((1 / 0.7) + 0.5) * (Math.Pow(1 + (0.7 / 1.5), 3) - 1), 1e-12);
    }

    [TestCase(1)]
    [TestCase(1e-9)]
    public void Solve_ResetClock_WaitsForAQuietSpell(double rate)
    {
        // The mean time to the first gap of a Poisson process that is longer than the delay.
        Solution solution = Solve(FormattableString.Invariant($$"""
            place armed = 1, fired
            transition timer ~ erlang(40, {{rate}}) : armed -> fired
            transition ping ~ exp({{rate}}) : armed -> armed resets timer
            measure wait = mean_time_to(#fired)
            """));
        solution["wait"].Matches((Math.Pow(2, 40) - 1) / rate, 1e-11);
    }

    [TestCase(3, 4)]
    [TestCase(2, 120)]
    [TestCase(3, 16)]
    public void Solve_IndependentCycles_MultiplyOut(int parts, int phases)
    {
        Solution solution = Solve($$"""
            place up[{{parts}}] = 1, down[{{parts}}]
            for i in 0..{{parts - 1}} {
                transition fail[i] ~ erlang({{phases}}, mean = 3 + i) : up[i] -> down[i]
                transition fix[i] ~ erlang({{phases}}, mean = 1) : down[i] -> up[i]
            }
            measure none = steady(sum(i in 0..{{parts - 1}}, #up[i]) == 0)
            measure repairs = throughput(fix[1])
            """);
        solution["none"].Matches(parts == 2 ? 1.0 / 20 : 1.0 / 120, 1e-8);
        solution["repairs"].Matches(1.0 / 5, 1e-8);
        Assert.That(solution.States.Expanded, Is.EqualTo((long)Math.Pow(2 * phases, parts)));
    }

    [Test]
    public void Solve_FastCyclesUnderLongClocks_MultiplyOut()
    {
        Solution solution = Solve("""
            place up = 1, down, left = 1, right, queue
            transition fail ~ erlang(30, mean = 1e6) : up -> down
            transition fix ~ erlang(20, mean = 1e-2) : down -> up
            transition tick ~ erlang(5, mean = 1e-3) : left -> right
            transition tock ~ hyperexp([0.5, 0.5], [1e3, 250]) : right -> left
            transition arrive ~ exp(10) : -> queue inhibit 6*queue
            transition serve ~ exp(100) : queue ->
            measure rare = steady(#down && #left && #queue == 6)
            """);
        solution["rare"].Matches(1e-2 / (1e6 + 1e-2) * (1 / 3.5) * (0.9e-6 / (1 - 1e-7)), 1e-8);
    }

    [Test]
    public void Solve_SeveralClosedClasses_WeighsThemByTheirChances()
    {
        Solution solution = Solve("""
            place start = 1, a, b, dead
            transition win ~ erlang(2, 2) : start -> a
            transition lose ~ exp(1) : start -> dead
            transition go ~ erlang(3, mean = 3) : a -> b
            transition back ~ exp(1) : b -> a
            measure inA = steady(#a)
            measure gone = steady(#dead)
            measure ever = reached_by(inf, #b)
            measure wait = mean_time_to(#b)
            measure early = accumulated_until(#b, #start)
            measure loss = accumulated_until(#b, -#dead)
            """);
        solution["inA"].Matches(4.0 / 9 * 0.75, 1e-12);
        solution["gone"].Matches(5.0 / 9, 1e-12);
        solution["ever"].Matches(4.0 / 9, 1e-12);
        solution["wait"].Matches(double.PositiveInfinity, 0);
        solution["early"].Matches(5.0 / 9, 1e-12);
        solution["loss"].Matches(double.NegativeInfinity, 0);
    }

    [Test]
    public void Solve_ClockHeldForEver_IsNoObstacle()
    {
        Solution solution = Solve("""
            place job = 1, on = 1, a = 1, b
            transition work ~ erlang(2, 1) : job -> when #on memory resume
            transition off ~ exp(1) : on ->
            transition go ~ exp(1) : a -> b
            transition back ~ exp(3) : b -> a
            measure stuck = steady(#job && #a)
            """);
        solution["stuck"].Matches(0.75 * 0.75, 1e-12);
    }

    /// <summary>Random nets with two-phase clocks, against the Markov chain of the same net with a place for each clock's phase.</summary>
    [Test]
    public void Solve_RandomNets_AgreeWithPhasesWrittenAsPlaces([Range(1, 40)] int seed)
    {
        var random = new Random(seed);
        const string Places = "place p[4], half[4] transition a ~ exp(0.3) : -> p[0] when sum(i in 0..3, #p[i]) < 3 transition b ~ exp(0.4) : p[3] ->\n";
        const string Measures = """
            measure s = steady(#p[1] - 2*#p[2])
            measure x = throughput(t[0], 1 + #p[1])
            measure m = mean_time_to(#p[3] > 1)
            measure u = accumulated_until(#p[2] > 0, #p[0])
            measure v = at(6, #p[1])
            measure w = accumulated(5, #p[0])
            measure f = firings(7, t[1])
            measure r = reached_by(9, #p[2] + #p[3] > 1)
            measure e = reached_by(inf, #p[2] > 1)
            """;
        int[] resets = [.. Enumerable.Range(0, 4).Select(_ => random.Next(10))];
        string clocks = Places, written = Places;
        for (int i = 0; i < 4; i++)
        {
            int from = i % 3, to = i < 3 ? i + 1 : random.Next(4), rate = 1 + random.Next(5);
            string guard = $"#p[{random.Next(4)}] < {1 + random.Next(3)}", on = $"#p[{from}] > 0 && {guard}";
            bool resumes = random.Next(2) == 0, resetsOther = resets[i] < 4 && resets[i] != i;
            clocks += $"transition t[{i}] ~ hypoexp([{rate}, 2]) : p[{from}] -> p[{to}] when {guard} memory {(resumes ? "resume" : "restart")}"
                + (resetsOther ? $" resets t[{resets[i]}]\n" : "\n");
            written += $"transition first[{i}] ~ exp({rate}) : -> half[{i}] when {on} inhibit half[{i}]\n"
                + $"transition t[{i}] ~ exp(2) : p[{from}] + half[{i}]{(resetsOther ? $" + all half[{resets[i]}]" : "")} -> p[{to}] when {guard}\n"
                + (resumes ? "" : $"transition forget[{i}] ~ immediate : half[{i}] -> when !({on})\n");
        }

        Solution expanded = Solve(clocks + Measures), chain = Model.Parse(written + Measures).Solve(new SolveOptions { Method = Method.Ctmc, Threads = 1 });
        foreach (var (name, truth) in chain.Measures)
        {
            Assert.That(expanded[name].Value, Is.EqualTo(truth.Value).Within(expanded[name].Error + truth.Error + 1e-14), name);
            Assert.That(expanded[name].Error, Is.LessThan(1e-8 * Math.Max(1, Math.Abs(truth.Value))), name);
        }
    }

    [Test]
    public void Solve_NoClocks_IsTheMarkovChain()
    {
        Solution solution = Solve("place q transition in_ ~ exp(1) : -> q inhibit 3*q transition out ~ exp(2) : q -> measure empty = steady(#q == 0)");
        solution["empty"].Matches(8.0 / 15, 1e-12);
        Assert.That(solution.States.Expanded, Is.EqualTo(4));
    }
}
