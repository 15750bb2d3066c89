using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Gives the value of a name, binding its definition on first use.</summary>
internal sealed class NameBinder(ExpressionBinder expressions, SymbolTable symbols)
{
    private const int LongestCycleShown = 12;

    private readonly List<Symbol> resolving = [];
    private readonly Indexing indexing = new(expressions);

    private DiagnosticList Diagnostics => expressions.Diagnostics;

    private NameLookup Lookup => expressions.Lookup;

    /// <summary>A name used as a value.</summary>
    public Bound Value(NameSyntax name, Scope scope)
    {
        if (name.Owner is null && scope.Find(name.Name) is { Part: null } local)
        {
            return indexing.Select(name, local.Value, scope);
        }

        Found found = Lookup.Find(name, scope);
        if (found.Home is null)
        {
            return ExpressionBinder.Missing(scope);
        }

        Instance home = name.Owner is null && scope.Owner?.MeasureFamilies.ContainsKey(name.Name) == true ? scope.Owner : found.Home;
        if (scope.Measure is not null && home.MeasureFamilies.ContainsKey(name.Name) && (name.Owner is not null || scope.Find(name.Name) is null)
            && Measure(name, scope, home, found.Symbol) is { } measure)
        {
            return measure;
        }

        if (found.Symbol is not { HasValue: true } symbol)
        {
            return NoValue(found, home, scope);
        }

        Bound value = indexing.Select(name, Resolve(symbol, name.Span), scope);
        return value with { Traits = value.Traits | Traits.Parameter };
    }

