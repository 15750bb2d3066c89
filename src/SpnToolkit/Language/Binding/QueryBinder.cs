using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Binds the measure functions, <c>enabled</c> and <c>rate</c>.</summary>
/// <param name="expressions">Binds their arguments.</param>
/// <param name="transitions">The transitions bound so far.</param>
internal sealed class QueryBinder(ExpressionBinder expressions, List<Transition?> transitions)
{
    public static readonly string[] Functions =
    [
        "steady", "throughput", "at", "accumulated", "firings", "lowest", "highest", "reached_by", "mean_time_to", "quantile_time_to", "variance_time_to",
        "accumulated_until", "steady_quantile", "exceeds", "response_within", "response_quantile", "from_steady", "after", "enabled", "rate",
    ];

    public static bool IsQuery(string name) => name is not ("enabled" or "rate") && Signature(name) is not null;

    /// <summary>The arguments that a function takes by name, after those of its <see cref="Signature"/>; <see cref="CallSyntax.Named"/> gives them.</summary>
    public static string[] Labels(string name) => name switch { "reached_by" => ["vanishing"], "mean_time_to" => ["given", "vanishing"], _ => [] };

    public static (int Least, int Most, string Shape)? Signature(string name) => name switch
    {
        "enabled" or "rate" => (1, 1, $"{name}(transition)"),
        "steady" => (1, 1, "steady(expression)"),
        "throughput" => (1, 2, "throughput(transition) or throughput(transition, weight)"),
        "at" or "accumulated" or "lowest" or "highest" => (2, 2, $"{name}(time, expression)"),
        "firings" => (2, 3, "firings(time, transition) or firings(time, transition, weight)"),
        "reached_by" => (2, 3, "reached_by(time, condition) or reached_by(time, condition, avoid)"),
        "mean_time_to" or "variance_time_to" => (1, 1, $"{name}(condition)"),
        "quantile_time_to" => (2, 2, "quantile_time_to(probability, condition)"),
        "accumulated_until" => (2, 2, "accumulated_until(condition, expression)"),
        "steady_quantile" => (2, 2, "steady_quantile(probability, expression)"),
        "exceeds" => (3, 3, "exceeds(time, expression, limit)"),
        "response_within" => (2, int.MaxValue, "response_within(time, place, ...)"),
        "response_quantile" => (2, int.MaxValue, "response_quantile(probability, place, ...)"),
        "from_steady" => (1, 1, "from_steady(measure)"),
        "after" => (2, int.MaxValue, "after(transition, measure)"),
        _ => null,
    };

    /// <summary>Binds a call that has the right number of arguments.</summary>
    public Bound Bind(CallSyntax call, Syntax[] arguments, Scope scope)
    {
        Traits trait = IsQuery(call.Name) ? Traits.Query : Traits.Enabling;
        return expressions.Allowed(call.Span, new Bound(Expr.Zero, trait), scope).Has(Traits.Failed) ? Bound.Failed : call.Name switch
        {
            "enabled" => Enabled(arguments[0], scope),
            "rate" => Rate(arguments[0], scope),
            "from_steady" or "after" => Start(call, arguments, scope),
            _ => Query(call, arguments, scope),
        };
    }

    private static Scope Inside(CallSyntax call, Scope scope) =>
        scope with { Allowed = Traits.Marking | Traits.Enabling, IsInQuery = true, Purpose = $"the argument of '{call.Name}'" };

