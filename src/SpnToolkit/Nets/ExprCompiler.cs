using System.Linq.Expressions;

namespace SpnToolkit.Nets;

/// <summary>Turns expressions into machine code. The first use in a process costs about 50 ms, so small jobs interpret instead.</summary>
/// <param name="tokens">Gives the code, of type int, that reads a place's token count.</param>
internal sealed class ExprCompiler(Func<int, Expression> tokens)
{
    private readonly Dictionary<Variable, ParameterExpression> variables = [];
    private readonly Dictionary<Expr, ParameterExpression> shared = new(ReferenceEqualityComparer.Instance);

    public static Func<int[], double> Compile(Expr expr)
    {
        ParameterExpression marking = Expression.Parameter(typeof(int[]));
        var compiler = new ExprCompiler(place => Expression.ArrayIndex(marking, Expression.Constant(place)));
        return Expression.Lambda<Func<int[], double>>(compiler.Sharing([expr], () => compiler.Number(expr)), marking).Compile();
    }

    /// <summary>A function of one variable, interpreted until it has been called often enough to repay compiling.</summary>
    public static Func<double, double> FunctionOf(Variable variable, Expr body)
    {
        int calls = 0;
        Func<double, double>? compiled = null;
        return value =>
        {
            if (compiled is null && ++calls >= MarkingFunction.CallsBeforeCompiling)
            {
                var compiler = new ExprCompiler(_ => throw new InvalidOperationException("The marking must be put in first."));
                compiled = Expression.Lambda<Func<double, double>>(compiler.Number(body), compiler.Declare(variable)).Compile();
            }

            return compiled?.Invoke(value) ?? ExprEvaluator.Evaluate(body, variable, value);
        };
    }

    /// <summary>
    /// The code that <paramref name="body"/> makes with this compiler, after code that computes once what <paramref name="roots"/> share.
    /// The body must not change the marking before it has read them.
    /// </summary>
    public Expression Sharing(IEnumerable<Expr> roots, Func<Expression> body)
    {
        List<Expr> nodes = ExprTree.SharedNodes(roots).FindAll(node => !shared.ContainsKey(node));
        var assignments = new List<BinaryExpression>();
        foreach (Expr node in nodes)
        {
            assignments.Add(Expression.Assign(Expression.Variable(typeof(double)), Number(node)));
            shared[node] = (ParameterExpression)assignments[^1].Left;
        }

        Expression code = nodes.Count == 0 ? body() : Expression.Block(nodes.Select(node => shared[node]), [.. assignments, body()]);
        nodes.ForEach(node => shared.Remove(node));
        return code;
    }

    /// <summary>Code of type double.</summary>
    public Expression Number(Expr expr) => expr switch
    {
        _ when shared.TryGetValue(expr, out ParameterExpression? value) => value,
        SharedValue value => Call(SharedValue.FromHalves, tokens(value.Slot), tokens(value.Slot + 1)),
        Constant constant => Expression.Constant(constant.Value),
        Named named => Number(named.Body),
        Tokens count => Expression.Convert(tokens(count.Place), typeof(double)),
        Variable variable => Declare(variable),
        Unary { Operator: UnaryOperator.Not } or Binary { Operator: <= BinaryOperator.GreaterOrEqual } =>
            Expression.Condition(Truth(expr), Expression.Constant(1.0), Expression.Constant(0.0)),
        Unary unary => Apply(unary.Operator, Number(unary.Operand)),
        Binary binary => Apply(binary.Operator, Number(binary.Left), Number(binary.Right)),
        Conditional conditional => Expression.Condition(Truth(conditional.Condition), Number(conditional.Then), Number(conditional.Else)),
        Item item => Expression.Switch(
            Call(ExprEvaluator.CheckIndex, Expression.Constant(item), Number(item.Index)),
            Expression.Constant(0.0),
            [.. item.Items.Select((value, index) => Expression.SwitchCase(Number(value), Expression.Constant(index)))]),
        Sum sum => Loop(sum),
        _ => throw new InvalidOperationException($"{expr.GetType().Name} has no value in a marking."),
    };

