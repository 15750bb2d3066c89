using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Language.Binding;

/// <summary>What a written name leads to.</summary>
/// <param name="Home">The part in which it was looked for; null if its owner could not be found, which is reported already or not worth reporting.</param>
/// <param name="Symbol">Null if there is none of that name.</param>
/// <param name="Name">The name with all its indices, also those that an argument or a variable brought.</param>
internal readonly record struct Found(Instance? Home, Symbol? Symbol, NameSyntax Name);

/// <summary>The rules of scope. In a module a name is its own member or argument, or else one of the top level; after a dot it is a member of that part.</summary>
internal sealed class NameLookup(ExpressionBinder expressions, SymbolTable symbols)
{
    private DiagnosticList Diagnostics => expressions.Diagnostics;

    /// <summary>The name of a member of a family, as if its indices had been written out.</summary>
    public static NameSyntax WithIndices(NameSyntax name, IEnumerable<int> indices) =>
        name with { Indices = [.. indices.Select(index => new NumberSyntax(name.Span, index))] };

    /// <summary>Looks among all names but those of measures and of variables that are numbers.</summary>
    public Found Find(NameSyntax name, Scope scope)
    {
        Instance? home = name.Owner is { } owner ? Part(owner, scope) : scope.Owner?.Shared.ContainsKey(name.Name) == true ? scope.Owner : symbols.Top;
        Symbol? symbol = home?.Shared.GetValueOrDefault(name.Name);
        Referent? referent = (name.Owner is null ? scope.Find(name.Name, onlyParts: true)?.Part : null)
            ?? (symbol?.Kind == DeclarationKind.Argument ? ReferentOf(symbol) : null);
        return referent is null ? new Found(home, symbol, name)
            : referent.Symbol is null ? new Found(null, null, name)
            : new Found(home, referent.Symbol, referent.Indices.Count == 0 ? name : name with { Indices = [.. referent.Indices, .. name.Indices] });
    }

    /// <summary>As <see cref="Find"/>, but the symbol is null, with an error, unless it is of this kind.</summary>
    public Found Require(NameSyntax name, Scope scope, DeclarationKind kind)
    {
        Found found = Find(name, scope);
        if (found.Home is null || found.Symbol?.Kind == kind)
        {
            return found;
        }

        if (symbols.IsNews(name))
        {
            string noun = kind.ToString().ToLowerInvariant(), hint = Diagnostics.Hint(name, Candidates(found, scope, kind));
            Diagnostics.Error(name.Span, found.Symbol switch
            {
                { Kind: DeclarationKind.Argument, Given: var (value, _) } argument =>
                    $"'{name.Name}' must be a {noun} here, but '{argument.Owner.Name}' is given '{value.Span.Text}' at {value.Span.Location}",
                { } other => $"'{name.Name}' is {other.Declaration.ANoun}, not a {noun}{hint}",
                _ when name.Owner is not null => NoMember(found.Home, name, noun, hint),
                _ when kind == DeclarationKind.Part && symbols.Modules.ContainsKey(name.Name) =>
                    $"'{name.Name}' is a module, not a part; declare one, as in 'part x = {name.Name}'",
                _ => $"unknown {noun} '{name.Name}'{hint}{(hint.Length > 0 ? "" : Elsewhere(name, scope))}",
            });
        }

        return found with { Symbol = null };
    }

    /// <summary>The message for a member that a part lacks.</summary>
    public static string NoMember(Instance part, NameSyntax name, string noun, string hint) =>
        $"'{part.Name}', of the module '{part.Module!.Name}', has no {noun} '{name.Name}'{hint}";

    /// <summary>Ends the message about an unknown name that is a member of a module, and so is out of sight.</summary>
    public string Elsewhere(NameSyntax name, Scope scope) =>
        symbols.Modules.Values.FirstOrDefault(module => Statement.Declarations(module.Body).Concat(module.Arguments).Any(item => item.Name == name.Name)) switch
        {
            null => "",
            var module when scope.Owner?.Module is null => $"; it is a member of the module '{module.Name}', so name the part before it, with a dot",
            var module => $"; it is a member of the module '{module.Name}', and a module sees only its own names and the top level: pass it as an argument",
        };

