using SpnToolkit.Nets;

namespace SpnToolkit.Analysis.Functions;

/// <summary>Short ways to write the expressions of a transformed net.</summary>
internal static class Formulas
{
    public static Expr Number(double value) => new Constant(value);

    public static Expr Not(Expr x) => new Unary(UnaryOperator.Not, x);

    public static Expr If(Expr condition, Expr then, Expr otherwise) => new Conditional(condition, then, otherwise);

    public static Expr Marked(int place) => new Tokens(place).Above(Expr.Zero);

    public static Expr SumOf(IEnumerable<Expr> terms) => terms.Where(term => term.Fold() != Expr.Zero).ToArray() is [_, ..] left ? ExprTree.Join(BinaryOperator.Add, left) : Expr.Zero;

    public static Expr Plus(this Expr x, Expr y) => new Binary(BinaryOperator.Add, x, y);

    public static Expr Minus(this Expr x, Expr y) => new Binary(BinaryOperator.Subtract, x, y);

    public static Expr Times(this Expr x, Expr y) => new Binary(BinaryOperator.Multiply, x, y);

    public static Expr Over(this Expr x, Expr y) => new Binary(BinaryOperator.Divide, x, y);

    public static Expr AtMost(this Expr x, Expr y) => new Binary(BinaryOperator.LessOrEqual, x, y);

    public static Expr Above(this Expr x, Expr y) => new Binary(BinaryOperator.Greater, x, y);

    public static Expr Min(this Expr x, Expr y) => new Binary(BinaryOperator.Min, x, y);

    public static Expr PositivePart(this Expr x) => new Binary(BinaryOperator.Max, x, Expr.Zero);

    public static Expr And(this Expr x, Expr y) => x == Expr.One ? y : new Binary(BinaryOperator.And, x, y);

    public static Expr Or(this Expr x, Expr y) => new Binary(BinaryOperator.Or, x, y);
}
