using SpnToolkit.Distributions;
using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Binds the timings of transitions, and checks the arguments that are constant.</summary>
internal sealed class TimingBinder(ExpressionBinder expressions, TimingRegistry registry, ModelSource source)
{
    // A loop passes the same text many times.
    private readonly Dictionary<CallSyntax, MatchedArguments?> matches = new(ReferenceEqualityComparer.Instance);

    /// <summary>The timing, or null after an error. Its rate or weight is added to <paramref name="parts"/>.</summary>
    public TransitionTiming? Bind(Symbol transition, Scope scope, List<Bound> parts) =>
        Bind(((TransitionDeclaration)transition.Declaration).Timing, $" of transition '{transition.Name}'", scope, parts);

    public bool HasInnerState(string timing) => registry.FindStateful(timing) is not null;

    /// <summary>The distribution of a constant timing that belongs to no transition, and its <c>phases</c>; null after an error.</summary>
    /// <param name="call">The timing.</param>
    /// <param name="of">What it belongs to, as words that follow its name in a message.</param>
    /// <param name="scope">Where it stands.</param>
    public (Distribution Delay, int? Phases)? Delay(CallSyntax call, string of, Scope scope)
    {
        List<Bound> parts = [];
        switch (Bind(call, of, scope, parts))
        {
            case var timing when timing is null || parts.Exists(part => part.Has(Traits.Failed)):
                return null;
            case GeneralTiming general when (general.Speed?.Evaluate([]) ?? 1) is > 0 and var speed:
                return (ScaledDistribution.Of(general.CreateDistribution(), speed), general.Phases);
            case ExponentialTiming exponential when exponential.Rate.Evaluate([]) is > 0 and var rate:
                return (new Gamma(1, rate), null);
            case var other:
                expressions.Error(call.Span, other switch
                {
                    ImmediateTiming => "'immediate' has no delay, and so no distribution",
                    InnerStateTiming => $"the delays of '{call.Name}' depend on its inner state, so it has no one distribution",
                    _ => $"a {(other is GeneralTiming ? "speed" : "rate")} of 0 never fires, so there is no delay",
                });
                return null;
        }
    }

    private TransitionTiming? Bind(CallSyntax call, string of, Scope scope, List<Bound> parts)
    {
        StatefulTiming? stateful = registry.FindStateful(call.Name);
        Timing? general = call.Name is "immediate" or "exp" ? null : stateful?.Signature ?? registry.Find(call.Name);
        if (!matches.TryGetValue(call, out MatchedArguments? match))
        {
            matches[call] = match = Match(call, general);
        }

        if (match is null)
        {
            return null;
        }

        var site = new Site(of, call, match.Values, scope, parts);
        return call.Name switch
        {
            "immediate" => new ImmediateTiming(Weight(site), Priority(site), site.Values.ContainsKey("weight")),
            "exp" => Exponential(site),
            _ when stateful is not null => InnerState(site, stateful, match.Form),
            _ => General(site, general!, general!.Forms[match.Form]),
        };
    }

    private MatchedArguments? Match(CallSyntax call, Timing? general)
    {
        // These would fit, with the digits after the comma as servers, a weight or a priority.
        if (call is { Name: "exp" or "det", Arguments: [_, _, ..] } or { Name: "immediate", Arguments: [{ Value: NumberSyntax { Value: 0 } }, _, ..] }
            && call.Arguments is [{ Label: null }, { Value.Span: { FollowsDecimalComma: true } fraction }, ..]
            && call.Arguments is not [_, _, { Value.Span.FollowsDecimalComma: true }, ..])
        {
            expressions.Error(fraction, $"{fraction.DecimalCommaAdvice}; for two arguments put a space after the comma");
            return null;
        }

        ArgumentMatcher? matcher = call.Name switch
        {
            "immediate" => new(call, [[new TimingParameter("weight", Default: 1), new TimingParameter("priority", Default: 1)]], [], 0),
            "exp" => new(call, [["rate"], ["mean"]], ["servers"], 1),
            _ when general is null => null,
            _ => new(call, [.. general.Forms.Select(form => form.Parameters)], Options(general), call.Name == "det" ? 2 : 0),
        };
        if (matcher is null)
        {
            expressions.Diagnostics.Error(
                call.Callee.Span, $"unknown timing '{call.Name}'{Hint(call.Callee)}", Remedy.Set(nameof(BindSettings.Timings), purpose: "if it comes from a plug-in"));
        }

        return matcher?.Match(expressions.Diagnostics);
    }

    // A timing that has an argument named servers or speed in any form keeps the word for itself.
    private string[] Options(Timing timing)
    {
        (string[] always, string[] unlessTaken) = HasInnerState(timing.Name) ? ([], ["speed"]) : ((string[])["weight", "priority", "phases"], (string[])["servers", "speed"]);
        return [.. always, .. unlessTaken.Where(name => !timing.Forms.Any(form => form.Parameters.Any(parameter => parameter.Name == name)))];
    }

