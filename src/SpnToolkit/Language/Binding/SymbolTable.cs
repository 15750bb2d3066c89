using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Language.Binding;

/// <summary>The names of a model.</summary>
internal sealed class SymbolTable(ModelSource source, DiagnosticList diagnostics)
{
    private readonly Dictionary<List<Declaration>, bool> asksQuery = [];
    private readonly Dictionary<string, HashSet<Declaration>> measuresByName = [];

    public Instance Top { get; } = new();

    /// <summary>Modules have a namespace of their own.</summary>
    public Dictionary<string, ModuleDeclaration> Modules { get; } = [];

    /// <summary>By flat name with indices.</summary>
    public OrderedDictionary<string, Symbol> Transitions { get; } = [];

    /// <summary>By flat name with indices.</summary>
    public OrderedDictionary<string, Symbol> Measures { get; } = [];

    /// <summary>Whether an error kept a loop or an index from being expanded, so that a missing member is no news.</summary>
    public bool IsIncomplete { get; set; } = source.Errors.Count > 0;

    /// <summary>Whether these measures use a measure function, themselves or through other measures.</summary>
    public static bool AsksQuery(IEnumerable<Declaration> family, Func<string, IEnumerable<Declaration>> measuresNamed)
    {
        HashSet<string> seen = [];
        var pending = new Stack<Syntax>(family.Select(declaration => declaration.Value!));
        while (pending.TryPop(out Syntax? node))
        {
            if (node is CallSyntax call && QueryBinder.IsQuery(call.Name))
            {
                return true;
            }

            IEnumerable<Declaration> used = node is NameSyntax name && seen.Add(name.Name) ? measuresNamed(name.Name) : [];
            foreach (Syntax child in node.Children.Concat(used.Select(declaration => declaration.Value!)))
            {
                pending.Push(child);
            }
        }

        return false;
    }

    public bool AsksQuery(List<Declaration> family) =>
        asksQuery.TryGetValue(family, out bool known) ? known : asksQuery[family] = AsksQuery(family, name => measuresByName.GetValueOrDefault(name, []));

    /// <summary>Whether an error about this name would say something new.</summary>
    public bool IsNews(NameSyntax name) => !diagnostics.HasErrorAt(name.Span) && !source.LostNames.Contains(name.Name);

    /// <summary>Declares the statements of the model or of a module, which stand in these loops.</summary>
    public void Declare(Instance home, IEnumerable<Statement> statements, params Loop[] loops)
    {
        foreach (Statement statement in statements)
        {
            switch (statement)
            {
                case Loop loop:
                    Declare(home, loop.Body, [.. loops, loop]);
                    break;
                case ModuleDeclaration module when !Modules.TryAdd(module.Name, module):
                    diagnostics.Error(module.Target.Span, $"'{module.Name}' is already declared, as a module at {Modules[module.Name].Target.Span.Location}");
                    break;
                case Declaration { Kind: DeclarationKind.Measure } measure:
                    home.MeasureFamilies.TryAdd(measure.Name, []);
                    home.MeasureFamilies[measure.Name].Add(measure);
                    measuresByName.TryAdd(measure.Name, new HashSet<Declaration>(ReferenceEqualityComparer.Instance));
                    measuresByName[measure.Name].Add(measure);
                    break;
                case Declaration { Kind: not (DeclarationKind.Module or DeclarationKind.Requirement) } declaration:
                    DeclareShared(home, declaration, loops);
                    break;
            }
        }
    }

    public void AddMember(Symbol member, int[] indices)
    {
        OrderedDictionary<string, Symbol> members = member.Kind == DeclarationKind.Measure ? Measures : Transitions;
        member.Index = members.Count;
        if (!members.TryAdd(member.Name, member))
        {
            ReportDuplicate(member, members[member.Name].Declaration.Target.Span);
        }
        else if (member.Kind == DeclarationKind.Transition)
        {
            member.Owner.Transitions.Add(member.Index);
            (member.Owner.Shared[member.Declaration.Name].Members ??= []).Add(indices);
        }
    }

    /// <summary>Reports a member of a family that was declared before, at that place.</summary>
    public void ReportDuplicate(Symbol member, TextSpan first) => diagnostics.Error(
        member.Declaration.Target.Span,
        member.Declaration.Target.Span == first
            ? $"the loop declares '{member.Name}' more than once; give it the index of each loop around it, as in '{first.Text}[{UnusedIndex(member)}]'"
            : $"'{member.Name}' is already declared, as {member.Declaration.ANoun} at {first.Location}");

    /// <summary>The members of a family of transitions or measures, to end a message with.</summary>
    public string DescribeFamily(Instance home, string family, DeclarationKind kind) => DescribeFamily(
        (kind == DeclarationKind.Measure ? Measures : Transitions).Values.Where(member => member.Owner == home && member.Declaration.Name == family)
            .Select(member => member.Name));

    public static string DescribeFamily(IEnumerable<string> names) => names.ToList() switch
    {
        [] => "the loop that declares it makes no pass",
        [var only] => $"there is only '{only}'",
        var members => $"they run from '{members[0]}' to '{members[^1]}'",
    };

    private void DeclareShared(Instance home, Declaration declaration, Loop[] loops)
    {
        if (!home.Shared.TryGetValue(declaration.Name, out Symbol? symbol))
        {
            home.Shared.Add(declaration.Name, symbol = new Symbol(declaration, home.Flat(declaration.Name), home));
        }
        else if (symbol.Kind != declaration.Kind || declaration.Kind is not (DeclarationKind.Transition or DeclarationKind.Part))
        {
            diagnostics.Error(
                declaration.Target.Span, $"'{declaration.Name}' is already declared, as {symbol.Declaration.ANoun} at {symbol.Declaration.Target.Span.Location}");
            return;
        }

        if (declaration is PartDeclaration part)
        {
            (symbol.Sites ??= []).Add((part, loops));
        }
    }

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
