using SpnToolkit.Formats.Reading;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Oris;

/// <summary>Translates the expressions of ORIS, in which a name is the token count of a place. The meanings are those of Sirio's Lello.</summary>
/// <param name="places">The name that each place has here.</param>
internal sealed class OrisFormulas(IReadOnlyDictionary<string, Piece> places)
{
    // A signed remainder repeats its operands, so nested ones grow exponentially.
    private const int LargestOperand = 5000;

    public Piece Place(Formula name) =>
        places.GetValueOrDefault(name.Text) ?? throw name.Error($"unknown place {NetDraft.Quote(name.Text)}{Spelling.Hint(name.Text, places.Keys)}");

    public Expr Value(Excerpt text) => Translate(FormulaReader.Read(text, Dialect.Oris));

    /// <param name="formula">The expression.</param>
    /// <param name="gain">What is added to the count of a place.</param>
    public Expr Translate(Formula formula, Func<Piece, int>? gain = null)
    {
        Expr[] operands = formula.Kind is FormulaKind.Operator or FormulaKind.Call ? Array.ConvertAll(formula.Operands, operand => Translate(operand, gain)) : [];
        return (formula.Kind, formula.Text, operands) switch
        {
            (FormulaKind.Number, _, _) => new Constant(formula.Number),
            (FormulaKind.Name, "true" or "false", _) => formula.Text == "true" ? Expr.One : Expr.Zero,
            (FormulaKind.Name, _, _) => Count(Place(formula), gain?.Invoke(Place(formula)) ?? 0),
            (FormulaKind.Operator, "%", [var a, var b]) when !operands.Any(MayBeNegative) => new Binary(BinaryOperator.Mod, a, b),
            (FormulaKind.Operator, "%", [var a, var b]) =>
                a.Nodes().Concat(b.Nodes()).Skip(LargestOperand).Any() ? throw formula.Error("this expression is too large") : a.Remainder(b),
            (FormulaKind.Operator, not ("->" or "<->"), _) when Algebra.Operator(formula.Text, operands) is { } value => value,
            (FormulaKind.Call, "If", [var condition, var then, var otherwise]) => new Conditional(condition, then, otherwise),
            (FormulaKind.Call, "max" or "min", _) => ExprTree.Join(formula.Text == "max" ? BinaryOperator.Max : BinaryOperator.Min, operands),
            _ => throw formula.Misplaced("the expressions of ORIS, whose functions are If, max and min"),
        };
    }

    private static bool MayBeNegative(Expr value) => value.Nodes().Any(node => node is Unary { Operator: UnaryOperator.Negate } or Binary { Operator: BinaryOperator.Subtract });

    private static Expr Count(Piece place, int gain) =>
        gain < 0 ? Algebra.Symbol($"#{place.Text}").Minus(new Constant(-gain)) : Algebra.Symbol($"#{place.Text}").Plus(new Constant(gain));
}