    private string Hint(NameSyntax written)
    {
        string name = written.Name;
        string[] known = ["immediate", "exp", .. registry.Timings.Select(timing => timing.Name), .. registry.StatefulTimings.Select(timing => timing.Name)];
        string? near = Spelling.Nearest(name, known) ?? known.FirstOrDefault(other => name.Length >= 3
            && (name.StartsWith(other, StringComparison.OrdinalIgnoreCase) || other.StartsWith(name, StringComparison.OrdinalIgnoreCase)));
        return near is null ? $"; the timings are {string.Join(", ", known)}" : expressions.Diagnostics.Suggest(written.Word, near);
    }

    private Expr Weight(Site site) => Option(site, "weight", value => value >= 0 && double.IsFinite(value), "be finite and not negative");

    private Expr Priority(Site site) => Option(site, "priority", double.IsFinite, "be finite");

    private ExponentialTiming Exponential(Site site)
    {
        Site timed = site.Scope.Allowed.HasFlag(Traits.Marking) ? site with { Scope = site.Scope with { Allowed = site.Scope.Allowed | Traits.Time } } : site;
        return new ExponentialTiming(
            site.Values.ContainsKey("mean")
                ? new Binary(BinaryOperator.Divide, Expr.One, Option(timed, "mean", value => value > 0 && double.IsFinite(1 / value), "be above 0"))
                : Option(timed, "rate", value => value >= 0 && double.IsFinite(value), "be finite and not negative"),
            Servers(site));
    }

    private Expr Servers(Site site) =>
        Option(site, "servers", value => Arc.ToCount(value) >= 0 || double.IsPositiveInfinity(value), "be a whole number that is not negative, or inf");

    private Expr Speed(Site site) => Option(site, "speed", value => value >= 0 && double.IsFinite(value), "be finite and not negative");

    // A number that is 1 unless it is given.
    private Expr Option(Site site, string name, Func<double, bool> isValid, string requirement)
    {
        if (site.Option(name) is not { } written)
        {
            return Expr.One;
        }

        Bound bound = expressions.Number(written, site.Scope);
        if (bound.IsConstant && !isValid(bound.Value))
        {
            bound = expressions.BadValue(
                written.Span, site.Scope, $"the {name}{site.Of} must {requirement}, but it is {ExpressionBinder.Show(bound.Value)}");
        }

        site.Parts.Add(bound);
        return bound.Has(Traits.Skipped) ? Expr.One : bound.Expr;
    }

    private (ValueList<Argument> Arguments, Traits Traits) Arguments(Site site, TimingForm form)
    {
        Traits traits = Traits.None;
        var arguments = new List<Argument>();
        foreach (TimingParameter parameter in form.Parameters)
        {
            (Argument argument, Bound bound) = site.Values.TryGetValue(parameter.Name, out Syntax? written)
                ? Argument(site, parameter, written)
                : (new NumberArgument(new Constant(parameter.Default!.Value)), Bound.One);
            traits |= bound.Traits;
            arguments.Add(argument);
        }

        return ([.. arguments], traits);
    }

    private TransitionTiming? InnerState(Site site, StatefulTiming kind, int index)
    {
        TimingForm form = kind.Signature.Forms[index];
        ((ValueList<Argument> arguments, Traits traits), Expr speed) = (Arguments(site, form), Speed(site with { Taken = form.Parameters }));
        InnerProcess? process = null;
        if (traits.HasFlag(Traits.Marking))
        {
            expressions.Error(site.Call.Span, $"the arguments of '{kind.Name}' cannot read the marking; its 'speed' can, and scales all its rates");
        }
        else if ((traits & (Traits.Failed | Traits.Skipped)) == 0)
        {
            Attempt(site, () => process = kind.Create(index, source.Distributions.ValuesOf(form, arguments)));
        }

        return process is not null ? new InnerStateTiming(kind, form, arguments, process, speed)
            : site.Scope.Reach == Reach.Never ? new ExponentialTiming(Expr.Zero, Expr.One)
            : null;
    }

    private GeneralTiming? General(Site site, Timing timing, TimingForm form)
    {
        (ValueList<Argument> arguments, Traits traits) = Arguments(site, form);

        // An argument of the timing itself takes its name away from the option.
        Site options = site with { Taken = form.Parameters };
        var general = new GeneralTiming(timing, form, arguments, Weight(options), Priority(options), Phases(options))
        {
            Servers = options.Option("servers") is null ? null : Servers(options),
            Speed = options.Option("speed") is null ? null : Speed(options),
            Distributions = new(source.Distributions),
        };
        bool isUsable = (traits & (Traits.Failed | Traits.Skipped)) == 0 && (traits.HasFlag(Traits.Marking) || Check(site, general));

        // What is never enabled may have any arguments, and is then given a clock that never runs out.
        return isUsable ? general
            : site.Scope.Reach != Reach.Never ? null
            : new GeneralTiming(
                Deterministic.Timing, Deterministic.Timing.Forms[0], [new NumberArgument(new Constant(double.PositiveInfinity))], Expr.One, Expr.One, null);
    }

