using SpnToolkit.Formats.Reading;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Prism;

/// <summary>Makes measures of PRISM's properties, for the initial state. One that cannot be expressed gives a warning, since the net stays the same.</summary>
/// <param name="draft">The net.</param>
/// <param name="symbols">The names of the model and of the properties.</param>
/// <param name="rewards">The reward structures.</param>
/// <param name="builtIn">The condition of a label that every model has; null for another.</param>
internal sealed class PrismProperties(NetDraft draft, PrismSymbols symbols, List<RewardNames> rewards, Func<string, Expr?> builtIn)
{
    private static readonly Expr Never = new Constant(double.PositiveInfinity);

    private readonly NameTable names = NameTable.ForSpn();

    // Null for a property that is left out.
    private readonly Dictionary<string, string?> earlier = [];

    public void Read(List<PrismProperty> properties)
    {
        // A measure would hide a constant of its name from the other measures.
        names.Claim(draft.Parameters.Concat(draft.Constants).Select(constant => (constant.Name.Text, "")));
        Piece[] wanted = draft.Name(names, [.. properties.Select((property, i) => (property.Name ?? property.Value.Origin.As($"property{Numbers.Exact(i + 1)}"), "m"))]);
        foreach ((PrismProperty property, Piece name) in properties.Zip(wanted))
        {
            earlier[name.Origin.Text] = Add(property, name) ? name.Text : null;
        }
    }

    private static Expr Call(string function, params Expr[] arguments) => Algebra.Symbol($"{function}({string.Join(", ", arguments.Select(Piece.Write))})");

    private static bool IsInitial(Formula states) => states is { Kind: FormulaKind.Label, Text: "init" };

    private static Expr Until(Expr? holds, Expr goal, Expr? from, Expr to)
    {
        bool isFirstPassage = holds is null || holds == goal.Not() || holds.Not() == goal;
        return from is null ? (isFirstPassage ? Call("reached_by", to, goal) : Call("reached_by", to, goal, holds!.Not()))
            : holds is null && from == to ? Call("at", to, goal)
            : holds is not null && isFirstPassage
                ? Call("reached_by", to, goal).Minus(new Conditional(Algebra.Infix(from, ">", Expr.Zero), Call("reached_by", from, goal), Expr.Zero))
            : throw new NotSupportedException("its interval of time starts after 0");
    }

    private bool Add(PrismProperty property, Piece name)
    {
        string subject = $"the property {NetDraft.Quote(property.Name?.Text ?? property.Value.Span.Text)}";
        if (symbols.UnsetIn(property.Value).FirstOrDefault() is { } unset)
        {
            Diagnostic fault = NetDraft.Unset("constant", unset);
            draft.Warn(unset.Origin, $"{fault.Message}, so these properties are left out", NetDraft.Quote(property.Name?.Text ?? property.Value.Span.Text), fault.Remedies);
            return false;
        }

        try
        {
            bool isBounded = property.Value is PrismQuery { HasBound: true };
            Expr value = !property.Value.Any(part => part.Kind is FormulaKind.Query or FormulaKind.Label) ? throw new NotSupportedException("it asks for no probability or reward")
                : isBounded ? Query((PrismQuery)property.Value)
                : symbols.Translate(property.Value, AtStart);
            draft.Measures.Add(new Definition(name, Piece.Of(value, property.Value.Origin)));
            if (isBounded)
            {
                draft.Warn(property.Value.Origin, "these measures give the value that their properties compare with a bound", name.Text);
            }

            return true;
        }
        catch (NotSupportedException cause)
        {
            draft.Warn(property.Value.Origin, $"{subject} is left out, since {cause.Message}");
            return false;
        }
    }

    // The arithmetic around the queries.
    private Expr? AtStart(Formula part) => part switch
    {
        PrismQuery { HasBound: false } query => Query(query),
        { Kind: FormulaKind.Query } => throw new NotSupportedException("it combines truth values"),
        { Kind: FormulaKind.Call, Text: "filter", Operands: [{ Text: "state" or "first" or "min" or "max" or "avg" or "sum" or "+" }, var value, var states] } when IsInitial(states) =>
            symbols.Translate(value, AtStart),
        { Kind: FormulaKind.Call, Text: "filter" } => throw new NotSupportedException("its filter asks about other states than the initial one"),
        { Kind: FormulaKind.Call, Text: "multi" or "quantile" } => throw new NotSupportedException($"there is no '{part.Text}' here"),
        { Kind: FormulaKind.Label } when !symbols.IsDefined(part) && earlier.TryGetValue(part.Text, out string? name) =>
            Algebra.Symbol(name ?? throw new NotSupportedException($"it uses {NetDraft.Quote(part.Text)}")),
        _ when symbols.ReadsState(part) || (part.Kind == FormulaKind.Label && builtIn(part.Text) is not null) =>
            throw new NotSupportedException("it reads the state outside a query"),
        _ => null,
    };

