using SpnToolkit.StateSpaces;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.StateSpaces;

public sealed class ExplorerTests
{
    [TestCase("kanban", "t", 1, 160)]
    [TestCase("kanban", "t", 3, 58_400)]
    [TestCase("fms", "n", 2, 810)]
    [TestCase("fms", "n", 5, 152_712)]
    [TestCase("cluster", "N", 2, 276)]
    [TestCase("cluster", "N", 64, 151_060)]
    public void Explore_BenchmarkNet_HasThePublishedCount(string name, string parameter, int size, int tangible) =>
        Assert.That(Explore(Repository.Model($"classic/{name}").With(parameter, size)).Count, Is.EqualTo(tangible));

    [Test]
    public void Explore_AnyNumberOfThreads_GivesTheSameGraph([Values] bool widensLate)
    {
        // The second net outgrows a field, and meets new rates, long after the threads have started.
        Model model = !widensLate ? Repository.Model("classic/fms").With("n", 4) : Model.Parse("""
            place idle[40], p[3], late
            for i in 0..2 { transition more[i] ~ exp(1 + #p[0] + #p[1] / 64) : -> p[i] inhibit 45*p[i] }
            transition jump ~ exp(1) : -> 100000*late when #late == 0 && #p[0] + #p[1] + #p[2] > 100
            """);
        TangibleGraph one = Explore(model, threads: 1), many = Explore(model, threads: 5);
        Assert.That(many.Kinds.SequenceEqual(one.Kinds));
        Assert.That(many.Edges.Blocks.SelectMany(block => block.Targets).SequenceEqual(one.Edges.Blocks.SelectMany(block => block.Targets)));
        Assert.That(many.Edges.Blocks.SelectMany(block => block.Labels).SequenceEqual(one.Edges.Blocks.SelectMany(block => block.Labels)));
    }

    [Test]
    public void Explore_ManyRulesOverManyWords_EnablesEachWhereItShould()
    {
        // One token on a ring. A step tests places in three words, and is open only while the token is not on its inhibitors.
        TangibleGraph graph = Explore(Model.Parse("""
            param n = 150
            place p[n], key = 1, start = 1
            transition begin ~ immediate : start -> p[0]
            for i in 0..n-1 {
                transition step[i] ~ exp(1) : p[i] + key -> p[mod(i + 1, n)] + key inhibit 2*p[i], p[mod(i + 50, n)]
                transition never[i] ~ exp(1) : p[i] + key -> inhibit p[mod(i + 50, n)], p[mod(i + 100, n)], key
            }
            """));
        Assert.That((graph.Count, graph.Edges.EntryCount), Is.EqualTo((150, 150L)));
    }

    [Test]
    public void Explore_PlacesOutgrowTheirFields_KeepsEveryMarking()
    {
        // Forty idle places leave no spare bits, and the guards hide the bounds.
        TangibleGraph graph = Explore(Model.Parse("""
            place idle[40], a, b, big
            transition more_a ~ exp(1) : -> a when #a < 300
            transition more_b ~ exp(1) : -> 7*b when #b < 700
            transition jump ~ exp(1) : -> 2000000000*big when #big == 0 && #a == 300
            """));
        var markings = Enumerable.Range(0, graph.Count).Select(state => graph.Markings[state]).Select(tokens => (tokens[40], tokens[41], tokens[42])).ToHashSet();
        Assert.That(graph.Count, Is.EqualTo(302 * 101));
        Assert.That(markings, Has.Count.EqualTo(graph.Count).And.Contain((300, 700, 2_000_000_000)));
    }

    [TestCase(0.5)]
    [TestCase(1e-20)]
    public void Explore_LoopOfImmediates_KeepsOutcomesAndThroughput(double way)
    {
        Solution solution = Model.Parse("""
            param way = 1
            place idle = 1, trying, failed, left, right
            transition start ~ exp(2) : idle -> trying
            transition miss ~ immediate(1) : trying -> failed
            transition hit ~ immediate(way) : trying -> left
            transition again ~ immediate(1) : failed -> trying
            transition give_up ~ immediate(3 * way) : failed -> right
            transition from_left ~ exp(2) : left -> idle
            transition from_right ~ exp(2) : right -> idle
            measure misses = throughput(miss)
            measure at_left = steady(#left)
            """).With("way", way).Solve();
        double visits = (1 + way) * (1 + (3 * way)) / ((4 * way) + (3 * way * way));
        solution["misses"].Matches(visits / (1 + way), 1e-12);
        solution["at_left"].Matches(0.5 * visits * way / (1 + way), 1e-12);
    }