    private bool Check(Site site, GeneralTiming timing) => Attempt(site, () =>
    {
        if (timing.CreateDistribution().Warnings is { Count: > 0 } doubts)
        {
            expressions.Diagnostics.Warn(site.Call.Span, string.Join("; ", doubts.Select(doubt => doubt.Location is null ? doubt.Message : $"{doubt.Location}: {doubt.Message}")));
        }
    });

    // Runs a timing's own code, and reports what that finds wrong with the arguments.
    private bool Attempt(Site site, Action create)
    {
        try
        {
            create();
            return true;
        }
        catch (ArgumentException failure)
        {
            TextSpan span = site.Values.GetValueOrDefault(TimingArguments.Blamed(failure) ?? "")?.Span ?? site.Call.Span;
            expressions.BadValue(span, site.Scope, $"{site.Call.Name}{site.Of}: {failure.Message}{site.Call.DecimalCommaHint}");
        }
        catch (ModelException failure)
        {
            Report(site, failure);
        }

        return false;
    }

    private void Report(Site site, ModelException failure)
    {
        Diagnostic fault = failure.Diagnostics[0];
        string place = fault.Location is { } location && location.File != site.Call.Span.File.Path ? $"{location}: " : "";
        expressions.BadValue(site.Call.Span, site.Scope, $"{site.Call.Name}{site.Of}: {place}{fault.Message}");
    }

    private int? Phases(Site site)
    {
        const string Purpose = "the number of phases";
        Syntax? written = site.Option("phases");
        int? phases = written is null ? null : expressions.Whole(written, site.Scope, Purpose);
        if (phases < 1)
        {
            expressions.BadValue(written!.Span, site.Scope, $"{Purpose} must be at least 1, but it is {Numbers.Exact(phases.Value)}");
            return null;
        }

        return phases;
    }

    private (Argument Argument, Bound Bound) Argument(Site site, TimingParameter parameter, Syntax written)
    {
        switch (parameter.Kind, written)
        {
            case (ArgumentKind.Number, _):
                Bound number = expressions.Number(written, site.Scope);
                return (new NumberArgument(number.Expr), number);
            case (ArgumentKind.List, _):
                Bound list = expressions.NumberOrList(written, site.Scope);
                return IsRow(list) || list.Has(Traits.Failed) ? (Row(list), list) : Refuse("a list, such as [1, 2]");
            case (ArgumentKind.Matrix, _):
                Bound matrix = expressions.NumberOrList(written, site.Scope);
                return (matrix.Items is [var first, ..] rows && Array.TrueForAll(rows, row => IsRow(row) && row.Items!.Length == first.Items!.Length))
                    || matrix.Has(Traits.Failed)
                    ? (new MatrixArgument([.. (matrix.Items ?? []).Select(Row)]), matrix)
                    : Refuse("a matrix, as a list of rows of one length, such as [[1, 2], [3, 4]]");
            case (ArgumentKind.Function, FunctionSyntax function):
                Bound variable = FunctionBinder.NewVariable(function.Variable, site.Scope);
                Bound body = expressions.Number(function.Body, site.Scope.With(function.Variable, variable));
                return (new FunctionArgument((Variable)variable.Expr, body.Expr), body);
            case (ArgumentKind.Function, _):
                return Refuse("a function, such as t => 1 - exp(-t)");
            case (ArgumentKind.Text, TextSyntax text):
                return (new TextArgument(text.Value, text.Value), Bound.One);
            case (ArgumentKind.File, TextSyntax text):
                return DataFile(site, text);
            default:
                return Refuse("text in double quotes");
        }

        static bool IsRow(Bound list) => list.Items is [] or [{ Items: null }, ..];

        static ListArgument Row(Bound list) => new([.. (list.Items ?? []).Select(item => item.Expr)]);

        (Argument, Bound) Refuse(string kind) =>
            (new NumberArgument(Expr.Zero), expressions.Error(written.Span, $"'{parameter.Name}' of '{site.Call.Name}' must be {kind}"));
    }

    private (Argument, Bound) DataFile(Site site, TextSyntax text)
    {
        string path = text.Span.File.Beside(text.Value);
        try
        {
            return (new TextArgument(text.Value, path, source.HashOf(path, text.Span)), Bound.One);
        }
        catch (ModelException failure)
        {
            return (new TextArgument(text.Value, path), expressions.BadValue(text.Span, site.Scope, failure.Diagnostics[0].Message));
        }
    }

    private sealed record Site(string Of, CallSyntax Call, Dictionary<string, Syntax> Values, Scope Scope, List<Bound> Parts)
    {
        public IReadOnlyList<TimingParameter> Taken { get; init; } = [];

        public Syntax? Option(string name) => Values.TryGetValue(name, out Syntax? value) && Taken.All(parameter => parameter.Name != name) ? value : null;
    }
}
