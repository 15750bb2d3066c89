using System.Text.RegularExpressions;
using Antlr4.Runtime;
using Antlr4.Runtime.Tree;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Reading.Generated;
using SpnToolkit.Language;
using static SpnToolkit.Formats.Reading.Generated.PrismParser;

namespace SpnToolkit.Formats.Prism;

/// <summary>What a model or a file of properties of PRISM declares, read by the grammar <c>Prism.g4</c>.</summary>
internal sealed partial class PrismFile
{
    private readonly PrismParser parser;

    public PrismFile(Excerpt source, bool hasProperties, CancellationToken cancellation)
    {
        List<CommonToken> tokens = BoundedParser.Lex(
            new PrismLexer(new AntlrInputStream(source.Text), TextWriter.Null, TextWriter.Null),
            Limits.StatementTokens,
            () => source.Part(0, 1).Error($"the file is too large: the limit is {Numbers.Count(Limits.StatementTokens)} words and signs"));
        TypeNames(tokens, hasProperties);
        parser = new PrismParser(BoundedParser.Stream(tokens), TextWriter.Null, TextWriter.Null) { Source = source };
        while (parser.CurrentToken.Type != TokenConstants.EOF)
        {
            cancellation.ThrowIfCancellationRequested();
            if (parser.CurrentToken.Type == SEMICOLON)
            {
                parser.TokenStream.Consume();
            }
            else if (hasProperties)
            {
                Add(parser.property());
            }
            else
            {
                Add(parser.declaration());
            }
        }
    }

    public Excerpt? ModelType { get; private set; }

    public List<PrismDefinition> Definitions { get; } = [];

    public List<PrismVariable> Globals { get; } = [];

    public List<PrismModule> Modules { get; } = [];

    public List<PrismRewards> Rewards { get; } = [];

    /// <summary>The condition of <c>init ... endinit</c>.</summary>
    public Formula? Initial { get; private set; }

    /// <summary>How the modules are composed, if the file says so.</summary>
    public SystemContext? Composition { get; private set; }

    public List<PrismProperty> Properties { get; } = [];

    /// <summary>No model in the .spn language starts with one of PRISM's words but <c>module</c>, and there a brace or a bracket follows the name.</summary>
    public static bool IsPrism(string text) => FirstWords().IsMatch(text);

    public Excerpt At(IParseTree node) => new(node is ITerminalNode ? node.GetText() : "", parser.SpanOf(node));

    [GeneratedRegex(
        @"\A(?>[\s\uFEFF]+|//[^\r\n]*)*((ctmc|stochastic|dtmc|probabilistic|mdp|nondeterministic|pta|pomdp|popta|smg|csg|ctmdp|lts|const|formula|label|global|rewards)\b"
        + @"|(rate|prob)\s+\w+\s*[=;]|module\s+\w+(?>\s+|//[^\r\n]*)*(\w+\s*:|\[|=|endmodule))")]
    private static partial Regex FirstWords();

    private static void TypeNames(List<CommonToken> tokens, bool hasProperties)
    {
        for (int i = 0, depth = 0; i < tokens.Count; i++)
        {
            depth += tokens[i].Type == OPEN_LIST ? 1 : tokens[i].Type == CLOSE_LIST ? -1 : 0;
            tokens[i].Type = tokens[i].Type != NAME ? tokens[i].Type : (tokens[i].Text, TypeAt(i + 1), hasProperties) switch
            {
                ("min" or "max" or "floor" or "ceil" or "round" or "pow" or "mod" or "log" or "func" or "filter" or "multi" or "quantile", OPEN, _) => FUNCTION,
                ("F" or "G" or "X", _, true) when depth > 0 => EVENTUALLY,
                ("U" or "W", _, true) when depth > 0 => UNTIL,
                ("R", _, true) when depth > 0 && TypeAt(i - 1) is NAME or NUMBER or STRING or CLOSE or TRUE or FALSE && TypeAt(i + 2) != QUESTION => UNTIL,
                ("P" or "S" or "R" or "Pmin" or "Pmax" or "Rmin" or "Rmax", EQUAL or LESS or AT_MOST or GREATER or AT_LEAST or OPEN_BLOCK, true) => QUERY,
                ("T" or "Tmin" or "Tmax" or "LRA" or "LRAmin" or "LRAmax", EQUAL, true) when TypeAt(i + 2) == QUESTION => QUERY,
                ("E" or "A", OPEN_LIST, true) => QUERY,
                _ => NAME,
            };
        }

        int TypeAt(int index) => index >= 0 && index < tokens.Count ? tokens[index].Type : TokenConstants.EOF;
    }

    private static string Symbol(IToken token) => token.Type switch
    {
        OR => "||",
        AND => "&&",
        EQUAL => "==",
        IMPLIES => "->",
        IFF => "<->",
        MINUS => "-",
        _ => token.Text,
    };

    private Excerpt At(IToken token) => new(token.Text, parser.SpanOf(token));

    private Excerpt Unquoted(ITerminalNode text) => At(text).As(text.GetText()[1..^1]);

    private void Add(PropertyContext property)
    {
        if (property.definition() is { } definition)
        {
            Add(definition);
        }
        else
        {
            Properties.Add(new PrismProperty(property.STRING() is { } name ? Unquoted(name) : null, Build(property.expression())));
        }
    }

