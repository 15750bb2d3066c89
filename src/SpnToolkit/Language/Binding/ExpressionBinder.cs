using System.Runtime.CompilerServices;
using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Turns written expressions into those of the net, within the <see cref="Limits"/>.</summary>
internal sealed class ExpressionBinder
{
    // Up to here a chain is grouped exactly as written; a longer one is balanced.
    private const int LongestPlainChain = 32;

    private readonly FunctionBinder functions;
    private long steps;
    private int depth;

    public ExpressionBinder(SymbolTable symbols, DiagnosticList diagnostics, List<Transition?> transitions)
    {
        Diagnostics = diagnostics;
        (Lookup, Names, Parts) = (new NameLookup(this, symbols), new NameBinder(this, symbols), new PartBinder(this, symbols));
        Aggregates = new AggregateBinder(this);
        functions = new FunctionBinder(this, new QueryBinder(this, transitions), symbols);
    }

    public DiagnosticList Diagnostics { get; }

    public NameLookup Lookup { get; }

    public NameBinder Names { get; }

    public PartBinder Parts { get; }

    public AggregateBinder Aggregates { get; }

    public Bound Number(Syntax syntax, Scope scope) => NumberOrList(syntax, scope) is var bound && bound.Items is null
        ? bound
        : Error(syntax.Span, $"'{syntax.Span.Text}' is a list, but one number is needed here"
            + (syntax is NameSyntax name ? $"; pick an item, as in '{name.Span.Text}[0]'" : ""));

    public Bound NumberOrList(Syntax syntax, Scope scope)
    {
        Spend(syntax.Span, 1);
        Descend(syntax.Span);
        Bound bound = syntax switch
        {
            NumberSyntax number => Bound.Of(number.Value),
            NameSyntax name => Allowed(name.Span, Names.Value(name, scope), scope),
            CountSyntax count => Allowed(count.Span, Names.Count(count.Place, scope), scope),
            UnarySyntax unary => Bound.Apply(unary.Operator, Number(unary.Operand, scope)),
            ChainSyntax chain => chain.Operators[0] is BinaryOperator.And or BinaryOperator.Or ? Logic(chain, scope) : Arithmetic(chain, scope),
            CallSyntax call => functions.Bind(call, scope),
            ListSyntax list => List(list, scope),
            AllSyntax => Error(syntax.Span, "'all' stands only before the place of an input; for the number of tokens write '#'"),
            TextSyntax => Error(syntax.Span, "a number is needed here, not text"),
            FunctionSyntax => Error(syntax.Span, "a number is needed here; write '>=' to compare, since '=>' makes a function for a timing such as cdf"),
            _ => Error(syntax.Span, "a range can only be the first argument of sum, count, any, every, min or max"),
        };
        if (syntax is UnarySyntax { Operator: UnaryOperator.Not } or ChainSyntax { Operators: [<= BinaryOperator.GreaterOrEqual, ..] })
        {
            bound = MeanComparison.Check(syntax, bound, scope, Diagnostics);
        }

        depth--;
        CheckSize(syntax.Span, bound.Size);
        return bound.Depth <= Limits.ExpressionDepth ? bound : throw TooDeep(syntax.Span);
    }

    /// <summary>Follows a name to another, within the limit of depth.</summary>
    public T Nested<T>(TextSpan span, Func<T> follow)
    {
        Descend(span);
        T result = follow();
        depth--;
        return result;
    }

    /// <summary>The sizes in the declaration of an array; null after an error.</summary>
    public int[]? Sizes(NameSyntax target, Scope scope)
    {
        const string Purpose = "the size of an array";
        if (target.Indices.Length > Limits.Nesting)
        {
            throw Diagnostics.Fatal(target.Span, $"this array is too large: it may have at most {Numbers.Count(Limits.Nesting)} indices");
        }

        int[] sizes = Array.ConvertAll(target.Indices, size => TokenCount(size, Number(size, scope.ForConstant(Purpose)), scope, Purpose).Whole ?? -1);
        return sizes.Contains(-1) ? null : sizes;
    }