    /// <summary>Code of type bool.</summary>
    public Expression Truth(Expr expr) => expr switch
    {
        _ when shared.TryGetValue(expr, out ParameterExpression? value) => Expression.NotEqual(value, Expression.Constant(0.0)),
        Named named => Truth(named.Body),
        Unary { Operator: UnaryOperator.Not } not => Expression.Not(Truth(not.Operand)),
        Binary { Operator: BinaryOperator.Or } or => Expression.OrElse(Truth(or.Left), Truth(or.Right)),
        Binary { Operator: BinaryOperator.And } and => Expression.AndAlso(Truth(and.Left), Truth(and.Right)),
        Binary { Operator: <= BinaryOperator.GreaterOrEqual } comparison => Whole(comparison.Left) is { } left && Whole(comparison.Right) is { } right
            ? Expression.MakeBinary(Comparison(comparison.Operator), left, right)
            : Expression.MakeBinary(Comparison(comparison.Operator), Number(comparison.Left), Number(comparison.Right)),
        _ => Expression.NotEqual(Number(expr), Expression.Constant(0.0)),
    };

    private static MethodCallExpression Call(Delegate method, params Expression[] arguments) => Expression.Call(method.Method, arguments);

    private static MethodCallExpression MathCall(string name, params Expression[] arguments) => Expression.Call(typeof(Math), name, null, arguments);

    private static ExpressionType Comparison(BinaryOperator op) => op switch
    {
        BinaryOperator.Equal => ExpressionType.Equal,
        BinaryOperator.NotEqual => ExpressionType.NotEqual,
        BinaryOperator.Less => ExpressionType.LessThan,
        BinaryOperator.LessOrEqual => ExpressionType.LessThanOrEqual,
        BinaryOperator.Greater => ExpressionType.GreaterThan,
        _ => ExpressionType.GreaterThanOrEqual,
    };

    private static Expression Apply(UnaryOperator op, Expression x) => op switch
    {
        UnaryOperator.Negate => Expression.Negate(x),
        UnaryOperator.Erfc => Call(ExprEvaluator.Erfc, x),
        UnaryOperator.Ceil => MathCall(nameof(Math.Ceiling), x),
        UnaryOperator.Round => MathCall(nameof(Math.Round), x, Expression.Constant(MidpointRounding.AwayFromZero)),
        _ => MathCall(op.ToString(), x),
    };

    private static Expression Apply(BinaryOperator op, Expression x, Expression y) => op switch
    {
        BinaryOperator.Add => Expression.Add(x, y),
        BinaryOperator.Subtract => Expression.Subtract(x, y),
        BinaryOperator.Multiply => Expression.Multiply(x, y),
        BinaryOperator.Divide => Expression.Divide(x, y),
        BinaryOperator.Power => MathCall(nameof(Math.Pow), x, y),
        BinaryOperator.Mod => Call(ExprEvaluator.Mod, x, y),
        _ => MathCall(op.ToString(), x, y),
    };

    // Most guards compare a count with a whole number, which needs no conversion.
    private Expression? Whole(Expr expr) => expr switch
    {
        Tokens count => tokens(count.Place),
        Constant { Value: var value } when value == (int)value => Expression.Constant((int)value),
        _ => null,
    };

    private ParameterExpression Declare(Variable variable) =>
        variables.TryGetValue(variable, out ParameterExpression? known) ? known : variables[variable] = Expression.Parameter(typeof(double));

    private BlockExpression Loop(Sum sum)
    {
        ParameterExpression index = Declare(sum.Index), last = Expression.Variable(typeof(double)), total = Expression.Variable(typeof(double));
        LabelTarget done = Expression.Label(typeof(double));
        return Expression.Block(
            [index, last, total],
            Expression.Assign(index, Number(sum.From)),
            Expression.Assign(last, Call(ExprEvaluator.CheckRange, index, Number(sum.To))),
            Expression.Assign(total, Expression.Constant(0.0)),
            Expression.Loop(
                Expression.IfThenElse(
                    Expression.LessThanOrEqual(index, last),
                    Expression.Block(Expression.AddAssign(total, Number(sum.Term)), Expression.PreIncrementAssign(index)),
                    Expression.Break(done, total)),
                done));
    }
}