    private void Add(DeclarationContext declaration)
    {
        switch (declaration.Start.Type)
        {
            case MODEL_TYPE:
                ModelType = Once(ModelType, At(declaration.modelType));
                break;
            case GLOBAL:
                Globals.Add(Variable(declaration.variable()));
                break;
            case MODULE:
                Modules.Add(Module(declaration.module()));
                break;
            case REWARDS:
                RewardsContext rewards = declaration.rewards();
                Rewards.Add(new PrismRewards(rewards.STRING() is { } name ? Unquoted(name) : null, At(rewards.Start), [.. rewards.reward().Select(Reward)]));
                break;
            case INIT:
                Initial = Once(Initial, Build(declaration.expression()));
                break;
            case SYSTEM:
                Composition = Once(Composition, declaration.system());
                break;
            default:
                Add(declaration.definition());
                break;
        }

        T Once<T>(T? known, T value) => known is null ? value : throw At(declaration.Start).Error("the model has this declaration a second time");
    }

    private void Add(DefinitionContext definition)
    {
        PrismKind kind = definition.Start.Type switch { LABEL => PrismKind.Label, FORMULA => PrismKind.Formula, _ => PrismKind.Constant };
        Excerpt name = kind == PrismKind.Label ? Unquoted(definition.STRING()) : At(definition.NAME());
        Formula? value = Optional(definition.expression());
        bool isWhole = kind == PrismKind.Constant && definition.OLD_TYPE() is null && definition.TYPE()?.GetText() != "double";
        Definitions.Add(value is null && kind == PrismKind.Formula ? throw name.Error("this formula lacks its value") : new PrismDefinition(kind, name, value, isWhole));
    }

    private PrismModule Module(ModuleContext module) => new(At(module.name), [.. module.variable().Select(Variable)], [.. module.command().Select(Command)])
    {
        Source = module.source is null ? null : At(module.source),
        Renamings = [.. module.renaming().Select(renaming => (At(renaming.NAME(0)), At(renaming.NAME(1))))],
    };

    private PrismVariable Variable(VariableContext variable)
    {
        (Excerpt name, Formula? initial) = (At(variable.NAME()), Optional(variable.initial));
        return variable.TYPE()?.GetText() switch
        {
            null => new PrismVariable(name, Build(variable.low), Build(variable.high), initial),
            "bool" => new PrismVariable(name, new Formula(FormulaKind.Number, "0", name.Span), new Formula(FormulaKind.Number, "1", name.Span), initial),
            "int" => new PrismVariable(name, null, null, initial),
            _ => throw name.Error("a variable is a whole number or a Boolean"),
        };
    }

    private PrismCommand Command(CommandContext command) => new(
        command.action().NAME()?.GetText() ?? "",
        At(command.action()),
        Build(command.expression()),
        command.update() is { } only ? [Choice(null, only)] : [.. command.choice().Select(choice => Choice(Build(choice.expression()), choice.update()))]);

    private PrismChoice Choice(Formula? rate, UpdateContext update) =>
        new(rate, [.. update.assignment().Select(item => (Node(FormulaKind.Name, item.NAME().GetText(), item.NAME()), Build(item.expression())))]);

    private PrismReward Reward(RewardContext reward) =>
        new(reward.action() is { } action ? At(action).As(action.NAME()?.GetText() ?? "") : null, Build(reward.expression(0)), Build(reward.expression(1)));

    private Formula Node(FormulaKind kind, string text, IParseTree place, params Formula[] operands) => new(kind, text, parser.SpanOf(place), operands);

    private Formula? Optional(ParserRuleContext? rule) => rule is null ? null : Build(rule);

    private Formula Build(ParserRuleContext rule)
    {
        while (rule.ChildCount == 1 && rule.GetChild(0) is ParserRuleContext only)
        {
            rule = only;
        }

        return rule switch
        {
            AtomContext when rule.Start.Type == STRING => Node(FormulaKind.Label, rule.GetText()[1..^1], rule),
            AtomContext or ArgumentContext => Node(rule.Start.Type == NUMBER ? FormulaKind.Number : FormulaKind.Name, rule.GetText(), rule),
            CallContext call => Call(call, [.. call.argument().Select(Build)]),
            BracketedContext bracketed => Build(bracketed.path()),
            ExpressionContext choice => Node(FormulaKind.Call, "if", rule, Build(choice.implication(0)), Build(choice.implication(1)), Build(choice.expression())),
            NegationContext or SignedContext => Node(FormulaKind.Operator, Symbol(rule.Start), rule, Build((ParserRuleContext)rule.GetChild(1))),
            QueryContext query => new PrismQuery(
                query.QUERY().GetText().Split('m')[0],
                parser.SpanOf(rule),
                Build(query.path()),
                Optional(query.structure()?.expression()),
                query.relation()?.QUESTION() is null,
                [.. query.filter().Select(filter => Build(filter.expression()))]),
            PathContext path => Path(path.UNTIL(), rule, path.interval(), [.. path.prefixed().Select(Build)]),
            PrefixedContext prefixed => Path(prefixed.EVENTUALLY(), rule, prefixed.interval(), [Build(prefixed.prefixed())]),
            _ => parser.Chain(rule, Build, Symbol),
        };
    }

    // Older models write func(min, a, b).
    private Formula Call(CallContext call, Formula[] arguments) => call.FUNCTION().GetText() == "func"
        ? Node(FormulaKind.Call, arguments[0].Text, call, arguments[1..])
        : Node(FormulaKind.Call, call.FUNCTION().GetText(), call, arguments);

    // A chain is at no given instant about to jump, so it does not matter whether an end is included.
    private PrismPath Path(ITerminalNode letter, ParserRuleContext place, IntervalContext? interval, Formula[] states)
    {
        Formula? time = Optional(interval?.time());
        (Formula? from, Formula? to) = interval?.Start.Type switch
        {
            null => (null, null),
            OPEN_LIST => (Build(interval.expression(0)), Build(interval.expression(1))),
            LESS or AT_MOST => (null, time),
            EQUAL => (time, time),
            _ => (time, (Formula?)null),
        };
        return new PrismPath(letter.GetText(), parser.SpanOf(place), states, from, to);
    }
}
