using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>
/// Makes one flat net from the statements of a model: settles the parameters, makes the parts, lays out the places, unrolls the loops and
/// binds the rest. Errors go to the list, and the net is then only what could be made.
/// </summary>
internal sealed class Binder
{
    private readonly ModelSource source;
    private readonly BindSettings settings;
    private readonly DiagnosticList diagnostics;
    private readonly List<Transition?> transitions = [];
    private readonly List<Instance> parts = [];
    private readonly List<Symbol> requirements = [];
    private readonly HashSet<Symbol> expanded = [];
    private readonly SymbolTable symbols;
    private readonly ExpressionBinder expressions;

    public Binder(ModelSource source, BindSettings settings, DiagnosticList diagnostics)
    {
        (this.source, this.settings, this.diagnostics) = (source, settings, diagnostics);
        symbols = new SymbolTable(source, diagnostics);
        expressions = new ExpressionBinder(symbols, diagnostics, transitions);
    }

    private IEnumerable<Instance> Homes => parts.Prepend(symbols.Top);

    /// <exception cref="ModelException">The model is empty or beyond a limit.</exception>
    public Net Bind()
    {
        if (source.Statements.Count == 0)
        {
            string cause = source.Files.All(file => string.IsNullOrWhiteSpace(file.Text)) ? "it has no text" : "it declares nothing";
            throw new ModelException($"the model '{source.Path}' is empty: {cause}");
        }

        symbols.Declare(symbols.Top, source.Statements);
        expressions.Parts.CheckModules();
        var requests = new SettingsBinder(expressions, symbols, settings);
        requests.Override();

        var places = new PlaceBinder(expressions);
        LayOut(symbols.Top, places);
        requests.CheckParts();
        Expand(source.Statements, Scope.Constant("an index") with { Owner = symbols.Top });

        var timings = new TimingBinder(expressions, settings.Timings, source);
        var binder = new TransitionBinder(expressions, timings);
        foreach (Symbol transition in symbols.Transitions.Values)
        {
            transitions.Add(binder.Bind(transition));
        }

        ValueList<Parameter> parameters = new ParameterBinder(expressions, timings).Bind(Homes);
        foreach (Symbol let in Homes.SelectMany(home => home.OfKind(DeclarationKind.Let)))
        {
            Resolve(let);
        }

        IEnumerable<Symbol> chosen = settings.Measures is null ? symbols.Measures.Values : requests.Select(settings.Measures);
        var net = new Net(parameters, places.Places, [.. transitions.OfType<Transition>()], [.. chosen.Select(Measure)])
        {
            Requirements = [.. requirements.Select(Requirement)],
            Parts = [.. parts.Select(Part)],
        };
        if (!diagnostics.HasErrors && source.Errors.Count == 0)
        {
            WarnOfUnused(requests.Mentioned);
        }

        return net;
    }

    private static Part Part(Instance part) =>
        new(part.Name, part.Family!.Name, part.Module!.Name, part.Family.Owner.Index, [.. part.Places], [.. part.Transitions], part.Site!.Location);

    private Bound Resolve(Symbol symbol) => expressions.Names.Resolve(symbol, symbol.Declaration.Target.Span);

    private Measure Measure(Symbol symbol) =>
        new(symbol.Name, Resolve(symbol).Expr, symbol.Declaration.Target.Span.Location) { Description = symbol.Declaration.Description };

    private Requirement Requirement(Symbol symbol)
    {
        (Bound condition, TextSpan span) = (Resolve(symbol), symbol.Declaration.Target.Span);
        if (!condition.IsTruth && !condition.Has(Traits.Failed))
        {
            diagnostics.Error(span, $"a requirement compares a measure with a limit, as in 'require {span.Text} >= 0.999'");
        }

        List<(string Name, double Value)> indices = [];
        for (Local? local = symbol.Locals; local is not null; local = local.Outer)
        {
            indices.Insert(0, (local.Name, local.Value.Value));
        }

        string written = ((RequirementDeclaration)symbol.Declaration).Text;
        string text = written + (indices.Count == 0 ? "" : $" for {string.Join(", ", indices.Select(index => $"{index.Name} = {Numbers.Exact(index.Value)}"))}");
        return new Requirement(text, condition.Expr, span.Location) { Written = written, Indices = [.. indices], Description = symbol.Declaration.Description };
    }

