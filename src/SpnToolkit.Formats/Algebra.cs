using SpnToolkit.Nets;

namespace SpnToolkit.Formats;

/// <summary>Builds expressions without the zeros and ones that a person would leave out.</summary>
internal static class Algebra
{
    private static readonly Dictionary<string, BinaryOperator> Symbols = new()
    {
        ["||"] = BinaryOperator.Or,
        ["&&"] = BinaryOperator.And,
        ["=="] = BinaryOperator.Equal,
        ["!="] = BinaryOperator.NotEqual,
        ["<"] = BinaryOperator.Less,
        ["<="] = BinaryOperator.LessOrEqual,
        [">"] = BinaryOperator.Greater,
        [">="] = BinaryOperator.GreaterOrEqual,
        ["+"] = BinaryOperator.Add,
        ["-"] = BinaryOperator.Subtract,
        ["*"] = BinaryOperator.Multiply,
        ["/"] = BinaryOperator.Divide,
    };

    public static string SymbolOf(BinaryOperator op) => Symbols.First(symbol => symbol.Value == op).Key;

    /// <summary>Something that is written as this text, whose value is not known here.</summary>
    public static Expr Symbol(string text) => new Variable(text);

    public static Expr Infix(Expr left, string symbol, Expr right) => new Binary(Symbols[symbol], left, right);

    public static Expr Plus(this Expr a, Expr b) => a == Expr.Zero ? b : b == Expr.Zero ? a : Combine(a, "+", b);

    public static Expr Minus(this Expr a, Expr b) => b == Expr.Zero ? a : a == Expr.Zero ? b.Negated()
        : b is Constant { Value: < 0 } ? a.Plus(b.Negated()) : Combine(a, "-", b);

    public static Expr Times(this Expr a, Expr b) => a == Expr.Zero || b == Expr.One ? a : b == Expr.Zero || a == Expr.One ? b : Combine(a, "*", b);

    public static Expr Over(this Expr a, Expr b) => b == Expr.One ? a : Combine(a, "/", b);

    public static Expr Power(this Expr a, int exponent) =>
        exponent == 0 ? Expr.One : exponent == 1 ? a : Folded(new Binary(BinaryOperator.Power, a, new Constant(exponent)));

    public static Expr Negated(this Expr a) => a switch
    {
        Constant constant => new Constant(-constant.Value),
        Unary { Operator: UnaryOperator.Negate } negated => negated.Operand,
        _ => new Unary(UnaryOperator.Negate, a),
    };

    public static Expr Exp(this Expr a) => a == Expr.Zero ? Expr.One : new Unary(UnaryOperator.Exp, a);

    /// <summary>Rounded towards zero.</summary>
    public static Expr Truncated(this Expr a) => new Conditional(Infix(a, ">=", Expr.Zero), new Unary(UnaryOperator.Floor, a), new Unary(UnaryOperator.Ceil, a));

    /// <summary>The remainder with the sign of the dividend, as in Java and C.</summary>
    public static Expr Remainder(this Expr a, Expr b) => a.Minus(b.Times(Infix(a, "/", b).Truncated()));

    public static Expr Not(this Expr a) => a is Unary { Operator: UnaryOperator.Not } not && IsCondition(not.Operand) ? not.Operand : new Unary(UnaryOperator.Not, a);

    public static bool IsCondition(Expr value) => value is Unary { Operator: UnaryOperator.Not } or Binary { Operator: <= BinaryOperator.GreaterOrEqual };

    /// <summary>An operator that all tools share, with <c>-></c> and <c>&lt;-></c> for implication and equivalence; null for any other.</summary>
    public static Expr? Operator(string symbol, params Expr[] operands) => (symbol, operands) switch
    {
        ("-", [var a]) => new Unary(UnaryOperator.Negate, a),
        ("!", [var a]) => new Unary(UnaryOperator.Not, a),
        ("^", [var a, var b]) => new Binary(BinaryOperator.Power, a, b),
        ("->", [var a, var b]) => Infix(a.Not(), "||", b),
        ("<->", [var a, var b]) => Infix(a, "==", b),
        (_, [var a, var b]) when Symbols.ContainsKey(symbol) => Infix(a, symbol, b),
        _ => null,
    };

    /// <summary>The operands joined from the left, or by halves where they are many; <paramref name="none"/> if there is none.</summary>
    public static Expr Join(BinaryOperator op, IEnumerable<Expr> operands, Expr none) => operands.Where(operand => operand != none).ToArray() switch
    {
        [] => none,
        { Length: <= 32 } few => few.Aggregate((left, right) => new Binary(op, left, right)),
        var many => ExprTree.Join(op, many),
    };

    private static Expr Combine(Expr a, string symbol, Expr b) => Folded((Binary)Infix(a, symbol, b));

    private static Expr Folded(Binary both) => both is { Left: Constant, Right: Constant } && both.Fold() is Constant { Value: not double.NaN } value ? value : both;
}
