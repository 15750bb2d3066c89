using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Warns of a comparison or logic on the results of measure functions, whose 0 or 1 reads like a probability.</summary>
internal static class MeanComparison
{
    /// <summary>Marks a truth value that depends on results, and warns unless that was said of a part of it.</summary>
    public static Bound Check(Syntax written, Bound truth, Scope scope, DiagnosticList diagnostics)
    {
        // Asking whether a mean is infinite is no slip.
        bool isSound = truth.Expr is Binary binary && (IsInfinite(binary.Left) || IsInfinite(binary.Right));
        if (truth.Has(Traits.Query) && !truth.Has(Traits.Verdict | Traits.Failed) && !isSound
            && scope is { Measure: not null, IsDecision: false, Reach: not Reach.Never })
        {
            string kind = truth.Expr is Binary { Operator: > BinaryOperator.And } ? "compares a mean with a limit" : "takes a mean for true or false";
            diagnostics.Warn(written.Span, $"this {kind}, so it is 0 or 1 and not a probability; {Advice(truth.Expr)}");
        }

        return truth.Has(Traits.Query) ? truth with { Traits = truth.Traits | Traits.Verdict } : truth;
    }

    private static bool IsInfinite(Expr expr) => expr.Fold() is Constant { Value: double.PositiveInfinity };

    private static string Advice(Expr truth) => truth.Nodes().OfType<Query>().FirstOrDefault() switch
    {
        Accumulated { Reward: MarkingReward } => "for the chance that the total is above x, write exceeds(time, e, x)",
        AccumulatedUntil { Value: Constant } => "for the chance that it happens in time, write reached_by(time, condition)",
        LongRun { Reward: MarkingReward } => "for the share of time that a condition holds, put it inside, as in steady(e > x)",
        At => "for the chance that a condition holds then, put it inside, as in at(time, e > x)",
        _ => "to demand it of the model, write it after 'require'",
    };
}