    /// <summary>The value of a parameter, an argument or a named expression under its name, or that of a measure or a requirement.</summary>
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
            DeclarationKind.Parameter => Parameter(symbol, symbol.Declaration.Value!, symbol.ScopeFor("a parameter")),
            DeclarationKind.Argument => symbol.Given is var (given, scope)
                ? Parameter(symbol, given, scope with { Purpose = "an argument", Allowed = Traits.Varying })
                : Bound.Failed,
            DeclarationKind.Let => expressions.NumberOrList(symbol.Declaration.Value!, symbol.ScopeFor("a named expression", Traits.Varying)).Named(symbol.Name),
            _ => expressions.Number(
                symbol.Declaration.Value!,
                symbol.ScopeFor(symbol.Declaration.ANoun, Traits.Query) with { Measure = symbol, IsDecision = symbol.Kind == DeclarationKind.Requirement }),
        };
        resolving.RemoveAt(resolving.Count - 1);
        (symbol.IsResolving, symbol.Value) = (false, value.Has(Traits.Early) && symbol.Kind is DeclarationKind.Let or DeclarationKind.Argument ? null : value);
        return value;
    }

    /// <summary><c>#place</c>.</summary>
    public Bound Count(NameSyntax name, Scope scope) => indexing.Locate(name, scope, isCount: true);

    /// <summary>The index in the net of the place of an arc; null if there is none.</summary>
    public int? Place(NameSyntax name, Scope scope) => indexing.Locate(name, scope, isCount: false).Expr is Tokens tokens ? tokens.Place : null;

    /// <summary>A transition; null if there is none.</summary>
    public Symbol? Transition(NameSyntax name, Scope scope)
    {
        if (Lookup.Require(name, scope, DeclarationKind.Transition) is not { Symbol: { } family } found || Lookup.Indices(found.Name, scope) is not { } indices)
        {
            return null;
        }

        string full = Names.Indexed(family.Name, indices);
        if (!symbols.Transitions.TryGetValue(full, out Symbol? transition))
        {
            NoMember(name, full, scope, DeclarationKind.Transition, () => symbols.DescribeFamily(family.Owner, family.Declaration.Name, DeclarationKind.Transition));
        }

        return transition;
    }

    /// <summary>The names of the members of a family of transitions that is named without all its indices; else empty.</summary>
    public List<NameSyntax> TransitionsUnder(NameSyntax name, Scope scope) =>
        Lookup.Find(name, scope) is { Symbol: { Members: { } members } family, Name: var full } && members[0].Length > full.Indices.Length
            && Lookup.Indices(full, scope) is { } first && !symbols.Transitions.ContainsKey(Names.Indexed(family.Name, first))
            ? [.. members.Where(member => member.AsSpan().StartsWith(first)).Select(member => NameLookup.WithIndices(name, member[(first.Length - name.Indices.Length)..]))]
            : [];

    // Null where the name means the shared symbol: in 'measure up = steady(up)', a measure could not stand.
    private Bound? Measure(NameSyntax name, Scope scope, Instance home, Symbol? shared)
    {
        List<Declaration> family = home.MeasureFamilies[name.Name];
        if (shared is not null && ((!scope.Allowed.HasFlag(Traits.Query) && symbols.AsksQuery(family))
            || !family.Exists(declaration => declaration.Target.Indices.Length == name.Indices.Length)))
        {
            return null;
        }

        if (Lookup.Indices(name, scope) is not { } indices || scope.Reach == Reach.Never)
        {
            return ExpressionBinder.Missing(scope);
        }

        string full = Names.Indexed(home.Flat(name.Name), indices);
        Symbol? measure = symbols.Measures.GetValueOrDefault(full);
        if (full == scope.Measure!.Name && (scope.Measure.Replaced is not null || shared is not null))
        {
            measure = scope.Measure.Replaced;
        }

        return measure is not null ? Resolve(measure, name.Span).Named(full)
            : shared is not null ? null
            : NoMember(name, full, scope, DeclarationKind.Measure, () => symbols.DescribeFamily(home, name.Name, DeclarationKind.Measure));
    }

    private Bound NoMember(NameSyntax name, string full, Scope scope, DeclarationKind kind, Func<string> members) =>
        symbols.IsIncomplete || scope.Reach == Reach.Never || Diagnostics.HasErrorAt(name.Span)
            ? ExpressionBinder.Missing(scope)
            : expressions.Error(name.Span, $"there is no {kind.ToString().ToLowerInvariant()} '{full}': {members()}");

    private Bound NoValue(Found found, Instance home, Scope scope)
    {
        NameSyntax name = found.Name;
        bool isMeasure = home.MeasureFamilies.ContainsKey(name.Name);

        // A measure of this name is no rival: it cannot stand in a rate.
        if (found is { Symbol: null, Name: { Name: "time", Owner: null, Indices: [] } })
        {
            return new Bound(new ModelTime(), Traits.Time);
        }

        if (!symbols.IsNews(name))
        {
            return Bound.Failed;
        }

        string text = name.Span.Text;
        return expressions.Error(name.Span, found.Symbol?.Kind switch
        {
            DeclarationKind.Place => $"'{name.Name}' is a place; write '#{text}' for its token count",
            DeclarationKind.Transition when scope.Measure is null => $"'{name.Name}' is a transition, which has no value",
            DeclarationKind.Transition => $"'{name.Name}' is a transition, which has no value; write throughput({text}), or steady(enabled({text}))",
            DeclarationKind.Part => $"'{name.Name}' is a part, which has no value; name one of its members after a dot",
            _ when isMeasure => $"'{name.Name}' is a measure, which only another measure may use",
            _ when name.Owner is not null => NameLookup.NoMember(home, name, "member", Hint(found, scope)),
            _ => $"unknown name '{name.Name}'{(Hint(found, scope) is { Length: > 0 } hint ? hint : Lookup.Elsewhere(name, scope))}",
        });
    }

    private string Hint(Found found, Scope scope)
    {
        (string name, bool isMember) = (found.Name.Name, found.Name.Owner is not null);
        List<string> known = isMember ? [] : ["true", "false", "inf"];
        for (Local? local = isMember ? null : scope.Locals; local is not null; local = local.Outer)
        {
            known.Add(local.Name);
        }

        known.AddRange(Lookup.Candidates(found, scope, DeclarationKind.Parameter, DeclarationKind.Let));
        known.AddRange(scope.Measure is { } own
            ? found.Home!.MeasureFamilies.Keys.Concat(isMember ? [] : own.Owner.MeasureFamilies.Keys).Where(family => isMember || family != own.Declaration.Name)
            : []);
        if (known.Find(other => other.Replace('\u00B5', '\u03BC') == name.Replace('\u00B5', '\u03BC')) is { } twin)
        {
            return $"; it looks like '{twin}', but one has the micro sign (U+00B5) and the other the Greek letter (U+03BC)";
        }

        string? near = name is "Infinity" or "infinity" ? "inf" : Spelling.Nearest(name, known.Concat(Lookup.Candidates(found, scope, DeclarationKind.Place)));
        TextSpan word = found.Name.Word, whole = found.Name.Span.To(word);
        return near is null || known.Contains(near)
            ? Diagnostics.Suggest(word, near)
            : Diagnostics.Suggest(whole, $"#{word.File.Text[whole.Start..word.Start]}{near}");
    }

    // A setting is written outside the modules, so its names are those of the top level.
    private Bound Parameter(Symbol symbol, Syntax own, Scope scope)
    {
        Scope outside = Scope.Constant("a parameter");
        Syntax written = symbol.Overrides is [{ Target.Indices: [] } whole, ..] ? whole.Value! : own;
        Bound value = expressions.NumberOrList(written, ReferenceEquals(written, own) ? scope : outside);
        if (!value.Has(Traits.Failed) && !ReferenceEquals(written, own) && IsList(own, scope) == value.Items is null)
        {
            return expressions.Error(
                written.Span,
                value.Items is null
                    ? $"'{symbol.Name}' is a list, so its value goes in brackets, as in [1, 2, 3]"
                    : $"'{symbol.Name}' is one number, not a list");
        }

        foreach (Declaration item in symbol.Overrides?.Where(setting => setting.Target.Indices.Length > 0) ?? [])
        {
            value = indexing.Select(item.Target, value, outside).Has(Traits.Failed) ? Bound.Failed : WithItem(value, item.Target.Indices, item.Value!, outside);
        }

        if (symbol.Kind == DeclarationKind.Parameter && value.IsConstant && value.Leaves.Any(item => double.IsNaN(item.Value)))
        {
            return expressions.Error(written.Span, $"parameter '{symbol.Name}' is not a number, as comes of 0/0, inf - inf or the root of a negative number");
        }

        return value.Named(symbol.Name);
    }

    // Null where the text alone does not tell; a wrong shape then shows where the value is used.
    private bool? IsList(Syntax? value, Scope scope)
    {
        Instance? owner = scope.Owner;
        for (int hops = 0; hops < Limits.ExpressionDepth && value is NameSyntax alias; hops++)
        {
            Symbol? symbol = owner?.Shared.GetValueOrDefault(alias.Name) ?? symbols.Top.Shared.GetValueOrDefault(alias.Name);
            if (alias.Owner is not null || symbol?.Kind is null or DeclarationKind.Argument || scope.Find(alias.Name) is not null)
            {
                return null;
            }

            if (alias.Indices.Length > 0)
            {
                return symbol.Declaration.Value is ListSyntax { Items: [NumberSyntax, ..] } ? false : null;
            }

            (value, owner) = (symbol.Declaration.Value, symbol.Owner);
        }

        return value is ListSyntax;
    }

    private Bound WithItem(Bound list, ReadOnlySpan<Syntax> indices, Syntax value, Scope scope)
    {
        if (indices.IsEmpty)
        {
            return list.Items is null ? expressions.Number(value, scope)
                : expressions.NumberOrList(value, scope) is var row && (row.Items is not null || row.Has(Traits.Failed)) ? row
                : expressions.Error(value.Span, "this replaces a row, so it goes in brackets, as in [1, 2, 3]");
        }

        Bound[] items = [.. list.Items!];
        int index = expressions.Whole(indices[0], scope, "an index")!.Value;
        items[index] = WithItem(items[index], indices[1..], value, scope);
        return Bound.List(items);
    }
}
