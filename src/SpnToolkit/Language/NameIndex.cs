using SpnToolkit.Language.Binding;
using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Language;

/// <summary>Something that has a name: a declaration, a family of them, or a variable.</summary>
internal sealed class NameDefinition(NameSyntax name)
{
    public string Name => name.Name;

    /// <summary>The name in its first declaration.</summary>
    public TextSpan Word => name.Word;

    /// <summary>Empty for the variable of a loop, a sum or a function.</summary>
    public List<Declaration> Declarations { get; } = [];

    /// <summary>Every place of the name, those in its declarations included.</summary>
    public HashSet<TextSpan> Occurrences { get; } = [];

    /// <summary>What can follow it after a dot: the members of the modules of the parts that it may stand for.</summary>
    public IEnumerable<NameDefinition> Members => Modules.SelectMany(module => module.All);

    /// <summary>The modules of the parts that it may stand for.</summary>
    public HashSet<NameIndex.Namespace> Modules { get; } = [];
}

/// <summary>
/// Where each name of a model is declared and used, by the binder's rules of scope. It follows from the text alone, so it also covers
/// modules without parts, loops that make no pass, and models with errors.
/// </summary>
internal sealed class NameIndex
{
    private readonly Namespace top = new(null);
    private readonly Dictionary<string, (NameDefinition Name, Namespace Members)> modules = [];
    private readonly Dictionary<TextSpan, List<NameDefinition>> words = [];
    private readonly List<(TextSpan Extent, NameDefinition Variable)> variables = [];
    private readonly Dictionary<TextSpan, NameDefinition> variablesByWord = [];
    private bool hasLearnt;

    public NameIndex(IReadOnlyList<Statement> statements)
    {
        Declare(top, statements);

        // An argument stands for whatever parts it is given, which may in turn be an argument.
        do
        {
            hasLearnt = false;
            Visit(statements, new Context(top, null));
        }
        while (hasLearnt);
    }

    /// <summary>What the word at an offset, or ending there, names. A member of an argument has one for each module that the argument is given.</summary>
    public IReadOnlyList<NameDefinition> At(SourceFile file, int offset) =>
        words.FirstOrDefault(word => word.Key.File == file && word.Key.Start <= offset && offset <= word.Key.End).Value ?? [];

    /// <summary>What a name without a dot can mean at an offset, the innermost first.</summary>
    public IEnumerable<NameDefinition> VisibleAt(SourceFile file, int offset)
    {
        return variables.Where(item => Holds(item.Extent)).Select(item => item.Variable).Reverse()
            .Concat(modules.Values.Where(module => Holds(module.Members.Module!.Extent)).SelectMany(module => module.Members.All))
            .Concat(top.All).Concat(modules.Values.Select(module => module.Name));

        bool Holds(TextSpan span) => span.File == file && span.Start <= offset && offset <= span.End;
    }

    private static TextSpan? End(Statement statement) => statement is Loop loop ? loop.Body.Select(End).LastOrDefault() : (statement as Declaration)?.Extent;

    private void Note(NameSyntax name, NameDefinition? definition)
    {
        if (definition is not null && definition.Occurrences.Add(name.Word) && !words.TryAdd(name.Word, [definition]))
        {
            words[name.Word].Add(definition);
        }
    }

    private void Declare(Namespace home, IEnumerable<Statement> statements)
    {
        foreach (Declaration declaration in Statement.Declarations(statements).Where(item => item.Kind != DeclarationKind.Requirement))
        {
            var definition = new NameDefinition(declaration.Target);
            if (declaration is not ModuleDeclaration module)
            {
                Dictionary<string, NameDefinition> names = declaration.Kind == DeclarationKind.Measure ? home.Measures : home.Shared;
                definition = names.TryAdd(declaration.Name, definition) ? definition : names[declaration.Name];
            }
            else if (modules.TryAdd(module.Name, (definition, new Namespace(module))))
            {
                Declare(modules[module.Name].Members, [.. module.Arguments, .. module.Body]);
            }

            definition.Declarations.Add(declaration);
            Note(declaration.Target, definition);
        }
    }

    private void Visit(IEnumerable<Statement> statements, Context context)
    {
        foreach (Statement statement in statements)
        {
            switch (statement)
            {
                case Loop loop:
                    Visit(loop.Body, Enter(loop.Range, loop.Range.Span.To(End(loop) ?? loop.Range.Span), context));
                    break;
                case ModuleDeclaration module:
                    Visit([.. module.Arguments, .. module.Body], new Context(modules[module.Name].Members, null));
                    break;
                case PartDeclaration part:
                    VisitPart(part, context);
                    break;
                case TransitionDeclaration transition:
                    VisitTransition(transition, context);
                    break;
                case Declaration { Kind: DeclarationKind.Argument, Value: { } value } argument:
                    Pass(value, context.Home.Shared.GetValueOrDefault(argument.Name), context);
                    break;
                case Declaration declaration:
                    bool isMeasure = declaration.Kind is DeclarationKind.Measure or DeclarationKind.Requirement;
                    Visit(declaration.Expressions, context with { Measure = isMeasure ? declaration : null });
                    break;
            }
        }
    }

    private void VisitPart(PartDeclaration part, Context context)
    {
        Visit(part.Target.Indices, context);
        (NameDefinition? name, Namespace? members) = modules.GetValueOrDefault(part.Module.Name);
        Note(part.Module.Callee, name);
        hasLearnt |= members is not null && context.Home.Shared.TryGetValue(part.Name, out NameDefinition? family) && family.Modules.Add(members);
        foreach ((int position, ArgumentSyntax given) in part.Module.Arguments.Index())
        {
            string? label = given.Label?.Name ?? members?.Module!.Arguments.ElementAtOrDefault(position)?.Name;
            NameDefinition? argument = members?.Shared.GetValueOrDefault(label ?? "");
            if (given.Label is not null)
            {
                Note(given.Label, argument);
            }

            Pass(given.Value, argument, context);
        }
    }

