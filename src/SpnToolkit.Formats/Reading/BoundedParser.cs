using System.Runtime.CompilerServices;
using Antlr4.Runtime;
using Antlr4.Runtime.Atn;
using Antlr4.Runtime.Tree;
using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Formats.Reading;

/// <summary>The base of the generated parsers. It stops at the first error, with its place, and before the stack would run out.</summary>
internal abstract class BoundedParser : Parser
{
    // Each bracket passes through a dozen rules.
    private const int DeepestRule = 1200;
    private const int MostExpected = 4;

    private int depth;

    protected BoundedParser(ITokenStream input, TextWriter output, TextWriter errorOutput)
        : base(input, output, errorOutput)
    {
        ErrorHandler = new StopAtFirstError();
    }

    public required Excerpt Source { get; init; }

    /// <summary>The tokens of a text, at most so many, in a form whose types can be changed.</summary>
    public static List<CommonToken> Lex(Lexer lexer, int most, Func<ModelException> tooMany)
    {
        List<CommonToken> tokens = [];
        for (IToken token = lexer.NextToken(); token.Type != Eof; token = lexer.NextToken())
        {
            tokens.Add(tokens.Count < most ? (CommonToken)token : throw tooMany());
        }

        return tokens;
    }

    public static CommonTokenStream Stream(IEnumerable<IToken> tokens) => new(new ListTokenSource([.. tokens]));

    public TextSpan SpanOf(IParseTree node) => node is ParserRuleContext rule ? Source.Slice(rule.Start.StartIndex, rule.Stop.StopIndex + 1) : SpanOf(((ITerminalNode)node).Symbol);

    public TextSpan SpanOf(IToken token) => token.Type == Eof ? Source.Slice(Source.Text.TrimEnd().Length, Source.Text.TrimEnd().Length) : Source.Slice(token.StartIndex, token.StopIndex + 1);

    /// <summary>A rule that is a flat list of operands and signs, as a tree that groups to the left. Operands without a sign between them get a space.</summary>
    public Formula Chain(ParserRuleContext rule, Func<ParserRuleContext, Formula> build, Func<IToken, string> symbol)
    {
        List<Formula> operands = [];
        List<string> signs = [];
        foreach (IParseTree child in rule.children)
        {
            if (child is ITerminalNode sign)
            {
                signs.Add(symbol(sign.Symbol));
                continue;
            }

            signs.AddRange(signs.Count < operands.Count ? [Formula.Beside] : []);
            operands.Add(build((ParserRuleContext)child));
        }

        if (signs is ["+" or "&&" or "||", _, ..] && signs.Count > 32 && signs.TrueForAll(sign => sign == signs[0]))
        {
            return Halves(0, operands.Count);
        }

        int start = SpanOf(rule).Start;
        return signs.Index().Aggregate(operands[0], (left, sign) =>
            new Formula(FormulaKind.Operator, sign.Item, operands[sign.Index + 1].Span with { Start = start }, left, operands[sign.Index + 1]));

        Formula Halves(int from, int to) => to - from == 1 ? operands[from]
            : new Formula(FormulaKind.Operator, signs[0], operands[from].Span.To(operands[to - 1].Span), Halves(from, (from + to) / 2), Halves((from + to) / 2, to));
    }

    public override void EnterRule(ParserRuleContext localctx, int state, int ruleIndex)
    {
        Interpreter.PredictionMode = PredictionMode.SLL;
        if (++depth > DeepestRule || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw new ModelException("this expression is nested too deeply: the limit is about 100 levels", SpanOf(CurrentToken).Location);
        }

        base.EnterRule(localctx, state, ruleIndex);
    }

    public override void ExitRule()
    {
        depth--;
        base.ExitRule();
    }

    private ModelException Unexpected()
    {
        IToken found = CurrentToken;
        List<string> expected = [.. GetExpectedTokens().ToList().Select(type => type == Eof ? "the end" : Vocabulary.GetLiteralName(type) ?? Vocabulary.GetSymbolicName(type))];
        List<string> signs = expected.FindAll(name => name[0] == '\'');
        string wanted = expected.Contains("NUMBER") ? "a value"
            : expected.Contains("the end") ? "an operator"
            : expected is ["NAME"] ? "a name"
            : expected.Count is > 0 and <= MostExpected && signs.Count == expected.Count ? string.Join(" or ", signs)
            : "";
        string advice = found.Text == "," && Source.Slice(found.StartIndex + 1, found.StartIndex + 2) is { FollowsDecimalComma: true } fraction ? $"; {fraction.DecimalCommaAdvice}" : "";
        string cause = (wanted.Length > 0, found.Type == Eof) switch
        {
            (true, true) => $"expected {wanted}, but the text ends",
            (true, false) => $"expected {wanted}, but found {NetDraft.Quote(found.Text)}",
            (false, true) => "the text ends too early",
            _ => $"{NetDraft.Quote(found.Text)} cannot stand here",
        };
        return new ModelException(cause + advice, SpanOf(found).Location);
    }

    private sealed class StopAtFirstError : DefaultErrorStrategy
    {
        public override void Sync(Parser recognizer)
        {
        }

        public override void ReportError(Parser recognizer, RecognitionException e) => throw ((BoundedParser)recognizer).Unexpected();

        public override IToken RecoverInline(Parser recognizer) => throw ((BoundedParser)recognizer).Unexpected();
    }
}
