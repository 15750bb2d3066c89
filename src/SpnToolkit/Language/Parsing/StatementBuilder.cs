using System.Text;
using Antlr4.Runtime;
using SpnToolkit.Nets;
using static SpnToolkit.Language.Generated.SpnParser;

namespace SpnToolkit.Language.Parsing;

/// <summary>Turns ANTLR's parse tree into statements, and refuses what the grammar lets through for the sake of simple lookahead.</summary>
internal sealed class StatementBuilder(SyntaxBuilder syntax, DiagnosticList diagnostics, Descriptions descriptions, ITokenStream tokens)
{
    private readonly ArcBuilder arcs = new(syntax, diagnostics);

    public IEnumerable<Statement> Statements(StatementContext statement) => statement.GetChild(0) switch
    {
        DefinitionsContext list => list.definition().Select(item => Described(item, Definition(list.keyword.Type, item))),
        PlacesContext list => list.item().Select(item => Described(item, Item(DeclarationKind.Place, item))),
        PartsContext list => list.part().Select(item => Described(item, Part(item))),
        TransitionContext transition => [Described(transition, Transition(transition))],
        RequirementContext requirement => [Described(requirement, Requirement(requirement.expression()))],
        _ => [new Include(syntax.Text(statement.Stop))],
    };

    /// <summary>A name, which may have dots, with or without a value.</summary>
    public Declaration Item(DeclarationKind kind, ItemContext item) =>
        new(kind, syntax.Reference(item.reference()), item.expression() is { } value ? syntax.Expression(value) : null);

    /// <summary>The loop without its body.</summary>
    public Loop Loop(LoopContext loop) => new(syntax.Range(syntax.Name(loop.NAME().Symbol, []), loop.range()), []);

    /// <summary>The module without its body.</summary>
    public ModuleDeclaration Module(ModuleContext module)
    {
        Declaration[] arguments = [.. (module.formals()?.item() ?? []).Select(item => Described(item, Item(DeclarationKind.Argument, item)))];
        if (Array.Find(arguments, argument => argument.Target.Indices.Length > 0) is { } indexed)
        {
            diagnostics.Error(indexed.Target.Span, $"an argument is a plain name, also where it stands for a list or an array: write '{indexed.Name}'");
        }

        return (ModuleDeclaration)Described(module, new ModuleDeclaration(syntax.Name(module.NAME().Symbol, []), arguments, []));
    }

    private Declaration Described(ParserRuleContext rule, Declaration declaration)
    {
        if (declaration.Target.Owner is not null)
        {
            diagnostics.Error(declaration.Target.Span, "a name is declared without dots; a member of a part is declared in its module");
        }

        TextSpan span = syntax.Span(rule);
        return declaration with { Extent = declaration.Target.Span.To(span), Description = descriptions.Of(span) };
    }

    private Declaration Definition(int keyword, DefinitionContext definition)
    {
        DeclarationKind kind = keyword switch { PARAM => DeclarationKind.Parameter, LET => DeclarationKind.Let, _ => DeclarationKind.Measure };
        var declaration = new Declaration(kind, syntax.Reference(definition.reference()), syntax.Expression(definition.expression()));
        if (kind != DeclarationKind.Measure && declaration.Target.Indices.Length > 0)
        {
            diagnostics.Error(
                declaration.Target.Span, $"a {declaration.Noun} takes no index; for several values give it a list, as in {declaration.Name} = [1, 2, 3]");
        }

        if (definition.timing() is not { } timing)
        {
            return declaration;
        }

        if (kind != DeclarationKind.Parameter)
        {
            diagnostics.Error(syntax.Span(definition.TILDE().Symbol), $"only a parameter can have a distribution, not a {declaration.Noun}");
        }

        return declaration with { Uncertainty = syntax.Call(timing.Start, timing.arguments()) };
    }

    private PartDeclaration Part(PartContext part) => new(syntax.Reference(part.reference()), syntax.Call(part.NAME().Symbol, part.arguments()));

    private RequirementDeclaration Requirement(ExpressionContext condition)
    {
        var text = new StringBuilder(condition.Start.Text);
        for (int i = condition.Start.TokenIndex + 1; i <= condition.Stop.TokenIndex; i++)
        {
            text.Append(tokens.Get(i).StartIndex > tokens.Get(i - 1).StopIndex + 1 ? " " : "").Append(tokens.Get(i).Text);
        }

        return new RequirementDeclaration(new NameSyntax(syntax.Span(condition), "", []), syntax.Expression(condition), text.ToString());
    }

    private TransitionDeclaration Transition(TransitionContext transition) => new(
        syntax.Reference(transition.reference()),
        syntax.Call(transition.timing().Start, transition.timing().arguments()),
        arcs.Terms(transition.inputs?.term() ?? [], isInput: true),
        arcs.Terms(transition.outputs?.term() ?? [], isInput: false),
        Clauses(transition.clause()));

    private Clauses Clauses(ClauseContext[] clauses)
    {
        (List<Syntax> guards, List<TermSyntax> inhibitors, List<NameSyntax> resets) = ([], [], []);
        (MemoryPolicy memory, TextSpan? memorySpan) = (MemoryPolicy.Restart, null);
        foreach (ClauseContext clause in clauses)
        {
            switch (clause.Start.Type)
            {
                case WHEN:
                    guards.Add(syntax.Expression(clause.expression()));
                    break;
                case INHIBIT:
                    inhibitors.AddRange(arcs.Terms(clause.term(), isInput: false));
                    break;
                case RESETS:
                    resets.AddRange(clause.reference().Select(reference => syntax.Mention(syntax.Reference(reference))));
                    break;
                case MEMORY when memorySpan is not null:
                    diagnostics.Error(syntax.Span(clause), "this transition has a 'memory' clause already");
                    break;
                default:
                    (memory, memorySpan) = (Memory(clause.Stop), syntax.Span(clause));
                    break;
            }
        }

        return new Clauses(SyntaxBuilder.Join(BinaryOperator.And, guards), [.. inhibitors], memory, memorySpan, [.. resets]);
    }

    private MemoryPolicy Memory(IToken word)
    {
        string[] policies = ["restart", "resume", "repeat"];
        int policy = Array.IndexOf(policies, word.Text), abbreviation = Array.IndexOf(["prd", "prs", "pri"], word.Text);
        if (policy < 0)
        {
            string hint = abbreviation >= 0 ? $"; did you mean '{policies[abbreviation]}'?" : Spelling.Hint(word.Text, policies);
            diagnostics.Error(syntax.Span(word), $"the memory of a clock is restart, resume or repeat, not '{syntax.Span(word).Text}'{hint}");
        }

        return (MemoryPolicy)policy;
    }
}
