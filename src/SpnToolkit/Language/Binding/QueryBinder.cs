using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Binds the measure functions and <c>enabled</c>.</summary>
/// <param name="expressions">Binds their arguments.</param>
/// <param name="transitions">The transitions bound so far.</param>
internal sealed class QueryBinder(ExpressionBinder expressions, List<Transition?> transitions)
{
    public static readonly string[] Functions =
        ["steady", "throughput", "at", "accumulated", "firings", "lowest", "highest", "reached_by", "mean_time_to", "quantile_time_to", "accumulated_until", "enabled"];

    public static bool IsQuery(string name) => name != "enabled" && Signature(name) is not null;

    /// <summary>The arguments that a function takes by name, after those of its <see cref="Signature"/>; <see cref="CallSyntax.Named"/> gives them.</summary>
    public static string[] Labels(string name) => name switch { _ => [] };

    public static (int Least, int Most, string Shape)? Signature(string name) => name switch
    {
        "enabled" => (1, 1, "enabled(transition)"),
        "steady" => (1, 1, "steady(expression)"),
        "throughput" => (1, 2, "throughput(transition) or throughput(transition, weight)"),
        "at" or "accumulated" or "lowest" or "highest" => (2, 2, $"{name}(time, expression)"),
        "firings" => (2, 3, "firings(time, transition) or firings(time, transition, weight)"),
        "reached_by" => (2, 2, "reached_by(time, condition)"),
        "mean_time_to" => (1, 1, "mean_time_to(condition)"),
        "quantile_time_to" => (2, 2, "quantile_time_to(probability, condition)"),
        "accumulated_until" => (2, 2, "accumulated_until(condition, expression)"),
        _ => null,
    };

    /// <summary>Binds a call that has the right number of arguments.</summary>
    public Bound Bind(CallSyntax call, Syntax[] arguments, Scope scope)
    {
        Traits trait = IsQuery(call.Name) ? Traits.Query : Traits.Enabling;
        if (expressions.Allowed(call.Span, new Bound(Expr.Zero, trait), scope).Has(Traits.Failed))
        {
            return Bound.Failed;
        }

        return trait == Traits.Query ? Query(call, arguments, scope) : Enabled(arguments[0], scope);
    }

    private Bound Query(CallSyntax call, Syntax[] arguments, Scope scope)
    {
        Scope inside = scope with { Allowed = Traits.Marking | Traits.Enabling, IsInQuery = true, Purpose = $"the argument of '{call.Name}'" };
        var parts = new List<Bound>();
        Query query = call.Name switch
        {
            "steady" => new LongRun(new MarkingReward(Value(0))),
            "throughput" => new LongRun(Firing(0)),
            "at" => new At(Time(), Value(1)),
            "accumulated" => new Accumulated(Time(), new MarkingReward(Value(1))),
            "firings" => new Accumulated(Time(), Firing(1)),
            "lowest" => new Lowest(Time(), Value(1)),
            "highest" => new Highest(Time(), Value(1)),
            "quantile_time_to" => new QuantileTimeTo(Part(ProbabilityOf(call.Name, arguments[0], inside)).Value, Value(1)),
            "reached_by" => new ReachedBy(Time(), Value(1)),
            _ => new AccumulatedUntil(Value(0), Value(1)),
        };
        Bound bound = Bound.Over(query, double.NaN, [.. parts]);
        return bound with { Traits = (bound.Traits & ~Traits.Varying) | Traits.Query };

        Bound Part(Bound part)
        {
            parts.Add(part);
            return part;
        }

        Expr Value(int position) => position < arguments.Length ? Part(expressions.Number(arguments[position], inside)).Expr : Expr.One;

        double Time() => Part(TimeOf(call.Name, arguments[0], inside)).Value;

        FiringReward Firing(int position)
        {
            Symbol? transition = TransitionOf(arguments[position], inside);
            Part(transition is null ? ExpressionBinder.Missing(scope) : Bound.One);
            return new FiringReward(transition?.Index ?? 0, Value(position + 1));
        }
    }

    private Bound TimeOf(string function, Syntax written, Scope scope)
    {
        Bound time = expressions.Number(written, scope.ForConstant($"the time, which is the first argument of '{function}',"));
        return time switch
        {
            { IsConstant: false } => time,
            { Value: double.PositiveInfinity } when function != "reached_by" => expressions.BadValue(
                written.Span, scope, $"the time of '{function}' must be finite; for the long run use steady, throughput or accumulated_until"),
            { Value: >= 0 } => time with { Value = Math.Abs(time.Value) },
            _ => expressions.BadValue(written.Span, scope, $"the time of '{function}' must not be negative, but it is {ExpressionBinder.Show(time.Value)}"),
        };
    }

    private Bound ProbabilityOf(string function, Syntax written, Scope scope)
    {
        Bound probability = expressions.Number(written, scope.ForConstant($"the probability, which is the first argument of '{function}',"));
        return probability is { IsConstant: false } or { Value: >= 0 and <= 1 }
            ? probability
            : expressions.BadValue(written.Span, scope, $"the probability of '{function}' must be from 0 to 1, but it is {ExpressionBinder.Show(probability.Value)}");
    }

    private Symbol? TransitionOf(Syntax written, Scope scope)
    {
        if (written is NameSyntax name)
        {
            return expressions.Names.Transition(name, scope);
        }

        string hint = written.Span.FollowsDecimalComma ? $"; {written.Span.DecimalCommaAdvice}" : "";
        expressions.Error(written.Span, $"expected the name of a transition, but found '{written.Span.Text}'{hint}");
        return null;
    }

    private Bound Enabled(Syntax written, Scope scope)
    {
        if (TransitionOf(written, scope) is not { } symbol)
        {
            return ExpressionBinder.Missing(scope);
        }

        // A named expression can get here before the transition is bound, but only from where the trait is refused.
        if (symbol.Index >= transitions.Count)
        {
            return new Bound(Expr.Zero, Traits.Marking | Traits.Enabling | Traits.Early);
        }

        if ((symbol.Value, transitions[symbol.Index]) is not ({ } parts, { } transition))
        {
            return Bound.Failed;
        }

        if (parts.Expr is not Named)
        {
            symbol.Value = parts with { Expr = new Named($"enabled({symbol.Name})", transition.EnablingCondition()) };
        }

        return symbol.Value with { Traits = Traits.Marking | Traits.Enabling };
    }
}
