using System.Globalization;
using System.Text;
using Antlr4.Runtime;
using Antlr4.Runtime.Tree;
using SpnToolkit.Nets;
using static SpnToolkit.Language.Generated.SpnParser;

namespace SpnToolkit.Language.Parsing;

/// <summary>Turns ANTLR's parse tree into statements, and refuses what the grammar lets through for the sake of simple lookahead.</summary>
internal sealed class SyntaxBuilder(SourceFile file, DiagnosticList diagnostics, HashSet<string> mentioned)
{
    public static TextSpan SpanOf(SourceFile file, IToken token) => new(file, token.StartIndex, Math.Max(token.StartIndex, token.StopIndex + 1));

    public void Add(StatementContext statement, List<Statement> statements)
    {
        switch (statement.GetChild(0))
        {
            case DefinitionsContext list:
                DeclarationKind kind =
                    list.keyword.Type switch { PARAM => DeclarationKind.Parameter, LET => DeclarationKind.Let, _ => DeclarationKind.Measure };
                statements.AddRange(list.definition().Select(item => Definition(kind, item)));
                break;
            case PlacesContext list:
                statements.AddRange(list.item().Select(item => Item(DeclarationKind.Place, item)));
                break;
            case TransitionContext transition:
                statements.Add(Transition(transition));
                break;
            case LoopContext loop:
                statements.Add(Loop(loop));
                break;
            case IncludeContext include:
                statements.Add(new Include(Text(include.Stop)));
                break;
        }
    }

    public Declaration Item(DeclarationKind kind, ItemContext item) =>
        new(kind, Reference(item.reference()), item.expression() is { } value ? Expression(value) : null);

    private static BinaryOperator Operator(IParseTree token) => ((ITerminalNode)token).Symbol.Type switch
    {
        OR => BinaryOperator.Or,
        AND => BinaryOperator.And,
        EQUAL => BinaryOperator.Equal,
        UNEQUAL => BinaryOperator.NotEqual,
        LESS => BinaryOperator.Less,
        AT_MOST => BinaryOperator.LessOrEqual,
        GREATER => BinaryOperator.Greater,
        AT_LEAST => BinaryOperator.GreaterOrEqual,
        PLUS => BinaryOperator.Add,
        MINUS => BinaryOperator.Subtract,
        TIMES => BinaryOperator.Multiply,
        DIVIDE => BinaryOperator.Divide,
        _ => BinaryOperator.Power,
    };

    private static Syntax? Join(BinaryOperator op, List<Syntax> operands) => operands.Count < 2
        ? operands.FirstOrDefault()
        : new ChainSyntax(operands[0].Span.To(operands[^1].Span), [.. operands], [.. Enumerable.Repeat(op, operands.Count - 1)]);

    private TextSpan Span(IToken token) => SpanOf(file, token);

    private TextSpan Span(ParserRuleContext rule) => new(file, rule.Start.StartIndex, rule.Stop.StopIndex + 1);

    private Declaration Definition(DeclarationKind kind, DefinitionContext definition)
    {
        var declaration = new Declaration(kind, Reference(definition.reference()), Expression(definition.expression()));
        if (kind != DeclarationKind.Measure && declaration.Target.Indices.Length > 0)
        {
            diagnostics.Error(
                declaration.Target.Span, $"a {declaration.Noun} takes no index; for several values give it a list, as in {declaration.Name} = [1, 2, 3]");
        }

        return declaration;
    }

    private Loop Loop(LoopContext loop)
    {
        var body = new List<Statement>();
        foreach (StatementContext statement in loop.statement())
        {
            if (statement.Start.Type is TRANSITION or MEASURE or FOR)
            {
                Add(statement, body);
            }
            else
            {
                string advice = statement.Start.Type == PLACE ? "declare an array outside it, as in 'place p[N]'" : "move this outside it";
                diagnostics.Error(Span(statement.Start), $"a loop repeats only transitions and measures; {advice}");
            }
        }

        return new Loop(Range(Name(loop.NAME().Symbol, []), loop.range()), [.. body]);
    }

