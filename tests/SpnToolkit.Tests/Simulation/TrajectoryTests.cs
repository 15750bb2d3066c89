using SpnToolkit.Nets;
using SpnToolkit.Solvers.Simulation;

namespace SpnToolkit.Tests.Simulation;

public class TrajectoryTests
{
    [Test]
    public void Advance_AllocatesNothingPerFiring()
    {
        Net net = Model.Parse("""
            place a = 3, b, c
            transition ab ~ exp(1, servers = inf) : a -> b
            transition bc ~ uniform(0, 1 + #c) : b -> c memory resume when #a < 2
            transition ca ~ det(0.5) : all c -> #c*a
            transition ba ~ immediate : 3*b -> 2*b + a
            """).Net;
        var run = new Trajectory(new SimulatedNet(net), new RewardTable(net, [new MarkingReward(new Tokens(0))]), new Xoshiro(1, 0), () => { });
        run.Reset();
        run.Begin();
        run.Advance(double.PositiveInfinity, 1000);

        long before = GC.GetAllocatedBytesForCurrentThread();
        Pause pause = run.Advance(double.PositiveInfinity, 100_000);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.That(pause, Is.EqualTo(Pause.Firings));
        Assert.That(allocated, Is.LessThan(10_000));
    }

    [TestCase(0.01, 1, 63.65674)]
    [TestCase(0.01, 10, 3.169273)]
    [TestCase(0.01, 30, 2.749996)]
    [TestCase(0.001, 120, 3.373454)]
    public void Critical_MatchesStudentsTable(double risk, long freedom, double point) =>
        Assert.That(Answer.Critical(risk, freedom), Is.EqualTo(point).Within(0.01).Percent);
}
