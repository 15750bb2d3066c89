using SpnToolkit.Formats.Reading;
using SpnToolkit.Language;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Prism;

/// <summary>A reward structure as named expressions: what a state earns, and that together with what its transitions earn per unit time.</summary>
internal sealed record RewardNames(string? Original, string OfStates, string InAll);

/// <summary>Reads a <c>ctmc</c> model of PRISM: a place for each variable, and a transition for each way in which commands can fire together.</summary>
internal sealed class PrismReader
{
    private readonly NetDraft draft;
    private readonly PrismSymbols symbols;
    private readonly List<Expr> start = [];
    private readonly List<PrismTransition> transitions = [];

    private PrismReader(Excerpt origin, BindSettings settings, IEnumerable<PrismDefinition> definitions)
    {
        draft = new NetDraft("A model of PRISM.", origin);
        symbols = new PrismSymbols(draft, new ParameterValues(draft, settings), definitions);
    }

    /// <param name="model">The text of the model.</param>
    /// <param name="properties">The text of its properties, if any were given.</param>
    /// <param name="settings">The values of the constants that the files leave open.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static NetDraft Read(Excerpt model, Excerpt? properties, BindSettings settings, CancellationToken cancellation)
    {
        var file = new PrismFile(model, hasProperties: false, cancellation);
        Excerpt origin = file.ModelType ?? file.Modules.FirstOrDefault()?.Name ?? model.Part(0, 1);
        if (file.ModelType?.Text is not ("ctmc" or "stochastic") || file.Modules.Count == 0)
        {
            throw origin.Error(file.Modules.Count == 0 ? "this PRISM model has no module"
                : $"only PRISM's ctmc models can be read, and this one is {(file.ModelType is null ? "an mdp, since it names no type" : $"of the type {origin.Text}")}");
        }

        PrismFile? queries = properties is null ? null : new PrismFile(properties, hasProperties: true, cancellation);
        var reader = new PrismReader(origin, settings, [.. file.Definitions, .. queries?.Definitions ?? []]);
        if (queries is { Properties.Count: 0 })
        {
            reader.draft.Warn(properties!.Part(0, 0), "this file holds no property");
        }

        List<PrismModule> modules = PrismRenaming.Expand(file.Modules, reader.symbols);
        reader.Declare(file, modules);
        reader.AddTransitions(new PrismComposition(file, modules).Moves(), cancellation);
        List<RewardNames> rewards = [.. file.Rewards.Select(reader.AddRewards)];
        new PrismProperties(reader.draft, reader.symbols, rewards, reader.BuiltInLabel).Read(queries?.Properties ?? []);
        return reader.draft;
    }

    private static Expr Enabled(PrismTransition transition) => Algebra.Symbol($"enabled({transition.Transition.Name.Text})");

    private Expr? BuiltInLabel(string name) => name == "init" ? Algebra.Join(BinaryOperator.And, start, Expr.One)
        : name == "deadlock" ? Algebra.Join(BinaryOperator.Or, transitions.Select(Enabled), Expr.Zero).Not()
        : null;

    private void Declare(PrismFile file, List<PrismModule> modules)
    {
        symbols.Declare([.. file.Globals.Select(variable => (variable, (PrismModule?)null)), .. modules.SelectMany(module => module.Variables.Select(variable => (variable, (PrismModule?)module)))]);
        List<Diagnostic> missing = [.. symbols.UnsetAmong(file.Definitions).Take(25).Select(name => NetDraft.Unset("constant", name))];
        if (missing.Count > 0)
        {
            throw new ModelException(missing);
        }

        Dictionary<StateVariable, Formula>? given = file.Initial is { } condition ? InitialValues(condition) : null;
        foreach (StateVariable variable in symbols.Variables.Values)
        {
            AddPlace(variable, given is null ? variable.Syntax.Initial : given.GetValueOrDefault(variable)
                ?? throw file.Initial!.Error($"this leaves '{variable.Name.Origin.Text}' open, but a net has one initial marking"));
        }

        symbols.DefineOverVariables();
    }

    private Dictionary<StateVariable, Formula> InitialValues(Formula condition)
    {
        Dictionary<StateVariable, Formula> values = [];
        foreach (Formula part in condition.Split("&&"))
        {
            (Formula name, Formula value) = part switch
            {
                { Text: "==", Operands: [var left, var right] } => (left, right),
                { Text: "!", Operands: [var flag] } => (flag, new Formula(FormulaKind.Number, "0", part.Span)),
                _ => (part, new Formula(FormulaKind.Number, "1", part.Span)),
            };
            if (symbols.VariableOf(name) is not { } variable || !values.TryAdd(variable, value))
            {
                throw part.Error("a net has one initial marking, so this must give each variable one value, as in x=0 & y=1");
            }
        }

        return values;
    }

