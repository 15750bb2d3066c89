using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Lists what can be set: the parameters of the top level, then the parameters and constant arguments of each part.</summary>
internal sealed class ParameterBinder(ExpressionBinder expressions, TimingBinder timings)
{
    public ValueList<Parameter> Bind(IEnumerable<Instance> homes)
    {
        var all = new List<Parameter>();
        IEnumerable<Entry> own = homes.SelectMany(home => home.Shared.Values).Where(IsSettable)
            .SelectMany(symbol => Rows(symbol, [], Value(symbol)));
        foreach (IGrouping<string, Parameter> family in own.GroupBy(item => item.Pattern, item => item.Parameter))
        {
            // Where like parts agree, their value is one parameter to a study, which then keeps them alike.
            Parameter first = family.First();
            if (family.Key != first.Name && family.All(other => other.Values.Equals(first.Values) && other.IsList == first.IsList))
            {
                all.Add(first with { Name = family.Key, IsDerived = family.Any(member => member.IsDerived), IsOfFamily = true, Uncertainty = null });
                all.AddRange(family.Select(member => member with { IsDerived = true, IsInFamily = true }));
            }
            else
            {
                all.AddRange(family);
            }
        }

        return [.. all];
    }

    private Bound Value(Symbol symbol) => expressions.Names.Resolve(symbol, symbol.Declaration.Target.Span);

    private bool IsSettable(Symbol symbol) => symbol.Kind == DeclarationKind.Parameter
        || (symbol.Kind == DeclarationKind.Argument && expressions.Lookup.ReferentOf(symbol).Symbol == symbol && Value(symbol).IsConstant);

    // A matrix is listed as its rows.
    private IEnumerable<Entry> Rows(Symbol symbol, int[] indices, Bound value)
    {
        if (value.Items is [{ Items: not null }, ..] rows)
        {
            return rows.SelectMany((row, index) => Rows(symbol, [.. indices, index], row));
        }

        var parameter = new Parameter(
            Names.Indexed(symbol.Name, indices), [.. value.Leaves.Select(item => item.Value)], value.Items is not null, Value(symbol).Has(Traits.Parameter))
        {
            Description = symbol.Declaration.Description,
            Uncertainty = Uncertainty(symbol, value),
        };
        return [new Entry(Names.Indexed(symbol.Owner.Flat(symbol.Declaration.Name, asPattern: true), indices), parameter)];
    }

    private Uncertainty? Uncertainty(Symbol symbol, Bound value)
    {
        if (symbol.Declaration.Uncertainty is not { } call)
        {
            return null;
        }

        if (value.Items is not null)
        {
            expressions.Error(call.Span, $"'{symbol.Name}' is a list, and only one number can have a distribution; make its items parameters of their own");
            return null;
        }

        return timings.Delay(call, $" of parameter '{symbol.Name}'", symbol.ScopeFor("the distribution of a parameter")) is var (distribution, _)
            ? new Uncertainty(distribution, call.Span.File.Text[call.Span.Start..call.Span.End])
            : null;
    }

    // A class, since collections of tuples have no precompiled code.
    private sealed record Entry(string Pattern, Parameter Parameter);
}