    private void VisitTransition(TransitionDeclaration transition, Context context)
    {
        Visit(transition.Target.Indices.Concat([transition.Timing, transition.Clauses.Guard]).OfType<Syntax>(), context);
        Array.ForEach(transition.Clauses.Resets, name => Resolve(name, context, isValue: false));
        foreach (TermSyntax term in transition.Terms)
        {
            Context inside = term.Sums.Aggregate(context, (outer, domain) => Enter(domain, domain.Span.To(term.Place.Span), outer));
            Resolve(term.Place, inside, isValue: false);
            Visit(term.Multiplicity is null ? [] : [term.Multiplicity], inside);
        }
    }

    private void Pass(Syntax value, NameDefinition? argument, Context context)
    {
        if (value is NameSyntax name)
        {
            Learn(argument, Resolve(name, context, isValue: true));
        }
        else
        {
            Visit([value], context);
        }
    }

    private void Learn(NameDefinition? definition, List<NameDefinition> meanings) =>
        meanings.SelectMany(meaning => meaning.Modules).ToList().ForEach(module => hasLearnt |= definition?.Modules.Add(module) == true);

    private Context Enter(DomainSyntax domain, TextSpan extent, Context context)
    {
        Context inside = Enter(domain.Declared, extent, context, isPart: domain is PartsSyntax);
        if (domain is PartsSyntax parts)
        {
            Learn(inside.Variables!.Definition, Resolve(parts.Parts, context, isValue: false));
        }
        else
        {
            Visit(domain.Children, context);
        }

        return inside;
    }

    private Context Enter(NameSyntax variable, TextSpan extent, Context context, bool isPart)
    {
        if (variablesByWord.TryAdd(variable.Word, new NameDefinition(variable)))
        {
            variables.Add((extent, variablesByWord[variable.Word]));
            Note(variable, variablesByWord[variable.Word]);
        }

        return context with { Variables = new Variables(variablesByWord[variable.Word], isPart, context.Variables) };
    }

    private void Visit(IEnumerable<Syntax> nodes, Context context)
    {
        foreach (Syntax node in nodes)
        {
            switch (node)
            {
                case NameSyntax or CountSyntax:
                    Resolve((node as CountSyntax)?.Place ?? (NameSyntax)node, context, isValue: node is NameSyntax);
                    break;
                case FunctionSyntax function:
                    Visit(function.Children, Enter(function.Declared, function.Span, context, isPart: false));
                    break;
                case CallSyntax { Arguments: [{ Value: DomainSyntax domain }, ..] } call:
                    Visit(call.Children.Skip(1), Enter(domain, call.Span, context));
                    break;
                default:
                    bool isQuery = node is CallSyntax { Name: not ("from_steady" or "after") } query && QueryBinder.Signature(query.Name) is not null;
                    Visit(node.Children, isQuery ? context with { IsInQuery = true } : context);
                    break;
            }
        }
    }

    private List<NameDefinition> Resolve(NameSyntax name, Context context, bool isValue)
    {
        Visit(name.Indices, context with { IsInQuery = true });
        Variables? variable = name.Owner is null ? context.Variables : null;
        while (variable is not null && (variable.Definition.Name != name.Name || !(isValue || variable.IsPart)))
        {
            variable = variable.Outer;
        }

        IEnumerable<NameDefinition?> meanings = name.Owner is { } owner
            ? Resolve(owner, context, isValue: false).SelectMany(part => part.Modules).Select(module => Choose(module, module))
            : [variable?.Definition ?? Choose(context.Home, top)];
        List<NameDefinition> found = [.. meanings.OfType<NameDefinition>().Distinct()];
        found.ForEach(definition => Note(name, definition));
        return found;

        // A measure is meant first, unless it cannot be: in its own definition, or as a result inside a measure function.
        NameDefinition? Choose(Namespace inner, Namespace outer)
        {
            NameDefinition? shared = inner.Shared.GetValueOrDefault(name.Name);
            NameDefinition? measure = inner.Measures.GetValueOrDefault(name.Name) ?? (shared is null ? outer.Measures.GetValueOrDefault(name.Name) : null);
            shared ??= outer.Shared.GetValueOrDefault(name.Name);
            return measure is null || context.Measure is null || !isValue ? shared
                : shared is null ? measure
                : measure.Declarations.TrueForAll(item => item.Target.Indices.Length != name.Indices.Length)
                    || (name is { Owner: null, Indices: [] } && measure.Declarations.Exists(item => ReferenceEquals(item, context.Measure)))
                    || (context.IsInQuery && SymbolTable.AsksQuery(measure.Declarations, MeasuresNamed)) ? shared
                : measure;
        }
    }

    private IEnumerable<Declaration> MeasuresNamed(string name) =>
        modules.Values.Select(module => module.Members).Append(top).SelectMany(home => home.Measures.GetValueOrDefault(name)?.Declarations ?? []);

    /// <summary>The names of a module, or of the top level.</summary>
    internal sealed class Namespace(ModuleDeclaration? module)
    {
        public ModuleDeclaration? Module => module;

        public Dictionary<string, NameDefinition> Shared { get; } = [];

        public Dictionary<string, NameDefinition> Measures { get; } = [];

        public IEnumerable<NameDefinition> All => Shared.Values.Concat(Measures.Values);
    }

    private sealed record Variables(NameDefinition Definition, bool IsPart, Variables? Outer);

    private sealed record Context(Namespace Home, Variables? Variables, Declaration? Measure = null, bool IsInQuery = false);
}