    private void AddPlace(StateVariable variable, Formula? initial)
    {
        (Formula? low, Formula? high) = (variable.Syntax.Low, variable.Syntax.High);
        variable.Range = low is null || high is null ? new Bounds(0, double.PositiveInfinity) : new Bounds(Whole(low), Whole(high));
        initial ??= low ?? new Formula(FormulaKind.Number, "0", variable.Name.Origin.Span);
        if (Whole(initial) is var first && (first < variable.Range.Low || first > variable.Range.High))
        {
            throw initial.Error($"'{variable.Name.Origin.Text}' starts at {Numbers.Exact(first)}, outside its range from {Numbers.Exact(variable.Range.Low)} to {Numbers.Exact(variable.Range.High)}");
        }

        if (variable.Range.Low < 0)
        {
            (variable.Place, variable.Offset) = (variable.Name with { Text = symbols.Names.Claim($"{variable.Name.Text}_above_least", "") }, symbols.Translate(low!));
            draft.Lets.Add(new Definition(variable.Name, Piece.Of(Algebra.Symbol($"#{variable.Place.Text}").Plus(variable.Offset), low!.Origin)));
            draft.Warn(low.Origin, "a count of tokens cannot be negative, so these variables are read by their names, without #", variable.Name.Text);
        }

        Expr value = PrismTransition.Literal(initial) is { } literal ? new Constant(literal) : symbols.Translate(initial);
        Expr tokens = value.Minus(variable.Offset);

        // A sweep binds this text with other constants, and must fail where they would let the variable fall below the 0 of its place.
        bool mayTurnNegative = variable.Offset == Expr.Zero && low is not null && symbols.Translate(low).Fold() is not Constant;
        tokens = mayTurnNegative ? new Conditional(Algebra.Infix(symbols.Translate(low!), "<", Expr.Zero), new Constant(-1), tokens) : tokens;
        draft.Places.Add(new Definition(variable.Place, Piece.Of(tokens, initial.Origin)));
        start.Add(Algebra.Infix(variable.Value, "==", value));

        double Whole(Formula formula) => symbols.ValueOf(formula) is var number && double.IsInteger(number) ? number : throw formula.Error("a constant whole number is needed here");
    }

    // A transition is named for its action, or else for its module, and numbered where that does not tell it apart.
    private void AddTransitions(List<PrismMove> moves, CancellationToken cancellation)
    {
        Dictionary<string, int> uses = moves.CountBy(Stem).ToDictionary(), seen = [];
        foreach (PrismMove move in moves)
        {
            cancellation.ThrowIfCancellationRequested();
            string stem = Stem(move), wanted = uses[stem] == 1 ? stem : $"{stem}_{Numbers.Exact(seen[stem] = seen.GetValueOrDefault(stem) + 1)}";
            transitions.Add(new PrismTransition(move, new Piece(symbols.Names.Claim(wanted, "t"), move.Steps[0].Command.Origin), symbols, draft));
            draft.Transitions.Add(transitions[^1].Transition);
        }

        static string Stem(PrismMove move) => move.Action.Length > 0 ? move.Action : move.Steps[0].Module.Name.Text;
    }

    // What a transition earns counts at its rate, which has the same mean and so serves every measure function.
    private RewardNames AddRewards(PrismRewards rewards, int index)
    {
        ILookup<string, PrismTransition> byAction = transitions.ToLookup(transition => transition.Move.Action);
        List<Expr> ofStates = [.. rewards.Items.Where(item => item.Action is null).Select(item => Earned(item, Expr.One, Expr.One))], ofMoves = [];
        foreach (PrismReward item in rewards.Items.Where(item => item.Action is not null))
        {
            ofMoves.AddRange(byAction[item.Action!.Text].Select(transition => Earned(item, Enabled(transition), transition.Rate)));
            if (!byAction.Contains(item.Action.Text))
            {
                draft.Warn(item.Action, "no transition has these actions, so their rewards are never earned", $"[{item.Action.Text}]");
            }
        }

        string wanted = rewards.Name?.Text ?? $"reward{Numbers.Exact(index + 1)}", name = symbols.Names.Claim(wanted, "r");
        draft.Renamed.AddRange(name == wanted ? [] : [(name, $"rewards \"{wanted}\"")]);
        string states = ofMoves.Count == 0 ? name : ofStates.Count == 0 ? "0" : Let(symbols.Names.Claim($"{name}_of_states", ""), ofStates);
        Let(name, ofMoves.Count == 0 ? ofStates : ofStates.Count == 0 ? ofMoves : [Algebra.Symbol(states), .. ofMoves]);
        return new RewardNames(rewards.Name?.Text, states, name);

        string Let(string own, List<Expr> terms)
        {
            draft.Lets.Add(new Definition(new Piece(own, rewards.Origin), Piece.Of(Algebra.Join(BinaryOperator.Add, terms, Expr.Zero), rewards.Origin)));
            return own;
        }
    }

    private Expr Earned(PrismReward item, Expr enabled, Expr rate)
    {
        Expr condition = Algebra.Join(BinaryOperator.And, [enabled, item.Guard.Text == "true" ? Expr.One : symbols.Translate(item.Guard)], Expr.One);
        Expr value = rate.Times(symbols.Translate(item.Value));
        return condition == Expr.One ? value : new Conditional(condition, value, Expr.Zero);
    }
}
