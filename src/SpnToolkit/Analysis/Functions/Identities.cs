using SpnToolkit.Nets;

namespace SpnToolkit.Analysis.Functions;

/// <summary>The measure functions that are arithmetic over others. They are rewritten before any method sees them, simulation too.</summary>
internal static class Identities
{
    public static Net Apply(Net net)
    {
        Func<Expr, Expr> rewrite = ExprTree.Replacer(Definition);
        return net with { Measures = [.. net.Measures.Select(measure => measure with { Value = rewrite(measure.Value) })] };
    }

    private static Expr? Definition(Expr node) => node switch
    {
        // Subtracting from 0, unlike negating, gives no -0.
        Highest highest => new Binary(BinaryOperator.Subtract, Expr.Zero, new Lowest(highest.Time, new Binary(BinaryOperator.Subtract, Expr.Zero, highest.Value))),
        _ => null,
    };
}
