using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Numbers the places in the order of declaration, the last index of an array running fastest.</summary>
internal sealed class PlaceBinder(ExpressionBinder expressions)
{
    private readonly List<Place> places = [];

    public ValueList<Place> Bind(IEnumerable<Symbol> symbols)
    {
        foreach (Symbol symbol in symbols)
        {
            Add(symbol);
        }

        return [.. places];
    }

    private void Add(Symbol symbol)
    {
        const string Purpose = "the size of an array";
        NameSyntax target = symbol.Declaration.Target;
        Scope scope = Scope.Constant(Purpose);
        List<string> names = [symbol.Name];
        int[] sizes = new int[target.Indices.Length];
        for (int axis = 0; axis < sizes.Length; axis++)
        {
            Syntax written = target.Indices[axis];
            if (expressions.TokenCount(written, expressions.Number(written, scope), scope, Purpose).Whole is not { } size)
            {
                return;
            }

            if (places.Count + ((long)names.Count * size) > Limits.Expansion || axis == Limits.Nesting)
            {
                throw expressions.Diagnostics.Fatal(target.Span, $"this array is too large: a model may have at most {Numbers.Count(Limits.Expansion)} places");
            }

            expressions.Spend(target.Span, (long)names.Count * size);
            (sizes[axis], names) = (size, [.. names.SelectMany(name => Enumerable.Range(0, size).Select(index => Names.Indexed(name, index)))]);
        }

        Expr[] initial = Initial(symbol.Declaration, names.Count);
        (symbol.Index, symbol.Sizes) = (places.Count, sizes);
        SourceLocation location = target.Span.Location;
        places.AddRange(names.Select((name, i) => new Place(name, initial[initial.Length == 1 ? 0 : i], location)));
    }

    // One value for all the places, or one for each.
    private Expr[] Initial(Declaration declaration, int count)
    {
        if (declaration.Value is not { } written)
        {
            return [Expr.Zero];
        }

        string purpose = $"the initial token count of '{declaration.Name}'";
        Scope scope = Scope.Constant(purpose);
        Bound value = declaration.Target.Indices.Length == 0 ? expressions.Number(written, scope) : expressions.NumberOrList(written, scope);
        if (value.Items is { } items && items.Length != count)
        {
            value = expressions.Error(
                written.Span, $"'{declaration.Name}' has {Numbers.Count(count)} places, but the list has {Numbers.Count(items.Length)} items");
        }

        return [.. (value.Items ?? [value]).Select(item => expressions.TokenCount(written, item, scope, purpose).Expr)];
    }
}
