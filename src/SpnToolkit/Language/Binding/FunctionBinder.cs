using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Binds the calls in expressions.</summary>
internal sealed class FunctionBinder(ExpressionBinder expressions, QueryBinder queries, SymbolTable symbols)
{
    private static readonly string[] Functions =
        ["if", "min", "max", "abs", "floor", "ceil", "round", "mod", "sqrt", "exp", "log", "erfc", "sum", "count", "any", "every"];

    /// <summary>A variable whose name no enclosing one has.</summary>
    public static Bound NewVariable(string name, Scope scope)
    {
        for (Local? local = scope.Locals; local is not null; local = local.Outer)
        {
            if (local.Value.Expr is Variable outer && outer.Name == name)
            {
                return NewVariable(name + "_", scope);
            }
        }

        return new Bound(new Variable(name), Traits.Variable);
    }

    public Bound Bind(CallSyntax call, Scope scope)
    {
        if (Signature(call.Name) is not var (least, most, shape))
        {
            return Unknown(call, scope);
        }

        if (LabelFault(call, shape) is var (span, fault))
        {
            return expressions.Error(span, fault);
        }

        Syntax[] arguments = [.. call.Arguments.Where(argument => argument.Label is null).Select(argument => argument.Value)];
        if (arguments.Length < least || arguments.Length > most)
        {
            string count = Numbers.Exact(least) + (most == least ? "" : most == least + 1 ? $" or {Numbers.Exact(most)}" : " or more");
            return expressions.Error(
                call.Span,
                $"'{call.Name}' takes {count} argument{(most == 1 ? "" : "s")}, as in {shape}, "
                    + $"but has {Numbers.Exact(arguments.Length)}{call.DecimalCommaHint}");
        }

        return call.Name switch
        {
            "if" => If(arguments, scope),
            "sum" or "count" or "any" or "every" => expressions.Aggregates.Bind(call, scope),
            "min" or "max" when arguments is [DomainSyntax, _] => expressions.Aggregates.Bind(call, scope),
            "min" or "max" or "mod" => Bound.Join(
                call.Name switch { "min" => BinaryOperator.Min, "max" => BinaryOperator.Max, _ => BinaryOperator.Mod },
                expressions.Several(arguments, scope)),
            _ when UnaryFunction(call.Name) is { } op => Bound.Apply(op, expressions.Number(arguments[0], scope)),
            _ => Query(call, arguments, scope),
        };
    }

    private static UnaryOperator? UnaryFunction(string name) => name switch
    {
        "abs" => UnaryOperator.Abs,
        "floor" => UnaryOperator.Floor,
        "ceil" => UnaryOperator.Ceil,
        "round" => UnaryOperator.Round,
        "sqrt" => UnaryOperator.Sqrt,
        "exp" => UnaryOperator.Exp,
        "log" => UnaryOperator.Log,
        "erfc" => UnaryOperator.Erfc,
        _ => null,
    };

    private static (int Least, int Most, string Shape)? Signature(string name) => name switch
    {
        "if" => (3, 3, "if(condition, a, b)"),
        "sum" => (2, 2, "sum(i in 0..N-1, term)"),
        "count" or "any" or "every" => (2, 2, $"{name}(i in 0..N-1, condition)"),
        "min" or "max" => (2, int.MaxValue, $"{name}(a, b)"),
        "mod" => (2, 2, "mod(a, b)"),
        _ when UnaryFunction(name) is not null => (1, 1, $"{name}(x)"),
        _ => QueryBinder.Signature(name),
    };

    private Bound Unknown(CallSyntax call, Scope scope) => expressions.Error(call.Callee.Span, call.Name switch
    {
        "not" => "write '!' for 'not'",
        "pow" => "unknown function 'pow'; write a power as a^b",
        "ln" => "unknown function 'ln'; did you mean 'log'?",
        _ when symbols.Modules.ContainsKey(call.Name) => $"'{call.Name}' is a module, not a function; declare a part, as in 'part x = {call.Span.Text}'",
        _ when expressions.Lookup.Find(call.Callee, scope).Symbol is { } symbol =>
            $"'{call.Name}' is {symbol.Declaration.ANoun}, not a function; an index goes in square brackets, and a product needs its '*'",
        _ => $"unknown function '{call.Name}'{expressions.Diagnostics.Hint(call.Callee, [.. Functions, .. QueryBinder.Functions])}",
    });

    private Bound If(Syntax[] arguments, Scope scope)
    {
        Bound condition = expressions.Number(arguments[0], scope.Measure is null ? scope : scope with { IsDecision = true });
        Bound then = expressions.Number(arguments[1], scope.Where(condition, true));
        Bound otherwise = expressions.Number(arguments[2], scope.Where(condition, false));
        if (!then.Has(Traits.Query) && !otherwise.Has(Traits.Query))
        {
            condition = MeanComparison.Check(arguments[0], condition with { Traits = condition.Traits & ~Traits.Verdict }, scope, expressions.Diagnostics);
        }

        Bound taken = condition.Value != 0 ? then : otherwise;
        Bound whole = Bound.Over(new Conditional(condition.Expr, then.Expr, otherwise.Expr), taken.Value, condition, then, otherwise);
        return condition.IsConstant && whole.Has(Traits.Skipped) ? taken with { Traits = taken.Traits | condition.Traits } : whole;
    }

    // A family of transitions that is named without its indices fires whenever one of them does.
    private Bound Query(CallSyntax call, Syntax[] arguments, Scope scope)
    {
        int position = call.Name switch { "throughput" => 0, "firings" => 1, _ => -1 };
        return position >= 0 && arguments[position] is NameSyntax name && expressions.Names.TransitionsUnder(name, scope) is { Count: > 0 } members
            ? Bound.Join(BinaryOperator.Add, [.. members.Select(member => queries.Bind(call, [.. arguments[..position], member, .. arguments[(position + 1)..]], scope))])
            : queries.Bind(call, arguments, scope);
    }

    private (TextSpan Span, string Message)? LabelFault(CallSyntax call, string shape)
    {
        string[] known = QueryBinder.Labels(call.Name);
        foreach (ArgumentSyntax argument in call.Arguments.SkipWhile(argument => argument.Label is null))
        {
            string? fault = argument.Label switch
            {
                null => "an argument without a name cannot follow one with a name",
                _ when known.Length == 0 => $"write '==' to compare; '{call.Name}' takes its arguments by position, as in {shape}",
                var label when !known.Contains(label.Name) => $"'{call.Name}' has no argument '{label.Name}'"
                    + (expressions.Diagnostics.Hint(label, known) is { Length: > 0 } hint ? hint : $"; it takes {string.Join(", ", known)}, and '==' compares"),
                var label => ReferenceEquals(call.Named(label.Name), argument.Value) ? null : $"'{label.Name}' is given twice",
            };
            if (fault is not null)
            {
                return ((argument.Label ?? argument.Value).Span, fault);
            }
        }

        return null;
    }
}
