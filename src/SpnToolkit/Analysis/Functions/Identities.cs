using SpnToolkit.Nets;
using static SpnToolkit.Analysis.Functions.Formulas;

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
        Highest highest => Expr.Zero.Minus(new Lowest(highest.Time, Expr.Zero.Minus(highest.Value))),
        Started started when Definition(started.Inner) is { } inner =>
            inner.Replace(part => part is Query query && started with { Inner = query } is var again ? Definition(again) ?? again : null),

        // A process that starts in its long-run state stays in it.
        Started { After.Count: 0, Inner.IsLongRun: true } started => started.Inner,
        Started { After.Count: 0, Inner: At or Lowest } started => new LongRun(((BasicQuery)started.Inner).RewardOrNull()!),
        Started { After.Count: 0, Inner: Accumulated total } => Number(total.Time).Times(new LongRun(total.Reward)),
        _ => null,
    };
}
