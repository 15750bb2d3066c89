using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Numbers the places in the order of declaration, the last index of an array running fastest.</summary>
internal sealed class PlaceBinder(ExpressionBinder expressions)
{
    private readonly List<Place> places = [];

    public ValueList<Place> Places => [.. places];

    public void Add(Symbol symbol)
    {
        NameSyntax target = symbol.Declaration.Target;
        if (expressions.Sizes(target, symbol.ScopeFor("the size of an array")) is not { } sizes)
        {
            return;
        }

        double count = Indexing.Count(sizes);
        if (places.Count + count > Limits.Expansion)
        {
            throw expressions.Diagnostics.Fatal(target.Span, $"this array is too large: a model may have at most {Numbers.Count(Limits.Expansion)} places");
        }

        expressions.Spend(target.Span, (long)count);
        Expr[] initial = Initial(symbol, sizes, (int)count);
        (symbol.Index, symbol.Sizes) = (places.Count, sizes);
        symbol.Owner.Places.AddRange(Enumerable.Range(places.Count, (int)count));
        SourceLocation location = target.Span.Location;
        places.AddRange(Indexing.Grid([], sizes).Select((indices, i) =>
            new Place(Names.Indexed(symbol.Name, indices), initial[initial.Length == 1 ? 0 : i], location) { Description = symbol.Declaration.Description }));
    }

    private static bool Fits(Bound value, ReadOnlyMemory<int> sizes) =>
        value.Items is not { } items ? sizes.IsEmpty : !sizes.IsEmpty && items.Length == sizes.Span[0] && Array.TrueForAll(items, item => Fits(item, sizes[1..]));

    // One value for all the places, or one for each, in one list or in rows.
    private Expr[] Initial(Symbol symbol, int[] sizes, int count)
    {
        if (symbol.Declaration is not { Value: { } written } declaration)
        {
            return [Expr.Zero];
        }

        string purpose = $"the initial token count of '{symbol.Name}'";
        Scope scope = symbol.ScopeFor(purpose);
        Bound value = sizes.Length == 0 ? expressions.Number(written, scope) : expressions.NumberOrList(written, scope);
        if (value.Items is [{ Items: not null }, ..] ? !Fits(value, sizes) : value.Items is not null && value.Items.Length != count)
        {
            value = expressions.Error(written.Span, value.Items is [{ Items: not null }, ..]
                ? $"these rows do not have the shape of '{Names.Indexed(declaration.Name, sizes)}'"
                : $"'{declaration.Name}' has {Numbers.Count(count)} places, but the list has {Numbers.Count(value.Items!.Length)} items");
        }

        return [.. value.Leaves.Select(item => expressions.TokenCount(written, item, scope, purpose).Expr)];
    }
}