    private TransitionDeclaration Transition(TransitionContext transition)
    {
        TimingContext timing = transition.timing();
        return new TransitionDeclaration(
            Reference(transition.reference()),
            Call(timing, timing.arguments()),
            Terms(transition.inputs?.term() ?? [], isInput: true),
            Terms(transition.outputs?.term() ?? [], isInput: false),
            Clauses(transition.clause()));
    }

    private Clauses Clauses(ClauseContext[] clauses)
    {
        (List<Syntax> guards, List<TermSyntax> inhibitors, List<NameSyntax> resets) = ([], [], []);
        (MemoryPolicy memory, TextSpan? memorySpan) = (MemoryPolicy.Restart, null);
        foreach (ClauseContext clause in clauses)
        {
            switch (clause.Start.Type)
            {
                case WHEN:
                    guards.Add(Expression(clause.expression()));
                    break;
                case INHIBIT:
                    inhibitors.AddRange(Terms(clause.term(), isInput: false));
                    break;
                case RESETS:
                    resets.AddRange(clause.reference().Select(reference => Mention(Reference(reference))));
                    break;
                case MEMORY when memorySpan is not null:
                    diagnostics.Error(Span(clause), "this transition has a 'memory' clause already");
                    break;
                default:
                    (memory, memorySpan) = (Memory(clause.Stop), Span(clause));
                    break;
            }
        }

        return new Clauses(Join(BinaryOperator.And, guards), [.. inhibitors], memory, memorySpan, [.. resets]);
    }

    private MemoryPolicy Memory(IToken word)
    {
        string[] policies = ["restart", "resume", "repeat"];
        int policy = Array.IndexOf(policies, word.Text), abbreviation = Array.IndexOf(["prd", "prs", "pri"], word.Text);
        if (policy < 0)
        {
            string hint = abbreviation >= 0 ? $"; did you mean '{policies[abbreviation]}'?" : Spelling.Hint(word.Text, policies);
            diagnostics.Error(Span(word), $"the memory of a clock is restart, resume or repeat, not '{Span(word).Text}'{hint}");
        }

        return (MemoryPolicy)policy;
    }

    private TermSyntax[] Terms(TermContext[] terms, bool isInput) => [.. terms.Select(term => Term(term, isInput)).OfType<TermSyntax>()];

    private TermSyntax? Term(TermContext term, bool isInput)
    {
        List<Syntax> factors = [.. term.primary().Select(Primary)];
        if (factors[^1] is not NameSyntax place)
        {
            diagnostics.Error(factors[^1].Span, factors switch
            {
                [.., CountSyntax count] =>
                    $"an arc names its place without '#': write '{count.Place.Span.Text}', or '{count.Span.Text}*{count.Place.Span.Text}' for all its tokens",
                [NameSyntax first, var last] => $"the multiplicity goes before the place: write '{last.Span.Text}*{first.Span.Text}'",
                _ => $"expected a place, but found '{factors[^1].Span.Text}'; a term is 'p' or '2*p', and a side without places is left empty",
            });
            return null;
        }

        factors.RemoveAt(factors.Count - 1);
        if (term.Start.Type != ALL)
        {
            return new TermSyntax(Join(BinaryOperator.Multiply, factors), place);
        }

        if (!isInput || factors.Count > 0)
        {
            string name = place.Span.Text;
            diagnostics.Error(Span(term), $"'all' stands only before the place of an input; elsewhere write the multiplicity, as in '#{name}*{name}'");
        }

        return new TermSyntax(new CountSyntax(Span(term), place), place);
    }

    private Syntax Expression(ParserRuleContext rule)
    {
        while (rule.ChildCount == 1 && rule is not PrimaryContext)
        {
            rule = (ParserRuleContext)rule.GetChild(0);
        }

        if (rule is PrimaryContext primary)
        {
            return Primary(primary);
        }

        if (rule.ChildCount == 2)
        {
            Syntax operand = Expression((ParserRuleContext)rule.GetChild(1));
            return rule.Start.Type == PLUS
                ? operand
                : new UnarySyntax(Span(rule), rule.Start.Type == NOT ? UnaryOperator.Not : UnaryOperator.Negate, operand);
        }

        var chain = new ChainSyntax(Span(rule), new Syntax[(rule.ChildCount + 1) / 2], new BinaryOperator[rule.ChildCount / 2]);
        for (int i = 0; i < chain.Operands.Length; i++)
        {
            chain.Operands[i] = Expression((ParserRuleContext)rule.GetChild(2 * i));
            if (i > 0)
            {
                chain.Operators[i - 1] = Operator(rule.GetChild((2 * i) - 1));
            }
        }

        return chain;
    }