    /// <summary>Binds numbers of which there may be any count, so that a decimal comma would not show as one too many.</summary>
    public Bound[] Several(Syntax[] items, Scope scope, bool mayBeLists = false)
    {
        if (items.Length > 2 && ListSyntax.SplitNumber(items) is { } split)
        {
            Diagnostics.Warn(split, $"{split.DecimalCommaAdvice}; it is read as two numbers");
        }

        return Array.ConvertAll(items, item => mayBeLists ? NumberOrList(item, scope) : Number(item, scope));
    }

    /// <summary>A constant that must be whole; null after an error, or where it is never evaluated and is not whole.</summary>
    public int? Whole(Syntax syntax, Scope scope, string purpose) => Whole(syntax, Number(syntax, scope.ForConstant(purpose)), scope, purpose);

    public int? Whole(Syntax syntax, Bound bound, Scope scope, string purpose)
    {
        if (bound is { IsConstant: true, Whole: null })
        {
            string needed = Math.Abs(bound.Value) > int.MaxValue ? $"at most {Numbers.Count(int.MaxValue)} in size" : "a whole number";
            BadValue(syntax.Span, scope, $"{purpose} must be {needed}, but it is {Show(bound.Value)}");
        }

        return bound.Whole;
    }

    /// <summary>Checks that a constant is a number of tokens, and removes rounding such as that of 0.1 * 30.</summary>
    public Bound TokenCount(Syntax syntax, Bound bound, Scope scope, string purpose) => Whole(syntax, bound, scope, purpose) switch
    {
        null => Missing(scope),
        < 0 => BadValue(syntax.Span, scope, $"{purpose} must not be negative, but it is {Show(bound.Value)}"),
        int count => count == bound.Value ? bound : Bound.Of(count),
    };

    /// <summary>A value for a message, with enough digits to see that it is not whole.</summary>
    public static string Show(double value) => double.IsNaN(value) ? "not a number" : Numbers.Short(value, 15);

    public Bound Error(TextSpan span, string message)
    {
        Diagnostics.Error(span, message);
        return Bound.Failed;
    }

    /// <summary>A fault in a value, as against a name; it is none where the value is never computed.</summary>
    public Bound BadValue(TextSpan span, Scope scope, string message) => scope.Reach == Reach.Never ? Bound.Skipped : Error(span, message);

    /// <summary>Stands for something that could not be bound, the reason being reported already or not worth reporting.</summary>
    public static Bound Missing(Scope scope) => scope.Reach == Reach.Never ? Bound.Skipped : Bound.Failed;

    /// <summary>Refuses what depends on something that has no value in this scope.</summary>
    public Bound Allowed(TextSpan span, Bound bound, Scope scope)
    {
        Traits refused = bound.Traits & Traits.Varying & ~scope.Allowed;
        if (refused == Traits.None || bound.Has(Traits.Failed))
        {
            return bound;
        }

        string text = span.Text;
        return Error(span, refused switch
        {
            _ when refused.HasFlag(Traits.Time) => $"{scope.Purpose} cannot use '{text}': unless it is declared, 'time' is the model's clock, which only the rate of an 'exp' transition can read",
            _ when scope.Allowed.HasFlag(Traits.Query) =>
                $"'{text}' reads the marking, so a measure must say when: write steady({text}) for the long run, or at(time, {text})",
            _ when refused.HasFlag(Traits.Query) && scope.IsInQuery => $"measure functions do not nest, so '{text}' cannot stand inside one",
            _ when !scope.Allowed.HasFlag(Traits.Marking) =>
                $"{scope.Purpose} must be a constant, but '{text}' "
                + (refused.HasFlag(Traits.Query) ? "is a result" : refused == Traits.Variable ? "varies" : "reads the marking"),
            _ when refused.HasFlag(Traits.Query) => $"{scope.Purpose} cannot use '{text}': a measure function belongs in a measure",
            _ => $"{scope.Purpose} cannot use '{text}': enabled(...) belongs in a measure; write out the condition on the places",
        });
    }

