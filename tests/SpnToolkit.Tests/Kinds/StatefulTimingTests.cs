using SpnToolkit.Distributions;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Kinds;

internal sealed class StatefulTimingTests
{
    private const string Counted = " : ->\nmeasure m = throughput(t)";

    [TestCase("map([[-1, 1]], [[0, 0]])", "'D0' must be square")]
    [TestCase("map([[-1]], [[1, 0], [0, 1]])", "'D1' must be 1 by 1")]
    [TestCase("map([[1, -1], [0, -1]], [[0, 0], [1, 0]])", "D0[0][1] is -1")]
    [TestCase("map([[1]], [[-1]])", "D1[0][0] is -1")]
    [TestCase("map([[-1]], [[1]], [0.5])", "add up to 1")]
    [TestCase("map([[-1]], [[1]], [0.5, 0.5])", "one probability for each")]
    [TestCase("map([[]], [[]])", "'D0'")]
    [TestCase("map([-1], [1])", "must be a matrix")]
    [TestCase("map([[-#p]], [[#p]])", "cannot read the marking")]
    [TestCase("map([[-1]], [[1]], servers = 2)", "servers")]
    [TestCase("det(1, servers = inf)", "infinitely many clocks")]
    [TestCase("det(1, speed = -1)", "not negative")]
    [TestCase("det(1, speed = time)", "time")]
    public void BadTiming_IsNamed(string timing, string message) =>
        Assert.That(() => Model.Parse($"place p = 1\ntransition t ~ {timing}{Counted}"), Throws.TypeOf<ModelException>().With.Message.Contains(message));

    [TestCase("det(1, speed = #p - 2)", "speed is -1")]
    [TestCase("det(1, servers = #p - 2)", "servers")]
    [TestCase("map([[-1]], [[1]], speed = #p - 2)", "speed is -1")]
    public void BadValueInAMarking_IsNamedByEveryMethod(string timing, string message)
    {
        foreach (Method method in (Method[])[Method.Auto, Method.Simulate])
        {
            Assert.That(
                () => Model.Parse($"place p = 1\ntransition t ~ {timing}{Counted}").Solve(new SolveOptions { Method = method }),
                Throws.TypeOf<ModelException>().With.Message.Contains(message));
        }
    }

    [Test]
    public void Plugin_AddsAKind() => Solve("every(3, rate = 6)", typeof(Every)).Matches(2, 1e-8);

    [Test]
    public void Plugin_ThatFails_GetsAPlainMessage() =>
        Assert.That(() => Solve("every(-1, 6)", typeof(Every)), Throws.TypeOf<ModelException>().With.Message.Contains("every of transition 't'"));

    [Test]
    public void OlderPlugin_KeepsTheNamesMapAndSpeedAndServers() => Solve("map(speed = 2, servers = 3)", typeof(Older)).Matches(1.0 / 6, 1e-8);

    private static Estimate Solve(string timing, Type plugin) =>
        Model.Parse($"transition t ~ {timing}{Counted}", timings: Plugins.Register(TimingRegistry.Default, "mine.dll", () => [plugin])).Solve()["m"];

    internal static class Every
    {
        public static StatefulTiming Timing { get; } = new("every", ["k", "rate"], arguments => (int)arguments.Number("k") is var k
            ? new InnerProcess([1, .. new double[k - 1]], Enumerable.Range(0, k).Select(i => new InnerMove(i, (i + 1) % k, arguments.Positive("rate"), Fires: i == k - 1)))
            : null!);
    }

    internal static class Older
    {
        public static Timing Timing { get; } = new("map", ["speed", "servers"], arguments => new Deterministic(arguments.Positive("speed") * arguments.Positive("servers")));
    }
}
