using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Language.Binding;

/// <summary>The two namespaces of a model.</summary>
internal sealed class SymbolTable(DiagnosticList diagnostics)
{
    private readonly Dictionary<string, bool> asksQuery = [];

    /// <summary>Parameters, named expressions, places and families of transitions, by bare name.</summary>
    public OrderedDictionary<string, Symbol> Shared { get; } = [];

    /// <summary>By name with indices.</summary>
    public OrderedDictionary<string, Symbol> Transitions { get; } = [];

    /// <summary>By name with indices.</summary>
    public OrderedDictionary<string, Symbol> Measures { get; } = [];

    /// <summary>The declarations of measures by bare name, also those in a loop that makes no pass.</summary>
    public Dictionary<string, List<Declaration>> MeasureFamilies { get; } = [];

    /// <summary>Whether an error kept a loop or an index from being expanded, so that a missing member is no news.</summary>
    public bool IsIncomplete { get; set; }

    public IEnumerable<Symbol> OfKind(DeclarationKind kind) => Shared.Values.Where(symbol => symbol.Kind == kind);

    public bool Is(NameSyntax name, DeclarationKind kind) => Shared.GetValueOrDefault(name.Name)?.Kind == kind;

    public void Declare(Declaration declaration)
    {
        if (declaration.Kind == DeclarationKind.Measure)
        {
            MeasureFamilies.TryAdd(declaration.Name, []);
            MeasureFamilies[declaration.Name].Add(declaration);
        }
        else if (!Shared.TryGetValue(declaration.Name, out Symbol? first))
        {
            Shared.Add(declaration.Name, new Symbol(declaration, declaration.Name));
        }
        else if (first.Kind != DeclarationKind.Transition || declaration.Kind != DeclarationKind.Transition)
        {
            ReportDuplicate(declaration, first);
        }
    }

    public void AddMember(Symbol member)
    {
        OrderedDictionary<string, Symbol> members = member.Kind == DeclarationKind.Measure ? Measures : Transitions;
        member.Index = members.Count;
        if (!members.TryAdd(member.Name, member))
        {
            ReportDuplicate(member.Declaration, members[member.Name]);
        }
    }

    /// <summary>The symbol of this kind; else null, with an error.</summary>
    public Symbol? Require(NameSyntax name, DeclarationKind kind)
    {
        if (Shared.TryGetValue(name.Name, out Symbol? symbol) && symbol.Kind == kind)
        {
            return symbol;
        }

        if (!diagnostics.HasErrorAt(name.Span))
        {
            string noun = kind.ToString().ToLowerInvariant(), hint = Spelling.Hint(name.Name, OfKind(kind).Select(known => known.Name));
            diagnostics.Error(
                name.Span, symbol is null ? $"unknown {noun} '{name.Name}'{hint}" : $"'{name.Name}' is a {symbol.Declaration.Noun}, not a {noun}{hint}");
        }

        return null;
    }

    /// <summary>The members of a family of transitions or measures, to end a message with.</summary>
    public string DescribeFamily(string family, DeclarationKind kind) =>
        (kind == DeclarationKind.Measure ? Measures : Transitions).Values.Where(member => member.Declaration.Name == family).ToList() switch
        {
            [] => "the loop that declares it makes no pass",
            [var only] => $"there is only '{only.Name}'",
            var members => $"they run from '{members[0].Name}' to '{members[^1].Name}'",
        };

    /// <summary>Whether measures of this name use a measure function, themselves or through other measures.</summary>
    public bool AsksQuery(string family)
    {
        if (asksQuery.TryGetValue(family, out bool known))
        {
            return known;
        }

        HashSet<string> seen = [family];
        var pending = new Stack<Syntax>(MeasureFamilies[family].Select(declaration => declaration.Value!));
        while (pending.TryPop(out Syntax? node))
        {
            if (node is CallSyntax call && QueryBinder.IsQuery(call.Name))
            {
                return asksQuery[family] = true;
            }

            List<Declaration> used = node is NameSyntax name && seen.Add(name.Name) ? MeasureFamilies.GetValueOrDefault(name.Name, []) : [];
            foreach (Syntax child in node.Children.Concat(used.Select(declaration => declaration.Value!)))
            {
                pending.Push(child);
            }
        }

        return asksQuery[family] = false;
    }

    private void ReportDuplicate(Declaration declaration, Symbol first) => diagnostics.Error(
        declaration.Target.Span,
        ReferenceEquals(declaration, first.Declaration)
            ? $"the loop declares '{first.Name}' more than once; give it the index of each loop around it, "
                + $"as in '{declaration.Target.Span.Text}[{UnusedIndex(first)}]'"
            : $"'{first.Name}' is already declared, as a {first.Declaration.Noun} at {first.Declaration.Target.Span.Location}");

    private static string UnusedIndex(Symbol member)
    {
        Local? local = member.Locals;
        while (local?.Outer is not null && member.Declaration.Target.Indices.Any(index => index is NameSyntax name && name.Name == local.Name))
        {
            local = local.Outer;
        }

        return local?.Name ?? "i";
    }
}
