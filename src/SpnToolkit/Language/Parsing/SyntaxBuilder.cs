using System.Globalization;
using System.Text;
using Antlr4.Runtime;
using Antlr4.Runtime.Tree;
using SpnToolkit.Nets;
using static SpnToolkit.Language.Generated.SpnParser;

namespace SpnToolkit.Language.Parsing;

/// <summary>Turns ANTLR's parse tree of an expression into syntax, and refuses what the grammar lets through for the sake of simple lookahead.</summary>
internal sealed class SyntaxBuilder(SourceFile file, DiagnosticList diagnostics, HashSet<string> mentioned)
{
    public static TextSpan SpanOf(SourceFile file, IToken token) => new(file, token.StartIndex, Math.Max(token.StartIndex, token.StopIndex + 1));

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

    public static Syntax? Join(BinaryOperator op, List<Syntax> operands) => operands.Count < 2
        ? operands.FirstOrDefault()
        : new ChainSyntax(operands[0].Span.To(operands[^1].Span), [.. operands], [.. Enumerable.Repeat(op, operands.Count - 1)]);

    public TextSpan Span(IToken token) => SpanOf(file, token);

    public TextSpan Span(ParserRuleContext rule) => new(file, rule.Start.StartIndex, rule.Stop.StopIndex + 1);

    public Syntax Expression(ParserRuleContext rule)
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
            return rule.Start.Type switch
            {
                PLUS => operand,
                ALL => new AllSyntax(Span(rule), operand),
                var sign => new UnarySyntax(Span(rule), sign == NOT ? UnaryOperator.Not : UnaryOperator.Negate, operand),
            };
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

    public Syntax Primary(PrimaryContext primary) => primary.Start.Type switch
    {
        NUMBER => Number(primary.Start),
        TRUE => new NumberSyntax(Span(primary), 1),
        FALSE => new NumberSyntax(Span(primary), 0),
        INF => new NumberSyntax(Span(primary), double.PositiveInfinity),
        STRING => Text(primary.Start),
        HASH => new CountSyntax(Span(primary), Mention(Reference(primary.reference()))),
        NAME => primary.arguments() is { } arguments ? Call(primary.Start, arguments) : Mention(Path(primary.Start, primary.index(), primary.member())),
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

    public TextSyntax Text(IToken token) => new(Span(token), token.Text[1..^1]);

    public NameSyntax Reference(ReferenceContext reference) => Path(reference.Start, reference.index(), reference.member());

    public NameSyntax Name(IToken token, IndexContext[] indices)
    {
        var span = new TextSpan(file, token.StartIndex, (indices.Length > 0 ? indices[^1].Stop : token).StopIndex + 1);
        string? name = Names.Normalize(token.Text);
        if (name is null)
        {
            diagnostics.Error(Span(token), "a name holds only letters, digits and '_'");
        }

        return new NameSyntax(span, name ?? token.Text, indices.Length == 0 ? [] : [.. indices.Select(index => Expression(index.expression()))])
        {
            Word = indices.Length == 0 ? span : Span(token),
        };
    }

    private NameSyntax Path(IToken first, IndexContext[] indices, MemberContext[] members)
    {
        NameSyntax name = Name(first, indices);
        if (members.Length > Limits.Nesting)
        {
            throw diagnostics.Fatal(name.Span, $"this is nested too deeply: the limit is {Numbers.Count(Limits.Nesting)} levels");
        }

        foreach (MemberContext member in members)
        {
            name = Name(member.NAME().Symbol, member.index()) with { Span = name.Span.To(Span(member)), Owner = name };
        }

        return name;
    }

    public NameSyntax Mention(NameSyntax name)
    {
        for (NameSyntax? word = name; word is not null; word = word.Owner)
        {
            mentioned.Add(word.Name);
        }

        return name;
    }

    public CallSyntax Call(IToken callee, ArgumentsContext? arguments) =>
        new(arguments is null ? Span(callee) : Span(callee).To(Span(arguments)), Name(callee, []), [.. (arguments?.argument() ?? []).Select(Argument)]);

    private ArgumentSyntax Argument(ArgumentContext argument) => argument.ChildCount == 1
        ? new ArgumentSyntax(null, Value(argument.value(0)))
        : new ArgumentSyntax(PlainName(argument.value(0), "write '==' to compare; '=' only follows the name of an argument"), Value(argument.value(1)));

    private Syntax Value(ValueContext value) => value switch
    {
        { ChildCount: 1 } => Expression(value),
        _ when value.IN() is not null => Domain(PlainName(value.expression(0), "'in' follows a plain name, as in sum(i in 0..N-1, ...)"), value),
        _ => new FunctionSyntax(
            Span(value), PlainName(value.expression(0), "write '>=' to compare; '=>' only follows the variable of a function"), Expression(value.expression(1))),
    };

    private DomainSyntax Domain(NameSyntax variable, ValueContext value)
    {
        Syntax first = Expression(value.expression(1));
        if (value.expression(2) is { } last)
        {
            return new RangeSyntax(Span(value), variable, first, Expression(last));
        }

        if (first is not NameSyntax)
        {
            diagnostics.Error(first.Span, "after 'in' comes a range, as in 'i in 0..N-1', or the name of some parts");
        }

        return first is NameSyntax parts ? new PartsSyntax(Span(value), variable, parts) : new RangeSyntax(Span(value), variable, first, first);
    }

    public RangeSyntax Range(NameSyntax variable, RangeContext range) =>
        new(variable.Span.To(Span(range)), variable, Expression(range.expression(0)), Expression(range.expression(1)));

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
