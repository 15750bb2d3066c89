namespace SpnToolkit.Nets;

/// <summary>Interval arithmetic (Moore, 1966) over the operators of the language, with outward rounding.</summary>
internal readonly record struct Interval(double Low, double High)
{
    private static readonly Interval Everything = new(double.NegativeInfinity, double.PositiveInfinity);

    public bool IsPoint => Low == High;

    public bool MayBeZero => Low <= 0 && High >= 0;

    private bool MayBeTrue => Low != 0 || High != 0;

    public static Interval Around(double value, double error) =>
        error == 0 ? new(value, value) : Span(value - error, value + error).Widened();

    /// <summary>The range of a folded expression, given the range of each token count in it.</summary>
    public static Interval Of(Expr expr, Func<int, Interval> leaf)
    {
        switch (expr)
        {
            case Constant constant:
                return new(constant.Value, constant.Value);
            case Tokens tokens:
                return leaf(tokens.Place);
            case Unary unary:
                return Apply(unary.Operator, Of(unary.Operand, leaf));
            case Binary binary:
                return Apply(binary.Operator, Of(binary.Left, leaf), Of(binary.Right, leaf));
            case Conditional conditional:
                Interval test = Of(conditional.Condition, leaf);
                return !test.MayBeZero ? Of(conditional.Then, leaf)
                    : !test.MayBeTrue ? Of(conditional.Else, leaf)
                    : Of(conditional.Then, leaf).Hull(Of(conditional.Else, leaf));
            case Item item when Of(item.Index, leaf) is { IsPoint: true } index:
                return Of(item.Items[ExprEvaluator.CheckIndex(item, index.Low)], leaf);
            default:
                return Everything;
        }
    }

    /// <summary>How far the ends are from a value inside.</summary>
    public double DistanceFrom(double value) =>
        Low == value && High == value ? 0 : double.IsFinite(value) ? Math.Max(value - Low, High - value) : double.PositiveInfinity;

    private static Interval Span(double a, double b) => double.IsNaN(a) || double.IsNaN(b) ? Everything : new(Math.Min(a, b), Math.Max(a, b));

    private static Interval Truth(bool mayBeFalse, bool mayBeTrue) => new(mayBeFalse ? 0 : 1, mayBeTrue ? 1 : 0);

    public static Interval Apply(UnaryOperator op, Interval x)
    {
        Interval ends = Span(ExprEvaluator.Apply(op, x.Low), ExprEvaluator.Apply(op, x.High));
        return op switch
        {
            UnaryOperator.Not => Truth(x.MayBeTrue, x.MayBeZero),
            UnaryOperator.Abs when x.MayBeZero => ends with { Low = 0 },
            UnaryOperator.Sqrt when x.MayBeZero => new Interval(0, Math.Sqrt(x.High)).Widened(),
            UnaryOperator.Sqrt or UnaryOperator.Exp or UnaryOperator.Log => ends.Widened(),
            _ => ends,
        };
    }

    public static Interval Apply(BinaryOperator op, Interval x, Interval y)
    {
        // Apart from the cases below, every operator is monotone in each argument, so its extremes are at the corners.
        Interval corners = Span(ExprEvaluator.Apply(op, x.Low, y.Low), ExprEvaluator.Apply(op, x.Low, y.High))
            .Hull(Span(ExprEvaluator.Apply(op, x.High, y.Low), ExprEvaluator.Apply(op, x.High, y.High)));
        bool exact = x.IsPoint && y.IsPoint;
        return op switch
        {
            BinaryOperator.And => Truth(x.MayBeZero || y.MayBeZero, x.MayBeTrue && y.MayBeTrue),
            BinaryOperator.Or => Truth(x.MayBeZero && y.MayBeZero, x.MayBeTrue || y.MayBeTrue),
            BinaryOperator.Equal or BinaryOperator.NotEqual when !exact && x.Low <= y.High && y.Low <= x.High => new(0, 1),
            <= BinaryOperator.GreaterOrEqual or BinaryOperator.Min or BinaryOperator.Max => corners,
            BinaryOperator.Divide when y.MayBeZero && !y.IsPoint => Everything,
            BinaryOperator.Power when x.MayBeZero && !x.IsPoint => y.Low > 0 ? corners.Hull(new(0, 0)).Widened() : Everything,
            BinaryOperator.Mod when Math.Floor(x.Low / y.Low) != Math.Floor(x.High / y.High) || Math.Floor(x.Low / y.High) != Math.Floor(x.High / y.Low) =>
                y.Hull(new(0, 0)),
            _ => corners.Widened(),
        };
    }

    public Interval Hull(Interval other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));

    // Zero and the infinities are results that no rounding produced.
    private Interval Widened() => new(Low != 0 && double.IsFinite(Low) ? Math.BitDecrement(Low) : Low, High != 0 && double.IsFinite(High) ? Math.BitIncrement(High) : High);
}
