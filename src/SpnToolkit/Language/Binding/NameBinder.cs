using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Finds what a name means, binding its definition on first use.</summary>
internal sealed class NameBinder(ExpressionBinder expressions, SymbolTable symbols)
{
    private const int LongestCycleShown = 12;

    private readonly List<Symbol> resolving = [];

    private DiagnosticList Diagnostics => expressions.Diagnostics;

    /// <summary>A name used as a value.</summary>
    public Bound Value(NameSyntax name, Scope scope)
    {
        if (scope.Find(name.Name) is { } local)
        {
            return Select(name, local.Value, scope);
        }

        Symbol? shared = symbols.Shared.GetValueOrDefault(name.Name);
        bool hasValue = shared?.Kind is DeclarationKind.Parameter or DeclarationKind.Let;
        if (scope.Measure is not null && symbols.MeasureFamilies.ContainsKey(name.Name) && Measure(name, scope, shared) is { } measure)
        {
            return measure;
        }

        return hasValue ? Select(name, Resolve(shared!, name.Span), scope) : NoValue(name, shared, scope);
    }

    /// <summary>The value of a parameter, a named expression or a measure, under its name.</summary>
    public Bound Resolve(Symbol symbol, TextSpan usedAt)
    {
        if (symbol.Value is { } known)
        {
            return known;
        }

        if (symbol.IsResolving)
        {
            List<string> cycle = [.. resolving.Skip(resolving.IndexOf(symbol)).Select(member => member.Name)];
            string path = string.Join(" -> ", cycle.Count > LongestCycleShown ? [.. cycle.Take(LongestCycleShown), "..."] : cycle);
            return expressions.Error(usedAt, $"'{symbol.Name}' is defined in terms of itself, in a cycle: {path} -> {symbol.Name}");
        }

        symbol.IsResolving = true;
        resolving.Add(symbol);
        Bound value = symbol.Kind switch
        {
            DeclarationKind.Parameter => Parameter(symbol),
            DeclarationKind.Let => expressions.NumberOrList(symbol.Declaration.Value!, new Scope("a named expression", Traits.Varying)).Named(symbol.Name),
            _ => expressions.Number(symbol.Declaration.Value!, new Scope("a measure", Traits.Query) { Locals = symbol.Locals, Measure = symbol }),
        };
        resolving.RemoveAt(resolving.Count - 1);
        (symbol.IsResolving, symbol.Value) = (false, value.Has(Traits.Early) && symbol.Kind == DeclarationKind.Let ? null : value);
        return value;
    }

    /// <summary><c>#place</c>. The last index of an array may vary.</summary>
    public Bound Count(NameSyntax name, Scope scope) => Locate(name, scope, mayVary: true);

    /// <summary>The index in the net of the place of an arc; null if there is none.</summary>
    public int? Place(NameSyntax name, Scope scope) => Locate(name, scope, mayVary: false).Expr is Tokens tokens ? tokens.Place : null;

    /// <summary>A transition; null if there is none.</summary>
    public Symbol? Transition(NameSyntax name, Scope scope)
    {
        if (symbols.Require(name, DeclarationKind.Transition) is null || FullName(name, scope) is not { } full)
        {
            return null;
        }

        if (!symbols.Transitions.TryGetValue(full, out Symbol? transition))
        {
            NoMember(name, full, DeclarationKind.Transition, scope);
        }

        return transition;
    }

    /// <summary>The name with its constant indices put in; null if one is unusable.</summary>
    public string? FullName(NameSyntax name, Scope scope)
    {
        string? full = name.Name;
        foreach (Syntax index in name.Indices)
        {
            full = expressions.Whole(index, scope, $"the index of '{name.Name}'") is { } value && full is not null ? Names.Indexed(full, value) : null;
        }

        return full;
    }

    private static Bound TokensOf(int place) => new(new Tokens(place), Traits.Marking);

    // Null where the name means the shared symbol: in 'measure up = steady(up)', a measure could not stand.
    private Bound? Measure(NameSyntax name, Scope scope, Symbol? shared)
    {
        if (shared is not null && !scope.Allowed.HasFlag(Traits.Query) && symbols.AsksQuery(name.Name))
        {
            return null;
        }

        bool isMember = symbols.MeasureFamilies[name.Name].Exists(declaration => declaration.Target.Indices.Length == name.Indices.Length);
        if (shared is not null && !isMember)
        {
            return null;
        }

        if (FullName(name, scope) is not { } full || scope.Reach == Reach.Never)
        {
            return ExpressionBinder.Missing(scope);
        }

        Symbol? measure = symbols.Measures.GetValueOrDefault(full);
        if (full == scope.Measure!.Name && (scope.Measure.Replaced is not null || shared is not null))
        {
            measure = scope.Measure.Replaced;
        }

        return measure is not null ? Resolve(measure, name.Span).Named(full)
            : shared is not null ? null
            : NoMember(name, full, DeclarationKind.Measure, scope);
    }

    private Bound NoMember(NameSyntax name, string full, DeclarationKind kind, Scope scope) =>
        symbols.IsIncomplete || scope.Reach == Reach.Never || Diagnostics.HasErrorAt(name.Span)
            ? ExpressionBinder.Missing(scope)
            : expressions.Error(name.Span, $"there is no {kind.ToString().ToLowerInvariant()} '{full}': {symbols.DescribeFamily(name.Name, kind)}");

