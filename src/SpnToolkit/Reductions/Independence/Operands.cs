using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Independence;

/// <summary>Takes settled expressions of several parts apart. What reads one part stays whole.</summary>
internal static class Operands
{
    // A larger expression shares its nodes so much that it cannot be written out.
    private const int MostNodes = 1 << 22;

    /// <summary>The expression as a sum of terms with constant factors; a constant is a multiple of <see cref="Expr.One"/>.</summary>
    /// <param name="components">The parts.</param>
    /// <param name="expr">The expression.</param>
    /// <param name="keepsComplements">Whether <c>1 - x</c> and the like stay one term, so that a small result keeps its digits.</param>
    public static List<(double Factor, Expr Term)> Addends(this Components components, Expr expr, bool keepsComplements)
    {
        var terms = new List<(double, Expr)>();
        Add(1, expr);
        return terms;

        void Add(double factor, Expr term)
        {
            (double Factor, Expr Term)[]? inner = term is Constant || !components.IsDivisible(term) ? null : term switch
            {
                Binary { Operator: BinaryOperator.Add } sum => [(1, sum.Left), (1, sum.Right)],
                Binary { Operator: BinaryOperator.Subtract, Left: Constant { Value: not 0 } } when keepsComplements => null,
                Binary { Operator: BinaryOperator.Subtract } difference => [(1, difference.Left), (-1, difference.Right)],
                Binary { Operator: BinaryOperator.Multiply, Left: Constant scale } product => [(scale.Value, product.Right)],
                Binary { Operator: BinaryOperator.Multiply, Right: Constant scale } product => [(scale.Value, product.Left)],
                Binary { Operator: BinaryOperator.Divide, Right: Constant scale } quotient => [(1 / scale.Value, quotient.Left)],
                Unary { Operator: UnaryOperator.Negate } negative => [(-1, negative.Operand)],
                _ => null,
            };
            if (inner is not null && Array.TrueForAll(inner, each => double.IsFinite(factor * each.Factor)))
            {
                Array.ForEach(inner, each => Add(factor * each.Factor, each.Term));
            }
            else
            {
                terms.Add(term is Constant constant && double.IsFinite(constant.Value) ? (factor * constant.Value, Expr.One) : (factor, term));
            }
        }
    }

    /// <summary>The expression as a product of independent factors.</summary>
    public static List<Expr> Factors(this Components components, Expr expr) =>
        components.JoinDependent([.. components.Flatten(expr, BinaryOperator.Multiply)], BinaryOperator.Multiply);

    /// <summary>A condition as independent conditions of which any one will do.</summary>
    public static List<Expr> Alternatives(this Components components, Expr condition)
    {
        return components.JoinDependent([.. Split(condition)], BinaryOperator.Or);

        IEnumerable<Expr> Split(Expr expr) => !components.IsDivisible(expr) ? [expr] : expr switch
        {
            Binary { Operator: BinaryOperator.Or } => components.Flatten(expr, BinaryOperator.Or).SelectMany(Split),
            Unary { Operator: UnaryOperator.Not, Operand: Unary { Operator: UnaryOperator.Not } twice } => Split(twice.Operand),
            Unary { Operator: UnaryOperator.Not, Operand: Binary { Operator: BinaryOperator.And } all } =>
                components.Flatten(all, BinaryOperator.And).SelectMany(each => Split(new Unary(UnaryOperator.Not, each).Fold())),
            Binary { Operator: BinaryOperator.Greater or BinaryOperator.NotEqual, Right: Constant { Value: 0 } } or Binary { Operator: BinaryOperator.GreaterOrEqual, Right: Constant { Value: 1 } }
                when components.Flatten(expr.Child(0)!, BinaryOperator.Add).ToList() is var counted && counted.TrueForAll(Traps.IsCondition) => counted.SelectMany(Split),
            _ => [expr],
        };
    }

    private static bool IsDivisible(this Components components, Expr expr) => expr.Size <= MostNodes && components.OwnerOf(expr) == Components.Several;

    private static IEnumerable<Expr> Flatten(this Components components, Expr expr, BinaryOperator op)
    {
        var pending = new Stack<Expr>([expr]);
        while (pending.TryPop(out Expr? next))
        {
            if (next is Binary binary && binary.Operator == op && components.IsDivisible(next))
            {
                pending.Push(binary.Right);
                pending.Push(binary.Left);
            }
            else
            {
                yield return next;
            }
        }
    }
}
