using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>
/// Factors out what many exponential or immediate transitions have in common: an arc on a crew's place, a guard, a factor of the rate.
/// Each such transition becomes a member that keeps only what is its own, and the common part is one further rule. The group's strength is
/// that of the common part times the sum of its members', so a change in the common part costs the same however many members there are
/// (the partial propensities of Ramaswamy, González-Segredo and Sbalzarini, 2009).
/// </summary>
internal sealed class RuleGroups
{
    /// <summary>What this many transitions share is common.</summary>
    public const int Many = 48;

    private readonly Dictionary<Expr, int> uses = [];
    private readonly int[] arcsOn;
    private readonly int many;

    public RuleGroups(Net net, int many)
    {
        (this.many, arcsOn) = (many, new int[net.Places.Count]);
        Factored?[] factored = [.. net.Transitions.Select(transition => net.Transitions.Count < many ? null : Factor(transition))];
        foreach (Factored item in factored.OfType<Factored>())
        {
            foreach (Expr part in item.Conditions.Concat(item.Factors.Select(factor => factor.Value)).Distinct())
            {
                uses[part] = uses.GetValueOrDefault(part) + 1;
            }

            foreach (Arc arc in item.Transition.Inputs.Concat(item.Transition.Inhibitors))
            {
                arcsOn[arc.Place]++;
            }
        }

        (Transition Own, Transition Common)?[] split = [.. factored.Select(item => item is null ? null : Split(item))];
        Members = [.. Enumerable.Range(0, split.Length).Where(transition => split[transition] is not null)
            .GroupBy(transition => split[transition]!.Value.Common).Select(group => group.ToArray()).Where(members => members.Length >= Math.Max(2, many / 8))];
        Parts = [.. net.Transitions, .. Members.Select(members => split[members[0]]!.Value.Common)];
        foreach (int member in Members.SelectMany(members => members))
        {
            Parts[member] = split[member]!.Value.Own;
        }
    }

    /// <summary>The transitions of each group.</summary>
    public int[][] Members { get; }

    /// <summary>Each transition, or its own part if it is a member; and then the common part of each group.</summary>
    public Transition[] Parts { get; }

    // Parts are evaluated out of their order, so none may be able to fail, and only the plainest timings are taken apart.
    private static Factored? Factor(Transition transition)
    {
        Expr strength = transition.Timing.Strength.Fold(), guard = (transition.Guard ?? Expr.One).Fold();
        bool isPlain = transition.Timing switch
        {
            ImmediateTiming immediate => immediate.Priority.Fold() is Constant { Value: not double.NaN },
            ExponentialTiming exponential => exponential.Servers.Fold() is Constant { Value: > 0 },
            _ => false,
        };
        return isPlain && ((strength.Dependence | guard.Dependence) & ~Dependence.Marking) == 0
            && transition.Inputs.Concat(transition.Inhibitors).All(arc => arc.Multiplicity.Fold() is Constant count && Arc.ToCount(count.Value) > 0)
            && guard is Constant { Value: 1 } or Unary { Operator: UnaryOperator.Not } or Binary { Operator: <= BinaryOperator.GreaterOrEqual }
            ? new Factored(transition, guard is Constant ? [] : [.. Conjuncts(guard)], [.. Factors(strength, false)])
            : null;
    }

    // A long conjunction, such as every(s in web, s.ok), stays whole.
    private static IEnumerable<Expr> Conjuncts(Expr condition) => condition is Binary { Operator: BinaryOperator.And } both && Math.Min(both.Left.Size, both.Right.Size) < Expr.WorthSharing
        ? [.. Conjuncts(both.Left), .. Conjuncts(both.Right)]
        : [condition];

    private static IEnumerable<(Expr Value, bool IsDivisor)> Factors(Expr product, bool isDivisor) => product switch
    {
        Binary { Operator: BinaryOperator.Multiply } times => [.. Factors(times.Left, isDivisor), .. Factors(times.Right, isDivisor)],
        Binary { Operator: BinaryOperator.Divide } over => [.. Factors(over.Left, isDivisor), .. Factors(over.Right, !isDivisor)],
        _ => [(product, isDivisor)],
    };

    private static Expr Product(IEnumerable<(Expr Value, bool IsDivisor)> factors) =>
        factors.Aggregate(Expr.One, (product, factor) => new Binary(factor.IsDivisor ? BinaryOperator.Divide : BinaryOperator.Multiply, product, factor.Value));

    private static Expr? Conjunction(IEnumerable<Expr> conditions) =>
        conditions.Any() ? conditions.Aggregate(Expr.One, (all, condition) => new Binary(BinaryOperator.And, all, condition)) : null;

    private bool IsCommon(Expr part) => part is not Constant && uses[part] >= many;

    private (Transition Own, Transition Common)? Split(Factored item)
    {
        Transition whole = item.Transition;
        ILookup<bool, Arc> inputs = whole.Inputs.ToLookup(arc => arcsOn[arc.Place] >= many), inhibitors = whole.Inhibitors.ToLookup(arc => arcsOn[arc.Place] >= many);
        ILookup<bool, Expr> conditions = item.Conditions.ToLookup(IsCommon);
        ILookup<bool, (Expr Value, bool IsDivisor)> factors = item.Factors.ToLookup(factor => IsCommon(factor.Value));
        bool isOwnPositive = factors[false].All(factor => factor.Value is Constant { Value: > 1e-50 and < 1e50 }
            || (factor.Value is Tokens tokens && inputs[false].Any(arc => arc.Place == tokens.Place)));
        bool hasServers = whole.Timing is ExponentialTiming { Servers: var servers } && servers.Fold() != Expr.One;
        if (!isOwnPositive || (hasServers && (inputs.Contains(true) || !inputs.Contains(false)))
            || !(inputs.Contains(true) || inhibitors.Contains(true) || conditions.Contains(true) || factors.Contains(true)))
        {
            return null;
        }

        var immediate = whole.Timing as ImmediateTiming;
        TransitionTiming own = immediate is null ? (ExponentialTiming)whole.Timing with { Rate = Product(factors[false]) } : immediate with { Weight = Product(factors[false]) };
        TransitionTiming common = immediate is null
            ? new ExponentialTiming(Product(factors[true]), Expr.One)
            : new ImmediateTiming(Product(factors[true]), immediate.Priority.Fold(), IsWeightGiven: true);
        return (
            whole with { Timing = own, Inputs = [.. inputs[false]], Inhibitors = [.. inhibitors[false]], Outputs = [], Guard = Conjunction(conditions[false]) },
            new Transition("", common, Folded(inputs[true]), [], Folded(inhibitors[true]), Conjunction(conditions[true]), MemoryPolicy.Restart, [], null));

        static ValueList<Arc> Folded(IEnumerable<Arc> arcs) => [.. arcs.Select(arc => arc with { Multiplicity = arc.Multiplicity.Fold() })];
    }

    private sealed record Factored(Transition Transition, Expr[] Conditions, (Expr Value, bool IsDivisor)[] Factors);
}