    private Bound NoValue(NameSyntax name, Symbol? shared, Scope scope)
    {
        if (Diagnostics.HasErrorAt(name.Span))
        {
            return Bound.Failed;
        }

        string text = name.Span.Text;
        return expressions.Error(name.Span, shared?.Kind switch
        {
            DeclarationKind.Place => $"'{name.Name}' is a place; write '#{text}' for its token count",
            DeclarationKind.Transition when scope.Measure is null => $"'{name.Name}' is a transition, which has no value",
            DeclarationKind.Transition => $"'{name.Name}' is a transition, which has no value; write throughput({text}), or steady(enabled({text}))",
            _ when symbols.MeasureFamilies.ContainsKey(name.Name) => $"'{name.Name}' is a measure, which only another measure may use",
            _ => $"unknown name '{name.Name}'{Hint(name.Name, scope)}",
        });
    }

    private string Hint(string name, Scope scope)
    {
        List<string> known = ["true", "false", "inf"];
        for (Local? local = scope.Locals; local is not null; local = local.Outer)
        {
            known.Add(local.Name);
        }

        known.AddRange(symbols.Shared.Values.Where(symbol => symbol.Kind is DeclarationKind.Parameter or DeclarationKind.Let).Select(symbol => symbol.Name));
        known.AddRange(scope.Measure is { } own ? symbols.MeasureFamilies.Keys.Where(family => family != own.Declaration.Name) : []);
        if (known.Find(other => other.Replace('\u00B5', '\u03BC') == name.Replace('\u00B5', '\u03BC')) is { } twin)
        {
            return $"; it looks like '{twin}', but one has the micro sign (U+00B5) and the other the Greek letter (U+03BC)";
        }

        string? near = name is "Infinity" or "infinity"
            ? "inf"
            : Spelling.Nearest(name, known.Concat(symbols.OfKind(DeclarationKind.Place).Select(place => place.Name)));
        return near is null ? "" : $"; did you mean '{(known.Contains(near) ? "" : "#")}{near}'?";
    }

    private Bound Parameter(Symbol symbol)
    {
        Scope scope = Scope.Constant("a parameter");
        Syntax own = symbol.Declaration.Value!;
        Syntax written = symbol.Overrides is [{ Target.Indices: [] } whole, ..] ? whole.Value! : own;
        Bound value = expressions.NumberOrList(written, scope);
        if (!value.Has(Traits.Failed) && !ReferenceEquals(written, own) && IsList(symbol) != value.Items is not null)
        {
            return expressions.Error(
                written.Span,
                value.Items is null
                    ? $"'{symbol.Name}' is a list, so its value goes in brackets, as in [1, 2, 3]"
                    : $"'{symbol.Name}' is one number, not a list");
        }

        foreach (Declaration item in symbol.Overrides?.Where(setting => setting.Target.Indices.Length > 0) ?? [])
        {
            value = WithItem(value, item, scope);
        }

        if (value.IsConstant && (value.Items ?? [value]).Any(item => double.IsNaN(item.Value)))
        {
            return expressions.Error(written.Span, $"parameter '{symbol.Name}' is not a number, as comes of 0/0, inf - inf or the root of a negative number");
        }

        return value.Named(symbol.Name);
    }

    private bool IsList(Symbol parameter)
    {
        Syntax? value = parameter.Declaration.Value;
        for (int hops = 0; hops < Limits.ExpressionDepth && value is NameSyntax { Indices: [] } alias; hops++)
        {
            value = symbols.Shared.GetValueOrDefault(alias.Name)?.Declaration.Value;
        }

        return value is ListSyntax;
    }

    private Bound WithItem(Bound list, Declaration setting, Scope scope)
    {
        if (Select(setting.Target, list, scope).Has(Traits.Failed))
        {
            return Bound.Failed;
        }

        Bound[] items = [.. list.Items!];
        items[expressions.Whole(setting.Target.Indices[0], scope, "an index")!.Value] = expressions.Number(setting.Value!, scope);
        return Bound.List(items);
    }

    // Applies the index, if there is one, to the value of a name.
    private Bound Select(NameSyntax name, Bound value, Scope scope)
    {
        if (name.Indices.Length > 0 && !(value.Items is null && value.Has(Traits.Failed)))
        {
            value = value.Items is not { } items ? expressions.Error(name.Span, $"'{name.Name}' is one number, so it takes no index")
                : name.Indices.Length > 1 ? expressions.Error(name.Span, $"the list '{name.Name}' takes one index")
                : Pick(name.Name, name.Indices[0], items.Length, index => items[index], scope, mayVary: true);
        }

        return scope.Find(name.Name) is null ? value with { Traits = value.Traits | Traits.Parameter } : value;
    }

    private Bound Locate(NameSyntax name, Scope scope, bool mayVary)
    {
        if (symbols.Require(name, DeclarationKind.Place) is not { } place)
        {
            return Bound.Failed;
        }

        // Only what must be constant is bound before the places are laid out, and that cannot use the count.
        if (place.Sizes is not { } sizes)
        {
            return new Bound(Expr.Zero, Traits.Marking | Traits.Early);
        }

        if (sizes.Length != name.Indices.Length)
        {
            string first = name.Name + string.Concat(sizes.Select(_ => "[0]"));
            return expressions.Error(
                name.Span,
                sizes.Length == 0 ? $"'{name.Name}' is one place, so it takes no index" : $"'{name.Name}' is an array of places; pick one, as in '{first}'");
        }

        (string row, int offset) = (name.Name, 0);
        for (int axis = 0; axis < sizes.Length - 1; axis++)
        {
            Bound index = Pick(row, name.Indices[axis], sizes[axis], i => Bound.Of(i), scope, mayVary: false);
            if (!index.IsConstant)
            {
                return index;
            }

            (row, offset) = (Names.Indexed(row, index.Value), (offset + (int)index.Value) * sizes[axis + 1]);
        }

        return sizes.Length == 0 ? TokensOf(place.Index) : Pick(row, name.Indices[^1], sizes[^1], i => TokensOf(place.Index + offset + i), scope, mayVary);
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
