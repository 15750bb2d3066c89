using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;
using SpnToolkit.StateSpaces.Truncation;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Truncation;

public sealed class TruncationTests
{
    private static readonly Model Queue = Model.Parse("""
        param load = 0.5
        place q
        transition arrive ~ exp(load) : -> q
        transition serve ~ exp(1) : q ->
        measure length = steady(#q)
        """);

    [Test]
    public void Sweep_OverARate_TruncatesEachPointForItself()
    {
        SweepRow[] rows = [.. Queue.Sweep(new SweepGrid().Vary("load", 0.2, 0.99, 1.2, 0.5))];
        Assert.That(rows.Select(row => row.ReachedLimit), Is.EqualTo([false, false, true, false]));
        foreach (SweepRow row in rows.Where(row => !row.ReachedLimit))
        {
            row.Solution!["length"].Matches(row.Parameters["load"] / (1 - row.Parameters["load"]), 1e-8);
        }

        Assert.That(rows[1].Solution!.States.Kept, Is.GreaterThan(rows[0].Solution!.States.Kept!));
    }

    [Test]
    public void Solve_UnboundedNet_KnowsNoNumberOfMarkings() => Assert.That(Queue.Solve().States, Has.Property(nameof(StateCounts.Tangible)).Null.And.Property(nameof(StateCounts.Kept)).Positive);

    [Test]
    public void Probabilities_NeedTheWholeGraph() => Assert.That(
        () => Queue.Solve(new SolveOptions { Probabilities = true }), Throws.TypeOf<LimitException>().With.Property(nameof(LimitException.Kind)).EqualTo(LimitKind.Unbounded));

    // The true sizes are C(1006, 6) = 1.4e15, 2^30, 2^19, and 2,546,432 and 41,644,800 for the kanban net.
    [TestCase("ring", 1e11, 1.4e15)]
    [TestCase("30 parts", 2e8, 1e10)]
    [TestCase("19 parts", 0, 4e6)]
    [TestCase("kanban 5", 0, 2.6e6)]
    [TestCase("kanban 7", 0, 4.2e7)]
    [Category("Slow")]
    public void Forecast_TellsNetsThatFitFromThoseFarTooLarge(string name, double least, double most)
    {
        Net net = (name.Split(' ') switch
        {
            ["kanban", var cards] => Repository.Model("classic/kanban").With("t", cards[0] - '0'),
            [var parts, _] => Model.Parse($"param n = {parts} place up[n] = 1, down[n] for i in 0..n-1 {{ transition f[i] ~ exp(1) : up[i] -> down[i] transition r[i] ~ exp(1) : down[i] -> up[i] }}"),
            _ => Model.Parse("place p[7] = [1000, 0, 0, 0, 0, 0, 0] for i in 0..6 { transition t[i] ~ exp(1) : p[i] -> p[mod(i + 1, 7)] }"),
        }).Net;
        var start = new PartialGraph(net, null, Work.Default);
        for (int marking = 0; start.Markings.Count < 1 << 18; marking++)
        {
            start.Expand(marking);
        }

        Assert.That(SizeForecast.Of(net, start.Markings, Work.Default).Markings, Is.InRange(least, most));
    }

    [TestCase("inhibit 123456*q", 123_456)]
    [TestCase("when #q * #q < 1e12", 1_000_000)]
    public void FarSearch_LeapsExactlyToABound(string limit, int bound)
    {
        Net net = Model.Parse($"place q, a = 1, b transition t ~ exp(1) : a -> b + q {limit} transition u ~ exp(1) : b -> a").Net;
        Assert.That(new FarSearch(net, _ => false, Work.Default).Best(net.InitialMarking(), marking => marking[0])[0], Is.EqualTo(bound));
    }

    [Test]
    public void TimedReachability_DelaysThatMayOverrunTheirFrame_BoundNothing()
    {
        static TangibleGraph? Explore(string send) => TimedReachability.Explore(
            Model.Parse($"place sending transition frame ~ det(4) : -> sending transition send ~ {send} : sending ->").Net, 500, Work.Default);
        Assert.That(Explore("uniform(1, 3.9)")?.Count, Is.EqualTo(2));
        Assert.That(Explore("uniform(1, 4.5)"), Is.Null);
    }
}
