using SpnToolkit.Analysis;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Tests.StateSpaces;

public sealed class GraphReuseTests
{
    private static readonly Model Queue = Model.Parse("""
        param k = 4, lambda = 1, mean = 2, offset = 0, delay = 3, weight = 1
        place q, choice
        transition arrive ~ exp(lambda + offset * #q) : -> choice inhibit k*q
        transition join ~ immediate(weight) : choice -> q
        transition balk ~ immediate(2) : choice ->
        transition serve ~ exp(#q / mean) : q ->
        transition flush ~ det(delay) : all q ->
        """);

    [TestCase("mean", 0.3, true)]
    [TestCase("delay", 7, true)]
    [TestCase("delay", double.PositiveInfinity, false)]
    [TestCase("mean", double.PositiveInfinity, false)]
    [TestCase("offset", 1, false)]
    [TestCase("weight", 5, false)]
    [TestCase("k", 6, false)]
    public void Graph_AfterANeighbour_EqualsAFreshOne(string parameter, double value, bool isShared)
    {
        var cache = new StudyCache();
        Model changed = Queue.With(parameter, value);
        TangibleGraph first = GraphOf(Queue, cache), second = GraphOf(changed, cache), fresh = GraphOf(changed, null);
        Assert.That(ReferenceEquals(first.Edges, second.Edges), Is.EqualTo(isShared));
        Assert.That(second.Kinds.Select(kind => kind.Weight), Is.EqualTo(fresh.Kinds.Select(kind => kind.Weight)).Within(1e-13).Percent);
        Assert.That(second.ClocksOf(0).Running.Select(clock => clock.Delay.Mean), Is.EqualTo(fresh.ClocksOf(0).Running.Select(clock => clock.Delay.Mean)));
    }

    private static TangibleGraph GraphOf(Model model, StudyCache? cache) => new SolveContext(new SolveOptions()) { Study = cache }.StateSpaceOf(model.Net).Graph;
}