    // The places and transitions of a part stand where it is declared.
    private void LayOut(Instance home, PlaceBinder places)
    {
        foreach (Symbol parameter in home.OfKind(DeclarationKind.Parameter))
        {
            Resolve(parameter);
        }

        // All the parts below are made first, so that too many are refused before any work is spent on them.
        if (home == symbols.Top)
        {
            MakeParts(home);
        }

        foreach (Symbol symbol in home.Shared.Values)
        {
            if (symbol.Kind == DeclarationKind.Place)
            {
                places.Add(symbol);
            }

            foreach (Instance part in symbol.Parts?.Values.AsEnumerable() ?? [])
            {
                LayOut(part, places);
            }
        }
    }

    private void MakeParts(Instance home)
    {
        foreach (Instance part in home.OfKind(DeclarationKind.Part).SelectMany(family => expressions.Parts.Members(family, family.Declaration.Target.Span).Values))
        {
            part.Index = parts.Count;
            parts.Add(part);
            MakeParts(part);
        }
    }

    private void Expand(IEnumerable<Statement> statements, Scope scope)
    {
        Instance home = scope.Owner!;
        foreach (Statement statement in statements)
        {
            switch (statement)
            {
                case Loop loop:
                    foreach (Scope pass in expressions.Parts.Passes(loop, scope))
                    {
                        Expand(loop.Body, pass);
                    }

                    break;
                case PartDeclaration declaration when home.Shared[declaration.Name] is { Parts: { } members } family && expanded.Add(family):
                    foreach (Instance part in members.Values)
                    {
                        Expand(part.Module!.Body, scope with { Owner = part, Locals = null });
                    }

                    break;
                case RequirementDeclaration requirement:
                    requirements.Add(new Symbol(requirement, "", home, scope.Locals));
                    break;
                case Declaration { Kind: DeclarationKind.Transition or DeclarationKind.Measure } declaration:
                    if (expressions.Lookup.Indices(declaration.Target, scope) is { } indices)
                    {
                        symbols.AddMember(new Symbol(declaration, Names.Indexed(home.Flat(declaration.Name), indices), home, scope.Locals), indices);
                    }
                    else
                    {
                        symbols.IsIncomplete = true;
                    }

                    break;
            }
        }
    }

    // An included file is a library, of which a model may need only part. Another tool's file has names that only label things.
    private void WarnOfUnused(HashSet<string> mentionedInSettings)
    {
        foreach (Symbol symbol in Homes.SelectMany(home => home.Shared.Values).Where(symbol => symbol.Kind is not (DeclarationKind.Transition or DeclarationKind.Part)))
        {
            Declaration declaration = symbol.Declaration;
            if (!source.Mentioned.Contains(declaration.Name) && !mentionedInSettings.Contains(declaration.Name)
                && (symbol.Overrides is not null || (IsInMainFile(declaration) && (source.Main.Origin is null || symbol.Kind == DeclarationKind.Place))))
            {
                diagnostics.Warn(declaration.Target.Span, $"{declaration.Noun} '{declaration.Name}' is never used");
            }
        }

        HashSet<string> used = [.. Statement.Declarations([.. source.Statements, .. symbols.Modules.Values.SelectMany(module => module.Body)])
            .OfType<PartDeclaration>().Select(part => part.Module.Name)];
        foreach (ModuleDeclaration module in symbols.Modules.Values.Where(module => !used.Contains(module.Name) && IsInMainFile(module)))
        {
            diagnostics.Warn(module.Target.Span, $"module '{module.Name}' is never used; declare a part, as in 'part x = {module.Name}'");
        }

        bool IsInMainFile(Declaration declaration) => declaration.Target.Span.File.Path == source.Path;
    }
}
