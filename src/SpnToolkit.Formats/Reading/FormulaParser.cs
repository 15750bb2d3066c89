using System.Text.RegularExpressions;
using SpnToolkit.Formats.Xml;

namespace SpnToolkit.Formats.Reading;

/// <summary>Parses the expressions of GreatSPN and of PIPE, which differ only in their functions and brackets, by precedence climbing.</summary>
internal sealed partial class FormulaParser
{
    // Whatever walks a formula recurses as deep as it is long.
    private const int MostTokens = 1500;
    private const int DeepestNesting = 100;
    private const int ComparisonLevel = 4;
    private const int SignLevel = 7;

    private static readonly string[][] Levels = [["<->"], ["->"], ["||"], ["&&"], ["==", "!=", "<", "<=", ">", ">="], ["+", "-"], ["*", "/"]];

    private readonly XmlValue source;
    private readonly List<Match> tokens;
    private int position;
    private int depth;

    // The '/' in E{value / condition}, which is no division.
    private int conditionSlash = -1;

    private FormulaParser(XmlValue source) => (this.source, tokens) = (source, [.. Token().Matches(source.Text).Take(MostTokens + 1)]);

    private string Next => TextAt(position);

    public static Formula Parse(XmlValue source)
    {
        var parser = new FormulaParser(source);
        if (parser.tokens.Count > MostTokens)
        {
            throw source.Error($"this expression is too long: the limit is {Numbers.Count(MostTokens)} words and signs");
        }

        Formula formula = parser.Expression(0);
        return parser.Next.Length == 0 ? formula : throw parser.Unexpected("an operator");
    }

    [GeneratedRegex(@"(?<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)|(?<name>[\p{L}_][\w']*)|<->|->|[<>=!]=|&&|\|\||\S")]
    private static partial Regex Token();

    private string TextAt(int index) => index < tokens.Count ? tokens[index].Value.Replace('\u2212', '-') : "";

    private bool NextIs(string group) => position < tokens.Count && tokens[position].Groups[group].Success;

    private bool Accept(string text)
    {
        bool isThere = Next == text;
        position += isThere ? 1 : 0;
        return isThere;
    }

    private void Expect(string text)
    {
        if (!Accept(text))
        {
            throw Unexpected($"'{text}'");
        }
    }

    private ModelException Unexpected(string expected)
    {
        int start = position < tokens.Count ? tokens[position].Index : source.Text.Length;
        string advice = Next == "," && source.Slice(start + 1, start + 2) is { FollowsDecimalComma: true } fraction ? $"; {fraction.DecimalCommaAdvice}" : "";
        return new ModelException(
            $"expected {expected}, but {(Next.Length == 0 ? "the expression ends" : $"found {NetDraft.Quote(Next)}")}{advice}",
            source.Slice(start, start + Next.Length).Location);
    }

    private Formula Node(FormulaKind kind, string text, int first, params Formula[] operands) =>
        new(kind, text, source.Slice(tokens[first].Index, tokens[position - 1].Index + tokens[position - 1].Length), operands);

    private Formula Expression(int least)
    {
        if (++depth > DeepestNesting)
        {
            throw source.Error($"this expression is nested too deeply: the limit is {Numbers.Count(DeepestNesting)} levels");
        }

        int first = position;
        Formula left = Operand();
        while (position != conditionSlash && Array.FindIndex(Levels, level => level.Contains(Next)) is var level && level >= least)
        {
            string symbol = TextAt(position++);
            Formula right = Expression(level + 1);
            left = Node(FormulaKind.Operator, symbol, first, left, right);
        }

        depth--;
        return left;
    }

    private Formula Operand()
    {
        (int first, string text) = (position, Next);
        if (Accept("-") || Accept("!"))
        {
            return Node(FormulaKind.Operator, text, first, Expression(text == "-" ? SignLevel : ComparisonLevel));
        }

        if (Accept("("))
        {
            return Before(")");
        }

        if (Accept("#"))
        {
            return Count(first);
        }

        if (Accept("when"))
        {
            return Cases(first);
        }

        FormulaKind kind = NextIs("number") ? FormulaKind.Number : NextIs("name") ? FormulaKind.Name : throw Unexpected("a value");
        position++;
        if (kind == FormulaKind.Name && Next is "[" or "(" or "{")
        {
            return Accept("{") ? Index(text, first) : Call(text, first);
        }

        // A coefficient stands before an index without a sign: 2 P{...}.
        Formula value = Node(kind, text, first);
        return Next is "P" or "E" or "X" && TextAt(position + 1) == "{" ? Node(FormulaKind.Operator, "*", first, value, Expression(SignLevel)) : value;
    }

    private Formula Before(string closing)
    {
        Formula inside = Expression(0);
        Expect(closing);
        return inside;
    }

    private Formula Count(int first)
    {
        if (!Accept("("))
        {
            return Node(FormulaKind.Count, NextIs("name") ? TextAt(position++) : throw Unexpected("a place"), first);
        }

        Formula place = Words();
        Formula[] colour = Accept(",") ? [Words()] : [];
        Expect(")");
        return Node(FormulaKind.Count, place.Text, first, colour);
    }

    // PIPE's ids may be digits or hold spaces.
    private Formula Words()
    {
        int first = position;
        while (Next is not ("" or "," or ")"))
        {
            position++;
        }

        return position == first ? throw Unexpected("a name")
            : Node(FormulaKind.Name, source.Text[tokens[first].Index..(tokens[position - 1].Index + tokens[position - 1].Length)], first);
    }

    private Formula Call(string name, int first)
    {
        string closing = TextAt(position++) == "[" ? "]" : ")";
        List<Formula> arguments = [];
        do
        {
            arguments.Add(Next == "\"" ? throw source.Error($"{NetDraft.Quote(name)} reads a file or calls a program, which cannot be represented")
                : name == "cap" ? Words()
                : Expression(0));
        }
        while (Accept(","));

        Expect(closing);
        return Node(FormulaKind.Call, name, first, [.. arguments]);
    }

    // when c : a; ever b;
    private Formula Cases(int first)
    {
        Formula condition = Before(":"), then = Before(";");
        Formula otherwise = Next == "when" ? Expression(SignLevel) : Accept("ever") ? Before(";") : throw Unexpected("'ever'");
        return Node(FormulaKind.Call, "If", first, condition, then, otherwise);
    }

    private Formula Index(string name, int first)
    {
        conditionSlash = name == "P" ? -1 : FindConditionSlash();
        List<Formula> operands = [Expression(0)];
        if (Accept("/"))
        {
            operands.Add(Expression(0));
        }

        Expect("}");
        return Node(FormulaKind.Index, name, first, [.. operands]);
    }

    // The last '/' outside brackets before the first sign of a condition.
    private int FindConditionSlash()
    {
        int slash = -1, round = 0, square = 0;
        for (int index = position; TextAt(index) is not ("" or "}") and var text; index++)
        {
            round += text == "(" ? 1 : text == ")" ? -1 : 0;
            square += text is "[" or "when" ? 1 : text is "]" or "ever" ? -1 : 0;
            slash = text == "/" && round + square == 0 ? index : slash;
            if (square == 0 && (text is "!" or "True" or "False" || Levels[ComparisonLevel].Contains(text)))
            {
                return slash;
            }
        }

        return -1;
    }
}
