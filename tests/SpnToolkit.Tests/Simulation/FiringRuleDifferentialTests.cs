using SpnToolkit.Nets;
using SpnToolkit.Simulation;
using SpnToolkit.StateSpaces;
using SpnToolkit.StateSpaces.Firing;
using SimulatedRule = SpnToolkit.Simulation.FiringRule;

namespace SpnToolkit.Tests.Simulation;

/// <summary>
/// The simulator, the explorer and <c>enabled(t)</c> each have their own rule of firing. These tests hold them to one meaning, on random nets whose
/// guards, multiplicities, rates and priorities are undefined in some markings.
/// </summary>
public class FiringRuleDifferentialTests
{
    private const int Places = 3, Tokens = 3;

    [Test]
    public void InEveryMarking_TheRulesGiveTheSameStrengthOrAllFail()
    {
        (int enabled, int faults) = (0, 0);
        foreach ((string text, Net net) in RandomNets(300, hazard: 0.5))
        {
            var simulated = new SimulatedNet(net);
            foreach ((int index, SimulatedRule rule) in simulated.Rules.Index())
            {
                var logic = new TransitionLogic(net, index);
                Expr condition = rule.Transition.EnablingCondition();
                for (int code = 0; code < 64; code++)
                {
                    int[] marking = [code % 4, code / 4 % 4, code / 16];
                    double explored = OrFault(() => Strength(logic, marking)), ours = OrFault(() => rule.FixedArcsAllow(marking) ? rule.StrengthIn(marking) : 0);
                    if (!ours.Equals(explored) || (ours >= 0 && OrFault(() => condition.Evaluate(marking)) != (ours > 0 ? 1 : 0)))
                    {
                        Assert.Fail($"'{rule.Transition.Name}' in {net.Describe(marking)}: simulated {ours}, explored {explored}, enabled {OrFault(() => condition.Evaluate(marking))}\n{text}");
                    }

                    (enabled, faults) = (enabled + (ours > 0 ? 1 : 0), faults + (double.IsNaN(ours) ? 1 : 0));
                }
            }
        }

        Assert.That(Math.Min(enabled, faults), Is.GreaterThan(5000), "the sample must hold both");
    }

    [Test]
    public void Runs_VisitTheExplorersMarkingsWithItsRates_OrBothFail([Values] bool isCompiled, [Values(2, RuleGroups.Many)] int groupFrom)
    {
        (int sound, int faulty) = (0, 0);
        foreach ((string text, Net net) in RandomNets(isCompiled ? 40 : 300, hazard: 0.12))
        {
            HashSet<string>? explored = OrNull<HashSet<string>>(() =>
            {
                TangibleGraph graph = Explorer.Explore(net, null, Work.Default with { Threads = 1 });
                return [.. Enumerable.Range(0, graph.Count).Select(graph.Describe)];
            });
            HashSet<string>? visited = OrNull(() => Visit(new SimulatedNet(net, groupFrom), isCompiled, explored?.Count ?? int.MaxValue));
            Assert.That(visited, explored is null ? Is.Null : Is.EquivalentTo(explored), text);
            (sound, faulty) = explored is null ? (sound, faulty + 1) : (sound + 1, faulty);
        }

        Assert.That(Math.Min(sound, faulty), Is.GreaterThan((sound + faulty) / 10), "the sample must hold both kinds of net");
    }

