using SpnToolkit.Analysis.Independence;
using SpnToolkit.Reductions.Independence;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Reductions;

internal sealed class IndependenceTests
{
    // A part that no measure reads, which makes any net too large to be solved whole.
    private const string Ballast = "place ballast = 1100\ntransition drain ~ exp(1) : ballast ->\n";

    private const string TwoTimers = """
        place up[2] = 1, down[2]
        for i in 0..1 {
          transition fail[i] ~ det(3 + i) : up[i] -> down[i]
          transition fix[i] ~ exp(1) : down[i] -> up[i]
        }
        measure both = steady(#down[0] * #down[1])

        """;

    [Test]
    public void RandomPartsAgreeWithTheWholeNet([Range(0, 11)] int seed) => Compare(seed, hasClock: seed % 6 == 5, overTime: seed % 2 == 0);

    [Test]
    [Category("Slow")]
    public void MoreRandomPartsAgreeWithTheWholeNet([Range(100, 139)] int seed) => Compare(seed, hasClock: seed % 10 == 0, overTime: true);

    [Test]
    public void OneTieJoinsTwoParts([Range(0, 6)] int tie)
    {
        var parts = new RandomParts(tie);
        Assert.That(Components.Of(Model.Parse(parts.Net(hasClock: false) + RandomParts.Ties[tie]).Net)!.Count, Is.EqualTo(3));
        Compare(1000 + tie, hasClock: false, overTime: false, RandomParts.Ties[tie] + "\n");
    }

    [TestCase("transition tie ~ exp(1) : down[0] -> down[0] resets fail[1]")]
    [TestCase("transition tie ~ det(1 + #up[0]) : down[1] -> up[1]")]
    [TestCase("transition tie ~ det(1, 1 + #up[0], 1) : down[1] -> up[1]")]
    [TestCase("transition tie ~ immediate(1, 1 + #up[0]) : down[1] -> up[1]")]
    public void TheseJoinTwoPartsToo(string tie) => Assert.That(Components.Of(Model.Parse(TwoTimers + tie).Net), Is.Null);

    [Test]
    public void TwoTimersAreEachSolvedExactly()
    {
        Solution solution = Model.Parse(TwoTimers).Solve();
        solution["both"].Matches(1.0 / 20, 1e-8);
        Assert.That((solution.Class, solution.Method, solution.States.Tangible, solution.States.Lumped), Is.EqualTo((NetClass.NonMarkovian, Method.Mrgp, 4, 4)));
    }

    [Test]
    public void AConditionThatHoldsFromTheStartTakesNoTime() =>
        Assert.That(Model.Parse(TwoTimers + "measure at_once = mean_time_to(#up[0] > 0 || #down[1] > 0)").Solve()["at_once"], Is.EqualTo(Estimate.Bounded(0)));

    [Test]
    public void ASmallChainIsSolvedWhole() => Assert.That(Repository.Model("classic/components").Solve().Reductions, Is.Empty);

    [Test]
    public void ANamedMethodAppliesToEachPart()
    {
        Solution solution = Model.Parse(TwoTimers + Ballast).Solve(new SolveOptions { Method = Method.Phase });
        solution["both"].Matches(1.0 / 20, 1e-4);
        Assert.That((solution.Method, solution.Reductions.Single()), Is.EqualTo((Method.Phase, Reduction.Independence)));
    }

    [Test]
    public void AKeptResolutionLeavesEachPartItsMethod()
    {
        Model model = Model.Parse(TwoTimers + """
            place jobs, idle = 1, busy
            transition come ~ weibull(2, 1) : -> jobs inhibit 2 * jobs
            transition go ~ lognormal(mean = 1, cv = 0.7, servers = 1) : jobs ->
            measure all_three = steady(#down[0] * #down[1] * #jobs)
            """);
        Solution first = model.Solve(), again = model.Solve(new SolveOptions { Method = first.Method, Resolution = first.Resolution });
        again["both"].Matches(1.0 / 20, 1e-8);
        Assert.That((again.Method, again.ReductionDetails), Is.EqualTo((first.Method, first.ReductionDetails)));
        Assert.That(again["all_three"].Value, Is.EqualTo(first["all_three"].Value).Within(first["all_three"].Error));
    }

    [Test]
    public void TimersThatDifferByAHairAreNotTakenToKeepStep()
    {
        Assert.That(Periodicity.CommonMultiple([0.1 * 3, 0.3, 0.2]), Is.EqualTo(0.6).Within(1e-15));
        Assert.That(Periodicity.CommonMultiple([1, 1 + 1e-10]), Is.Null);
    }

    [Test]
    public void AConditionOnVanishingMarkingsStillGetsItsWarning()
    {
        string net = new RandomParts(1).Net(hasClock: false) + Ballast + "measure seen = reached_by(1, #v0 + #v1 > 0)";
        Assert.That(Model.Parse(net).Solve().Warnings, Has.One.Contains("only in vanishing markings"));
    }

    private static void Compare(int seed, bool hasClock, bool overTime, string tie = "")
    {
        var parts = new RandomParts(seed);
        string text = parts.Net(hasClock) + tie + parts.Measures(overTime);
        Solution whole = Model.Parse(text).Solve(new SolveOptions { Reduce = ReductionMode.None }), apart = Model.Parse(text + Ballast).Solve();
        Assert.That((apart.Class, apart.States.Tangible, apart.Reductions[0]), Is.EqualTo((whole.Class, whole.States.Tangible * 1101, Reduction.Independence)), text);
        foreach ((string name, Estimate expected) in whole.Measures)
        {
            Estimate found = apart[name];
            Assert.That(found.Value, Is.EqualTo(expected.Value).Within(found.Error + expected.Error), $"{name} of\n{text}");
            Assert.That(found.Error, Is.LessThanOrEqualTo((hasClock ? 1e-5 : 1e-7) * Math.Max(1, double.IsFinite(expected.Value) ? Math.Abs(expected.Value) : 0)), $"{name} of\n{text}");
        }
    }
}
