using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Makes one net from the statements of a model: settles the parameters, lays out the places, unrolls the loops and binds the rest.</summary>
internal sealed class Binder
{
    private readonly ModelSource source;
    private readonly BindSettings settings;
    private readonly DiagnosticList diagnostics = new();
    private readonly List<Transition?> transitions = [];
    private readonly SymbolTable symbols;
    private readonly ExpressionBinder expressions;
    private long passes;

    public Binder(ModelSource source, BindSettings settings)
    {
        (this.source, this.settings) = (source, settings);
        symbols = new SymbolTable(diagnostics);
        expressions = new ExpressionBinder(symbols, diagnostics, transitions);
    }

    public BoundModel Bind()
    {
        if (source.Statements.Count == 0)
        {
            string cause = source.Files.All(file => string.IsNullOrWhiteSpace(file.Text)) ? "it has no text" : "it declares nothing";
            throw new ModelException($"the model '{source.Path}' is empty: {cause}");
        }

        Declare(source.Statements);
        var requests = new SettingsBinder(expressions, symbols, settings);
        foreach ((string name, string value) in settings.Overrides)
        {
            requests.Override(name, value);
        }

        ValueList<Parameter> parameters = [.. symbols.OfKind(DeclarationKind.Parameter).Select(Parameter)];
        ValueList<Place> places = new PlaceBinder(expressions).Bind(symbols.OfKind(DeclarationKind.Place));
        Expand(source.Statements, Scope.Constant("an index"));

        var binder = new TransitionBinder(expressions, symbols, new TimingBinder(expressions, settings.Timings, source));
        foreach (Symbol transition in symbols.Transitions.Values)
        {
            transitions.Add(binder.Bind(transition));
        }

        foreach (Symbol let in symbols.OfKind(DeclarationKind.Let))
        {
            Resolve(let);
        }

        IEnumerable<Symbol> chosen = settings.Measures is null ? symbols.Measures.Values : requests.Select(settings.Measures);
        ValueList<Measure> measures = [.. chosen.Select(Measure)];
        diagnostics.ThrowIfErrors();
        WarnOfUnused(requests.Mentioned);
        return new BoundModel(new Net(parameters, places, [.. transitions.OfType<Transition>()], measures), diagnostics.Warnings);
    }

    private void Declare(IEnumerable<Statement> statements)
    {
        foreach (Statement statement in statements)
        {
            if (statement is Loop loop)
            {
                Declare(loop.Body);
            }
            else
            {
                symbols.Declare((Declaration)statement);
            }
        }
    }

    private Bound Resolve(Symbol symbol) => expressions.Names.Resolve(symbol, symbol.Declaration.Target.Span);

    private Parameter Parameter(Symbol symbol)
    {
        Bound value = Resolve(symbol);
        ValueList<double> values = value.Items is { } items ? [.. items.Select(item => item.Value)] : [value.Value];
        return new Parameter(symbol.Name, values, value.Items is not null, value.Has(Traits.Parameter));
    }

    private Measure Measure(Symbol symbol) => new(symbol.Name, Resolve(symbol).Expr, symbol.Declaration.Target.Span.Location);

    private void Expand(IEnumerable<Statement> statements, Scope scope)
    {
        foreach (Statement statement in statements)
        {
            if (statement is Loop loop)
            {
                Expand(loop, scope);
            }
            else if (statement is Declaration { Kind: DeclarationKind.Transition or DeclarationKind.Measure } declaration)
            {
                if (expressions.Names.FullName(declaration.Target, scope) is { } name)
                {
                    symbols.AddMember(new Symbol(declaration, name, scope.Locals));
                }
                else
                {
                    symbols.IsIncomplete = true;
                }
            }
        }
    }

    private void Expand(Loop loop, Scope scope)
    {
        const string Purpose = "the bound of a loop";
        if ((expressions.Whole(loop.Range.From, scope, Purpose), expressions.Whole(loop.Range.To, scope, Purpose)) is not (int first, int last))
        {
            symbols.IsIncomplete = true;
            return;
        }

        if ((passes += Math.Max(0, (long)last - first + 1) * Math.Max(1, loop.Body.Length)) > Limits.Expansion)
        {
            throw diagnostics.Fatal(
                loop.Range.Span, $"this loop is too large: the loops of a model may repeat at most {Numbers.Count(Limits.Expansion)} statements");
        }

        for (long index = first; index <= last; index++)
        {
            Expand(loop.Body, scope.With(loop.Range.Variable, Bound.Of(index)));
        }
    }

    // An included file is a library, of which a model may need only part.
    private void WarnOfUnused(HashSet<string> mentionedInSettings)
    {
        foreach (Symbol symbol in symbols.Shared.Values)
        {
            Declaration declaration = symbol.Declaration;
            if (symbol.Kind != DeclarationKind.Transition && !source.Mentioned.Contains(symbol.Name) && !mentionedInSettings.Contains(symbol.Name)
                && (declaration.Target.Span.File.Path == source.Path || symbol.Overrides is not null))
            {
                diagnostics.Warn(declaration.Target.Span, $"{declaration.Noun} '{symbol.Name}' is never used");
            }
        }
    }
}
