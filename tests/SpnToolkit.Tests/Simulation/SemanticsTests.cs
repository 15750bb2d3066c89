using static SpnToolkit.Tests.Simulation.Simulated;

namespace SpnToolkit.Tests.Simulation;

/// <summary>The rules of the language, on nets whose answers are known in closed form.</summary>
public class SemanticsTests
{
    // The server is on for 1 and off for 1.
    private const string OnOff = """
        place on = 1, off, job = 1, done
        transition stop ~ det(1) : on -> off
        transition go ~ det(1) : off -> on

        """;

    private const string Queue = """
        place queue
        transition arrive ~ exp(1) : -> queue

        """;

    [Test]
    public void Resume_GoesOnWhereItStopped() =>
        One(OnOff + "transition work ~ det(2.5) : job -> done when #on > 0 memory resume", "mean_time_to(#done > 0)").Covers(4.5, 1e-12);

    [Test]
    public void Restart_DrawsAgain() =>
        One(OnOff + "transition work ~ uniform(0, 2) : job -> done when #on > 0", "mean_time_to(#done > 0)").Covers(2.5);

    [Test]
    public void Repeat_KeepsItsDelay() =>
        One(OnOff + "transition work ~ uniform(0, 2) : job -> done when #on > 0 memory repeat", "reached_by(20, #done > 0)").Covers(0.5);

    [TestCase("restart", 1.718281828459045)]
    [TestCase("resume", 1.0)]
    public void VanishingMarking_InterruptsAClock(string memory, double truth) => One(
        $"""
        place job = 1, away, done
        transition work ~ det(1) : job -> done memory {memory}
        transition take ~ exp(1) : job -> away
        transition back ~ immediate : away -> job
        """,
        "mean_time_to(#done > 0)").Covers(truth);

    [TestCase("", 1.0)]
    [TestCase("resets work", 1.718281828459045)]
    public void Firing_IsAtomicUnlessItResets(string clause, double truth) => One(
        $"place job = 1, done transition work ~ det(1) : job -> done transition touch ~ exp(1) : job -> job {clause}", "mean_time_to(#done > 0)").Covers(truth);

    [Test]
    public void Resets_DiscardsAHeldClock() => One(
        OnOff + "place once = 1 transition work ~ det(1.5) : job -> done when #on > 0 memory resume transition wipe ~ det(1.5) : once -> resets work",
        "mean_time_to(#done > 0)").Covers(4.5, 1e-12);

    [Test]
    public void Arguments_AreReadInTheFirstTangibleMarking() => One(
        """
        place start = 1, n, job = 1, done
        transition fill ~ immediate : start -> 3*n
        transition more ~ det(1) : -> n
        transition work ~ det(0.5 + #n) : job -> done
        """,
        "mean_time_to(#done > 0)").Covers(3.5, 1e-12);

    [TestCase("weight = 3", "weight = 1", 0.75)]
    [TestCase("priority = 2", "weight = 100", 1.0)]
    [TestCase("weight = 100", "priority = 2", 0.0)]
    public void Ties_HoldDespiteRounding_AlsoLateInARun(string steps, string whole, double share)
    {
        // The pause makes the time large beside the delays.
        Estimate[] results = All($"""
            place idle = 1, race, steps
            transition pause ~ exp(1e-9) : idle -> race
            transition step ~ det(0.1) : race -> race + steps inhibit 2*steps
            transition third ~ det(0.1, {steps}) : race + 2*steps -> idle
            transition whole ~ det(0.3, {whole}) : race + all steps -> idle
            measure share = throughput(third) / (throughput(third) + throughput(whole))
            """);
        Assert.That(results[0].Value, Is.EqualTo(share).Within(share is 0 or 1 ? 0 : 0.02));
    }

    [Test]
    public void Ties_OfFreeRunningClocks_NeverDrift() => One(
        """
        place ticks
        transition tick ~ det(0.1, priority = 2) : -> ticks
        transition tock ~ det(0.7) : all ticks ->
        """,
        "firings(7000, tock, #ticks == 7)").Covers(10_000, 0);

