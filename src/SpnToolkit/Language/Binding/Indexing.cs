using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Applies the indices of a name to a list or to an array of places.</summary>
internal sealed class Indexing(ExpressionBinder expressions)
{
    private DiagnosticList Diagnostics => expressions.Diagnostics;

    /// <summary>The indices of all items of an array, each after those given, the last running fastest.</summary>
    public static IEnumerable<int[]> Grid(int[] first, int[] sizes) => sizes.Length == 0 ? [first]
        : sizes.Contains(0) ? []
        : Enumerable.Range(0, sizes[0]).SelectMany(index => Grid([.. first, index], sizes[1..]));

    /// <summary>The number of items of an array, which may be far beyond any limit.</summary>
    public static double Count(ReadOnlySpan<int> sizes) => sizes.IsEmpty ? 1 : sizes.Contains(0) ? 0 : sizes[0] * Count(sizes[1..]);

    /// <summary>The item of a value. The index of a number may vary, but not that of a row.</summary>
    public Bound Select(NameSyntax name, Bound value, Scope scope)
    {
        string row = name.Name;
        for (int axis = 0; axis < name.Indices.Length && !(value.Items is null && value.Has(Traits.Failed | Traits.Skipped)); axis++)
        {
            if (value.Items is not { } items)
            {
                return expressions.Error(
                    name.Span,
                    axis == 0 ? $"'{name.Name}' is one number, so it takes no index" : $"the list '{name.Name}' takes {(axis == 1 ? "one index" : $"{Numbers.Exact(axis)} indices")}");
            }

            bool hasRows = items is [{ Items: not null }, ..];
            value = Pick(row, name.Indices[axis], items.Length, index => items[index], scope, mayVary: !hasRows);
            row = hasRows && expressions.Whole(name.Indices[axis], scope, "an index") is { } position ? Names.Indexed(row, position) : row;
        }

        return value;
    }

    /// <summary>The token count of a place. In a count, the last index may vary, and where indices are left out the places are added up.</summary>
    public Bound Locate(NameSyntax written, Scope scope, bool isCount)
    {
        if (expressions.Lookup.Require(written, scope, DeclarationKind.Place) is not { Symbol: { } place, Name: var name })
        {
            return ExpressionBinder.Missing(scope);
        }

        // Only what must be constant is bound before the places are laid out, and that cannot use the count.
        if (place.Sizes is not { } sizes)
        {
            return new Bound(Expr.Zero, Traits.Marking | Traits.Early);
        }

        if (sizes.Length < name.Indices.Length || (sizes.Length > name.Indices.Length && !isCount))
        {
            return expressions.Error(name.Span, sizes.Length == 0
                ? $"'{name.Name}' is one place, so it takes no index"
                : $"'{name.Name}' is an array of places; pick one, as in '{Names.Indexed(place.Name, new int[sizes.Length])}'");
        }

        (string row, int offset) = (place.Name, 0);
        for (int axis = 0; axis < name.Indices.Length; axis++)
        {
            if (axis == sizes.Length - 1)
            {
                return Pick(row, name.Indices[axis], sizes[axis], i => TokensOf(place.Index + offset + i), scope, mayVary: isCount);
            }

            Bound index = Pick(row, name.Indices[axis], sizes[axis], i => Bound.Of(i), scope, mayVary: false);
            if (!index.IsConstant)
            {
                return index;
            }

            (row, offset) = (Names.Indexed(row, index.Value), (offset + (int)index.Value) * sizes[axis + 1]);
        }

        return sizes.Length == 0 ? TokensOf(place.Index) : Total(name, place, offset, scope);
    }

    private static Bound TokensOf(int place) => new(new Tokens(place), Traits.Marking);

    private Bound Total(NameSyntax name, Symbol place, int offset, Scope scope)
    {
        if (scope.Locals is { Part: null } && name.Indices.Length == 0 && name.Span.File.Origin is null)
        {
            Diagnostics.Warn(name.Span, $"'#{name.Span.Text}' counts the tokens of the whole array; give it an index for one place, or write the sum out");
        }

        if (name.Indices.Length == 0 && place.Value is { } known)
        {
            return known;
        }

        int inner = (int)Count(place.Sizes.AsSpan(name.Indices.Length + 1)), count = (int)Count(place.Sizes.AsSpan(name.Indices.Length));
        expressions.Spend(name.Span, count);
        Bound total = count == 0 ? Bound.Of(0) : Bound.Join(BinaryOperator.Add, [.. Enumerable.Range(place.Index + (offset * inner), count).Select(TokensOf)]);
        return name.Indices.Length == 0 ? place.Value = total : total;
    }

    private Bound Pick(string name, Syntax written, int count, Func<int, Bound> item, Scope scope, bool mayVary)
    {
        string purpose = $"the index of '{name}'";
        bool canVary = mayVary && scope.Allowed.HasFlag(Traits.Marking);
        Bound index = expressions.Number(written, canVary ? scope.ForIndex(purpose) : scope.ForConstant(purpose));
        if (index.Has(Traits.Failed | Traits.Skipped))
        {
            return index with { Expr = Expr.Zero };
        }

        if (index.Whole is >= 0 and int position && position < count)
        {
            return item(position);
        }

        if (index.IsConstant || count == 0)
        {
            string shown = index.IsConstant ? ExpressionBinder.Show(index.Value) : written.Span.Text;
            string message = $"'{name}' has no index {shown}: {(count == 0 ? "it is empty" : $"it runs from 0 to {Numbers.Exact(count - 1)}")}";
            if (scope.Reach != Reach.Perhaps || !canVary || count == 0)
            {
                return expressions.BadValue(written.Span, scope, message);
            }

            // Whether the condition around it ever holds shows only in the markings.
            Diagnostics.Warn(written.Span, $"{message}; this is an error if it is ever evaluated");
        }

        expressions.Spend(written.Span, count);
        Bound[] items = [.. Enumerable.Range(0, count).Select(item)];
        Bound picked = Bound.Over(new Item(name, [.. items.Select(each => each.Expr)], index.Expr, written.Span.Location), double.NaN, [index, .. items]);
        return index.IsConstant ? picked with { Traits = picked.Traits | Traits.Marking } : picked;
    }
}
