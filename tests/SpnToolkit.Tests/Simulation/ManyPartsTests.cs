using SpnToolkit.Nets;
using SpnToolkit.Simulation;
using static SpnToolkit.Tests.Simulation.Simulated;

namespace SpnToolkit.Tests.Simulation;

/// <summary>Nets of many parts, whose common arcs, rates and sums the simulator factors out.</summary>
public class ManyPartsTests
{
    // Each is the machine repairman model: failures at 1/n a machine, and repairs at a total rate of 1.25.
    private static readonly string[] Repairs =
    [
        "transition fix[i] ~ exp(1.25 / broken) : down[i] -> up[i]",
        "transition fix[i] ~ exp(#down[i] / broken / 0.8) : down[i] -> up[i] when broken > 0",
        "transition start[i] ~ immediate(1 + i) : down[i] + crew -> mending[i]  transition fix[i] ~ exp(1.25) : mending[i] -> up[i] + crew",
        "transition fix[i] ~ gamma(1, 1.25) : mending[i] -> up[i]  transition start[i] ~ immediate : down[i] -> mending[i] when sum(j in 0..n-1, #mending[j]) == 0",
    ];

    [Test]
    public void CommonParts_KeepTheLongRun([Range(0, 3)] int repair)
    {
        const int Machines = 70;
        double[] weights = new double[Machines + 1];
        weights[0] = 1;
        for (int down = 1; down <= Machines; down++)
        {
            weights[down] = weights[down - 1] * (Machines - down + 1) / Machines / 1.25;
        }

        Estimate[] results = All(Text(Machines, repair) + "measure mean = steady(broken) measure some = steady(broken > 1 && broken < 4)", effort: 2_000_000);
        results[0].Covers(weights.Select((weight, down) => weight * down).Sum() / weights.Sum(), 0.1);
        results[1].Covers((weights[2] + weights[3]) / weights.Sum(), 0.1);
    }

    [Test]
    public void WorkOfAFiring_HardlyGrowsWithTheParts([Range(0, 2)] int repair)
    {
        Assert.That(WorkOfAFiring(3000), Is.LessThan(4 * WorkOfAFiring(100)));

        double WorkOfAFiring(int machines)
        {
            var net = new SimulatedNet(Model.Parse(Text(machines, repair)).Net);
            var run = new Trajectory(net, new RewardTable(net, []), new Xoshiro(1, 0), () => { });
            run.Reset();
            run.Begin();
            run.Advance(double.PositiveInfinity, 20_000);
            return (double)run.Cost / run.Firings;
        }
    }

    [Test]
    public void KeptValues_AreThoseOfTheWholeExpressions()
    {
        Net net = Model.Parse(Text(70, 2) + """
            measure whole = steady(sum(i in 0..n-1, (#down[i] > 0) * (1 + i)) > 40 || broken == 2)
            measure fractions = steady(max(sum(i in 0..n-1, #down[i] / (1 + i)), sum(i in 0..n-1, 0.1 * #up[i]) - broken))
            """).Net;
        var simulated = new SimulatedNet(net);
        Expr[] values = [.. RewardTable.WholeExpressionsOf(net)];
        var run = new Trajectory(simulated, new RewardTable(simulated, values.Select(value => new MarkingReward(value))), new Xoshiro(1, 0), () => { });
        run.Reset();
        run.Begin();
        Assert.That(values.Select(value => simulated.Rewrite(value).Size), Has.Exactly(2).LessThan(50));
        for (int step = 0; step < 300; step++, run.Advance(double.PositiveInfinity, run.Firings + 1))
        {
            Assert.That(values.Select((_, index) => run.Meter.Value(index)), Is.EqualTo(values.Select(value => value.Evaluate(run.Marking))));
        }
    }

    [Test]
    public void FaultOfACommonRate_NamesAnEnabledTransition() => Assert.That(
        () => All(Text(70, 0).Replace("1.25 / broken", "1 / (broken - 1)", StringComparison.Ordinal) + "measure m = steady(broken)"),
        Throws.TypeOf<ModelException>().With.Message.Match(@"'fix\[(\d+)\]' in marking.*its rate is inf"));

    private static string Text(int machines, int repair) => $$"""
        param n = {{machines}}
        place crew = 1, down[n], mending[n], up[n] = 1
        let broken = sum(i in 0..n-1, 1 - #up[i])
        for i in 0..n-1 {
          transition fail[i] ~ exp(1 / n) : up[i] -> down[i]
          {{Repairs[repair]}}
        }

        """;
}
