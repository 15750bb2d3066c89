using Antlr4.Runtime;
using SpnToolkit.Formats.Reading.Generated;
using static SpnToolkit.Formats.Reading.Generated.FormulaParser;

namespace SpnToolkit.Formats.Reading;

internal enum Dialect
{
    /// <summary>The GreatSPN editor.</summary>
    GreatSpn,

    /// <summary>GreatSPN's .net and .def files, which also have words for and, or and not.</summary>
    NetDef,

    /// <summary>The same with colours, where <c>!x</c> is the colour after x.</summary>
    ColouredNetDef,
    Pipe,
    Oris,
}

/// <summary>Gives the words and signs of a formula the types that they have in one tool.</summary>
internal sealed class FormulaTokens
{
    private const int MostTokens = 15_000;

    private readonly List<CommonToken> tokens;
    private readonly Dialect dialect;

    private FormulaTokens(Excerpt source, Dialect dialect)
    {
        this.dialect = dialect;
        tokens = BoundedParser.Lex(
            new FormulaLexer(new AntlrInputStream(source.Text), TextWriter.Null, TextWriter.Null),
            MostTokens,
            () => source.Error($"this expression is too long: the limit is {Numbers.Count(MostTokens)} words and signs"));
    }

    private bool IsNetDef => dialect is Dialect.NetDef or Dialect.ColouredNetDef;

    /// <param name="source">The text.</param>
    /// <param name="dialect">The tool.</param>
    /// <param name="isMultiset">Whether angle brackets outside square ones make tuples.</param>
    public static FormulaParser Parser(Excerpt source, Dialect dialect, bool isMultiset)
    {
        var typed = new FormulaTokens(source, dialect);
        List<CommonToken> tokens = typed.tokens;
        for (int i = 0; i < tokens.Count; i++)
        {
            tokens[i].Type = tokens[i].Type == NAME && typed.TypeAt(i - 1) != HASH ? typed.TypeOfWord(i) : tokens[i].Type;
            if (tokens[i].Type == FUNCTION && i + 2 < tokens.Count && tokens[i + 2].Text == "\"")
            {
                throw source.Error($"{NetDraft.Quote(tokens[i].Text)} reads a file or calls a program, which cannot be represented");
            }
        }

        typed.TypeSigns(isMultiset);
        return new FormulaParser(BoundedParser.Stream(tokens.Where((_, i) => typed.TypeAt(i + 1) != NOT_IN)), TextWriter.Null, TextWriter.Null) { Source = source };
    }

    private int TypeAt(int index) => index >= 0 && index < tokens.Count ? tokens[index].Type : TokenConstants.EOF;

    private bool EndsValue(int index) => TypeAt(index) is NAME or NUMBER or THIS or CLOSE or CLOSE_LIST or CLOSE_BLOCK or NEXT or PREVIOUS;

    private int TypeOfWord(int index) => (tokens[index].Text, dialect is not (Dialect.Pipe or Dialect.Oris)) switch
    {
        ("cap", _) when dialect == Dialect.Pipe && TypeAt(index + 1) == OPEN => CAPACITY,
        ("when", true) => WHEN,
        ("ever", true) => EVER,
        ("is", true) when TypeAt(index - 1) == CLOSE_BLOCK => IS,
        ("in", true) when EndsValue(index - 1) => IN,
        ("in", true) when TypeAt(index - 1) == NOT && EndsValue(index - 2) => NOT_IN,
        ("and", _) when IsNetDef && EndsValue(index - 1) => AND,
        ("or" or "o", _) when IsNetDef && EndsValue(index - 1) => OR,
        ("not", _) when IsNetDef => NOT,
        _ => TypeAt(index + 1) is OPEN or OPEN_LIST or OPEN_BLOCK ? FUNCTION : NAME,
    };

    private void TypeSigns(bool isMultiset)
    {
        var hasTuples = new Stack<bool>([isMultiset]);
        for (int i = 0; i < tokens.Count; i++)
        {
            CommonToken token = tokens[i];
            switch (token.Type)
            {
                case OPEN_LIST:
                    hasTuples.Push(i > 0 && tokens[i - 1].Text == "Card");
                    break;
                case CLOSE_LIST when hasTuples.Count > 1:
                    hasTuples.Pop();
                    break;
                case LESS or GREATER when hasTuples.Peek():
                    token.Type = token.Type == LESS ? OPEN_TUPLE : CLOSE_TUPLE;
                    break;
                case POWER or NOT when dialect == Dialect.ColouredNetDef && token.Text is "^" or "!" && TypeAt(i + 1) is NAME or NOT or POWER:
                    token.Type = STEP;
                    break;
                case OPEN_BLOCK when i > 0 && tokens[i - 1].Text is "E" or "e" or "X":
                    TypeConditionSlash(i + 1);
                    break;
            }
        }
    }

    // The '/' in E{value / condition} is no division. It is the last outside brackets before the first sign of a condition.
    private void TypeConditionSlash(int first)
    {
        int slash = -1, round = 0, square = 0;
        for (int i = first; TypeAt(i) is not (TokenConstants.EOF or OPEN_BLOCK or CLOSE_BLOCK) and var type; i++)
        {
            round += type == OPEN ? 1 : type == CLOSE ? -1 : 0;
            square += type is OPEN_LIST or WHEN ? 1 : type is CLOSE_LIST or EVER ? -1 : 0;
            slash = type == DIVIDE && round + square == 0 ? i : slash;
            if (square == 0 && (type is NOT or EQUAL or UNEQUAL or LESS or AT_MOST or GREATER or AT_LEAST || tokens[i].Text is "True" or "False"))
            {
                if (slash >= 0)
                {
                    tokens[slash].Type = GIVEN;
                }

                return;
            }
        }
    }
}
