using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces;

/// <summary>Looks for the <see cref="Traps"/> in a graph.</summary>
internal static class TrapSearch
{
    private const int MostWarnings = 10;

    public static IEnumerable<Diagnostic> SharedClocks(TangibleGraph graph, Work work)
    {
        Net net = graph.Net;
        HashSet<int> open = [.. graph.Clocks.Select(clock => clock.Transition).Where(transition => Traps.MayShareClock(net.Transitions[transition]))];
        Dictionary<int, int[]> placesRead = open.ToDictionary(transition => transition, transition => PlacesRead(net.Transitions[transition]));
        var warnings = new List<Diagnostic>();
        int[] marking = new int[net.Places.Count];
        for (int state = 0; state < graph.Count && open.Count > 0 && warnings.Count < MostWarnings; state++)
        {
            work.Check();
            foreach (Clock clock in graph.ClocksOf(state).Running)
            {
                if (open.Contains(clock.Transition) && Traps.IsCoveredTwice(net.Transitions[clock.Transition], Read(state, placesRead[clock.Transition])))
                {
                    open.Remove(clock.Transition);
                    warnings.Add(Traps.SharedClock(net, net.Transitions[clock.Transition], graph.Markings[state]));
                }
            }
        }

        // The transitions of a loop or a module share their declaration, and one warning serves them all.
        return warnings.DistinctBy(warning => warning.Location ?? (object)warning);

        int[] Read(int state, int[] places)
        {
            ReadOnlySpan<ulong> packed = graph.Markings.Packed(state);
            foreach (int place in places)
            {
                marking[place] = graph.Markings.Layout[place].In(packed);
            }

            return marking;
        }

        static int[] PlacesRead(Transition transition) => [.. transition.Inputs.SelectMany(arc => arc.Multiplicity.PlacesRead().Append(arc.Place))];
    }

    /// <summary>What can be told of a net whose graph is too large to build.</summary>
    public static IEnumerable<Diagnostic> SharedClocksAtStart(Net net)
    {
        int[] initial = net.InitialMarking();
        return net.Transitions.Where(transition => Traps.MayShareClock(transition) && !transition.Inputs.Any(arc => arc.Multiplicity.ReadsMarking()) && Traps.IsCoveredTwice(transition, initial))
            .DistinctBy(transition => transition.Location).Take(MostWarnings).Select(transition => Traps.SharedClock(net, transition, initial));
    }

    /// <summary>The conditions that hold in some vanishing marking but in no tangible one.</summary>
    /// <param name="graph">The graph.</param>
    /// <param name="net">Its net, with the measures to look at.</param>
    /// <param name="holdsSomewhere">Whether a condition holds in a tangible marking.</param>
    /// <param name="work">For cancellation.</param>
    public static List<Diagnostic> VanishingConditions(TangibleGraph graph, Net net, Func<Expr, bool> holdsSomewhere, Work work)
    {
        var warnings = new List<Diagnostic>();
        if (!net.Transitions.Any(transition => transition.Timing is ImmediateTiming))
        {
            return warnings;
        }

        List<(Expr Written, MarkingFunction Value)> open =
        [
            .. ExprTree.AllNodes(net.Measures.Select(measure => measure.Value)).OfType<Query>().SelectMany(ConditionsOf).Distinct()
                .Where(condition => condition.ReadsMarking() && !holdsSomewhere(condition)).Take(MostWarnings).Select(condition => (condition, new MarkingFunction(condition))),
        ];
        if (open.Count == 0)
        {
            return warnings;
        }

        var stepper = new Stepper(new PackedNet(graph.Net, graph.Markings.Layout), work, Look);
        stepper.Start();
        for (int state = 0; state < graph.Count && open.Count > 0; state++)
        {
            work.Check();
            stepper.Load(graph.Markings.Packed(state));
            for (int firing = 0; firing < stepper.Count; firing++)
            {
                stepper.Fire(stepper.Rule(firing));
            }
        }

        return warnings;

        double Look(FiringRule immediate, PackedMarking vanishing)
        {
            for (int i = open.Count - 1; i >= 0; i--)
            {
                if (Holds(open[i].Value, vanishing.Tokens))
                {
                    warnings.Add(Traps.VanishingCondition(net, open[i].Written, vanishing.Tokens));
                    open.RemoveAt(i);
                }
            }

            return 0;
        }
    }

    // A measure need not be defined in vanishing markings.
    private static bool Holds(MarkingFunction condition, int[] marking)
    {
        try
        {
            return condition[marking] is < 0 or > 0;
        }
        catch (ModelException)
        {
            return false;
        }
    }

    // The weight of a firing is read in vanishing markings too, and the mean tokens of a place that is passed at once are rightly 0.
    private static IEnumerable<Expr> ConditionsOf(Query query) => query switch
    {
        BasicQuery basic when basic.ConditionOrNull() is { } condition => [condition],
        BasicQuery basic when basic.RewardOrNull() is FiringReward => [],
        _ => query.Expressions.Where(Traps.IsCondition),
    };
}
