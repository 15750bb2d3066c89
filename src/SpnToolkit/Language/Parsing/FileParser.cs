using System.Runtime.CompilerServices;
using Antlr4.Runtime;
using Antlr4.Runtime.Atn;
using SpnToolkit.Language.Generated;

namespace SpnToolkit.Language.Parsing;

/// <summary>Runs the generated parser a statement at a time, so that each faulty statement gives one error and the next is still read.</summary>
internal sealed class FileParser : SpnParser
{
    private readonly SourceFile file;
    private readonly DiagnosticList diagnostics;
    private readonly SyntaxBuilder builder;
    private int nesting;
    private int statementStart;

    /// <param name="file">The text.</param>
    /// <param name="diagnostics">Receives the errors.</param>
    /// <param name="mentioned">Receives every name that is used, as against declared.</param>
    public FileParser(SourceFile file, DiagnosticList diagnostics, HashSet<string> mentioned)
        : base(new CommonTokenStream(new SpnLexer(new AntlrInputStream(file.Text), TextWriter.Null, TextWriter.Null)), TextWriter.Null, TextWriter.Null)
    {
        (this.file, this.diagnostics) = (file, diagnostics);
        builder = new SyntaxBuilder(file, diagnostics, mentioned);
        ErrorHandler = new StopAtFirstError();
        Interpreter.PredictionMode = PredictionMode.SLL;
    }

    public static bool StartsStatement(int type) => type is PARAM or PLACE or LET or TRANSITION or MEASURE or INCLUDE or FOR;

    public List<Statement> ReadStatements()
    {
        var statements = new List<Statement>();
        bool mayBeInLoop = false;
        while (CurrentToken.Type != Eof)
        {
            IToken first = CurrentToken;
            if (first.Type == CLOSE_BLOCK && mayBeInLoop)
            {
                TokenStream.Consume();
                continue;
            }

            try
            {
                (Context, State, nesting, statementStart) = (null, -1, 0, first.TokenIndex);
                StatementContext parsed = statement();
                if (!StartsStatement(CurrentToken.Type) && CurrentToken.Type is not (Eof or CLOSE_BLOCK))
                {
                    throw new SyntaxException(parsed, []);
                }

                builder.Add(parsed, statements);
            }
            catch (SyntaxException failure)
            {
                if (!diagnostics.HasErrors && ForeignFormat.Describe(file.Text) is { } format)
                {
                    throw diagnostics.Fatal(SyntaxBuilder.SpanOf(file, CurrentToken), format);
                }

                Report(failure);
                mayBeInLoop |= first.Type == FOR;
                SkipStatement(first);
            }
        }

        return statements;
    }

    /// <summary>Reads <c>NAME</c> or <c>NAME=VALUE</c>; null after an error.</summary>
    public Declaration? ReadSetting(DeclarationKind kind)
    {
        try
        {
            return builder.Item(kind, setting().item());
        }
        catch (SyntaxException failure)
        {
            Report(failure);
            return null;
        }
    }

    public override IToken Consume() => TokenStream.Index - statementStart < Limits.StatementTokens && TokenStream.Index < Limits.FileTokens
        ? base.Consume()
        : throw diagnostics.Fatal(
            SyntaxBuilder.SpanOf(file, CurrentToken),
            $"the model is too large: the limits are {Numbers.Count(Limits.StatementTokens)} words and signs in a statement, "
                + $"and {Numbers.Count(Limits.FileTokens)} in a file");

    public override void EnterRule(ParserRuleContext localctx, int state, int ruleIndex)
    {
        if (ruleIndex is RULE_unary or RULE_loop && (++nesting > Limits.Nesting || !RuntimeHelpers.TryEnsureSufficientExecutionStack()))
        {
            throw diagnostics.Fatal(
                SyntaxBuilder.SpanOf(file, CurrentToken), $"this is nested too deeply: the limit is {Numbers.Count(Limits.Nesting)} levels");
        }

        base.EnterRule(localctx, state, ruleIndex);
    }

    public override void ExitRule()
    {
        nesting -= Context.RuleIndex is RULE_unary or RULE_loop ? 1 : 0;
        base.ExitRule();
    }

    private void Report(SyntaxException failure)
    {
        (TextSpan span, string message) = new SyntaxMessage(file, TokenStream, failure.Rule, failure.Expected).Explain();
        diagnostics.Error(span, message);
    }

    // A keyword in mid-line is more likely a misused name than the next statement.
    private void SkipStatement(IToken first)
    {
        while (CurrentToken.Type != Eof && (CurrentToken == first || !StartsStatement(CurrentToken.Type) || !IsAfterBreak()))
        {
            if (TokenStream.Index - statementStart > Limits.StatementTokens)
            {
                diagnostics.ThrowIfErrors();
            }

            TokenStream.Consume();
        }

        bool IsAfterBreak() => TokenStream.LT(-1) is var last && (last.Text is ";" or "{" or "}"
            || file.LineOf(last.StopIndex) != file.LineOf(CurrentToken.StartIndex));
    }

    private sealed class SyntaxException(ParserRuleContext rule, int[] expected) : Exception
    {
        public ParserRuleContext Rule => rule;

        public int[] Expected => expected;
    }

    private sealed class StopAtFirstError : DefaultErrorStrategy
    {
        public override void Sync(Parser recognizer)
        {
        }

        public override void ReportError(Parser recognizer, RecognitionException e) => throw Failure(recognizer);

        public override IToken RecoverInline(Parser recognizer) => throw Failure(recognizer);

        private static SyntaxException Failure(Parser parser) => new(parser.Context, parser.GetExpectedTokens().ToArray());
    }
}
