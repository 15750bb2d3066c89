using SpnToolkit.Nets;

namespace SpnToolkit.Simulation.RareEvents;

/// <summary>
/// About how many firings a marking is from a condition, as an expression: a sum over 'and', a minimum over 'or', and the shortfall of a
/// comparison (as in Budde, D'Argenio and Hartmanns, 2019). Where a place lacks tokens, it adds the distance of the nearest transition that
/// gives them, so a second queue is nearer to overflow when the first is full. It only tells markings apart; it need not be right.
/// </summary>
internal sealed class GoalDistance
{
    private const int MostSize = 3000, MostDepth = 6, MostSources = 16, MostTerms = 3;

    private static readonly Expr Far = new Constant(1000);

    private readonly SimulatedNet net;
    private readonly ILookup<(int Place, bool Gives), Transition> changers;
    private readonly HashSet<int> path = [];
    private int nodesLeft;

    public GoalDistance(SimulatedNet net)
    {
        this.net = net;
        changers = net.Rules.SelectMany(rule => (rule.VaryingArcs == 0
                ? rule.FixedChanges.Select(change => (change.Place, change.Count > 0))
                : [.. rule.Transition.Outputs.Select(arc => (arc.Place, true)), .. rule.Transition.Inputs.Select(arc => (arc.Place, false))])
            .Select(change => (change, rule.Transition))).ToLookup(link => link.change, link => link.Transition);
    }

    /// <summary>The distance in the places that the condition reads.</summary>
    public Expr Direct(Expr goal) => Of(goal.Fold(), true, 0);

    /// <summary>The distance with as many steps back through the net as a small expression allows.</summary>
    public Expr Indirect(Expr goal)
    {
        Expr best = Direct(goal);
        for (int depth = 1; depth <= MostDepth; depth++)
        {
            nodesLeft = MostSize;
            Expr deeper = Of(goal.Fold(), true, depth);
            if (deeper.Size > MostSize || nodesLeft <= 0)
            {
                break;
            }

            best = deeper;
        }

        return best;
    }

    private static Binary Apply(BinaryOperator op, Expr left, Expr right) => new(op, left, right);

    private static Binary Excess(Expr larger, Expr smaller) => Apply(BinaryOperator.Max, Expr.Zero, Apply(BinaryOperator.Subtract, larger, smaller));

    private static Expr Join(BinaryOperator op, IEnumerable<Expr> items) => ExprTree.Join(op, [.. items.DefaultIfEmpty(Expr.Zero)]);

    private static IEnumerable<(int Place, bool Raises)> Terms(Expr sum, bool isPositive) => sum switch
    {
        Tokens tokens => [(tokens.Place, isPositive)],
        Binary { Operator: BinaryOperator.Add or BinaryOperator.Subtract } pair =>
            Terms(pair.Left, isPositive).Concat(Terms(pair.Right, isPositive == (pair.Operator == BinaryOperator.Add))),
        _ => [],
    };

