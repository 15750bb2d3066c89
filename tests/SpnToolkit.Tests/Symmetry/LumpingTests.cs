using System.Numerics;
using SpnToolkit.Studies;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Symmetry;

internal sealed class LumpingTests
{
    private const string Machines = """
        param N = 6, odd = 0.1
        place up[N] = 1, down[N]
        let broken = sum(i in 0..N-1, #down[i])
        for i in 0..N-1 {
          transition fail[i] ~ exp(if(i == 2, odd, 0.1)) : up[i] -> down[i]
          transition fix[i] ~ exp(1 / broken) : down[i] -> up[i]
        }
        measure own = steady(#down[2])
        measure other = throughput(fix[0])
        """;

    private const string Crew = """
        param N = 4, crews = 1
        place up[N] = 1, wait[N], shop[N], stalled[N], crew = crews
        for i in 0..N-1 {
          transition fail[i] ~ exp(0.3) : up[i] -> wait[i]
          transition take[i] ~ immediate : wait[i] + crew -> shop[i]
        }
        measure mean = steady(#up[1])
        measure fixes = throughput(fix[2], 1 + #wait[0])
        """;

    private static readonly SolveOptions Flat = new() { Reduce = ReductionMode.None };

    [TestCase("steady(#down[0] * #up[1])", 7)]
    [TestCase("at(2, #down[0])", 7)]
    [TestCase("mean_time_to(broken > 2)", 7)]
    [TestCase("mean_time_to(#down[0] && broken > 2)", 2 * 6)]
    [TestCase("reached_by(3, #down[0] && #down[1])", 3 * 5)]
    [TestCase("sum(i in 0..N-1, mean_time_to(#down[i] && broken > 1))", 2 * 6)]
    public void AMeasure_BreaksOnlyWhatItMust(string measure, int states) => AssertLumped(Model.Parse(Machines).WithMeasures($"m={measure}"), states);

    [Test]
    public void OneRate_BreaksOnlyItsPart() => AssertLumped(Model.Parse(Machines).With("odd", 0.101), 2 * 6);

    [TestCase("steady(#down[0])", 7)]
    [TestCase("at(2, broken)", 7)]
    [TestCase("at(2, #down[0])", 2 * 6)]
    public void AnUnevenStart_BreaksOnlyWhatItMust(string measure, int states) => AssertLumped(
        Model.Parse(Machines.Replace("up[N] = 1, down[N]", "up[N] = [0, 1, 1, 1, 1, 1], down[N] = [1, 0, 0, 0, 0, 0]", StringComparison.Ordinal)).WithMeasures($"m={measure}"),
        states);

    [TestCase("transition fix[i] ~ det(1) : shop[i] -> up[i] + crew", 1, 5)]
    [TestCase("transition fix[i] ~ erlang(2, 2) : shop[i] -> up[i] + crew", 2, 6)]
    [TestCase("""
        transition stall[i] ~ exp(0.5) : shop[i] -> stalled[i]
        transition go[i] ~ exp(2) : stalled[i] -> shop[i]
        transition fix[i] ~ det(1) : all shop[i] + all stalled[i] -> up[i] + crew when #shop[i] + #stalled[i] > 0
        """, 1, 9)]
    public void Clocks_MoveWithTheirParts(string repair, int crews, int states) =>
        AssertLumped(Model.Parse($"{Crew}\nfor i in 0..N-1 {{\n{repair}\n}}").With("crews", crews), states);

    [Test]
    public void Clocks_ThatPartsKeepWhileTheyWait_AreNotMerged()
    {
        var model = Model.Parse(Crew + """

            for i in 0..N-1 {
              transition fix[i] ~ erlang(2, 2) : shop[i] -> up[i] + crew memory resume
              transition leave[i] ~ exp(0.5) : shop[i] -> wait[i] + crew
            }
            """).With("N", 3);
        Assert.That(model.Solve().Reductions, Is.Empty);
    }

    [Test]
    public void ASweep_ThroughTheSymmetricPoint_AgreesAtEachPoint()
    {
        SweepGrid grid = new SweepGrid().Vary("odd", 0.05, 0.1, 0.2, 0.1000001);
        Solution[] rows = [.. Model.Parse(Machines).Sweep(grid).Select(row => row.Solution!)];
        Assert.That(rows.Select(row => row.States.Lumped), Is.EqualTo((long[])[12, 7, 12, 12]));
        rows.Zip(Model.Parse(Machines).Sweep(grid, Flat)).ToList().ForEach(pair => AssertAgree(pair.First, pair.Second.Solution!));
    }

