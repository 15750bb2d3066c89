using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Binds the calls in expressions.</summary>
internal sealed class FunctionBinder(ExpressionBinder expressions, QueryBinder queries, SymbolTable symbols)
{
    private static readonly string[] Functions = ["if", "min", "max", "abs", "floor", "ceil", "round", "mod", "sqrt", "exp", "log", "sum"];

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
            return Unknown(call);
        }

        if (call.Arguments.FirstOrDefault(argument => argument.Label is not null)?.Label is { } label)
        {
            return expressions.Error(label.Span, $"write '==' to compare; '{call.Name}' takes its arguments by position, as in {shape}");
        }

        if (call.Arguments.Length < least || call.Arguments.Length > most)
        {
            string count = Numbers.Exact(least) + (most == least ? "" : most == least + 1 ? $" or {Numbers.Exact(most)}" : " or more");
            return expressions.Error(
                call.Span,
                $"'{call.Name}' takes {count} argument{(most == 1 ? "" : "s")}, as in {shape}, "
                    + $"but has {Numbers.Exact(call.Arguments.Length)}{call.DecimalCommaHint}");
        }

        Syntax[] arguments = [.. call.Children];
        return call.Name switch
        {
            "if" => If(arguments, scope),
            "sum" => Sum(arguments, scope),
            "min" or "max" or "mod" => Bound.Join(
                call.Name switch { "min" => BinaryOperator.Min, "max" => BinaryOperator.Max, _ => BinaryOperator.Mod },
                expressions.Several(arguments, scope)),
            _ when UnaryFunction(call.Name) is { } op => Bound.Apply(op, expressions.Number(arguments[0], scope)),
            _ => queries.Bind(call, arguments, scope),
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
        _ => null,
    };

    private static (int Least, int Most, string Shape)? Signature(string name) => name switch
    {
        "if" => (3, 3, "if(condition, a, b)"),
        "sum" => (2, 2, "sum(i in 0..N-1, term)"),
        "min" or "max" => (2, int.MaxValue, $"{name}(a, b)"),
        "mod" => (2, 2, "mod(a, b)"),
        _ when UnaryFunction(name) is not null => (1, 1, $"{name}(x)"),
        _ => QueryBinder.Signature(name),
    };

    private Bound Unknown(CallSyntax call) => expressions.Error(call.Callee.Span, call.Name switch
    {
        "not" => "write '!' for 'not'",
        "pow" => "unknown function 'pow'; write a power as a^b",
        "ln" => "unknown function 'ln'; did you mean 'log'?",
        _ when symbols.Shared.TryGetValue(call.Name, out Symbol? symbol) =>
            $"'{call.Name}' is a {symbol.Declaration.Noun}, not a function; an index goes in square brackets, and a product needs its '*'",
        _ => $"unknown function '{call.Name}'{Spelling.Hint(call.Name, [.. Functions, .. QueryBinder.Functions])}",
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

    private Bound Sum(Syntax[] arguments, Scope scope)
    {
        const string Purpose = "the bound of a sum";
        if (arguments[0] is not RangeSyntax range)
        {
            return expressions.Error(arguments[0].Span, "a sum starts with its range, as in sum(i in 0..N-1, term)");
        }

        Scope bounds = scope.ForIndex(Purpose);
        Bound from = expressions.Number(range.From, bounds), to = expressions.Number(range.To, bounds);
        (int? first, int? last) = (expressions.Whole(range.From, from, scope, Purpose), expressions.Whole(range.To, to, scope, Purpose));
        if (from.Has(Traits.Varying) || to.Has(Traits.Varying))
        {
            Bound index = NewVariable(range.Variable, scope), term = expressions.Number(arguments[1], scope.With(range.Variable, index).Where(index, true));
            return Bound.Over(
                new Sum((Variable)index.Expr, from.Expr, to.Expr, term.Expr), double.NaN, from, to, term with { Traits = term.Traits & ~Traits.Variable });
        }

        if (first is null || last is null)
        {
            return ExpressionBinder.Missing(scope);
        }

        Traits traits = from.Traits | to.Traits;
        if (last < first)
        {
            // There is nothing to add, but a misspelt name in the term is still an error.
            expressions.Number(arguments[1], scope.With(range.Variable, from) with { Reach = Reach.Never });
            return Bound.Of(0) with { Traits = traits };
        }

        long count = (long)last - first.Value + 1;
        expressions.CheckSize(range.Span, 2 * count);
        expressions.Spend(range.Span, count);
        var terms = new Bound[count];
        long size = count;
        for (int i = 0; i < count; i++)
        {
            terms[i] = expressions.Number(arguments[1], scope.With(range.Variable, Bound.Of(first.Value + i)));
            expressions.CheckSize(range.Span, size += terms[i].Size);
        }

        Bound sum = Bound.Join(BinaryOperator.Add, terms);
        return sum with { Traits = sum.Traits | traits };
    }
}
