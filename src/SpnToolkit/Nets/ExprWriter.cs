using SpnToolkit.Distributions;

namespace SpnToolkit.Nets;

/// <summary>Writes expressions and timings of a net in the language, with no more parentheses than they need.</summary>
internal sealed class ExprWriter(Net net)
{
    private const int UnaryLevel = 6;
    private const int AtomLevel = 8;

    public string Write(Expr expr) => Write(expr, 0);

    /// <summary>A term of an arc list, such as <c>p</c>, <c>2*p</c> or, for an input, <c>all p</c>.</summary>
    public string Write(Arc arc, bool isInput = false) => arc.Multiplicity switch
    {
        Constant { Value: 1 } => net.Places[arc.Place].Name,
        Tokens tokens when isInput && tokens.Place == arc.Place => $"all {net.Places[arc.Place].Name}",
        _ => $"{Write(arc.Multiplicity, AtomLevel)}*{net.Places[arc.Place].Name}",
    };

    public string Write(TransitionTiming timing) => timing switch
    {
        ImmediateTiming { IsWeightGiven: false, Priority: Constant { Value: 1 } } => "immediate",
        ImmediateTiming t => Call("immediate", t.IsWeightGiven ? Write(t.Weight) : null, Option("priority", t.Priority)),
        ExponentialTiming { Rate: Binary { Operator: BinaryOperator.Divide, Left: Constant { Value: 1 } } rate } t =>
            Call("exp", $"mean = {Write(rate.Right)}", Option("servers", t.Servers)),
        ExponentialTiming t => Call("exp", Write(t.Rate), Option("servers", t.Servers)),
        InnerStateTiming t => Call(t.Kind.Name, [.. Write(t.Kind.Signature, t.Form, t.Arguments), Option("speed", t.Speed)]),
        _ => Write((GeneralTiming)timing),
    };

    private static string Call(string name, params IEnumerable<string?> arguments) => $"{name}({string.Join(", ", arguments.OfType<string>())})";

    private static (string Symbol, int Level)? Infix(BinaryOperator op) => op switch
    {
        BinaryOperator.Or => (" || ", 1),
        BinaryOperator.And => (" && ", 2),
        BinaryOperator.Equal => (" == ", 3),
        BinaryOperator.NotEqual => (" != ", 3),
        BinaryOperator.Less => (" < ", 3),
        BinaryOperator.LessOrEqual => (" <= ", 3),
        BinaryOperator.Greater => (" > ", 3),
        BinaryOperator.GreaterOrEqual => (" >= ", 3),
        BinaryOperator.Add => (" + ", 4),
        BinaryOperator.Subtract => (" - ", 4),
        BinaryOperator.Multiply => (" * ", 5),
        BinaryOperator.Divide => (" / ", 5),
        BinaryOperator.Power => ("^", 7),
        _ => null,
    };

    private string? Option(string name, Expr value) => value is Constant { Value: 1 } ? null : $"{name} = {Write(value)}";

    private IEnumerable<string> Write(Timing timing, TimingForm form, ValueList<Argument> arguments) =>
        arguments.Select((argument, i) => form == timing.Forms[0] ? Write(argument) : $"{form.Parameters[i].Name} = {Write(argument)}");

    private string Write(GeneralTiming timing)
    {
        return Call(
            timing.Timing.Name,
            [
                .. Write(timing.Timing, timing.Form, timing.Arguments),
                Option("weight", timing.Weight),
                Option("priority", timing.Priority),
                timing.Servers is { } servers ? $"servers = {Write(servers)}" : null,
                timing.Speed is { } speed ? $"speed = {Write(speed)}" : null,
                timing.Phases is { } phases ? $"phases = {Numbers.Exact(phases)}" : null,
            ]);
    }

    private string Write(Argument argument) => argument switch
    {
        NumberArgument number => Write(number.Value),
        ListArgument list => $"[{string.Join(", ", list.Items.Select(item => Write(item)))}]",
        MatrixArgument matrix => $"[{string.Join(", ", matrix.Rows.Select(row => Write(row)))}]",
        FunctionArgument function => $"{function.Parameter.Name} => {Write(function.Body)}",
        _ => $"\"{((TextArgument)argument).Written}\"",
    };

