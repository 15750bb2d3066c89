using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Independence;

/// <summary>The combinations of values that some expressions of one part can take.</summary>
/// <param name="Values">For each outcome, the value of each expression.</param>
/// <param name="Indicators">For each outcome, the condition that the part has it, in the part's own numbering.</param>
/// <param name="Steps">The changes of outcome that one firing can make. Null if the part has no graph; some outcomes may then never occur.</param>
internal sealed record LocalOutcomes(double[][] Values, Expr[] Indicators, (int From, int To)[]? Steps)
{
    public static LocalOutcomes Of(IReadOnlyList<Expr> expressions, double[][] values, (int From, int To)[]? steps) =>
        new(values, Array.ConvertAll(values, outcome => ExprTree.Join(BinaryOperator.And, [.. expressions.Zip(outcome, Is)])), steps);

    /// <summary>The condition that the part has one of some outcomes.</summary>
    public Expr AnyOf(Func<int, bool> isChosen) =>
        Indicators.Where((_, outcome) => isChosen(outcome)).ToArray() is [_, ..] chosen ? ExprTree.Join(BinaryOperator.Or, chosen) : Expr.Zero;

    private static Expr Is(Expr expr, double value) => double.IsNaN(value) ? new Binary(BinaryOperator.NotEqual, expr, expr) : new Binary(BinaryOperator.Equal, expr, new Constant(value));
}

/// <summary>What the combination of parts must know about each.</summary>
internal interface IPartViews
{
    Components Components { get; }

    /// <summary>An expression that reads only this part, in the part's own numbering.</summary>
    Expr Local(int part, Expr expr);

    /// <summary>The outcomes of expressions that read only this part; null if they are too many or cannot be told.</summary>
    LocalOutcomes? OutcomesOf(int part, IReadOnlyList<Expr> expressions);
}
