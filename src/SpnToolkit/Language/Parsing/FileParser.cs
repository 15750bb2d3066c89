using System.Runtime.CompilerServices;
using Antlr4.Runtime;
using Antlr4.Runtime.Atn;
using SpnToolkit.Language.Generated;

namespace SpnToolkit.Language.Parsing;

/// <summary>Runs the generated parser a statement at a time, so that each faulty statement gives one error and the next is still read.</summary>
internal sealed class FileParser : SpnParser
{
    private readonly SourceFile file;
    private readonly TokenReader reader;
    private readonly DiagnosticList diagnostics;
    private readonly SyntaxBuilder syntax;
    private readonly StatementBuilder builder;
    private int blocks;
    private int nesting;
    private int statementStart;

    /// <param name="file">The text.</param>
    /// <param name="diagnostics">Receives the errors.</param>
    /// <param name="mentioned">Receives every name that is used, as against declared.</param>
    public FileParser(SourceFile file, DiagnosticList diagnostics, HashSet<string> mentioned)
        : base(new CommonTokenStream(new TokenReader(file)), TextWriter.Null, TextWriter.Null)
    {
        (this.file, this.diagnostics, reader) = (file, diagnostics, (TokenReader)TokenStream.TokenSource);
        syntax = new SyntaxBuilder(file, diagnostics, mentioned);
        builder = new StatementBuilder(syntax, diagnostics, new Descriptions(reader.Comments), TokenStream);
        ErrorHandler = new StopAtFirstError();
        Interpreter.PredictionMode = PredictionMode.SLL;
    }

    private enum Block
    {
        File,
        Module,
        Loop,
        LoopInModule,

        /// <summary>One whose head was faulty.</summary>
        Unknown,
    }

    /// <summary>The comments of what has been read.</summary>
    public IReadOnlyList<TextSpan> Comments => reader.Comments;

    /// <summary>The names in the statements that were left out for an error, which may have been declared there.</summary>
    public HashSet<string> LostNames { get; } = [];

    public static bool StartsStatement(int type) => type is PARAM or PLACE or LET or TRANSITION or MEASURE or INCLUDE or FOR or MODULE or PART or REQUIRE;

    /// <summary>The statements that have no syntax error.</summary>
    public List<Statement> ReadStatements()
    {
        reader.HasStatements = true;
        return ReadBlock(Block.File);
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

    /// <summary>Reads a timing and nothing else; null after an error.</summary>
    public CallSyntax? ReadTiming()
    {
        try
        {
            TimingContext parsed = loneTiming().timing();
            return syntax.Call(parsed.Start, parsed.arguments());
        }
        catch (SyntaxException) when (CurrentToken.Type == Eof)
        {
            diagnostics.Add(new Diagnostic($"'{file.Text}' is not a whole timing, such as 'lognormal(mean = 1, cv = 0.2)'"));
        }
        catch (SyntaxException failure)
        {
            Report(failure);
        }

        return null;
    }

    public override IToken Consume() => TokenStream.Index - statementStart < Limits.StatementTokens && TokenStream.Index < Limits.FileTokens
        ? base.Consume()
        : throw diagnostics.Fatal(
            SyntaxBuilder.SpanOf(file, CurrentToken),
            $"the model is too large: the limits are {Numbers.Count(Limits.StatementTokens)} words and signs in a statement, "
                + $"and {Numbers.Count(Limits.FileTokens)} in a file");

    public override void EnterRule(ParserRuleContext localctx, int state, int ruleIndex)
    {
        if (ruleIndex is RULE_unary)
        {
            CheckNesting(++nesting);
        }

        base.EnterRule(localctx, state, ruleIndex);
    }

    public override void ExitRule()
    {
        nesting -= Context.RuleIndex is RULE_unary ? 1 : 0;
        base.ExitRule();
    }

    private static string? Misplaced(int keyword, Block block) => (keyword, block) switch
    {
        (_, Block.File or Block.Unknown) => null,
        (PARAM or LET or PLACE or INCLUDE or MODULE, Block.Loop or Block.LoopInModule) => "a loop repeats only transitions, measures, parts and requirements; "
            + (keyword == PLACE ? "declare an array outside it, as in 'place p[N]'" : "move this outside it"),
        (MODULE, _) => "a module cannot be declared inside another; move it outside, or close the other with '}'",
        (INCLUDE or REQUIRE, Block.Module or Block.LoopInModule) => "a module holds only param, place, let, transition, measure, part and for; move this outside it",
        _ => null,
    };

    private void CheckNesting(int depth)
    {
        if (depth > Limits.Nesting || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw diagnostics.Fatal(syntax.Span(CurrentToken), $"this is nested too deeply: the limit is {Numbers.Count(Limits.Nesting)} levels");
        }
    }

    private List<Statement> ReadBlock(Block block)
    {
        var statements = new List<Statement>();
        while (CurrentToken.Type != Eof && (CurrentToken.Type != CLOSE_BLOCK || block == Block.File))
        {
            IToken first = CurrentToken;
            try
            {
                (Context, State, nesting, statementStart) = (null, -1, blocks, first.TokenIndex);
                Statement[] read = ReadStatement(block);
                if (Misplaced(first.Type, block) is { } fault)
                {
                    diagnostics.Error(syntax.Span(first), fault);
                    Lose(first);
                }
                else
                {
                    statements.AddRange(read);
                }
            }
            catch (SyntaxException failure)
            {
                if (!diagnostics.HasErrors && ForeignFormat.Describe(file.Text) is { } format)
                {
                    throw diagnostics.Fatal(syntax.Span(CurrentToken), format);
                }

                Report(failure);
                SkipStatement(first);
                Lose(first);
            }
        }

        return statements;
    }

    private Statement[] ReadStatement(Block block)
    {
        switch (CurrentToken.Type)
        {
            case FOR:
                return [builder.Loop(loop()) with { Body = ReadBody(block is Block.Module or Block.LoopInModule ? Block.LoopInModule : Block.Loop) }];
            case MODULE:
                ModuleDeclaration declared = builder.Module(module());
                return [declared with { Body = ReadBody(Block.Module), Extent = declared.Extent.To(syntax.Span(TokenStream.LT(-1))) }];
            default:
                StatementContext parsed = statement();
                return StartsStatement(CurrentToken.Type) || CurrentToken.Type is Eof or CLOSE_BLOCK
                    ? [.. builder.Statements(parsed)]
                    : throw new SyntaxException(parsed, []);
        }
    }

    private Statement[] ReadBody(Block block)
    {
        CheckNesting(++blocks);
        Statement[] body = [.. ReadBlock(block)];
        blocks--;
        if (CurrentToken.Type == CLOSE_BLOCK)
        {
            TokenStream.Consume();
        }
        else if (block != Block.Unknown)
        {
            int end = TokenStream.LT(-1).StopIndex + 1;
            diagnostics.Error(new TextSpan(file, end, end), $"the text ends inside a {(block == Block.Module ? "module" : "loop")}: '}}' is missing");
        }

        return body;
    }

    private void Lose(IToken first)
    {
        for (int i = first.TokenIndex; i < CurrentToken.TokenIndex; i++)
        {
            if (TokenStream.Get(i) is { Type: NAME } name)
            {
                LostNames.Add(Names.Normalize(name.Text) ?? name.Text);
            }
        }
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

            int type = CurrentToken.Type;
            if (type == CLOSE_BLOCK && blocks > 0)
            {
                return;
            }

            TokenStream.Consume();
            if (type == OPEN_BLOCK)
            {
                ReadBody(Block.Unknown);
                return;
            }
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
