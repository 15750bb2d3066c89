using SpnToolkit.Nets;

namespace SpnToolkit.Analysis.Functions;

/// <summary>The part of a net that can affect an expression (its cone of influence). A queue that a restart merely empties has no say in the downtime.</summary>
internal static class Influence
{
    /// <summary>The net with all other transitions switched off and all other places left as they start. Indices stay as they are.</summary>
    public static Net On(Expr value, Net net)
    {
        HashSet<int> places = [.. value.PlacesRead()], kept = [];
        ILookup<int, int> changers = net.Transitions.Index()
            .SelectMany(item => item.Item.Inputs.Except(item.Item.Outputs).Concat(item.Item.Outputs.Except(item.Item.Inputs)).Select(arc => (arc.Place, item.Index))).ToLookup(link => link.Place, link => link.Index);
        ILookup<int, int> resetters = net.Transitions.Index().SelectMany(item => item.Item.Resets.Select(clock => (clock, item.Index))).ToLookup(link => link.clock, link => link.Index);
        var pending = new Stack<int>(places.SelectMany(place => changers[place]));
        while (pending.TryPop(out int index))
        {
            if (kept.Add(index))
            {
                PlacesTested(net.Transitions[index]).Where(places.Add).SelectMany(place => changers[place]).Concat(resetters[index]).ToList().ForEach(pending.Push);
            }
        }

        return kept.Count == net.Transitions.Count ? net : net with
        {
            Transitions =
            [
                .. net.Transitions.Select((transition, index) => kept.Contains(index)
                    ? transition with { Inputs = Within(transition.Inputs), Outputs = Within(transition.Outputs) }
                    : new Transition(transition.Name, new ExponentialTiming(Expr.Zero, Expr.One), [], [], [], null, MemoryPolicy.Restart, [], transition.Location)),
            ],
        };

        ValueList<Arc> Within(ValueList<Arc> arcs) => [.. arcs.Where(arc => places.Contains(arc.Place))];
    }

    private static IEnumerable<int> PlacesTested(Transition transition)
    {
        (Expr? servers, IEnumerable<Expr> timing) = transition.Timing switch
        {
            GeneralTiming general => (general.Servers, general.Expressions.Append(general.Speed ?? Expr.One)),
            ExponentialTiming exponential => (exponential.Servers, [exponential.Rate]),
            var other => (null, [other.Strength, (other as ImmediateTiming)?.Priority ?? Expr.One]),
        };

        // 'all p' needs no token, but counts towards the enabling degree.
        Arc[] tests = [.. transition.Inputs.Where(arc => arc != Observer.All(arc.Place) || (servers ?? Expr.One).Fold() != Expr.One), .. transition.Inhibitors];
        return ExprTree.AllPlacesRead([.. timing, servers ?? Expr.One, transition.Guard ?? Expr.One, .. tests.Concat(transition.Outputs).Select(arc => arc.Multiplicity)])
            .Concat(tests.Select(arc => arc.Place));
    }
}
