using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Independence;

/// <summary>
/// The parts of a net that run as independent processes: the connected components of its transitions and changing places, where an arc, a reset
/// and any expression that reads a place all connect. Priorities and ties connect nothing, since they only order firings of one instant, and
/// the choice within a part does not depend on how the firings of other parts are interleaved with its own.
/// </summary>
internal sealed class Components
{
    /// <summary>The owner of what reads no changing place.</summary>
    public const int None = -1;

    /// <summary>The owner of what reads more than one part.</summary>
    public const int Several = -2;

    // The part of each place, and then of each transition.
    private readonly int[] partOf;
    private readonly List<int>[] transitions;
    private readonly Dictionary<Expr, int> owners = new(ReferenceEqualityComparer.Instance);
    private readonly Func<Expr, Expr> withConstants;

    private Components(Net net, bool[] changes, DisjointSets sets)
    {
        (Net, partOf) = (net, new int[changes.Length + net.Transitions.Count]);
        var numbers = new Dictionary<int, int>();
        for (int node = partOf.Length - 1; node >= changes.Length; node--)
        {
            numbers[sets.Find(node)] = node;
        }

        numbers = numbers.OrderBy(pair => pair.Value).Index().ToDictionary(ranked => ranked.Item.Key, ranked => ranked.Index);
        transitions = [.. numbers.Select(_ => new List<int>())];
        for (int node = 0; node < partOf.Length; node++)
        {
            partOf[node] = node < changes.Length && !changes[node] ? None : numbers[sets.Find(node)];
            if (node >= changes.Length)
            {
                transitions[partOf[node]].Add(node - changes.Length);
            }
        }

        withConstants = ExprTree.Replacer(node => node is Tokens tokens && !changes[tokens.Place] ? new Constant(net.Places[tokens.Place].InitialTokens) : null);
    }

    public Net Net { get; }

    public int Count => transitions.Length;

    /// <summary>The parts of a net; null if it is all one.</summary>
    public static Components? Of(Net net)
    {
        int places = net.Places.Count;
        bool[] changes = ChangingPlaces(net);
        var sets = new DisjointSets(places + net.Transitions.Count);
        var firstReaders = new Dictionary<Expr, int>(ReferenceEqualityComparer.Instance);
        for (int index = 0; index < net.Transitions.Count; index++)
        {
            Transition transition = net.Transitions[index];
            if (transition.Timing is not (ImmediateTiming or ExponentialTiming or GeneralTiming))
            {
                return null;
            }

            foreach (Expr expr in ExpressionsOf(transition))
            {
                Connect(places + index, expr.Fold());
            }

            foreach (int reset in transition.Resets)
            {
                sets.Unite(places + index, places + reset);
            }
        }

        for (int index = 1; index < net.Transitions.Count; index++)
        {
            if (sets.Find(places + index) != sets.Find(places))
            {
                return new Components(net, changes, sets);
            }
        }

        return null;

        // Says whether the expression reads a changing place. One that many transitions share is gone through once.
        bool Connect(int reader, Expr expr)
        {
            if (expr is Tokens tokens)
            {
                _ = changes[tokens.Place] && sets.Unite(reader, tokens.Place);
                return changes[tokens.Place];
            }

            bool isShared = expr.Size >= Expr.WorthSharing, reads = false;
            if (isShared && firstReaders.TryGetValue(expr, out int first))
            {
                _ = first >= 0 && sets.Unite(reader, first);
                return first >= 0;
            }

            for (int i = 0; expr.Child(i) is { } child; i++)
            {
                reads |= Connect(reader, child);
            }

            _ = isShared && firstReaders.TryAdd(expr, reads ? reader : -1);
            return reads;
        }
    }

    /// <summary>All that a transition reads or changes: its expressions, and the count of each place that it has an arc to.</summary>
    public static List<Expr> ExpressionsOf(Transition transition)
    {
        List<Expr> found = transition.Timing switch
        {
            ImmediateTiming immediate => [immediate.Weight, immediate.Priority],
            ExponentialTiming exponential => [exponential.Rate, exponential.Servers],
            var general => [.. ((GeneralTiming)general).Expressions, ((GeneralTiming)general).Servers ?? Expr.One, ((GeneralTiming)general).Speed ?? Expr.One],
        };
        found.Add(transition.Guard ?? Expr.One);
        foreach (ValueList<Arc> arcs in (ValueList<Arc>[])[transition.Inputs, transition.Outputs, transition.Inhibitors])
        {
            foreach (Arc arc in arcs)
            {
                found.Add(new Tokens(arc.Place));
                found.Add(arc.Multiplicity);
            }
        }

        return found;
    }

    public IReadOnlyList<int> TransitionsOf(int part) => transitions[part];

    public int PartOfTransition(int transition) => partOf[Net.Places.Count + transition];

    /// <summary>An expression of a measure, folded, with the places that nothing changes put in. The methods below take only such.</summary>
    public Expr Settle(Expr expr) => withConstants(expr.Fold()).Fold();

    /// <summary>The one part that an expression reads, or <see cref="None"/>, or <see cref="Several"/>.</summary>
    public int OwnerOf(Expr expr)
    {
        if (expr is Tokens tokens)
        {
            return partOf[tokens.Place];
        }

        bool isLarge = expr.Size >= Expr.WorthSharing;
        if (isLarge && owners.TryGetValue(expr, out int known))
        {
            return known;
        }

        int owner = None;
        for (int i = 0; owner != Several && expr.Child(i) is { } child; i++)
        {
            int own = OwnerOf(child);
            owner = own == None ? owner : owner == None || owner == own ? own : Several;
        }

        return isLarge ? owners[expr] = owner : owner;
    }

    public IEnumerable<int> PartsOf(Expr expr) => expr.PlacesRead().Select(place => partOf[place]).Distinct();

    /// <summary>The parts that a query reads or counts the firings of.</summary>
    public IEnumerable<int> PartsOf(BasicQuery query) =>
        query.Expressions.SelectMany(PartsOf).Concat(query.RewardOrNull() is FiringReward firing ? [PartOfTransition(firing.Transition)] : []).Distinct();

    /// <summary>Joins the operands that read a part in common, directly or through others. The results are independent.</summary>
    public List<Expr> JoinDependent(IReadOnlyList<Expr> operands, BinaryOperator op)
    {
        var sets = new DisjointSets(operands.Count);
        var firstReaders = new Dictionary<int, int>();
        for (int index = 0; index < operands.Count; index++)
        {
            foreach (int part in PartsOf(operands[index]))
            {
                _ = firstReaders.TryAdd(part, index) || sets.Unite(index, firstReaders[part]);
            }
        }

        return [.. Enumerable.Range(0, operands.Count).GroupBy(sets.Find, index => operands[index]).Select(group => ExprTree.Join(op, [.. group]))];
    }

    // A firing that puts back what it takes changes nothing, and interrupts no other clock.
    private static bool[] ChangingPlaces(Net net)
    {
        bool[] changes = new bool[net.Places.Count];
        var taken = new Expr?[changes.Length];
        foreach (Transition transition in net.Transitions)
        {
            foreach (Arc arc in transition.Inputs)
            {
                taken[arc.Place] = arc.Multiplicity.Fold();
            }

            foreach (Arc arc in transition.Outputs)
            {
                changes[arc.Place] |= taken[arc.Place] != arc.Multiplicity.Fold();
                taken[arc.Place] = null;
            }

            foreach (Arc arc in transition.Inputs)
            {
                changes[arc.Place] |= taken[arc.Place] is not null;
                taken[arc.Place] = null;
            }
        }

        return changes;
    }
}
