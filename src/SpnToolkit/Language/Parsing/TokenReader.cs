using Antlr4.Runtime;
using SpnToolkit.Language.Generated;
using static SpnToolkit.Language.Generated.SpnParser;

namespace SpnToolkit.Language.Parsing;

/// <summary>Gives the parser its tokens: sets the comments aside, and makes keywords of <c>module</c>, <c>part</c> and <c>require</c> where they cannot be names.</summary>
/// <remarks>
/// Within a statement a name never follows a value, so there the word starts the next statement. Only after <c>-></c>, where a
/// transition may end or name a place, do the words that follow decide.
/// </remarks>
internal sealed class TokenReader(SourceFile file) : SpnLexer(new AntlrInputStream(file.Text), TextWriter.Null, TextWriter.Null)
{
    private readonly List<CommonToken> ahead = [];
    private int last = OPEN_BLOCK;

    /// <summary>The comments up to the token read last, in order.</summary>
    public List<TextSpan> Comments { get; } = [];

    /// <summary>False for text that is no list of statements, such as a setting.</summary>
    public bool HasStatements { get; set; }

    public override IToken NextToken()
    {
        CommonToken token = Peek(0);
        if (HasStatements && KeywordAt(0) is var keyword and not NAME && (MayEndStatement(last) || IsStart(0, isAfterArrow: last == ARROW)))
        {
            token.Type = keyword;
        }

        // The point of '1.' belongs to the number.
        last = token.Type == DOT && last == NUMBER ? NUMBER : token.Type;
        ahead.RemoveAt(0);
        return token;
    }

    private static bool MayEndStatement(int type) => type is NAME or NUMBER or STRING or TRUE or FALSE or INF or CLOSE or CLOSE_LIST or OPEN_BLOCK or CLOSE_BLOCK;

    private int KeywordAt(int position) =>
        Peek(position) is not { Type: NAME } token ? NAME : file.Text.AsSpan(token.StartIndex, token.StopIndex - token.StartIndex + 1) switch
        {
            "module" => MODULE,
            "part" => PART,
            "require" => REQUIRE,
            _ => NAME,
        };

    // Whether the words from here can only be the start of a statement.
    private bool IsStart(int at, bool isAfterArrow) => KeywordAt(at) switch
    {
        PART => Peek(at + 1).Type == NAME && Peek(at + 2).Type is ASSIGN or OPEN_LIST,
        MODULE => Peek(at + 1).Type == NAME && (Peek(at + 2).Type == OPEN_BLOCK || (Peek(at + 2).Type == OPEN && KeywordAt(at + 1) != REQUIRE)),
        REQUIRE => isAfterArrow && Peek(at + 1).Type is NAME or NUMBER or OPEN or NOT or MINUS or HASH or TRUE or FALSE or INF
            && (at > 0 || !IsStart(at + 1, isAfterArrow)),
        _ => false,
    };

    private CommonToken Peek(int position)
    {
        while (ahead.Count <= position)
        {
            var token = (CommonToken)base.NextToken();
            if (token.Channel == Hidden)
            {
                Comments.Add(SyntaxBuilder.SpanOf(file, token));
            }
            else
            {
                ahead.Add(token);
            }
        }

        return ahead[position];
    }
}
