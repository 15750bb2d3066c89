using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Binds <c>sum</c>, <c>count</c>, <c>any</c>, <c>every</c>, <c>min</c> and <c>max</c> over a range or over parts.</summary>
internal sealed class AggregateBinder(ExpressionBinder expressions)
{
    private const string Purpose = "the bound of a sum";

    // A sum that stands in a loop or a module, and uses nothing that differs from one pass to the next, is bound once and shared.
    private readonly Dictionary<CallSyntax, Memo> memos = new(ReferenceEqualityComparer.Instance);

    public Bound Bind(CallSyntax call, Scope scope)
    {
        if (call.Arguments[0].Value is not DomainSyntax domain)
        {
            return expressions.Error(
                call.Arguments[0].Value.Span, $"'{call.Name}' starts with its range, as in {call.Name}(i in 0..N-1, ...), or its parts, as in {call.Name}(s in web, ...)");
        }

        if (!memos.TryGetValue(call, out Memo? memo))
        {
            memos[call] = memo = new Memo([.. FreeNames(call).Distinct()]);
        }

        object?[] key = [(scope.Allowed, scope.Reach, scope.IsInQuery, scope.IsDecision), .. memo.Names.Select(name => Meaning(name, scope))];
        if (memo.Value is not null && key.AsSpan().SequenceEqual(memo.Key))
        {
            return memo.Value;
        }

        Bound value = Aggregate(call.Name, domain, call.Arguments[1].Value, scope);
        (memo.Key, memo.Value) = (key, value.Has(Traits.Early) ? null : value);
        return value;
    }

    /// <summary>The scope of each term of a sum whose extent is constant; null if there is none to be had.</summary>
    public List<Scope>? Passes(DomainSyntax domain, Scope scope)
    {
        if (domain is RangeSyntax range)
        {
            return (expressions.Whole(range.From, scope, Purpose), expressions.Whole(range.To, scope, Purpose)) is (int first, int last)
                ? Passes(range, first, last, scope)
                : null;
        }

        NameSyntax name = ((PartsSyntax)domain).Parts;
        if (expressions.Lookup.Parts(name, scope) is not { } parts)
        {
            return null;
        }

        expressions.Spend(domain.Span, parts.Count);
        return [.. parts.Select(part => scope.With(domain.Variable, new Referent(part.Family, [.. NameLookup.WithIndices(name, part.Indices).Indices])))];
    }

    private static IEnumerable<string> FreeNames(Syntax node) => node switch
    {
        NameSyntax name => name.Children.SelectMany(FreeNames).Append(name.Root.Name),
        CountSyntax count => FreeNames(count.Place),
        CallSyntax { Arguments: [{ Value: DomainSyntax domain }, var term] } => FreeNames(domain).Concat(FreeNames(term.Value).Where(name => name != domain.Variable)),
        _ => node.Children.SelectMany(FreeNames),
    };

    private static Bound AsTruth(Bound term) => term.IsTruth ? term : Bound.Apply(BinaryOperator.NotEqual, term, Bound.Of(0));

    // Equal in two scopes only if the name means the same in both.
    private object Meaning(string name, Scope scope)
    {
        Symbol? member = scope.Owner?.Shared.GetValueOrDefault(name);
        return (
            scope.Find(name),
            member?.Kind == DeclarationKind.Argument ? expressions.Lookup.ReferentOf(member) : (object?)member,
            scope.Owner?.MeasureFamilies.GetValueOrDefault(name),
            scope.Measure?.Declaration.Name == name ? scope.Measure : null);
    }

    private List<Scope> Passes(RangeSyntax range, int first, int last, Scope scope)
    {
        long count = Math.Max(0, (long)last - first + 1);
        expressions.Spend(range.Span, count);
        return [.. Enumerable.Range(0, (int)count).Select(i => scope.With(range.Variable, Bound.Of(first + i)))];
    }

    private Bound Aggregate(string function, DomainSyntax domain, Syntax term, Scope scope)
    {
        if (domain is not RangeSyntax range)
        {
            return Passes(domain, scope) is { } parts ? Unrolled(function, term, parts, Traits.None) : ExpressionBinder.Missing(scope);
        }

        Scope bounds = function is "min" or "max" ? scope.ForConstant($"the bound of '{function}'") : scope.ForIndex(Purpose);
        Bound from = expressions.Number(range.From, bounds), to = expressions.Number(range.To, bounds);
        (int? first, int? last) = (expressions.Whole(range.From, from, scope, Purpose), expressions.Whole(range.To, to, scope, Purpose));
        if (from.Has(Traits.Varying) || to.Has(Traits.Varying))
        {
            Bound index = FunctionBinder.NewVariable(range.Variable, scope);
            return Varying(function, index, from, to, expressions.Number(term, scope.With(range.Variable, index).Where(index, true)));
        }

        if (first is null || last is null)
        {
            return ExpressionBinder.Missing(scope);
        }

        if (last < first)
        {
            // There is nothing to add, but a misspelt name in the term is still an error.
            expressions.Number(term, scope.With(range.Variable, from) with { Reach = Reach.Never });
        }

        return Unrolled(function, term, Passes(range, first.Value, last.Value, scope), from.Traits | to.Traits);
    }

    private static Bound Varying(string function, Bound index, Bound from, Bound to, Bound term)
    {
        term = function switch { "sum" => term, "every" => Bound.Apply(UnaryOperator.Not, term), _ => AsTruth(term) };
        Bound sum = Bound.Over(
            new Sum((Variable)index.Expr, from.Expr, to.Expr, term.Expr), double.NaN, from, to, term with { Traits = term.Traits & ~Traits.Variable });
        return function is "any" or "every" ? Bound.Apply(function == "any" ? BinaryOperator.Greater : BinaryOperator.Equal, sum, Bound.Of(0)) : sum;
    }

    private Bound Unrolled(string function, Syntax term, List<Scope> passes, Traits traits)
    {
        (BinaryOperator op, double ofNone) = function switch
        {
            "any" => (BinaryOperator.Or, 0),
            "every" => (BinaryOperator.And, 1),
            "min" => (BinaryOperator.Min, double.PositiveInfinity),
            "max" => (BinaryOperator.Max, double.NegativeInfinity),
            _ => (BinaryOperator.Add, 0),
        };
        bool isOfTruths = function is "count" or "any" or "every";
        Bound[] terms = [.. passes.Select(pass => expressions.Number(term, pass) is var value && isOfTruths ? Truth(value, pass) : value)];
        Bound whole = terms.Length == 0 ? Bound.Of(ofNone) : Bound.Join(op, terms);
        return whole with { Traits = whole.Traits | traits };

        Bound Truth(Bound value, Scope pass) => value.IsTruth ? value : MeanComparison.Check(term, AsTruth(value), pass, expressions.Diagnostics);
    }

    private sealed class Memo(string[] names)
    {
        public string[] Names => names;

        public object?[] Key { get; set; } = [];

        public Bound? Value { get; set; }
    }
}