    private static HashSet<string> Visit(SimulatedNet simulated, bool isCompiled, int expected)
    {
        Net net = simulated.Net;
        foreach (int transition in Enumerable.Range(0, net.Transitions.Count).Where(transition => isCompiled && simulated.Summaries[transition].IsPlain))
        {
            simulated.Compiled[transition] = Trajectory.Compile(simulated, transition);
        }

        TransitionLogic[] logics = [.. net.Transitions.Select((_, index) => new TransitionLogic(net, index))];
        var run = new Trajectory(simulated, new RewardTable(simulated, []), new Xoshiro(1, 0), () => { });
        var visited = new HashSet<string>();
        for (int round = 0; round < 20 || (round < 5000 && visited.Count < expected); round++)
        {
            run.Reset();
            run.Begin();
            for (int step = 0; step < 20; step++, run.Advance(double.PositiveInfinity, run.Firings + 1))
            {
                visited.Add(net.Describe(run.Marking));
                foreach (TransitionLogic logic in logics)
                {
                    double strength = OrFault(() => Strength(logic, run.Marking));
                    bool agrees = logic.Transition.Timing is GeneralTiming ? run.IsClockRunning(logic.Index) == strength > 0 : Math.Abs(run.RateOf(logic.Index) - strength) <= 1e-14 * strength;
                    if (!agrees || double.IsNaN(strength))
                    {
                        Assert.Fail($"'{logic.Transition.Name}' has the strength {strength} in {net.Describe(run.Marking)}, but not in the run");
                    }
                }
            }
        }

        return visited;
    }

    private static double Strength(TransitionLogic logic, int[] marking) =>
        logic.Inputs.All(arc => marking[arc.Place] >= arc.Count) && logic.Inhibitors.All(arc => arc.Count <= 0 || marking[arc.Place] < arc.Count) ? logic.Strength(marking) : 0;

    private static double OrFault(Func<double> value) => OrNull<double[]>(() => [value()])?[0] ?? double.NaN;

    private static T? OrNull<T>(Func<T> value)
        where T : class
    {
        try
        {
            return value();
        }
        catch (ModelException)
        {
            return null;
        }
    }

    // Firings keep the tokens, immediates move them only forward, and every delay can be of any length, so runs reach all that the explorer does.
    private static IEnumerable<(string Text, Net Net)> RandomNets(int count, double hazard)
    {
        for (int seed = 0; seed < count; seed++)
        {
            var random = new Random(seed);
            string text = $"param d = [1, 2]\nplace p0 = {Tokens}, p1, p2\n";
            for (int index = 0; index < 6; index++)
            {
                bool isImmediate = index >= 4;
                int from = isImmediate ? random.Next(Places - 1) : index % Places, to = isImmediate ? random.Next(from + 1, Places) : (from + 1) % Places;
                string timing = isImmediate ? $"immediate({Number()}, {Number()})"
                    : Pick($"exp({Number()})", $"exp({Number()}, servers = {Pick("inf", Number())})", $"gamma(1, 1, weight = {Number()})");
                string arc = isImmediate ? $"max(1, {Multiplicity()})" : Multiplicity();
                text += $"transition t{index} ~ {timing} : {arc}*p{from} -> {arc}*p{to}"
                    + (isImmediate || random.Next(3) == 0 ? $" when {Guard()}" : "")
                    + (random.Next(4) == 0 ? $" inhibit {Pick("2", Multiplicity())}*p{random.Next(Places)}" : "")
                    + (timing.StartsWith("gamma", StringComparison.Ordinal) ? Pick("", " memory resume", " memory repeat") : "") + "\n";
            }

            yield return (text, Model.Parse(text).Net);

            string Pick(params string[] choices) => choices[random.Next(choices.Length)];

            string Count() => $"#p{random.Next(Places)}";

            string Undefined() => Pick($"d[{Count()}]", $"({Count()} / {Count()})", $"({Count()} / 2)", $"(2 - {Count()})");

            string Number() => random.NextDouble() < hazard ? Undefined() : Pick("1", "2", $"(1 + {Count()})", $"min(2, {Count()} + {Count()})");

            string Multiplicity() => random.NextDouble() < hazard ? Undefined() : Pick("1", "1", "1", "2", Count());

            string Guard() => random.NextDouble() < hazard ? Undefined() : Pick($"{Count()} < 2", $"{Count()} > 0", $"{Count()} != 1", $"{Count()} == 2");
        }
    }
}