    private Syntax Primary(PrimaryContext primary) => primary.Start.Type switch
    {
        NUMBER => Number(primary.Start),
        TRUE => new NumberSyntax(Span(primary), 1),
        FALSE => new NumberSyntax(Span(primary), 0),
        INF => new NumberSyntax(Span(primary), double.PositiveInfinity),
        STRING => Text(primary.Start),
        HASH => new CountSyntax(Span(primary), Mention(Reference(primary.reference()))),
        NAME => primary.arguments() is { } arguments ? Call(primary, arguments) : Mention(Name(primary.Start, primary.index())),
        OPEN => Expression(primary.expression(0)),
        _ => new ListSyntax(Span(primary), [.. primary.expression().Select(Expression)]),
    };

    private NumberSyntax Number(IToken token)
    {
        // The only character beyond ASCII that a number can hold is a typographic minus in its exponent.
        string text = Ascii.IsValid(token.Text) ? token.Text : string.Concat(token.Text.Select(c => char.IsAscii(c) ? c : '-'));
        double value = double.Parse(text, CultureInfo.InvariantCulture);
        if (double.IsInfinity(value))
        {
            diagnostics.Error(Span(token), "this number is too large: the greatest is about 1.8e308; write 'inf' for infinity");
        }
        else if (value == 0 && text.TrimStart('0', '.') is [>= '1' and <= '9', ..])
        {
            diagnostics.Error(Span(token), "this number is too small: the least above 0 is 5e-324");
        }

        return new NumberSyntax(Span(token), value);
    }

    private TextSyntax Text(IToken token) => new(Span(token), token.Text[1..^1]);

    private NameSyntax Reference(ReferenceContext reference) => Name(reference.Start, reference.index());

    private NameSyntax Name(IToken token, IndexContext[] indices)
    {
        var span = new TextSpan(file, token.StartIndex, (indices.Length > 0 ? indices[^1].Stop : token).StopIndex + 1);
        string? name = Names.Normalize(token.Text);
        if (name is null)
        {
            diagnostics.Error(Span(token), "a name holds only letters, digits and '_'");
        }

        return new NameSyntax(span, name ?? token.Text, indices.Length == 0 ? [] : [.. indices.Select(index => Expression(index.expression()))]);
    }

    private NameSyntax Mention(NameSyntax name)
    {
        mentioned.Add(name.Name);
        return name;
    }

    private CallSyntax Call(ParserRuleContext call, ArgumentsContext? arguments) =>
        new(Span(call), Name(call.Start, []), [.. (arguments?.argument() ?? []).Select(Argument)]);

    private ArgumentSyntax Argument(ArgumentContext argument) => argument.ChildCount == 1
        ? new ArgumentSyntax(null, Value(argument.value(0)))
        : new ArgumentSyntax(PlainName(argument.value(0), "write '==' to compare; '=' only follows the name of an argument"), Value(argument.value(1)));

    private Syntax Value(ValueContext value) => value switch
    {
        { ChildCount: 1 } => Expression(value),
        _ when value.range() is { } range => Range(PlainName(value.expression(0), "'in' follows a plain name, as in sum(i in 0..N-1, ...)"), range),
        _ => new FunctionSyntax(
            Span(value),
            PlainName(value.expression(0), "write '>=' to compare; '=>' only follows the variable of a function").Name,
            Expression(value.expression(1))),
    };

    private RangeSyntax Range(NameSyntax variable, RangeContext range) =>
        new(variable.Span.To(Span(range)), variable.Name, Expression(range.expression(0)), Expression(range.expression(1)));

    private NameSyntax PlainName(ParserRuleContext rule, string otherwise)
    {
        if (rule.Start == rule.Stop && rule.Start.Type == NAME)
        {
            return Name(rule.Start, []);
        }

        diagnostics.Error(Span(((ITerminalNode)rule.Parent.GetChild(1)).Symbol), otherwise);
        return new NameSyntax(Span(rule), "", []);
    }
}