    private string Write(Expr expr, int least)
    {
        (string text, int level) = expr switch
        {
            Constant constant => (Numbers.Exact(constant.Value), constant.Value < 0 ? UnaryLevel : AtomLevel),
            Unary { Operator: UnaryOperator.Negate or UnaryOperator.Not } unary =>
                ((unary.Operator == UnaryOperator.Not ? "!" : "-") + Write(unary.Operand, UnaryLevel + 1), UnaryLevel),
            Binary binary when Infix(binary.Operator) is var (symbol, own) => (
                Write(binary.Left, own is 3 or 7 ? own + 1 : own) + symbol + Write(binary.Right, own is 1 or 2 or 7 ? own : own + 1), own),
            _ => (WriteAtom(expr), AtomLevel),
        };
        return level < least ? $"({text})" : text;
    }

    private string WriteAtom(Expr expr) => expr switch
    {
        Named named => named.Name,
        ModelTime => "time",
        Variable variable => variable.Name,
        Tokens tokens => $"#{net.Places[tokens.Place].Name}",
        Item item => $"{(item.Items is [Tokens, ..] ? "#" : "")}{item.Name}[{Write(item.Index)}]",
        Unary unary => Call(unary.Operator.ToString().ToLowerInvariant(), Write(unary.Operand)),
        Binary binary => Call(binary.Operator.ToString().ToLowerInvariant(), Write(binary.Left), Write(binary.Right)),
        Conditional conditional => Call("if", Write(conditional.Condition), Write(conditional.Then), Write(conditional.Else)),
        Sum sum => Call("sum", $"{sum.Index.Name} in {Write(sum.From)}..{Write(sum.To)}", Write(sum.Term)),
        LongRun query => Call(query.Reward is MarkingReward ? "steady" : "throughput", Write(query.Reward)),
        Accumulated query => Call(query.Reward is MarkingReward ? "accumulated" : "firings", Numbers.Exact(query.Time), Write(query.Reward)),
        At query => Call("at", Numbers.Exact(query.Time), Write(query.Value)),
        Lowest query => Call("lowest", Numbers.Exact(query.Time), Write(query.Value)),
        Highest query => Call("highest", Numbers.Exact(query.Time), Write(query.Value)),
        QuantileTimeTo query => Call("quantile_time_to", Numbers.Exact(query.Probability), Write(query.Condition)),
        ReachedBy query => Call("reached_by", Numbers.Exact(query.Time), Write(query.Condition)),
        ReachedGoal query => Call("reached_by", Numbers.Exact(query.Time), Write(query.Goal)),
        MeanTimeToGoal query => Call("mean_time_to", Write(query.Goal), query.IsGiven ? "given = true" : null),
        VarianceTimeTo query => Call("variance_time_to", Write(query.Condition)),
        Total query => Call(query.Reward is MarkingReward ? "accumulated" : "firings", "inf", Write(query.Reward)),
        SteadyQuantile query => Call("steady_quantile", Numbers.Exact(query.Probability), Write(query.Value)),
        Exceeds query => Call("exceeds", Numbers.Exact(query.Time), Write(query.Value), Numbers.Exact(query.Limit)),
        ResponseQuery query => Call(
            query is ResponseWithin ? "response_within" : "response_quantile",
            [Numbers.Exact(query.Constants().First()), .. query.PlaceIndices().Select(place => net.Places[place].Name)]),
        Started { After.Count: 0 } query => Call("from_steady", Write(query.Inner)),
        Started query => Call("after", [.. query.After.Select(transition => net.Transitions[transition].Name), Write(query.Inner)]),
        AccumulatedUntil { Value: Constant { Value: 1 } } query => Call("mean_time_to", Write(query.Condition)),
        AccumulatedUntil query => Call("accumulated_until", Write(query.Condition), Write(query.Value)),
        _ => throw new InvalidOperationException($"{expr.GetType().Name} is not an atom."),
    };

    private string Write(Goal goal) =>
        string.Join(", ", ((string?[])[Write(goal.Condition), goal.Avoid is null ? null : Write(goal.Avoid), goal.CountsVanishing ? "vanishing = true" : null]).OfType<string>());

    private string Write(Reward reward) => reward switch
    {
        FiringReward { Weight: Constant { Value: 1 } } firing => net.Transitions[firing.Transition].Name,
        FiringReward firing => $"{net.Transitions[firing.Transition].Name}, {Write(firing.Weight)}",
        _ => Write(((MarkingReward)reward).Value),
    };
}
