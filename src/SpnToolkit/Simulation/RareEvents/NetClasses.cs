using SpnToolkit.Nets;

namespace SpnToolkit.Simulation.RareEvents;

/// <summary>How closely the timings of two transitions must agree for them to count as alike.</summary>
internal enum Likeness
{
    SameTiming,
    SameMagnitude,
    SameKind,
}

/// <summary>
/// The places and transitions that can influence an event, in classes that play the same part, by colour refinement (Weisfeiler and Leman, 1968).
/// Likeness is not proved: a wrong class costs runs, and never accuracy.
/// </summary>
internal sealed class NetClasses
{
    /// <summary>The class of what has no influence.</summary>
    public const int None = -1;

    private const int MostRounds = 64, MostNodes = 200_000;

    public NetClasses(SimulatedNet simulated, RareEvent target, Likeness likeness)
    {
        Net net = simulated.Net;
        (bool[] hasPlace, bool[] hasTransition) = ConeOfInfluence(simulated, target);
        ulong[] places = Roles(net, target);
        ulong[] transitions = [.. simulated.Rules.Select((rule, index) =>
            Hash(ColourOf(rule, simulated, likeness), target.Reward is FiringReward firing && firing.Transition == index ? 1UL : 0))];
        (int Transition, int Place, ulong Kind)[] arcs = [.. net.Transitions.SelectMany((transition, index) =>
            ((ValueList<Arc>[])[transition.Inputs, transition.Outputs, transition.Inhibitors]).SelectMany((list, side) => list.Select(arc =>
                (index, arc.Place, Hash((ulong)side, arc.Multiplicity.Fold() is Constant count ? Bits(count.Value) : 1)))))
            .Where(arc => hasTransition[arc.index] && hasPlace[arc.Place])];
        for (int round = 0, before = 0, colours; round < MostRounds && (colours = places.Distinct().Count() + transitions.Distinct().Count()) > before; round++, before = colours)
        {
            (ulong[] nextPlaces, ulong[] nextTransitions) = ([.. places.Select(colour => Hash(colour, 0))], [.. transitions.Select(colour => Hash(colour, 0))]);
            foreach ((int transition, int place, ulong kind) in arcs)
            {
                nextPlaces[place] += Hash(transitions[transition], kind);
                nextTransitions[transition] += Hash(places[place], kind);
            }

            (places, transitions) = (nextPlaces, nextTransitions);
        }

        (OfPlace, OfTransition) = (Number(places, hasPlace), Number(transitions, hasTransition));
        Members = [.. Enumerable.Range(0, transitions.Length).Where(transition => hasTransition[transition]).GroupBy(transition => OfTransition[transition]).Select(group => group.ToArray())];
    }

    public int[] OfPlace { get; }

    public int[] OfTransition { get; }

    /// <summary>The transitions of each class.</summary>
    public int[][] Members { get; }

    public static ulong Hash(ulong a, ulong b) => Xoshiro.Mix(Xoshiro.Mix(a + 1) + b);

    private static ulong Bits(double value) => BitConverter.DoubleToUInt64Bits(value);

    private static int[] Number(ulong[] colours, bool[] isKept)
    {
        var numbers = new Dictionary<ulong, int>();
        return [.. colours.Select((colour, index) => !isKept[index] ? None : numbers.TryAdd(colour, numbers.Count) ? numbers.Count - 1 : numbers[colour])];
    }

    private static (bool[] Places, bool[] Transitions) ConeOfInfluence(SimulatedNet simulated, RareEvent target)
    {
        Net net = simulated.Net;
        (bool[] places, bool[] transitions) = (new bool[net.Places.Count], new bool[net.Transitions.Count]);
        ILookup<int, int> changers = simulated.Rules
            .SelectMany((rule, index) => (rule.VaryingArcs == 0 ? rule.FixedChanges.Select(change => change.Place) : rule.Transition.Inputs.Concat(rule.Transition.Outputs).Select(arc => arc.Place))
                .Concat(rule.Resets.Select(clock => ~clock)).Select(changed => (changed, index)))
            .ToLookup(link => link.changed, link => link.index);
        int[] layer = target.Reward is FiringReward firing ? [firing.Transition] : [];
        for (IEnumerable<Expr> read = target.Expressions; ; read = [])
        {
            Array.ForEach(layer, transition => transitions[transition] = true);
            Transition[] added = [.. layer.Select(transition => net.Transitions[transition])];
            int[] reached = [.. ExprTree.AllPlacesRead(read.Concat(added.SelectMany(SimulatedNet.ExpressionsOf)))
                .Union(added.SelectMany(transition => transition.Inputs.Concat(transition.Inhibitors)).Select(arc => arc.Place)).Where(place => !places[place])];
            Array.ForEach(reached, place => places[place] = true);
            layer = [.. reached.Concat(layer.Select(transition => ~transition)).SelectMany(changed => changers[changed]).Distinct().Where(transition => !transitions[transition])];
            if (layer.Length == 0)
            {
                return (places, transitions);
            }
        }
    }

    /// <summary>For each place, a hash of the operators and constants above it in the event's expressions.</summary>
    private static ulong[] Roles(Net net, RareEvent target)
    {
        ulong[] roles = new ulong[net.Places.Count];
        var pending = new Stack<(Expr Node, ulong Path, BinaryOperator? Chain)>(target.Expressions.Select((expr, index) => (expr.Fold(), (ulong)index, (BinaryOperator?)null)));
        for (int nodes = 0; nodes < MostNodes && pending.TryPop(out var item); nodes++)
        {
            if (item.Node is Tokens tokens)
            {
                roles[tokens.Place] += Hash(item.Path, 0);
            }

            BinaryOperator? chain = item.Node is Binary { Operator: BinaryOperator.Add or BinaryOperator.And or BinaryOperator.Or or BinaryOperator.Min or BinaryOperator.Max } joined
                ? joined.Operator
                : null;
            for (int side = 0; item.Node.Child(side) is { } child; side++)
            {
                ulong step = chain is not null ? (ulong)chain
                    : Hash((ulong)side, item.Node is Binary binary ? Hash((ulong)binary.Operator, binary.Child(1 - side) is Constant other ? Bits(other.Value) : 1) : 0);
                pending.Push((child, chain is not null && chain == item.Chain ? item.Path : Hash(item.Path, step), chain));
            }
        }

        return roles;
    }

    private static ulong ColourOf(FiringRule rule, SimulatedNet net, Likeness likeness)
    {
        TransitionTiming timing = rule.Transition.Timing;
        double size = rule.FixedStrength;
        try
        {
            size = rule.Kind == RuleKind.Clock ? rule.DistributionIn(net.InitialMarking).Mean : !double.IsNaN(size) || timing.Strength.Size > Expr.WorthSharing * 16 ? size
                : timing.Strength.Fold().Replace(node => node is Tokens ? Expr.One : null).Evaluate([]);
        }
        catch (ModelException)
        {
            // Its arguments need not be valid in that marking.
        }

        size = double.IsNaN(size) ? 0 : size;
        ulong kind = Hash(Hash((ulong)rule.Kind, (ulong)rule.Transition.Memory), timing is GeneralTiming general ? general.Timing.Name.Aggregate(0UL, (hash, letter) => Hash(hash, letter)) : 0);
        return Hash(kind, likeness switch
        {
            Likeness.SameTiming => Hash(Bits(size), double.IsNaN(rule.FixedPriority) ? 0 : Bits(rule.FixedPriority)),
            Likeness.SameMagnitude => Bits(Math.Floor(Math.Log(size, 5))),
            _ => 0,
        });
    }
}
