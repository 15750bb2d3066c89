using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces.Truncation;

/// <summary>How far a marking is from meeting a condition, as an expression: the branch distance of Korel (1990) and Tracey et al. (1998).</summary>
internal static class ConditionDistance
{
    /// <summary>0 exactly where the condition has this truth value; elsewhere at least 1, and about the tokens that are missing.</summary>
    public static Expr To(Expr condition, bool truth) => condition.Fold() switch
    {
        Unary { Operator: UnaryOperator.Not } not => To(not.Operand, !truth),
        Binary { Operator: BinaryOperator.And or BinaryOperator.Or } logic =>
            new Binary(logic.Operator == BinaryOperator.And == truth ? BinaryOperator.Add : BinaryOperator.Min, To(logic.Left, truth), To(logic.Right, truth)),
        Binary { Operator: <= BinaryOperator.GreaterOrEqual } comparison => Compared(comparison, truth),
        Binary { Operator: BinaryOperator.Max, Left: var excess, Right: Constant { Value: 0 } } => To(new Binary(BinaryOperator.Greater, excess, Expr.Zero), truth),
        Binary { Operator: BinaryOperator.Max, Left: Constant { Value: 0 }, Right: var excess } => To(new Binary(BinaryOperator.Greater, excess, Expr.Zero), truth),
        Binary { Operator: BinaryOperator.Multiply } product => To(product with { Operator = BinaryOperator.And }, truth),
        Conditional { Else: Constant { Value: 0 } } choice => To(new Binary(BinaryOperator.And, choice.Condition, choice.Then), truth),
        var number => Compared(new Binary(BinaryOperator.NotEqual, number, Expr.Zero), truth),
    };

    /// <summary>The comparisons and the logic over them, at any depth, that read the marking.</summary>
    public static IEnumerable<Expr> ConditionsIn(IEnumerable<Expr> roots) =>
        ExprTree.AllNodes(roots.Select(ExprTree.Fold)).Where(node => node.Dependence is Dependence.Marking or (Dependence.Marking | Dependence.ValidIndex) && Traps.IsCondition(node)).Distinct();

    /// <summary>The value in a marking where the expression may mean nothing, since a guard around it would have kept it from being read; NaN there.</summary>
    public static double OrNaN(this MarkingFunction function, int[] marking)
    {
        try
        {
            return function[marking];
        }
        catch (ModelException)
        {
            return double.NaN;
        }
    }

    private static Conditional Compared(Binary comparison, bool truth)
    {
        Expr gap = new Unary(UnaryOperator.Abs, new Binary(BinaryOperator.Subtract, comparison.Left, comparison.Right));
        bool isStrict = comparison.Operator is BinaryOperator.Less or BinaryOperator.Greater or BinaryOperator.NotEqual == truth;
        Expr missing = isStrict ? new Binary(BinaryOperator.Add, gap, Expr.One) : new Binary(BinaryOperator.Max, gap, Expr.One);
        return truth ? new Conditional(comparison, Expr.Zero, missing) : new Conditional(comparison, missing, Expr.Zero);
    }
}
