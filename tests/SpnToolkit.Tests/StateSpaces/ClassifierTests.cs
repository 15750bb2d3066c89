using SpnToolkit.StateSpaces;

namespace SpnToolkit.Tests.StateSpaces;

public sealed class ClassifierTests
{
    private const string Cycle = "transition go ~ exp(1) : a -> b\ntransition back ~ exp(1) : b -> a\n";
    private const string Blink = "transition go ~ exp(1) : a -> b\ntransition back ~ immediate : b -> a\n";

    [TestCase(Cycle, NetClass.Ctmc, "exponential")]
    [TestCase(Cycle + "transition t ~ det(1) : c ->", NetClass.Ctmc, "no tangible marking enables")]
    [TestCase(Cycle + "transition t ~ det(inf) : a ->", NetClass.Ctmc, "no tangible marking enables")]
    [TestCase(Blink + "transition t ~ det(1) : b ->", NetClass.Ctmc, "no tangible marking enables")]
    [TestCase(Cycle + "transition t ~ det(1) : ->", NetClass.Mrgp, "one general clock")]
    [TestCase(Cycle + "transition t ~ det(1) : a -> b\ntransition u ~ uniform(0, 2) : a -> b", NetClass.Mrgp, "'t' and 'u'")]
    [TestCase("transition t ~ det(1) : -> resets u\ntransition u ~ uniform(0, 2) : -> resets t", NetClass.Mrgp, "'t' and 'u'")]
    [TestCase(Blink + "transition t ~ det(1) : a -> a memory resume", NetClass.Mrgp, "one general clock")]
    [TestCase("transition t ~ det(1) : a -> b memory resume\ntransition back ~ exp(1) : b -> a", NetClass.Mrgp, "one general clock")]
    [TestCase("transition t ~ det(1) : a -> a memory resume\ntransition go ~ exp(1) : a -> b resets t", NetClass.Mrgp, "one general clock")]
    [TestCase("transition t ~ det(1) : a -> a\ntransition u ~ uniform(0, 2) : a -> a", NetClass.NonMarkovian, "in {a}, 't' ends while 'u' runs on")]
    [TestCase(Cycle + "transition t ~ det(1) : ->\ntransition u ~ det(2) : b -> a", NetClass.NonMarkovian, "'u' starts while 't' runs on")]
    [TestCase(Cycle + "transition t ~ det(1) : a -> a memory resume", NetClass.NonMarkovian, "'t' is held in {b}")]
    [TestCase(Blink + "transition t ~ uniform(0, 2) : a -> a memory repeat", NetClass.NonMarkovian, "'t' is interrupted")]
    public void Classify_Net_GivesClassAndReason(string transitions, NetClass expected, string reason)
    {
        Classification classification = Classify(transitions);
        Assert.That(classification.Class, Is.EqualTo(expected));
        Assert.That(classification.Reason, Does.Contain(reason));
    }

    [TestCase(Cycle + "transition t ~ det(1 + #b) : ->", true)]
    [TestCase(Cycle + "transition t ~ det(if(#a, inf, 1)) : ->", true)]
    [TestCase(Cycle + "transition t ~ det(1 + #a + #b) : ->", false)]
    [TestCase("transition t ~ det(1 + #c) : -> c inhibit 3*c", false)]
    public void Classify_ArgumentsReadTheMarking_SaysWhetherTheyChangeInALife(string transitions, bool varies) =>
        Assert.That(Classify(transitions).VaryingClock is not null, Is.EqualTo(varies));

    [TestCase("a -> a", true)]
    [TestCase("->", false)]
    public void Explore_VanishingMarking_InterruptsOnlyWhatItDisables(string arcs, bool isDiscarded)
    {
        TangibleGraph graph = Explore($"{Blink}transition t ~ det(1) : {arcs}");
        Assert.That(graph.Kinds.Any(kind => !kind.IsClock && kind.Discards.Contains(2)), Is.EqualTo(isDiscarded));
    }

    private static TangibleGraph Explore(string transitions) => Explorer.Explore(Model.Parse($"place a = 1, b, c\n{transitions}").Net, null, Work.Default);

    private static Classification Classify(string transitions) => Classifier.Classify(Explore(transitions), Work.Default);
}