    [TestCase("at(0.3, #n)", 3.0)]
    [TestCase("at(0.2999999, #n)", 2.0)]
    [TestCase("firings(1000, tick)", 10_000.0)]
    [TestCase("reached_by(0.3, #n == 3)", 1.0)]
    [TestCase("accumulated(0.35, #n)", 0.45)]
    [TestCase("lowest(0.35, 5 - #n)", 2.0)]
    public void DeterministicNet_IsExact(string measure, double truth) => One("place n transition tick ~ det(0.1) : -> n", measure).Covers(truth, 1e-12);

    [TestCase("firings(0, a)", 0.25)]
    [TestCase("firings(5, a, 2 + #start)", 0.75)]
    [TestCase("at(0, #y)", 0.75)]
    [TestCase("reached_by(0, #x > 0)", 0.25)]
    [TestCase("steady(#y)", 0.75)]
    public void Immediates_FireAtTimeZeroByPriorityAndWeight(string measure, double truth) => One(
        """
        place start = 1, x, y, z
        transition a ~ immediate(1, 2) : start -> x
        transition b ~ immediate(3, 2) : start -> y
        transition c ~ immediate(100, 1) : start -> z
        """,
        measure).Covers(truth);

    [TestCase("exp(2)", 1.0)]
    [TestCase("exp(1, servers = 2)", 4.0 / 3)]
    [TestCase("exp(0.25, servers = inf)", 4.0)]
    [TestCase("exp(0.25 * #queue)", 4.0)]
    [TestCase("det(0.5)", 0.75)]
    public void UnboundedQueue_HasItsMeanLength(string service, double truth) =>
        One(Queue + $"transition serve ~ {service} : queue ->", "steady(#queue)").Covers(truth);

    [Test]
    public void Rate_IsNotReadInAVanishingMarking() => One(
        """
        place a = 1, b
        transition leave ~ exp(1 / #a) : all a -> b
        transition back ~ immediate : b -> a
        """,
        "throughput(back)").Covers(1);

    [Test]
    public void ShortStays_CountLateInARun() => One(
        "place up = 1, down transition fail ~ exp(1e-9) : up -> down transition mend ~ exp(1e6) : down -> up", "steady(#down)").Covers(1e-15);

    [Test]
    public void ManyTransitions_ShareTheirPlacesRightly() => One(
        """
        place up[500] = 1, down[500]
        for i in 0..499 {
          transition fail[i] ~ exp(1) : up[i] -> down[i]
          transition mend[i] ~ uniform(0, 0.5) : down[i] -> up[i]
        }
        """,
        "steady(sum(i in 0..499, #up[i]) / 500)",
        new SolveOptions { Threads = 1, Runs = 16 }).Covers(0.8, 0.01);

    [TestCase("transition t ~ exp(1 - #p) : -> 2*p", "transition 't' in marking {p=2}: its rate is -1")]
    [TestCase("transition t ~ exp(1) : -> (1 + #p / 2)*p", "transition 't' in marking {p}: its arc's multiplicity is 1.5")]
    [TestCase("transition t ~ uniform(#p, 1) : -> 2*p", "transition 't' in marking {p=2}")]
    [TestCase("transition t ~ exp(1) : -> p transition spin ~ immediate : p -> p", "'spin' in marking {p}: it is in a loop of immediate transitions with no way out")]
    [TestCase("transition t ~ exp(1) : -> p transition spin ~ det(0) : p -> p", "'spin' in marking {p}: it is in a loop of zero delays with no way out")]
    public void Fault_NamesTheTransitionAndMarking(string transitions, string message) =>
        Assert.That(() => One($"place p {transitions}", "steady(#p)"), Throws.TypeOf<ModelException>().With.Message.Contains(message));

    [Test]
    public void TokenOverflow_NamesThePlace() => Assert.That(
        () => One("place p = 1 transition twice ~ exp(1) : -> #p*p", "at(100, #p)"), Throws.TypeOf<LimitException>().With.Message.Contains("place 'p' grows past"));
}
