using SpnToolkit.Analysis;
using SpnToolkit.Solvers.Phase;
using SpnToolkit.Tests.Support;
using static SpnToolkit.Tests.Phase.ByPhases;

namespace SpnToolkit.Tests.Phase;

internal sealed class PhaseObstacleTests
{
    private const string Switch = "place on = 1, off transition down ~ exp(1) : on -> off transition up ~ exp(1) : off -> on ";

    private const string Watchdog = """
        place alive = 1, dead
        transition beat ~ uniform(0.5, 1) : alive -> alive resets timeout
        transition timeout ~ det(2) : alive -> dead
        """;

    [TestCase(Switch + "place p = 1 transition t ~ det(1) : p -> p when #on memory repeat measure m = throughput(t)", "'t'.*repeat.*simulate")]
    [TestCase(Switch + "place p = 1 transition t ~ det(1 + #on) : p -> p measure m = throughput(t)", "'t'.*simulate")]
    [TestCase("place p = 1 transition t ~ pareto(0.9, 1) : p -> p measure m = throughput(t)", "'t' has no finite mean")]
    [TestCase("place p = 1, q transition t ~ det(0) : p -> q transition u ~ exp(1) : q -> p measure m = steady(#p)", "'t' has a delay of 0")]
    [TestCase("place p = 1, q transition a ~ det(1, priority = 2) : p -> q transition b ~ det(1) : p -> measure m = steady(#q)", "'a' and 'b'.*same instant")]
    [TestCase("place p = 1, q transition a ~ det(1) : p -> q transition b ~ det(1.001) : p -> measure m = steady(#q)", "'a' and 'b'.*0.001 apart")]
    [TestCase(
        "place p = 1, q, r = 1, won transition a ~ det(0.1) : p -> q transition b ~ det(0.2) : q + r -> won transition c ~ det(0.3) : r -> measure m = steady(#won)",
        "same instant")]
    [TestCase(
        "place a = 1, b, c = 1, d transition s ~ det(1) : a -> b transition t ~ det(1) : b -> a transition u ~ det(0.5) : c -> d transition v ~ det(1.5) : d -> c "
            + "measure m = steady(#a && #c)",
        "keep step")]
    [TestCase("place q = 1 transition a ~ det(1) : -> q inhibit 5*q transition s ~ det(1) : q -> measure m = steady(#q)", "keep step")]
    [TestCase(Watchdog + " measure m = steady(#alive)", "'beat' and 'timeout'.*for ever")]
    [TestCase(Watchdog + " measure m = mean_time_to(#dead)", "for ever")]
    public void Solve_WhatPhasesGetWrongAtEveryCount_IsRefused(string model, string cause) =>
        Assert.That(() => Solve(model), Throws.TypeOf<ModelException>().With.Message.Matches(cause));

    [Test]
    public void Solve_TieThatDecidesNothing_IsSolved()
    {
        Solution solution = Solve("""
            place up[2] = 1, down[2]
            for i in 0..1 {
                transition fail[i] ~ det(1) : up[i] -> down[i]
                transition fix[i] ~ exp(2) : down[i] -> up[i]
            }
            measure both = steady(#up[0] && #up[1])
            """);
        solution["both"].Matches(4.0 / 9, 1e-8);
    }

    [Test]
    public void Solve_ImpossibleFiringWithinAFiniteTime_IsSolved()
    {
        Estimate died = Solve(Watchdog + " measure m = reached_by(10, #dead)", phases: 32)["m"];
        Assert.That(died.Value, Is.EqualTo(0).Within(died.Error));
    }

    [TestCase("at(2, #a)", true)]
    [TestCase("firings(3, back)", true)]
    [TestCase("lowest(2.5, #a)", true)]
    [TestCase("at(2.5, #a)", false)]
    [TestCase("accumulated(2, #a)", false)]
    public void Obstacle_MeasureOnAJump_SendsAutoElsewhere(string measure, bool isOnJump)
    {
        Model model = Model.Parse($"place a = 1, b transition go ~ det(2) : a -> b transition back ~ det(1) : b -> a measure m = {measure}");
        var context = new SolveContext(new SolveOptions());
        Assert.That(new PhaseSolver(context.StateSpaceOf(model.Net).ProblemOf(model.Net, context)).Obstacle, isOnJump ? Does.Contain("jump") : Is.Null);
    }

    [Test]
    public void Solve_MoreStatesThanAllowed_IsALimitBeforeAnyFit()
    {
        Model model = Model.Parse("place p[9] = 1 for i in 0..8 { transition t[i] ~ weibull(2, 1 + i, phases = 5000) : p[i] -> p[i] } measure m = throughput(t[0])");
        Assert.That(() => model.Solve(Options), Throws.TypeOf<LimitException>().With.Message.Contains("fewer phases"));
    }
}
