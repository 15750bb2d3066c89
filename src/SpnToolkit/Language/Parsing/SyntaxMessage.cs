using System.Globalization;
using System.Text;
using Antlr4.Runtime;
using static SpnToolkit.Language.Generated.SpnParser;

namespace SpnToolkit.Language.Parsing;

/// <summary>Says in plain words why the parser stopped at the current token.</summary>
/// <param name="file">The text.</param>
/// <param name="tokens">The tokens, at the one that was refused.</param>
/// <param name="rule">The innermost rule that was being read.</param>
/// <param name="expected">The token types that would have been accepted; empty after a complete statement.</param>
internal sealed class SyntaxMessage(SourceFile file, ITokenStream tokens, ParserRuleContext rule, int[] expected)
{
    private const string TransitionShape = "a transition reads 'transition NAME ~ TIMING : INPUTS -> OUTPUTS'";

    private static readonly string[] Keywords =
        ["param", "place", "let", "transition", "measure", "include", "for", "when", "inhibit", "resets", "memory", "module", "part", "require"];

    private readonly IToken found = tokens.LT(1);
    private readonly IToken? previous = tokens.LT(-1);

    private TextSpan Here => SyntaxBuilder.SpanOf(file, found);

    private string Found => found.Type == TokenConstants.EOF ? "the end of the text" : $"'{Here.Text}'";

    private bool IsAtNextStatement => found.Type == TokenConstants.EOF || (FileParser.StartsStatement(found.Type) && StartsLine(found));

    /// <summary>The complete statement that the refused token follows.</summary>
    private StatementContext? Finished => rule as StatementContext;

    private int? LastClause => Finished?.transition()?.clause().LastOrDefault()?.Start.Type;

    public (TextSpan Span, string Message) Explain()
    {
        if ((StrayCharacter() ?? Slip()) is { } message)
        {
            return (Here, message);
        }

        if (MisspeltKeyword(found) is { } here)
        {
            return (Here, here);
        }

        // The misspelt word may have been taken for the end of the statement before it.
        if (previous is not null && MisspeltKeyword(previous) is { } before)
        {
            return (SyntaxBuilder.SpanOf(file, previous), before);
        }

        // What is missing belongs at the end of the unfinished statement, not at the start of the next.
        return (IsAtNextStatement && previous is not null ? new TextSpan(file, previous.StopIndex + 1, previous.StopIndex + 1) : Here, Expectation());
    }

    private static bool EndsValue(IToken? token) => token?.Type is NAME or NUMBER or CLOSE or CLOSE_LIST or TRUE or FALSE or INF;

    private bool StartsLine(IToken token) =>
        token.TokenIndex == 0 || file.LineOf(tokens.Get(token.TokenIndex - 1).StopIndex) != file.LineOf(token.StartIndex);

    private bool Expects(int type) => expected.Contains(type);

    private string? StrayCharacter() => found.Type switch
    {
        OPEN_COMMENT => "this comment is never closed: '*/' is missing",
        OPEN_STRING => "this text is never closed: the second '\"' is missing from the line",
        ELLIPSIS => $"unexpected {Found}: write a range with two points, as in 0..N-1",
        UNKNOWN => found.Text switch
        {
            ";" => "unexpected ';': a statement needs no ending, so leave it out",
            "&" => "unexpected '&': write '&&' for \"and\"",
            "|" => "unexpected '|': write '||' for \"or\"",
            "%" when StartsLine(found) => "unexpected '%': a comment starts with '//'",
            "%" => "unexpected '%': write mod(a, b) for a remainder, 0.05 for 5%, and '//' before a comment",
            "\u001B" => "unexpected escape character (U+001B): the text seems to hold a terminal's colour codes, which must be removed",
            "?" => "unexpected '?': write a choice as if(condition, a, b)",
            "'" or "`" or "\u2018" or "\u2019" => "unexpected single quote: text goes in double quotes, and a name holds only letters, digits and '_'",
            "\u00B2" or "\u00B3" or "\u00B9" or "\u207B" => $"unexpected superscript {Found}: write a power with '^', as in x^2 or 10^-3",
            "\u00B7" => "unexpected raised dot: write '*' for a product and '.' for a decimal point",
            var text => (char.GetUnicodeCategory(text[0]) is UnicodeCategory.Control or UnicodeCategory.Format
                ? "unexpected invisible character " : $"unexpected character {Found} ")
                + FormattableString.Invariant($"(U+{(int)text[0]:X4})") + PlainForm(text[0]),
        },
        _ => null,
    };