    [Test]
    public void Explore_ManyConcurrentImmediates_GivesTheBinomial()
    {
        Solution solution = Model.Parse("""
            place coin[8] = 1, heads
            for i in 0..7 {
                transition head[i] ~ immediate(1) : coin[i] -> heads
                transition tail[i] ~ immediate(3) : coin[i] ->
            }
            measure two = steady(#heads == 2)
            measure at_start = firings(0, tail[5], 2)
            """).Solve();
        solution["two"].Matches(28 * Math.Pow(0.25, 2) * Math.Pow(0.75, 6), 1e-12);
        solution["at_start"].Matches(1.5, 1e-12);
    }

    [Test]
    public void Explore_Priorities_LetOnlyTheHighestFire()
    {
        Solution solution = Model.Parse("""
            place choice = 1, low, first, second
            transition a ~ immediate(100, 1) : choice -> low
            transition b ~ immediate(1, 2) : choice -> first
            transition c ~ immediate(3, 1 + #choice) : choice -> second
            transition d ~ immediate(0, 9) : choice -> low
            measure m = steady(#first + 10 * #low)
            """).Solve();
        solution["m"].Matches(0.25, 1e-14);
    }

    [Test]
    public void Explore_ServersAndSelfLoops_CountInThroughput()
    {
        Solution solution = Model.Parse("""
            place p = 7
            transition few ~ exp(1, servers = 2) : 2*p -> 2*p
            transition many ~ exp(1, servers = inf) : 2*p -> 2*p
            measure m = throughput(few) + 10 * throughput(many, #p)
            """).Solve();
        solution["m"].Matches(2 + (10 * 3 * 7), 1e-14);
    }

    [TestCase("transition t ~ exp(1.5 - #p) : -> p", "transition 't' in marking {p=2}: its rate is -0.5")]
    [TestCase("transition t ~ exp(1) : -> (1 + #p / 2)*p", "transition 't' in marking {p}: the multiplicity of its arc on 'p' is 1.5")]
    [TestCase("transition t ~ exp(1 / #p) : -> p", "transition 't' in marking {}: its rate is inf")]
    [TestCase("transition t ~ det(1 - #p) : -> p inhibit 3*p", "transition 't' in marking {p=2}: 'delay' must be")]
    [TestCase("transition t ~ exp(1) : -> p\ntransition spin ~ immediate : p -> p", "transition 'spin' in marking {p}: it is in a loop of immediate")]
    public void Explore_FaultInAMarking_NamesTransitionAndMarking(string transitions, string message) =>
        Assert.That(() => Explore(Model.Parse($"place p\n{transitions}")), Throws.TypeOf<ModelException>().With.Message.Contains(message));

    [Test]
    public void Explore_BadValueWhereDisabled_IsNoFault() => Assert.That(
        Explore(Model.Parse("place p = 2\ntransition t ~ exp(1 / #p) : p ->\ntransition u ~ exp(1) : (#p - 1)*p -> when #p > 0")).Count, Is.EqualTo(3));

    [TestCase("transition t ~ exp(1) : -> q\ntransition u ~ exp(#q) : q ->")]
    [TestCase("transition t ~ exp(1) : -> q inhibit 0*q")]
    [TestCase("transition t ~ exp(1) : p -> r\ntransition u ~ immediate : r -> p + q")]
    [TestCase("transition t ~ exp(1) : -> q\ntransition u ~ immediate : q + p -> r\ntransition v ~ det(2) : r -> p")]
    public void Explore_UnboundedNet_NamesTheGrowingPlace(string transitions) => Assert.That(
        () => Explore(Model.Parse($"place p = 1, q, r\n{transitions}")), Throws.TypeOf<LimitException>().With.Message.Contains("unbounded: place 'q'"));

    [TestCase("transition t ~ exp(1) : -> q when #q != 300000")]
    [TestCase("transition t ~ exp(1) : -> q\ntransition u ~ immediate : 300001*q ->")]
    public void Explore_BoundFarAway_IsNotCalledUnbounded(string transitions) =>
        Assert.That(Explore(Model.Parse($"place q\n{transitions}")).Count, Is.EqualTo(300_001));

    [Test]
    public void Explore_MemoryRunsShort_StopsWithTheGrowingPlace() => Assert.That(
        () => Explorer.Explore(Model.Parse("place q\ntransition t ~ exp(1 + #q) : -> q").Net, null, Work.Default with { MemoryBytes = 1 << 20 }),
        Throws.TypeOf<LimitException>().With.Message.Contains("memory").And.Message.Contains("'q' is still growing"));

    [Test]
    public void Explore_StateLimit_IsExact()
    {
        Model model = Repository.Model("classic/fms");
        Assert.That(Explorer.Explore(model.Net, 810, Work.Default).Count, Is.EqualTo(810));
        Assert.That(() => Explorer.Explore(model.Net, 809, Work.Default), Throws.TypeOf<LimitException>().With.Message.Contains("larger MaxStates"));
    }

    private static TangibleGraph Explore(Model model, int threads = 2) => Explorer.Explore(model.Net, null, Work.Default with { Threads = threads });
}
