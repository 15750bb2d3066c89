namespace SpnToolkit.Nets;

/// <summary>Interprets expressions. This defines what each operator means; <see cref="ExprCompiler"/> must agree.</summary>
internal static class ExprEvaluator
{
    private const double MostTerms = 10_000_000;

    // From this size on, an expression may be far larger written out than it is, and the values of its parts are kept.
    private const int LargeSize = 1 << 12;

    /// <summary>The value in a marking. The expression must hold no <see cref="Query"/> and no free <see cref="Variable"/>.</summary>
    public static double Evaluate(this Expr expr, ReadOnlySpan<int> marking) =>
        expr.Size < LargeSize ? Evaluate(expr, marking, null) : EvaluateLarge(expr, marking, new(ReferenceEqualityComparer.Instance));

    public static double Evaluate(Expr expr, Variable variable, double value) => Evaluate(expr, [], new Binding(variable, value, null));

    public static double Apply(UnaryOperator op, double x) => op switch
    {
        UnaryOperator.Negate => -x,
        UnaryOperator.Not => x == 0 ? 1 : 0,
        UnaryOperator.Abs => Math.Abs(x),
        UnaryOperator.Floor => Math.Floor(x),
        UnaryOperator.Ceil => Math.Ceiling(x),
        UnaryOperator.Round => Math.Round(x, MidpointRounding.AwayFromZero),
        UnaryOperator.Sqrt => Math.Sqrt(x),
        UnaryOperator.Exp => Math.Exp(x),
        UnaryOperator.Erfc => Erfc(x),
        _ => Math.Log(x),
    };

    public static double Apply(BinaryOperator op, double x, double y) => op switch
    {
        BinaryOperator.Or => x != 0 || y != 0 ? 1 : 0,
        BinaryOperator.And => x != 0 && y != 0 ? 1 : 0,
        BinaryOperator.Equal => x == y ? 1 : 0,
        BinaryOperator.NotEqual => x != y ? 1 : 0,
        BinaryOperator.Less => x < y ? 1 : 0,
        BinaryOperator.LessOrEqual => x <= y ? 1 : 0,
        BinaryOperator.Greater => x > y ? 1 : 0,
        BinaryOperator.GreaterOrEqual => x >= y ? 1 : 0,
        BinaryOperator.Add => x + y,
        BinaryOperator.Subtract => x - y,
        BinaryOperator.Multiply => x * y,
        BinaryOperator.Divide => x / y,
        BinaryOperator.Power => Math.Pow(x, y),
        BinaryOperator.Min => Math.Min(x, y),
        BinaryOperator.Max => Math.Max(x, y),
        _ => Mod(x, y),
    };

    public static double Erfc(double x) => MathNet.Numerics.SpecialFunctions.Erfc(x);

    /// <summary>The remainder with the sign of the divisor.</summary>
    public static double Mod(double x, double y)
    {
        double remainder = x % y;
        return remainder != 0 && (remainder < 0) != (y < 0) ? remainder + y : remainder + 0.0;
    }

    public static int CheckIndex(Item item, double index) => index >= 0 && index < item.Items.Count && index == Math.Floor(index)
        ? (int)index
        : throw new ModelException($"'{item.Name}' has no index {Numbers.Short(index)}: it runs from 0 to {item.Items.Count - 1}", item.Location);

    /// <summary>Returns the upper bound of a sum, if the bounds are usable.</summary>
    public static double CheckRange(double from, double to) => from == Math.Floor(from) && to == Math.Floor(to) && to - from <= MostTerms && Math.Abs(from) < 1e15
        ? to
        : throw new ModelException($"a sum runs from {Numbers.Short(from)} to {Numbers.Short(to)}: its bounds must be whole, and at most {Numbers.Short(MostTerms)} apart");

    private static double EvaluateLarge(Expr expr, ReadOnlySpan<int> marking, Dictionary<Expr, double> known)
    {
        if (expr.Size < LargeSize / 16 || expr is Sum)
        {
            return Evaluate(expr, marking, null);
        }

        if (known.TryGetValue(expr, out double value))
        {
            return value;
        }

        double first = EvaluateLarge(expr.Child(0)!, marking, known);
        return known[expr] = expr switch
        {
            Binary { Operator: BinaryOperator.And } when first == 0 => 0,
            Binary { Operator: BinaryOperator.Or } when first != 0 => 1,
            Binary binary => Apply(binary.Operator, first, EvaluateLarge(binary.Right, marking, known)),
            Unary unary => Apply(unary.Operator, first),
            Conditional conditional => EvaluateLarge(first != 0 ? conditional.Then : conditional.Else, marking, known),
            Item item => EvaluateLarge(item.Items[CheckIndex(item, first)], marking, known),
            _ => first,
        };
    }

    private static double Evaluate(Expr expr, ReadOnlySpan<int> marking, Binding? scope)
    {
        switch (expr)
        {
            case Constant constant:
                return constant.Value;
            case Tokens tokens:
                return marking[tokens.Place];
            case Binary binary:
                double left = Evaluate(binary.Left, marking, scope);
                return binary.Operator switch
                {
                    BinaryOperator.And when left == 0 => 0,
                    BinaryOperator.Or when left != 0 => 1,
                    _ => Apply(binary.Operator, left, Evaluate(binary.Right, marking, scope)),
                };
            case Unary unary:
                return Apply(unary.Operator, Evaluate(unary.Operand, marking, scope));
            case Conditional conditional:
                return Evaluate(Evaluate(conditional.Condition, marking, scope) != 0 ? conditional.Then : conditional.Else, marking, scope);
            case SharedValue shared:
                return SharedValue.FromHalves(marking[shared.Slot], marking[shared.Slot + 1]);
            case Named named:
                return Evaluate(named.Body, marking, scope);
            case Item item:
                return Evaluate(item.Items[CheckIndex(item, Evaluate(item.Index, marking, scope))], marking, scope);
            case Sum sum:
                double total = 0, from = Evaluate(sum.From, marking, scope), to = CheckRange(from, Evaluate(sum.To, marking, scope));
                for (double index = from; index <= to; index++)
                {
                    total += Evaluate(sum.Term, marking, new Binding(sum.Index, index, scope));
                }

                return total;
            case Variable variable when scope is not null:
                return scope.Variable == variable ? scope.Value : Evaluate(variable, marking, scope.Outer);
            default:
                throw new InvalidOperationException($"{expr.GetType().Name} has no value in a marking.");
        }
    }

    private sealed record Binding(Variable Variable, double Value, Binding? Outer);
}