    private Bound Query(CallSyntax call, Syntax[] arguments, Scope scope)
    {
        Scope inside = Inside(call, scope);
        var parts = new List<Bound>();
        bool countsVanishing = Switch("vanishing"), isGiven = Switch("given");
        Query query = call.Name switch
        {
            "steady" => new LongRun(new MarkingReward(Value(0))),
            "throughput" => new LongRun(Firing(0)),
            "at" => new At(Time(), Value(1)),
            "accumulated" => UpTo(Time(), new MarkingReward(Value(1))),
            "firings" => UpTo(Time(), Firing(1)),
            "lowest" => new Lowest(Time(), Value(1)),
            "highest" => new Highest(Time(), Value(1)),
            "quantile_time_to" => new QuantileTimeTo(Probability(), Value(1)),
            "variance_time_to" => new VarianceTimeTo(Value(0)),
            "steady_quantile" => new SteadyQuantile(Probability(), Value(1)),
            "exceeds" => new Exceeds(Time(), Value(1), Part(LimitOf(arguments[2], inside)).Value),
            "response_within" => new ResponseWithin(Time(), Places()),
            "response_quantile" => new ResponseQuantile(Probability(), Places()),
            "reached_by" when countsVanishing || arguments.Length > 2 => new ReachedGoal(Time(), new Goal(Value(1), arguments.Length > 2 ? Value(2) : null, countsVanishing)),
            "reached_by" => new ReachedBy(Time(), Value(1)),
            _ when countsVanishing || isGiven => new MeanTimeToGoal(new Goal(Value(0), null, countsVanishing), isGiven),
            _ => new AccumulatedUntil(Value(0), Value(1)),
        };
        Bound bound = Bound.Over(query, double.NaN, [.. parts]);
        return bound with { Traits = (bound.Traits & ~Traits.Varying) | Traits.Query };

        static Query UpTo(double time, Reward reward) => double.IsPositiveInfinity(time) ? new Total(reward) : new Accumulated(time, reward);

        Bound Part(Bound part)
        {
            parts.Add(part);
            return part;
        }

        Expr Value(int position) => position < arguments.Length ? Part(expressions.Number(arguments[position], inside)).Expr : Expr.One;

        double Time() => Part(TimeOf(call.Name, arguments[0], inside)).Value;

        double Probability() => Part(ProbabilityOf(call.Name, arguments[0], inside)).Value;

        bool Switch(string label) => call.Named(label) is { } written && Part(SwitchOf(label, written, inside)).Value == 1;

        ValueList<Expr> Places() => [.. arguments[1..].SelectMany(written => Part(PlacesOf(written, inside)).Expr.PlacesRead()).Distinct().Select(place => new Tokens(place))];

        FiringReward Firing(int position)
        {
            Symbol? transition = TransitionOf(arguments[position], inside);
            Part(transition is null ? ExpressionBinder.Missing(scope) : Bound.One);
            return new FiringReward(transition?.Index ?? 0, Value(position + 1));
        }
    }

    // A measure is arithmetic over its functions, so the start goes to each of them.
    private Bound Start(CallSyntax call, Syntax[] arguments, Scope scope)
    {
        Symbol?[] fired = [.. arguments[..^1].SelectMany(written => FamilyOf(written, Inside(call, scope))).Select(member => TransitionOf(member, Inside(call, scope)))];
        Bound measure = expressions.Number(arguments[^1], scope);
        if (fired.Contains(null))
        {
            return ExpressionBinder.Missing(scope);
        }

        if (measure.Expr.Nodes().Any(node => node is Started || (fired.Length > 0 && node is SteadyQuantile or ResponseQuery)))
        {
            return expressions.Error(arguments[^1].Span, $"'{arguments[^1].Span.Text}' starts from the long run itself, so it cannot stand inside '{call.Name}'");
        }

        ValueList<int> after = [.. fired.Select(symbol => symbol!.Index).Distinct()];
        return measure with { Expr = Restart(measure.Expr) };

        // The name of another measure would no longer stand for its body.
        Expr Restart(Expr expr) => expr.Replace(node => node switch
        {
            Query query => new Started(after, query),
            Named named when named.Dependence.HasFlag(Dependence.Query) => Restart(named.Body),
            _ => null,
        });
    }

