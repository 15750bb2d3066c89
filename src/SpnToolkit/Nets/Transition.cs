namespace SpnToolkit.Nets;

/// <param name="Name">The name with its indices, such as <c>take[2]</c>.</param>
/// <param name="Timing">When it fires.</param>
/// <param name="Inputs">At most one arc a place: terms on the same place are added up.</param>
/// <param name="Outputs">At most one arc a place.</param>
/// <param name="Inhibitors">Each disables on its own, unless its multiplicity is 0.</param>
/// <param name="Guard">Null if there is none.</param>
/// <param name="Memory">What an interrupted clock does.</param>
/// <param name="Resets">The indices of the general transitions whose clocks a firing discards.</param>
/// <param name="Location">The declaration.</param>
internal sealed record Transition(
    string Name,
    TransitionTiming Timing,
    ValueList<Arc> Inputs,
    ValueList<Arc> Outputs,
    ValueList<Arc> Inhibitors,
    Expr? Guard,
    MemoryPolicy Memory,
    ValueList<int> Resets,
    SourceLocation? Location)
{
    /// <summary>The rule of enabling as an expression, which is what <c>enabled(t)</c> means.</summary>
    public Expr EnablingCondition()
    {
        IEnumerable<Expr> conditions =
        [
            .. Inputs.Select(arc => new Binary(BinaryOperator.GreaterOrEqual, new Tokens(arc.Place), arc.Multiplicity)),
            .. Inhibitors.Select(arc => new Binary(
                BinaryOperator.Or,
                new Binary(BinaryOperator.Equal, arc.Multiplicity, Expr.Zero),
                new Binary(BinaryOperator.Less, new Tokens(arc.Place), arc.Multiplicity))),
            Guard ?? Expr.One,
            new Binary(BinaryOperator.Greater, Timing.Strength, Expr.Zero),
        ];
        return ExprTree.Join(BinaryOperator.And, [.. conditions]);
    }
}

/// <summary>The multiplicity is read in the marking before the firing; <c>all p</c> has the multiplicity <c>#p</c>.</summary>
internal sealed record Arc(int Place, Expr Multiplicity)
{
    /// <summary>The whole number that a computed multiplicity stands for, allowing for rounding as in 0.1 * 30; -1 if it is none.</summary>
    public static int ToCount(double value)
    {
        double whole = Math.Round(value);
        return whole is >= 0 and <= int.MaxValue && Math.Abs(value - whole) <= 1e-15 * 4 * whole ? (int)whole : -1;
    }
}

internal enum MemoryPolicy
{
    Restart,
    Resume,
    Repeat,
}
