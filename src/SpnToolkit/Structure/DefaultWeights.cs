using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.Structure;

/// <summary>Finds immediates without a weight where it matters which fires first, so that the default of 1 decides. For one thread.</summary>
internal sealed class DefaultWeights(PackedNet net, Work work)
{
    // The same transitions are compared in this many markings; where their order has not mattered by then, it seldom will.
    private const int MostComparisons = 200;
    private const int MostInAll = 2000;
    private const int MostWarnings = 20;

    private readonly ImmediateChoices choices = new();
    private readonly Dictionary<ValueList<int>, int> comparisons = [];

    // Each transition earns a different amount, so that equal earnings mean equal firings.
    private readonly VanishingWalk walk = new(net, work) { Earn = (rule, _) => Fingerprint(rule) };
    private int compared;

    public List<(Diagnostic Warning, int[] Transitions)> Found { get; } = [];

    public void Check(FiringRule rule, PackedMarking marking)
    {
        if (rule.Logic.Transition.Timing is ImmediateTiming { IsWeightGiven: true } || Found.Count >= MostWarnings || compared >= MostInAll)
        {
            return;
        }

        choices.Count = 0;
        choices.Push(marking, net.Immediates);
        if (choices.Count > 1)
        {
            Compare(rule, marking);
        }
    }

    private static double Fingerprint(FiringRule rule) => 2 + Math.Sin(rule.Index);

    private void Compare(FiringRule rule, PackedMarking marking)
    {
        int[] rivals = [.. Enumerable.Range(0, choices.Count).Where(choice => choices.Transition(choice) != rule.Index)];
        ValueList<int> key = [rule.Index, .. rivals.Select(choices.Transition)];
        if ((comparisons[key] = comparisons.GetValueOrDefault(key) + 1) <= MostComparisons && ++compared <= MostInAll && WeightMatters(rule, rivals, marking))
        {
            comparisons[key] = MostComparisons;
            Transition transition = rule.Logic.Transition;
            string others = string.Join(" or ", key.Skip(1).Take(4).Select(rival => $"'{net.Net.Transitions[rival].Name}'")) + (rivals.Length > 4 ? " or another" : "");
            string message = $"in marking {net.Net.Describe(marking.Tokens)} the outcome depends on whether '{transition.Name}' or {others} " +
                $"fires first, and '{transition.Name}' has the default weight of 1; give it a weight or a priority";
            Found.Add((new Diagnostic(message, transition.Location, IsWarning: true), [.. key.Order()]));
        }
    }

    // The weight matters unless firing this one first ends the same as firing one of the others, drawn by their weights.
    private bool WeightMatters(FiringRule rule, int[] rivals, PackedMarking marking)
    {
        const double Rounding = 1e-9;
        var balance = new Dictionary<ValueList<ulong>, double>();
        double total = rivals.Sum(choices.Probability), earned = Follow(rule, 1);
        double difference = earned + rivals.Sum(rival => Follow(net.Rules[choices.Transition(rival)], -choices.Probability(rival) / total));
        return Math.Abs(difference) > Rounding * earned || balance.Values.Any(probability => Math.Abs(probability) > Rounding);

        double Follow(FiringRule first, double share)
        {
            ulong[] next = new ulong[net.Layout.Words];
            first.Fire(marking, next);
            walk.Resolve(next, net.Immediates, net.NoEffect);
            for (int outcome = 0; outcome < walk.Outcomes.Count; outcome++)
            {
                ValueList<ulong> end = [.. walk.Outcomes.Marking(outcome)];
                balance[end] = balance.GetValueOrDefault(end) + (share * walk.Outcomes.Probability(outcome));
            }

            return share * (Fingerprint(first) + walk.Outcomes.Earned);
        }
    }
}