    private List<Syntax> FamilyOf(Syntax written, Scope scope) =>
        written is NameSyntax name && expressions.Names.TransitionsUnder(name, scope) is { Count: > 0 } members ? [.. members] : [written];

    private Bound TimeOf(string function, Syntax written, Scope scope)
    {
        Bound time = expressions.Number(written, scope.ForConstant($"the time, which is the first argument of '{function}',"));
        return time switch
        {
            { IsConstant: false } => time,
            { Value: double.PositiveInfinity } when function is not ("reached_by" or "accumulated" or "firings") => expressions.BadValue(
                written.Span,
                scope,
                $"the time of '{function}' must be finite{(function is "exceeds" or "response_within" ? "" : "; for the long run use steady, throughput or accumulated_until")}"),
            { Value: >= 0 } => time with { Value = Math.Abs(time.Value) },
            _ => expressions.BadValue(written.Span, scope, $"the time of '{function}' must not be negative, but it is {ExpressionBinder.Show(time.Value)}"),
        };
    }

    private Bound ProbabilityOf(string function, Syntax written, Scope scope)
    {
        Bound probability = expressions.Number(written, scope.ForConstant($"the probability, which is the first argument of '{function}',"));

        // A time has a least value, 0, and an expression has none.
        bool takesZero = function != "steady_quantile";
        string range = takesZero ? "from 0 to 1" : "above 0 and at most 1", hint = probability.Value is > 1 and <= 100 ? $"; for a percentile write {Numbers.Short(probability.Value / 100, 12)}" : "";
        return probability is { IsConstant: false } or { Value: > 0 and <= 1 } || (takesZero && probability.Value == 0)
            ? probability
            : expressions.BadValue(written.Span, scope, $"the probability of '{function}' must be {range}, but it is {ExpressionBinder.Show(probability.Value)}{hint}");
    }

    private Bound LimitOf(Syntax written, Scope scope) => expressions.Number(written, scope.ForConstant("the limit, which is the last argument of 'exceeds',")) switch
    {
        { IsConstant: true, Value: double.NaN } => expressions.BadValue(written.Span, scope, "the limit of 'exceeds' is not a number"),
        var limit => limit,
    };

    private Bound SwitchOf(string label, Syntax written, Scope scope) => expressions.Number(written, scope.ForConstant($"'{label}'")) switch
    {
        { IsConstant: true, Value: not (0 or 1) } => expressions.BadValue(written.Span, scope, $"'{label}' must be true or false"),
        var truth => truth,
    };

    // A place, or all those of an array, as the sum of their tokens.
    private Bound PlacesOf(Syntax written, Scope scope)
    {
        if (((written as CountSyntax)?.Place ?? written) is not NameSyntax name)
        {
            return expressions.Error(written.Span, $"expected the name of a place, but found '{written.Span.Text}'; list the places with commas");
        }

        Bound tokens = expressions.Names.Count(name, scope);
        return tokens.Expr.Fold().Nodes().Any(node => node is Item) ? expressions.Error(written.Span, $"the index of '{written.Span.Text}' must be a constant here") : tokens;
    }

    private Bound Rate(Syntax written, Scope scope) => Bound.Join(BinaryOperator.Add, [.. FamilyOf(written, scope).Select(member =>
    {
        if (Enabled(member, scope) is var enabled && enabled.Has(Traits.Failed | Traits.Skipped | Traits.Early))
        {
            return enabled;
        }

        Transition transition = transitions[TransitionOf(member, scope)!.Index]!;
        return transition.Timing is not ExponentialTiming timing
            ? expressions.Error(written.Span, $"'{transition.Name}' is not exponential, so it has no rate; throughput({transition.Name}) counts its firings")
            : timing.Rate.ReadsTime() ? expressions.Error(written.Span, $"the rate of '{transition.Name}' reads 'time', so the marking does not give it")
            : Bound.Over(new Named($"rate({transition.Name})", Service.RateOf(transition)), double.NaN, enabled, enabled);
    })]);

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