    /// <summary>The names that could have been meant in place of one that was not found.</summary>
    public IEnumerable<string> Candidates(Found found, Scope scope, params DeclarationKind[] kinds) =>
        (found.Name.Owner is null ? [scope.Owner, symbols.Top] : (Instance?[])[found.Home]).SelectMany(home => home?.Shared.Values.AsEnumerable() ?? [])
            .Where(symbol => kinds.Contains(symbol.Kind) || symbol.Kind == DeclarationKind.Argument).Select(symbol => symbol.Declaration.Name);

    /// <summary>The constant indices of a name; null if one is unusable.</summary>
    public int[]? Indices(NameSyntax name, Scope scope)
    {
        (int[] values, bool isUsable) = (new int[name.Indices.Length], true);
        for (int i = 0; i < values.Length; i++)
        {
            int? value = expressions.Whole(name.Indices[i], scope, $"the index of '{name.Name}'");
            (values[i], isUsable) = (value ?? 0, isUsable && value is not null);
        }

        return isUsable ? values : null;
    }

    /// <summary>The parts that a name stands for: all of its family whose indices start with its own. Null if there is no such family.</summary>
    public List<Instance>? Parts(NameSyntax name, Scope scope)
    {
        if (Family(name, scope) is not var (family, _, indices))
        {
            return null;
        }

        List<Instance> parts = family.PartsUnder(indices);
        return parts.Count == 0 && indices.Length > 0 && NoPart(name, family, indices, scope) is null ? null : parts;
    }

    /// <summary>What an argument stands for: the place, transition or part that it is given, or else itself.</summary>
    public Referent ReferentOf(Symbol argument)
    {
        if (argument.Referent is null)
        {
            // An argument that leads back to itself is a value, and is then reported as a cycle.
            argument.Referent = new Referent(argument.Given is null ? null : argument, []);
            if (argument.Given is (NameSyntax name, var scope) && (name.Owner is not null || scope.Find(name.Name) is null))
            {
                Found found = expressions.Nested(name.Span, () => Find(name, scope));
                if (found is { Home: null } or { Symbol.HasValue: false })
                {
                    int[]? indices = found.Home is null ? null : Indices(found.Name, scope);
                    argument.Referent = indices is null
                        ? new Referent(null, [])
                        : new Referent(found.Symbol, [.. indices.Select((index, i) => new NumberSyntax(found.Name.Indices[i].Span, index))]);
                }
            }
        }

        return argument.Referent;
    }

    private Instance? Part(NameSyntax name, Scope scope) => Family(name, scope) is var (family, members, indices)
        ? members.GetValueOrDefault(Names.Indexed(family.Name, indices)) ?? NoPart(name, family, indices, scope)
        : null;

    private (Symbol Family, OrderedDictionary<string, Instance> Members, int[] Indices)? Family(NameSyntax name, Scope scope) =>
        Require(name, scope, DeclarationKind.Part) is { Symbol: { } family } found && Indices(found.Name, scope) is { } indices
            ? (family, expressions.Parts.Members(family, name.Span), indices)
            : null;

    private Instance? NoPart(NameSyntax name, Symbol family, int[] indices, Scope scope)
    {
        if (!symbols.IsIncomplete && scope.Reach != Reach.Never && symbols.IsNews(name))
        {
            Diagnostics.Error(name.Span, family.Parts!.Values.FirstOrDefault() switch
            {
                null => $"there is no part '{Names.Indexed(family.Name, indices)}': '{family.Name}' is empty",
                var first when first.Indices.Length > indices.Length && indices.Length == 0 =>
                    $"'{name.Name}' is an array of parts; pick one, as in '{Names.Indexed(name.Name, first.Indices)}', or go through all, as in sum(x in {name.Name}, ...)",
                _ => $"there is no part '{Names.Indexed(family.Name, indices)}': {SymbolTable.DescribeFamily(family.Parts.Keys)}",
            });
        }

        return null;
    }
}
