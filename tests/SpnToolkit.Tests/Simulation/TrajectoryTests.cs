using SpnToolkit.Nets;
using SpnToolkit.Simulation;
using SpnToolkit.Tests.Support;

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
        var simulated = new SimulatedNet(net);
        var run = new Trajectory(simulated, new RewardTable(simulated, [new MarkingReward(new Tokens(0))]), new Xoshiro(1, 0), () => { });
        run.Reset();
        run.Begin();
        run.Advance(double.PositiveInfinity, 1000);

        long before = GC.GetAllocatedBytesForCurrentThread();
        Pause pause = run.Advance(double.PositiveInfinity, 100_000);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.That(pause, Is.EqualTo(Pause.Firings));
        Assert.That(allocated, Is.LessThan(10_000));
    }

    [Test]
    public void Advance_CompiledOrNot_TakesTheSameCourseAtTheSameCost([Range(0, 12)] int seed)
    {
        Net net = (seed == 0 ? Repository.Model("classic/polling").With("N", 20) : Model.Parse(RandomNets.Text(seed, (RandomClocks)(seed % 3)))).Net;
        var compiled = new SimulatedNet(net);
        foreach (int transition in Enumerable.Range(0, net.Transitions.Count).Where(transition => compiled.Summaries[transition].IsPlain))
        {
            compiled.Compiled[transition] = Trajectory.Compile(compiled, transition);
        }

        Assert.That(compiled.Compiled, Has.Some.Not.Null);
        Assert.That(CourseOf(compiled), Is.EqualTo(CourseOf(new SimulatedNet(net))));

        double[] CourseOf(SimulatedNet simulated)
        {
            var run = new Trajectory(simulated, new RewardTable(simulated, [new MarkingReward(new Tokens(0))]), new Xoshiro(seed, 0), () => { });
            run.Reset();
            run.Begin();
            run.Advance(double.PositiveInfinity, 20_000);
            return [run.Now.High, run.Cost, run.Meter.Total(0, run.Now), .. run.Fired, .. run.Fired.Select((_, transition) => run.WasOffered(transition) ? 1 : 0)];
        }
    }

    [Test]
    public void NextExponential_HasTheRightShareBeyondEachPoint()
    {
        const int Draws = 4_000_000;
        var random = new Xoshiro(1, 0);
        double[] draws = [.. Enumerable.Range(0, Draws).Select(_ => random.NextExponential())];
        foreach (double point in (double[])[1e-4, 0.01, 0.05, 0.1, 0.5, 1, 2, 4, 7, 7.7, 8.5, 10])
        {
            double share = Math.Exp(-point);
            Assert.That(draws.Count(draw => draw > point), Is.EqualTo(Draws * share).Within(4 * Math.Sqrt(Draws * share * (1 - share))), $"beyond {point}");
        }
    }

    [Test]
    public void Draw_EvenlySpacedNumbers_GivesEachIndexItsShare([Values(1, 4, 5, 16, 17, 70)] int count)
    {
        var tree = new SumTree(count);
        int[] values = [.. Enumerable.Range(0, count).Select(index => (index + 1) % 3)];
        values.Index().ToList().ForEach(item => tree.Set(item.Index, item.Item));
        int[] drawn = [.. Enumerable.Range(0, values.Sum()).Select(point => tree.Draw((point + 0.5) / values.Sum()))];
        Assert.That(drawn, Is.EqualTo(values.SelectMany((value, index) => Enumerable.Repeat(index, value))));
        Assert.That(tree.Draw(1), Is.EqualTo(drawn[^1]), "a point that rounding has put at the very end");
    }

    [TestCase(0.01, 1, 63.65674)]
    [TestCase(1e-7, 1, 6366198)]
    [TestCase(0.01, 1_000_000_000, 2.576)]
    [TestCase(0.01, 10, 3.169273)]
    [TestCase(0.01, 30, 2.749996)]
    [TestCase(0.001, 120, 3.373454)]
    public void Critical_MatchesStudentsTable(double risk, long freedom, double point) =>
        Assert.That(QueryEstimate.Critical(risk, freedom), Is.EqualTo(point).Within(freedom > 10_000 ? 0.1 : 0.01).Percent);
}
