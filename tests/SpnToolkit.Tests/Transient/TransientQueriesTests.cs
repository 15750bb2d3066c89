using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Transient;

internal sealed class TransientQueriesTests
{
    private const string Unit = """
        place start = 1, up, down
        transition good ~ immediate(3) : start -> up
        transition bad ~ immediate(1) : start -> down
        transition fail ~ exp(0.5) : up -> down
        transition repair ~ exp(2) : down -> up
        """;

    [Test]
    public void Solve_StartThroughImmediates_MatchesClosedForms([Values(0, 1e-9, 0.7, 1e12)] double time)
    {
        Solution solution = Model.Parse($"""
            param t = {Numbers.Exact(time)}
            {Unit}
            measure now = at(t, #up)
            measure debt = accumulated(t, -2 * #up)
            measure failures = firings(t, fail) + firings(t, bad)
            measure least = lowest(t, #down)
            measure hit = reached_by(t, #down == 1)
            measure never = reached_by(t, #down == 2)
            """).Solve();
        double risen = Chains.Risen(2.5 * time), up = 0.75 + (0.05 * risen), uptime = (0.8 * time) - (0.02 * risen);
        solution["now"].Matches(up, 1e-8);
        solution["debt"].Matches(-2 * uptime, 1e-8);
        solution["failures"].Matches(0.25 + (0.5 * uptime), 1e-8);
        solution["least"].Matches(1 - up, 1e-8);
        solution["hit"].Matches(0.25 + (0.75 * Chains.Risen(0.5 * time)), 1e-8);
        Assert.That(solution["never"], Is.EqualTo(new Estimate(0, 0)));
    }

    [Test]
    public void Solve_RewardThatCancels_IsZeroWithinItsError()
    {
        Estimate balance = Model.Parse(Unit + "\nmeasure balance = at(1000, #up - 4 * #down)").Solve()["balance"];
        Assert.That(Math.Abs(balance.Value), Is.LessThanOrEqualTo(balance.Error).And.LessThan(1e-8));
    }

    [Test]
    public void Solve_DifferenceOfAnswers_IsRefined()
    {
        Estimate gain = Model.Parse(Unit + "\nmeasure gain = at(2000, #up) - at(2, #up)").Solve()["gain"];
        gain.Matches(0.05 * Math.Exp(-5), 1e-8);
        Assert.That(gain.Error, Is.LessThan(1e-8 * gain.Value));
    }

    [Test]
    public void Solve_ClusterBelowMinimum_MatchesPrismAndEndsEarly()
    {
        Solution solution = Repository.Model("classic/cluster").With("N", 64).WithMeasures("below_minimum").Solve();
        solution["below_minimum"].Matches(0.00104454, 5e-6, 5e-6);
        Assert.That(solution.Details, Does.Contain("ended early"));
    }

    [Test]
    public void Solve_LargeChain_HasTheSameDigitsOnAnyThreads()
    {
        Model model = Model.Parse("""
            place up[14] = 1, down[14]
            for i in 0..13 {
              transition fail[i] ~ exp(0.1) : up[i] -> down[i]
              transition repair[i] ~ exp(1) : down[i] -> up[i]
            }
            measure broken = at(1.5, sum(i in 0..13, #down[i]))
            """);
        Estimate one = model.Solve(new SolveOptions { Threads = 1 })["broken"];
        one.Matches(14 * Chains.Down((0.1, 1), 1.5), 1e-8);
        Assert.That(model.Solve(new SolveOptions { Threads = 3 })["broken"], Is.EqualTo(one));
    }
}