    private static string PlainForm(char c) => c is >= '\uFF01' and <= '\uFF5E' ? $": write the plain '{new Rune(c - 0xFF01 + '!')}'" : "";

    private string? Slip()
    {
        bool isAdjacent = previous?.StopIndex + 1 == found.StartIndex;
        bool isAfterValue = EndsValue(previous) && !StartsLine(found);
        if (Here.FollowsDecimalComma)
        {
            return Here.DecimalCommaAdvice;
        }

        if (found.Type == COMMA && new TextSpan(file, found.StopIndex + 1, found.StopIndex + 1) is { FollowsDecimalComma: true } fraction)
        {
            return fraction.DecimalCommaAdvice;
        }

        return found.Type switch
        {
            NAME when found.Text is "and" or "AND" && EndsValue(previous) => $"write '&&' for {Found}",
            NAME when found.Text is "or" or "OR" && EndsValue(previous) => $"write '||' for {Found}",
            _ when previous?.Text is "not" or "NOT" && found.Type is NAME or HASH => $"write '!(...)' for '{previous.Text}'",
            _ when previous?.Text == "if" && found.Type is NAME or HASH or NUMBER => "write a choice as if(condition, a, b), and a guard as 'when condition'",
            NAME when found.Text is "if" or "guard" && EndsValue(previous) => $"unexpected {Found}: a guard is written 'when condition'",
            HASH when StartsLine(found) && !Expects(HASH) => "unexpected '#', which counts tokens: a comment starts with '//'",
            ASSIGN when isAdjacent && previous!.Type == EQUAL => "write '==' to compare",
            ASSIGN when isAdjacent && previous!.Type == COLON => "write '=' for ':='",
            ASSIGN when isAfterValue && (Finished is not null || rule is not (TransitionContext or LoopContext))
                && !Expects(ASSIGN) && !StartsLine(previous!) =>
                "unexpected '=': write '==' to compare",
            EQUAL when Expects(ASSIGN) => "write '=' to give a value; '==' compares",
            GREATER when isAdjacent && previous!.Type == LESS => "write '!=' for '<>'",
            MAPS_TO when Expects(ARROW) => "write '->' between the inputs and the outputs",
            MAPS_TO when isAfterValue => "unexpected '=>': write '>=' to compare",
            TIMES when isAdjacent && previous!.Type == TIMES => "write '^' for a power",
            COMMA when Expects(ARROW) || Finished?.transition() is { outputs: not null } last && last.clause().Length == 0 =>
                "the places of an arc list are joined by '+', not by commas",
            PLUS or AND or OR when LastClause == INHIBIT => "inhibitors are joined by commas, and each disables on its own",
            GREATER or AT_LEAST or LESS or AT_MOST or EQUAL when LastClause == INHIBIT =>
                "an inhibitor is a place with a multiplicity, as in 'inhibit 3*p'; a condition goes after 'when'",
            MINUS when Expects(ARROW) => "write '->' between the inputs and the outputs; a multiplicity with a sign or an operator goes in parentheses",
            MINUS when isAdjacent && previous!.Type == NAME && tokens.LA(2) == NAME => "unexpected '-': a name holds only letters, digits and '_'",
            TILDE when rule is DefinitionContext => "the value comes before the distribution, as in 'param x = 1 ~ uniform(0, 2)'",
            OPEN_BLOCK when rule is RangeContext && Expects(DOTS) && previous!.Type == NAME =>
                "a loop runs over a range, as in 'for i in 0..N-1', also to reach the parts of an array",
            DOTS when rule is ArgumentsContext => "a range is written 'i in 0..N-1'",
            OPEN when rule is DefinitionContext { Parent: DefinitionsContext { keyword.Type: MEASURE } } =>
                "a measure needs a name, as in 'measure m = steady(#p)'",
            NAME or OPEN when isAdjacent && previous!.Type == NUMBER =>
                $"an operator is missing between '{SyntaxBuilder.SpanOf(file, previous).Text}' and {Found}: "
                    + "a product needs its '*', and a name cannot start with a digit",
            NUMBER when isAfterValue && previous!.Type == NUMBER => $"unexpected second number {Found}: write a number without spaces or separators",
            >= PARAM and <= INF when Expects(NAME) && !IsAtNextStatement && IsReserved() => $"{Found} is a reserved word, so it cannot be a name",
            _ => null,
        };
    }