    [Test]
    public void ASweep_KeepsTheGraphsOfDifferentGroupsApart()
    {
        var model = Model.Parse("""
            param a = 1, b = 1
            place pool = 20, queue[3]
            for i in 0..2 {
              transition send[i] ~ exp(if(i == 0, a, if(i == 1, b, 1))) : pool -> queue[i]
              transition serve[i] ~ exp(1.5) : queue[i] -> pool
            }
            measure length = steady(#queue[0])
            """);
        SweepGrid grid = new SweepGrid().Vary("a", 1, 2).Vary("b", 1, 2, 3);
        model.Sweep(grid).Zip(model.Sweep(grid, Flat)).ToList().ForEach(pair => AssertAgree(pair.First.Solution!, pair.Second.Solution!));
    }

    [Test]
    public void ASensitivity_AtTheSymmetricPoint_IsThatOfOnePart()
    {
        Sensitivity lumped = Sensitivity.Of(Model.Parse(Machines), null, ["odd"]), flat = Sensitivity.Of(Model.Parse(Machines), Flat, ["odd"]);
        foreach (string measure in flat.Effects.Keys)
        {
            Assert.That(lumped.Effects[measure][0].Derivative.Value, Is.EqualTo(flat.Effects[measure][0].Derivative.Value).Within(1e-5).Percent);
        }
    }

    [Test]
    public void Probabilities_AreOfEveryMarking()
    {
        Solution solution = Model.Parse(Machines).Solve(new SolveOptions { Probabilities = true });
        Assert.That((solution.Reductions.Count, solution.States.Tangible, solution.States.Lumped), Is.EqualTo((0, 64, (long?)null)));
    }

    [Test]
    public void TheStatesOfOnePart_AreNotMerged() =>
        Assert.That(Model.Parse("place a = 1, b transition x ~ exp(1) : a -> b transition y ~ exp(1) : b -> a measure m = steady(#a)").Solve().Reductions, Is.Empty);

    [Test]
    public void AConditionOnOnePart_ThatHoldsOnlyInVanishingMarkings_StillWarns() => Assert.That(
        Model.Parse($"{Crew}\nfor i in 0..N-1 {{ transition fix[i] ~ exp(1) : shop[i] -> up[i] + crew }}").WithMeasures("m=steady(#wait[2] && #crew)").Solve().Warnings,
        Has.One.Contains("measure 'm' holds only in vanishing markings, such as {").And.One.Contains("wait["));

    [Test]
    public void Check_CountsAndBoundsAHugeNet()
    {
        CheckReport report = Model.Parse(Machines).With("N", 200).Check();
        Assert.That((report.Limit, report.States.Markings, report.States.Tangible, report.Deadlocks), Is.EqualTo(((LimitException?)null, BigInteger.Pow(2, 200), (long?)null, 0)));
        Assert.That(report.Bounds!.Values, Is.All.EqualTo(1));
    }

    [TestCase("classic/polling", 24)]
    [TestCase("classic/cluster", 147)]
    public void ShippedNets_GainWithNoEdit(string name, int states) => AssertLumped(Repository.Model(name), states);

    [TestCase("systems/rack", "racks=2 servers=3 needed=5")]
    [TestCase("systems/raid", "disks=5")]
    public void ShippedSystems_AgreeWithTheirFlatGraphs(string name, string settings)
    {
        Model model = Repository.Model(name).With(settings.Split(' ').Select(item => (item.Split('=')[0], item.Split('=')[1])));
        Assert.That(RandomPartsTests.Agrees(model, name));
    }

    private static void AssertLumped(Model model, int states)
    {
        Solution lumped = model.Solve();
        AssertAgree(lumped, model.Solve(Flat));
        Assert.That(lumped.Reductions, Is.EqualTo([Reduction.Symmetry]));
        Assert.That(lumped.States.Lumped, Is.EqualTo(states));
    }

    private static void AssertAgree(Solution lumped, Solution flat)
    {
        Assert.That((lumped.Class, lumped.States.Tangible), Is.EqualTo((flat.Class, flat.States.Tangible)));
        foreach ((string name, Estimate expected) in flat.Measures)
        {
            Assert.That(lumped[name].Value, Is.EqualTo(expected.Value).Within(expected.Error + lumped[name].Error), name);
        }
    }
}
