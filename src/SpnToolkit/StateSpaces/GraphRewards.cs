using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces;

/// <summary>
/// Evaluates expressions and rewards over a graph, from its markings alone. A value that is not a finite number is a <see cref="ModelException"/>.
/// </summary>
internal static class GraphRewards
{
    // With more rewards than this, finding where each can be other than 0 costs less than evaluating all everywhere.
    private const int MostDense = 64;

    private delegate void TermSink(int state, int transition, double value);

    private delegate void StateReader(int state, TermSink add);

    public static double[] Values(this TangibleGraph graph, Expr value, Work work)
    {
        var function = new MarkingFunction(value);
        int[] places = [.. function.Expr.PlacesRead()];
        double[] values = GC.AllocateUninitializedArray<double>(graph.Count);
        work.ForRanges(graph.Count, (first, end) =>
        {
            int[] marking = new int[graph.Net.Places.Count];
            bool isFilled = ColumnEvaluator.Suits(function.Expr, graph.Count);
            if (isFilled)
            {
                new ColumnEvaluator(graph.Markings).Fill(function.Expr, first, values.AsSpan(first, end - first));
            }

            for (int state = first; state < end; state++)
            {
                values[state] = isFilled && double.IsFinite(values[state]) ? values[state] : ValueIn(graph, state, function, places, marking, value);
            }
        });
        return values;
    }

    public static bool[] Holds(this TangibleGraph graph, Expr condition, Work work) => Array.ConvertAll(graph.Values(condition, work), value => value != 0);

    public static GraphReward RewardOf(this TangibleGraph graph, Reward reward, Work work) => graph.RewardsOf([reward], work)[0];

    /// <summary>Several rewards. If they are many, and each is 0 nearly everywhere, the cost is that of their terms and not rewards times states.</summary>
    public static GraphReward[] RewardsOf(this TangibleGraph graph, IReadOnlyList<Reward> rewards, Work work)
    {
        var net = new Lazy<PackedNet>(() => new PackedNet(graph.Net, graph.Markings.Layout));
        RewardSupport? support = rewards.Count > MostDense ? new RewardSupport(graph, net.Value, work) : null;
        FiringCounter? counter = null;
        int[] marking = new int[graph.Net.Places.Count];
        return [.. rewards.Select(reward => support?.Of(reward) is { } states ? Sparse(reward, states) : Dense(reward))];

        FiringCounter CounterOf(FiringReward reward) => (counter ??= new FiringCounter(graph, net.Value, work)).For(reward, new MarkingFunction(reward.Weight));

        GraphReward Sparse(Reward reward, IEnumerable<int> states)
        {
            var terms = new List<RewardTerm>();
            StateReader read = reward is FiringReward firings ? CounterOf(firings).Read : ReaderOf(((MarkingReward)reward).Value);
            foreach (int state in states)
            {
                work.Check();
                read(state, (_, transition, value) => terms.Add(new RewardTerm(state, transition, value)));
            }

            return GraphReward.Sparse(graph.Count, [.. terms], reward is FiringReward counted && support!.FiresAtStart(counted.Transition) ? counter!.AtStart() : 0);
        }

        StateReader ReaderOf(Expr value)
        {
            var function = new MarkingFunction(value);
            int[] places = [.. function.Expr.PlacesRead()];
            return (state, add) => add(state, -1, ValueIn(graph, state, function, places, marking, value));
        }

        GraphReward Dense(Reward reward)
        {
            if (reward is not FiringReward firings)
            {
                return new GraphReward(graph.Values(((MarkingReward)reward).Value, work), [], 0);
            }

            var weight = new MarkingFunction(firings.Weight);
            double[] rates = new double[graph.Count];
            double[]?[] impulses = new double[graph.Clocks.Length == 0 ? 0 : graph.Net.Transitions.Count][];
            TermSink add = (state, clock, value) => (clock < 0 ? rates : impulses[clock] ?? NewImpulses(clock))[state] += value;
            work.ForRanges(graph.Count, (first, end) =>
            {
                FiringCounter own = new FiringCounter(graph, net.Value, work).For(firings, weight);
                for (int state = first; state < end; state++)
                {
                    own.Read(state, add);
                }
            });
            return new GraphReward(rates, impulses, CounterOf(firings).AtStart());

            double[] NewImpulses(int clock) => LazyInitializer.EnsureInitialized(ref impulses[clock], () => new double[graph.Count]);
        }
    }

    private static double ValueIn(TangibleGraph graph, int state, MarkingFunction function, int[] places, int[] marking, Expr written)
    {
        ReadOnlySpan<ulong> packed = graph.Markings.Packed(state);
        MarkingLayout layout = graph.Markings.Layout;
        foreach (int place in places)
        {
            marking[place] = layout[place].In(packed);
        }

        double value = function[marking];
        return double.IsFinite(value) ? value : throw NotFinite(graph.Net, written, value, graph.Markings[state]);
    }

    private static ModelException NotFinite(Net net, Expr expr, double value, int[] marking)
    {
        Measure? measure = net.MeasureThatReads(expr);
        string subject = measure is null ? "an expression" : $"measure '{measure.Name}': its expression";
        return new ModelException($"{subject} is {(double.IsNaN(value) ? "not a number" : "infinite")} in marking {net.Describe(marking)}", measure?.Location);
    }

    /// <summary>Finds what the firings of one transition earn from each state. For one thread.</summary>
    private sealed class FiringCounter
    {
        private readonly TangibleGraph graph;
        private readonly Stepper stepper;
        private (FiringRule Rule, MarkingFunction Weight, Expr Written) counted;

        public FiringCounter(TangibleGraph graph, PackedNet net, Work work) => (this.graph, stepper) = (graph, new Stepper(net, work, Earn));

        public FiringCounter For(FiringReward reward, MarkingFunction weight)
        {
            counted = (stepper.Net.Rules[reward.Transition], weight, reward.Weight);
            return this;
        }

        public double AtStart() => stepper.Start().Earned;

        public void Read(int state, TermSink add)
        {
            if (counted.Rule.Logic.Transition.Timing is ExponentialTiming)
            {
                stepper.Source.Load(graph.Markings.Packed(state));
                if (counted.Rule.Strength(stepper.Source) is not 0 and double rate)
                {
                    add(state, -1, rate * Earn(counted.Rule, stepper.Source));
                }

                return;
            }

            stepper.Load(graph.Markings.Packed(state));
            for (int firing = 0; firing < stepper.Count; firing++)
            {
                FiringRule rule = stepper.Rule(firing);
                double earned = counted.Rule.IsClock ? Earn(rule, stepper.Source) : rule.Wakes.Length == 0 ? 0 : stepper.Fire(rule).Earned;
                if (earned != 0)
                {
                    add(state, rule.IsClock ? rule.Index : -1, stepper.Weight(firing) * earned);
                }
            }
        }

        private double Earn(FiringRule rule, PackedMarking marking)
        {
            double value = rule != counted.Rule ? 0 : counted.Weight.Expr is Constant constant ? constant.Value : counted.Weight[marking.Tokens];
            return double.IsFinite(value) ? value : throw NotFinite(graph.Net, counted.Written, value, marking.Tokens);
        }
    }
}
