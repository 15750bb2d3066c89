using Antlr4.Runtime;
using Antlr4.Runtime.Tree;
using SpnToolkit.Formats.Reading.Generated;
using static SpnToolkit.Formats.Reading.Generated.FormulaParser;

namespace SpnToolkit.Formats.Reading;

/// <summary>A list or an interval of colours in the definition of a class.</summary>
/// <param name="Words">The words before the brace: the order of the class, and the stem of an interval's names.</param>
/// <param name="Items">The colours, or the two ends.</param>
/// <param name="IsInterval">Whether it is an interval.</param>
/// <param name="Subclass">The name that it is given.</param>
internal sealed record ColourList(List<string> Words, Formula[] Items, bool IsInterval, string? Subclass);

/// <summary>Reads the expressions of GreatSPN, PIPE and ORIS by the grammar <c>Formula.g4</c>.</summary>
internal sealed class FormulaReader(Excerpt source, Dialect dialect, bool isMultiset)
{
    private readonly FormulaParser parser = FormulaTokens.Parser(source, dialect, isMultiset);

    // Most texts are plain counts, and a large net has a million of them.
    public static Formula Read(Excerpt source, Dialect dialect) => source.Text.Length > 0 && source.Text.All(char.IsAsciiDigit)
        ? new Formula(FormulaKind.Number, source.Text, source.Span)
        : new FormulaReader(source, dialect, isMultiset: false).Whole();

    public static Formula ReadMultiset(Excerpt source, Dialect dialect) => new FormulaReader(source, dialect, isMultiset: true).Whole();

    public static List<(Formula Name, Formula Value)> ReadAssignments(Excerpt source)
    {
        var reader = new FormulaReader(source, Dialect.Oris, isMultiset: false);
        return [.. reader.parser.assignments().assignment().Select(item => (reader.Node(FormulaKind.Name, item.NAME().GetText(), item.NAME()), reader.Build(item.expression())))];
    }

    public static List<ColourList> ReadColours(Excerpt source)
    {
        var reader = new FormulaReader(source, Dialect.GreatSpn, isMultiset: false);
        return
        [
            .. reader.parser.colourClass().colours().Select(list => new ColourList(
                [.. list.children.TakeWhile(child => child != list.OPEN_BLOCK()).Select(word => word.GetText())],
                [.. list.expression().Select(reader.Build)],
                list.DOTS() is not null,
                list.subclass?.Text)),
        ];
    }

    private static string Symbol(IToken token) => token.Type switch
    {
        OR => "||",
        AND => "&&",
        NOT => "!",
        EQUAL => "==",
        UNEQUAL => "!=",
        MINUS => "-",
        NOT_IN => "!in",
        STEP => token.Text == "!" ? "++" : "--",
        _ => token.Text,
    };

    private Formula Whole() => Build(parser.formula().expression());

    private Formula Node(FormulaKind kind, string text, IParseTree place, params Formula[] operands) => new(kind, text, parser.SpanOf(place), operands);

    private Formula Build(ParserRuleContext rule)
    {
        while (rule.ChildCount == 1 && rule.GetChild(0) is ParserRuleContext only)
        {
            rule = only;
        }

        return rule switch
        {
            NumberContext => Node(FormulaKind.Number, rule.GetText(), rule),
            NameContext => Node(FormulaKind.Name, rule.GetText(), rule),
            CountContext count when count.words() is [var place, .. var colour] => Node(FormulaKind.Count, Words(place).Text, rule, [.. colour.Select(Words)]),
            CountContext count => Node(FormulaKind.Count, count.NAME().GetText(), rule),
            CapacityContext capacity => Node(FormulaKind.Call, "cap", rule, Words(capacity.words())),
            CallContext call when call.index() is { } index => Node(FormulaKind.Index, call.FUNCTION().GetText().ToUpperInvariant(), rule, [.. index.expression().Select(Build)]),
            CallContext call => Node(FormulaKind.Call, call.FUNCTION().GetText(), rule, [.. call.list().expression().Select(Build)]),
            BracketedContext bracketed => Build(bracketed.expression()),
            PredicateContext predicate => Node(FormulaKind.Predicate, "[]", rule, Build(predicate.expression())),
            TupleContext tuple => Node(FormulaKind.Tuple, "<>", rule, [.. tuple.list().expression().Select(Build)]),
            CasesContext cases => Cases(cases),
            NegationContext or SignedContext when rule.Start.Type == PLUS => Build((ParserRuleContext)rule.GetChild(1)),
            NegationContext or SignedContext => Node(FormulaKind.Operator, Symbol(rule.Start), rule, Build((ParserRuleContext)rule.GetChild(1))),
            SteppedContext stepped => stepped.children.OfType<ITerminalNode>()
                .Aggregate(Build(stepped.primary()), (colour, step) => Node(FormulaKind.Operator, Symbol(step.Symbol), rule, colour)),
            _ => parser.Chain(rule, Build, Symbol),
        };
    }

    private Formula Words(WordsContext words) => Node(FormulaKind.Name, source.Text[words.Start.StartIndex..(words.Stop.StopIndex + 1)], words);

    // when c : a; ever b;
    private Formula Cases(CasesContext cases)
    {
        Formula[] parts = [.. cases.expression().Select(Build)];
        return parts[..^1].Chunk(2).Reverse().Aggregate(parts[^1], (otherwise, when) => Node(FormulaKind.Call, "If", cases, when[0], when[1], otherwise));
    }
}