    public void Spend(TextSpan span, long count)
    {
        if ((steps += count) > Limits.BindingSteps)
        {
            throw Diagnostics.Fatal(span, $"the model is too large: its loops and sums expand to over {Numbers.Count(Limits.BindingSteps)} terms");
        }
    }

    public void CheckSize(TextSpan span, long size)
    {
        if (size > Limits.ExpressionSize)
        {
            throw Diagnostics.Fatal(
                span, $"this expression is too large: with its names and sums written out, it has over {Numbers.Count(Limits.ExpressionSize)} terms");
        }
    }

    private void Descend(TextSpan span)
    {
        if (++depth > Limits.ExpressionDepth || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw TooDeep(span);
        }
    }

    private Bound List(ListSyntax list, Scope scope)
    {
        Bound[] items = Several(list.Items, scope, mayBeLists: true);
        if (!Array.Exists(items, item => item.Items is not null))
        {
            return Bound.List(items);
        }

        // Naming a list copies it, so rows that are used again and again count in full.
        Bound rows = Bound.List(items);
        Spend(list.Span, Count(rows));
        return Array.FindIndex(items, item => item.Items is null) is >= 0 and var stray
            ? items[stray].Has(Traits.Failed | Traits.Skipped) ? items[stray] : Error(list.Items[stray].Span, "the other items of this list are lists, so this must be one too")
            : rows;

        static long Count(Bound value) => 1 + (value.Items?.Sum(Count) ?? 0);
    }

    private ModelException TooDeep(TextSpan span) =>
        Diagnostics.Fatal(
            span, $"this is nested too deeply: with the names that it uses written out, the limit is {Numbers.Count(Limits.ExpressionDepth)} levels");

    private Bound Logic(ChainSyntax chain, Scope scope)
    {
        BinaryOperator op = chain.Operators[0];
        var operands = new List<Bound>(chain.Operands.Length);
        Scope rest = scope;
        foreach (Syntax syntax in chain.Operands)
        {
            Bound operand = Number(syntax, rest);
            operands.Add(operand.Has(Traits.Skipped) && scope.Reach != Reach.Never ? Bound.Of(0) : operand);
            rest = rest.Where(operand, op == BinaryOperator.And);
        }

        return Group(chain, [.. operands]);
    }

    private Bound Arithmetic(ChainSyntax chain, Scope scope)
    {
        if (chain.Operators is [<= BinaryOperator.GreaterOrEqual, _, ..])
        {
            Diagnostics.Warn(chain.Span, "the first comparison gives 0 or 1, and that is what the second compares; for a range write 'a < x && x < b'");
        }

        var operands = new Bound[chain.Operands.Length];
        for (int i = 0; i < operands.Length; i++)
        {
            operands[i] = Number(chain.Operands[i], scope);
        }

        return Group(chain, operands);
    }

    private static Bound Group(ChainSyntax chain, Bound[] operands)
    {
        BinaryOperator[] operators = chain.Operators;
        if (operands.Length > LongestPlainChain && operators[0] is BinaryOperator.Add or BinaryOperator.Subtract)
        {
            return Bound.Join(
                BinaryOperator.Add,
                [.. operands.Select((term, i) => i > 0 && operators[i - 1] == BinaryOperator.Subtract ? Bound.Apply(UnaryOperator.Negate, term) : term)]);
        }

        if (operands.Length > LongestPlainChain && operators.All(op => op is BinaryOperator.And or BinaryOperator.Or or BinaryOperator.Multiply))
        {
            return Bound.Join(operators[0], operands);
        }

        Bound result = operands[0];
        for (int i = 1; i < operands.Length; i++)
        {
            result = Bound.Apply(operators[i - 1], result, operands[i]);
        }

        return result;
    }
}