    private Expr Of(Expr condition, bool isWanted, int depth)
    {
        nodesLeft--;
        return condition switch
        {
            Constant constant => constant.Value != 0 == isWanted ? Expr.Zero : Far,
            Unary { Operator: UnaryOperator.Not } not => Of(not.Operand, !isWanted, depth),
            Binary { Operator: BinaryOperator.And or BinaryOperator.Multiply } both => Both(both, isWanted ? BinaryOperator.Add : BinaryOperator.Min),
            Binary { Operator: BinaryOperator.Or or BinaryOperator.Add } either => Both(either, isWanted ? BinaryOperator.Min : BinaryOperator.Add),
            Binary { Operator: BinaryOperator.Divide } ratio => Of(ratio.Left, isWanted, depth),
            Conditional choice => Apply(
                BinaryOperator.Min,
                Apply(BinaryOperator.Add, Of(choice.Condition, true, depth), Of(choice.Then, isWanted, depth)),
                Apply(BinaryOperator.Add, Of(choice.Condition, false, depth), Of(choice.Else, isWanted, depth))),
            Binary { Operator: BinaryOperator.Equal or BinaryOperator.NotEqual } test => OfEquality(test.Left, test.Right, isWanted == (test.Operator == BinaryOperator.Equal), depth),

            // It might fail to evaluate where the conditions around it do not hold.
            { Dependence: not Dependence.Marking } => Expr.Zero,
            Binary { Operator: BinaryOperator.Less } less => isWanted ? Rise(less.Right, less.Left, true, depth) : Rise(less.Left, less.Right, false, depth),
            Binary { Operator: BinaryOperator.LessOrEqual } less => isWanted ? Rise(less.Right, less.Left, false, depth) : Rise(less.Left, less.Right, true, depth),
            Binary { Operator: BinaryOperator.Greater or BinaryOperator.GreaterOrEqual } more =>
                Of(Apply(more.Operator == BinaryOperator.Greater ? BinaryOperator.Less : BinaryOperator.LessOrEqual, more.Right, more.Left), isWanted, depth),
            Binary { Operator: BinaryOperator.Max } part when part.Left == Expr.Zero || part.Right == Expr.Zero =>
                Of(Apply(BinaryOperator.Less, Expr.Zero, part.Left == Expr.Zero ? part.Right : part.Left), isWanted, depth),
            Tokens => Of(Apply(BinaryOperator.Less, Expr.Zero, condition), isWanted, depth),
            _ => Apply(isWanted ? BinaryOperator.Equal : BinaryOperator.NotEqual, condition, Expr.Zero),
        };

        Expr Both(Binary pair, BinaryOperator op) => Apply(op, Of(pair.Left, isWanted, depth), Of(pair.Right, isWanted, depth));
    }

    private Expr OfEquality(Expr left, Expr right, bool isEqual, int depth)
    {
        bool isTruth = left is Unary { Operator: UnaryOperator.Not } or Binary { Operator: <= BinaryOperator.GreaterOrEqual };
        return right == Expr.Zero ? Of(left, !isEqual, depth)
            : right == Expr.One && isTruth ? Of(left, isEqual, depth)
            : ((left.Dependence | right.Dependence) & ~Dependence.Marking) != 0 ? Expr.Zero
            : Apply(isEqual ? BinaryOperator.Add : BinaryOperator.Min, Rise(left, right, !isEqual, depth), Rise(right, left, !isEqual, depth));
    }

    /// <summary>The distance from one side reaching or passing the other.</summary>
    private Expr Rise(Expr side, Expr level, bool isStrict, int depth)
    {
        Expr lack = Excess(level, side);
        lack = isStrict ? Apply(BinaryOperator.Add, lack, Apply(BinaryOperator.LessOrEqual, side, level)) : lack;
        (int Place, bool Raises)[] terms = depth == 0 ? [] : [.. Terms(side, true).Concat(Terms(level, false)).Take(MostTerms + 1)];
        Transition[] sources = [.. terms.SelectMany(term => changers[term]).Distinct()];
        if (terms.Length is 0 or > MostTerms || sources.Length > MostSources || nodesLeft <= 0 || terms.Any(term => path.Contains(term.Place)))
        {
            return lack;
        }

        path.UnionWith(terms.Select(term => term.Place));
        Expr nearest = Join(BinaryOperator.Min, sources.Select(source => ToFirings(source, lack, depth - 1))).Fold();
        path.ExceptWith(terms.Select(term => term.Place));
        return nearest is Constant ? lack : new Conditional(lack, Apply(BinaryOperator.Add, lack, nearest), Expr.Zero);
    }

    private Expr ToFirings(Transition transition, Expr firings, int depth) => Join(BinaryOperator.Add, [
        Of((transition.Guard ?? Expr.One).Fold(), true, depth),
        .. transition.Inputs.Where(arc => arc.Multiplicity.Fold() is Constant && !path.Contains(arc.Place)).Select(arc => Rise(
            new Tokens(arc.Place),
            IsBounded(arc.Place) ? arc.Multiplicity.Fold() : Apply(BinaryOperator.Multiply, arc.Multiplicity.Fold(), firings),
            false,
            depth))]);

    // A place that starts with tokens is mostly a server or a pool, which is used again and again.
    private bool IsBounded(int place) => net.InitialMarking[place] > 0;
}
