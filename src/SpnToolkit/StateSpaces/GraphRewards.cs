using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces;

/// <summary>A reward in the terms of a graph. Its arrays are the caller's own.</summary>
/// <param name="Rates">Earned per unit time in each state. Exponential firings, and the immediates after them, count here at their rate.</param>
/// <param name="Impulses">By transition, then by state: the expected reward when that clock runs out there, the immediates after it included. Null where it is 0 throughout.</param>
/// <param name="Initial">Earned by immediates at time 0.</param>
internal sealed record GraphReward(double[] Rates, double[]?[] Impulses, double Initial)
{
    public double Impulse(int transition, int state) => Impulses[transition]?[state] ?? 0;
}

/// <summary>
/// Evaluates expressions and rewards over a graph, from its markings alone. A value that is not a finite number is a <see cref="ModelException"/>.
/// </summary>
internal static class GraphRewards
{
    public static double[] Values(this TangibleGraph graph, Expr value, Work work)
    {
        var function = new MarkingFunction(value);
        int[] places = [.. function.Expr.PlacesRead()];
        MarkingLayout.Field[] fields = Array.ConvertAll(places, place => graph.Markings.Layout[place]);
        double[] values = GC.AllocateUninitializedArray<double>(graph.Count);
        work.ForRanges(graph.Count, (first, end) =>
        {
            int[] marking = new int[graph.Net.Places.Count];
            for (int state = first; state < end; state++)
            {
                ReadOnlySpan<ulong> packed = graph.Markings.Packed(state);
                for (int i = 0; i < places.Length; i++)
                {
                    marking[places[i]] = (int)(packed[fields[i].Word] >> fields[i].Shift) & fields[i].Most;
                }

                if (!double.IsFinite(values[state] = function[marking]))
                {
                    throw NotFinite(graph.Net, value, values[state], graph.Markings[state]);
                }
            }
        });
        return values;
    }

    public static bool[] Holds(this TangibleGraph graph, Expr condition, Work work) => Array.ConvertAll(graph.Values(condition, work), value => value != 0);

    public static GraphReward RewardOf(this TangibleGraph graph, Reward reward, Work work) => reward is FiringReward firings
        ? OfFirings(graph, firings, work)
        : new GraphReward(graph.Values(((MarkingReward)reward).Value, work), new double[graph.Net.Transitions.Count][], 0);

    private static GraphReward OfFirings(TangibleGraph graph, FiringReward reward, Work work)
    {
        var net = new PackedNet(graph.Net, graph.Markings.Layout);
        var weight = new MarkingFunction(reward.Weight);
        FiringRule counted = net.Rules[reward.Transition];
        Transition transition = counted.Logic.Transition;
        double[] rates = new double[graph.Count];
        double[]?[] impulses = new double[net.Rules.Length][];
        work.ForRanges(graph.Count, transition.Timing is ExponentialTiming ? CountExponential : CountAny);
        return new GraphReward(rates, impulses, new Stepper(net, work, Earn).Start().Earned);

        double Earn(FiringRule rule, PackedMarking marking)
        {
            double value = rule != counted ? 0 : weight.Expr is Constant constant ? constant.Value : weight[marking.Tokens];
            return double.IsFinite(value) ? value : throw NotFinite(graph.Net, reward.Weight, value, marking.Tokens);
        }

        void CountExponential(int first, int end)
        {
            var marking = new PackedMarking(net.Layout);
            for (int state = first; state < end; state++)
            {
                marking.Load(graph.Markings.Packed(state));
                double rate = counted.Strength(marking);
                rates[state] = rate == 0 ? 0 : rate * Earn(counted, marking);
            }
        }

        void CountAny(int first, int end)
        {
            var stepper = new Stepper(net, work, Earn);
            for (int state = first; state < end; state++)
            {
                stepper.Load(graph.Markings.Packed(state));
                for (int firing = 0; firing < stepper.Count; firing++)
                {
                    FiringRule rule = stepper.Rule(firing);
                    double earned = counted.IsClock ? Earn(rule, stepper.Source) : rule.Wakes.Length == 0 ? 0 : stepper.Fire(rule).Earned;
                    if (earned != 0)
                    {
                        (rule.IsClock ? impulses[rule.Index] ?? NewImpulses(rule.Index) : rates)[state] += stepper.Weight(firing) * earned;
                    }
                }
            }
        }

        double[] NewImpulses(int clock) => LazyInitializer.EnsureInitialized(ref impulses[clock], () => new double[graph.Count]);
    }

    private static ModelException NotFinite(Net net, Expr expr, double value, int[] marking)
    {
        Measure? measure = net.Measures.FirstOrDefault(measure => measure.Value.Nodes().OfType<Query>().Any(query => Uses(query, expr)));
        string subject = measure is null ? "an expression" : $"measure '{measure.Name}': its expression";
        return new ModelException($"{subject} is {(double.IsNaN(value) ? "not a number" : "infinite")} in marking {net.Describe(marking)}", measure?.Location);
    }

    private static bool Uses(Query query, Expr expr) => query switch
    {
        LongRun longRun => Uses(longRun.Reward, expr),
        Accumulated accumulated => Uses(accumulated.Reward, expr),
        At at => at.Value == expr,
        Lowest lowest => lowest.Value == expr,
        ReachedBy reached => reached.Condition == expr,
        _ => query is AccumulatedUntil until && (until.Condition == expr || until.Value == expr),
    };

    private static bool Uses(Reward reward, Expr expr) => reward is FiringReward firings ? firings.Weight == expr : ((MarkingReward)reward).Value == expr;
}