    private Expr State(Formula formula) => symbols.Translate(formula, part => part.Kind switch
    {
        FormulaKind.Query => throw new NotSupportedException("it nests one operator of the logic in another"),
        FormulaKind.Call when part.Text == "filter" => throw new NotSupportedException("it has a filter inside a query"),
        FormulaKind.Label when !symbols.IsDefined(part) => earlier.ContainsKey(part.Text) ? throw new NotSupportedException("it nests one property in another") : builtIn(part.Text),
        _ => null,
    });

    private Expr Query(PrismQuery query) => (query.Letter, query.Path) switch
    {
        _ when query.Filters is [var states, ..] && !IsInitial(states) => throw new NotSupportedException("its filter asks about other states than the initial one"),
        ("S" or "LRA", var condition) => Call("steady", State(condition)),
        ("P", PrismPath path) => Probability(path),
        ("T", PrismPath { Letter: "F", States: [var goal], From: null, To: null }) => Call("mean_time_to", State(goal)),
        ("R", var asked) => Reward(Structure(query), asked),
        _ => throw new NotSupportedException("no measure function asks this"),
    };

    private Expr Probability(PrismPath path)
    {
        (Expr? from, Expr to) = (path.From is null || PrismTransition.Literal(path.From) == 0 ? null : State(path.From), path.To is null ? Never : State(path.To));
        (Expr? first, Expr last) = (path.States is [{ Text: not "true" } left, _] ? State(left) : null, State(path.States[^1]));
        return (path.Letter, first) switch
        {
            ("F" or "U", _) => Until(first, last, from, to),
            ("G", _) => Expr.One.Minus(Until(null, last.Not(), from, to)),
            ("W", not null) when from is null => Expr.One.Minus(Until(last.Not(), Algebra.Infix(first.Not(), "&&", last.Not()), from, to)),
            ("R", not null) => Expr.One.Minus(Until(first.Not(), last.Not(), from, to)),
            _ => throw new NotSupportedException($"no measure function asks for {path.Letter}"),
        };
    }

    private Expr Reward(RewardNames reward, Formula asked)
    {
        Expr all = Algebra.Symbol(reward.InAll);
        return asked switch
        {
            { Kind: FormulaKind.Name, Text: "S" or "LRA" } => Call("steady", all),
            { Kind: FormulaKind.Name, Text: "C" } => Call("accumulated", Never, all),
            { Text: "<=", Operands: [{ Text: "C" }, var time] } => Call("accumulated", State(time), all),
            { Text: "==", Operands: [{ Text: "I" }, var time] } => Call("at", State(time), Algebra.Symbol(reward.OfStates)),

            // For PRISM the reward is infinite wherever the goal may be missed, even if nothing is earned then.
            PrismPath { Letter: "F", States: [var goal], From: null, To: null } =>
                new Conditional(Algebra.Infix(Call("mean_time_to", State(goal)), "==", Never), Never, Call("accumulated_until", State(goal), all)),
            _ => throw new NotSupportedException("no measure function asks for this reward"),
        };
    }

    private RewardNames Structure(PrismQuery query) => query.Structure switch
    {
        null => rewards.FirstOrDefault() ?? throw query.Error("the model has no rewards"),
        { Kind: FormulaKind.Label } name => rewards.Find(reward => reward.Original == name.Text)
            ?? throw name.Error($"unknown rewards {NetDraft.Quote(name.Text)}{Spelling.Hint(name.Text, rewards.Select(reward => reward.Original).OfType<string>())}"),
        var number => symbols.ValueOf(number) is >= 1 and var index && index <= rewards.Count ? rewards[(int)index - 1] : throw number.Error("there are no rewards of this number"),
    };
}