    // A clause keyword after an unfinished expression is no attempt at a name.
    private bool IsReserved() => Keywords.Contains(found.Text)
        ? !Expects(NUMBER) || tokens.LA(2) is not (NAME or HASH or NUMBER or OPEN)
        : found.Text is "in" or "all" or "true" or "false" or "inf";

    private string? MisspeltKeyword(IToken token)
    {
        if (token.Type != NAME || Keywords.Contains(token.Text) || !(StartsLine(token) || (token == found && Finished is not null)))
        {
            return null;
        }

        string? near = token.Text switch
        {
            "const" or "constant" or "parameter" or "parameters" or "var" => "param",
            "trans" => "transition",
            "import" => "include",
            "reward" => "measure",
            "inhibitor" => "inhibit",
            var word => word.Length > 2 ? Spelling.Nearest(word, Keywords) : null,
        };
        return near is null ? null : $"unknown keyword '{token.Text}'; did you mean '{near}'?";
    }

    private string Expectation()
    {
        string after = previous is null ? "" : $" after '{SyntaxBuilder.SpanOf(file, previous).Text}'";
        string instead = IsAtNextStatement ? "" : $", but found {Found}";
        if (Finished is not null || rule is SettingContext or LoneTimingContext)
        {
            return Leftover(after);
        }

        return rule switch
        {
            TransitionContext when Expects(TILDE) => $"expected '~' and a timing{after}{instead}; {TransitionShape}",
            TransitionContext when Expects(COLON) => $"expected ':' after the timing{instead}; {TransitionShape}",
            TransitionContext => $"expected '->' after the inputs{instead}; {TransitionShape}",
            TimingContext { Parent: DefinitionContext } => $"expected a distribution such as lognormal(mean = 1, cv = 0.5){after}{instead}",
            ModuleContext => $"expected {(Expects(NAME) ? "a name" : "'{'")}{after}{instead}; a module reads 'module NAME(ARGUMENTS) {{ ... }}'",
            PartContext => $"expected {(Expects(NAME) ? "" : "'=' and ")}the name of a module{after}{instead}; a part reads 'part NAME = MODULE(ARGUMENTS)'",
            MemberContext => $"expected the name of a member{after}{instead}",
            TimingContext => $"expected a timing such as exp(2), det(10) or immediate{after}{instead}",
            IncludeContext => $"expected a file name in double quotes{after}{instead}",
            DefinitionContext => $"expected '=' and a value{after}{instead}",
            LoopContext or RangeContext => $"expected {(Expects(NAME) ? "a name" : Expects(IN) ? "'in'" : Expects(DOTS) ? "'..'" : "'{'")}"
                + $"{after}{instead}; a range reads 'i in 0..N-1', and a loop 'for i in 0..N-1 {{ ... }}'",
            ClauseContext => $"expected restart, resume or repeat{after}{instead}",
            ReferenceContext => $"expected {(previous?.Type == HASH ? "the name of a place" : "a name")}{after}{instead}",
            PrimaryContext { Parent: TermContext } when Expects(NAME) => $"expected a place{after}{instead}",
            _ when Expects(NUMBER) => $"expected a value{after}{instead}",
            _ => Unclosed(instead),
        };
    }

    private string Unclosed(string instead)
    {
        SourceLocation opening = SyntaxBuilder.SpanOf(file, rule.Start).Location;
        string where = opening.Line == Here.Location.Line ? $"in column {Numbers.Exact(opening.Column)}" : $"on line {Numbers.Exact(opening.Line)}";
        return $"expected '{(Expects(CLOSE) ? ')' : ']')}' to close the '{rule.Start.Text}' {where}{instead}";
    }

    private string Leftover(string after) => found.Type switch
    {
        CLOSE or CLOSE_LIST or CLOSE_BLOCK => $"unexpected {Found}: there is nothing for it to close",
        WHEN or INHIBIT or MEMORY or RESETS => $"{Found} can only follow the outputs of a transition",
        _ when Finished is not null && StartsLine(found) =>
            $"unexpected {Found}: a statement starts with param, place, let, transition, measure, require, module, part, for or include",
        NAME or NUMBER or HASH or OPEN when EndsValue(previous) => $"unexpected {Found}{after}: an operator or a comma may be missing",
        _ => $"unexpected {Found}{after}",
    };
}
