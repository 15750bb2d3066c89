using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Writing;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.GreatSpn;

/// <summary>An arc with its multiplicity in GreatSPN's words.</summary>
internal sealed record GreatSpnArc(int Place, string Multiplicity);

/// <summary>A transition in GreatSPN's words.</summary>
/// <param name="Name">The name.</param>
/// <param name="Type"><c>EXP</c>, <c>IMM</c> or <c>GEN</c>.</param>
/// <param name="Delay">The rate, the weight or the density.</param>
internal sealed record GreatSpnTransition(string Name, string Type, string Delay)
{
    /// <summary>0 for infinitely many.</summary>
    public int Servers { get; init; } = 1;

    public int Priority { get; init; }

    public string Guard { get; init; } = "True";

    /// <summary>The inputs, the outputs and the inhibitors.</summary>
    public GreatSpnArc[][] Arcs { get; init; } = [];
}

/// <summary>A model as GreatSPN can hold it, for both of its formats. What would change its meaning is refused.</summary>
internal sealed class GreatSpnNet
{
    private const string Reserved = "A AF AG Abs Acos Act All Asin Atan Binomial CN Call Card Ceil Cos DiracDelta E EF EG EX AX Erlang Exp F FBA Factorial False "
        + "Floor Fract FromList FromTable FromTimeTable G I If Infinite Log Max Min Mod P PROB_TA Pareto Pow R Rect Round S Sin Sqrt Subclass Tan Triangular True "
        + "TruncatedExp U Uniform X agent bounds circular clock deadlock en enum ever has_deadlock impossibly in initial invariantly is liveness ndeadlock "
        + "onesafe ordered possibly quasi_liveness stable_marking unordered when x";

    private readonly GreatSpnText text;
    private readonly List<double> priorities;

    /// <param name="model">The model.</param>
    /// <param name="isForSolver">Whether it is for a .net file, which gets values in the place of parameters.</param>
    public GreatSpnNet(Model model, bool isForSolver)
    {
        List<Expr> levels = [.. model.Net.Transitions.Select(transition => transition.Timing).OfType<ImmediateTiming>().Select(timing => timing.Priority)];
        IEnumerable<string> settled = isForSolver ? model.Net.Parameters.Select(parameter => parameter.Name) : NamesIn([.. levels, .. Folded(model.Net)]);
        var flat = new FlatNet(model, new NameTable(Reserved, asciiOnly: true), null, settled);
        Net = flat.Net;
        HashSet<string> counted = [.. NamesIn(Net.Places.Select(place => place.Initial).Concat(Net.Transitions.SelectMany(CountsOf)).Concat(Net.Measures.Select(m => m.Value)))];
        Integers = [.. Net.Parameters.Where(parameter => counted.Contains(parameter.Name) && Arc.ToCount(parameter.Values[0]) == parameter.Values[0]).Select(p => p.Name)];
        text = new GreatSpnText(Net, Integers, isForSolver);
        priorities = [.. levels.Select(ExprTree.Fold).OfType<Constant>().Select(level => level.Value).Distinct().Order()];

        List<Diagnostic> refusals = [];
        Markings = [.. Net.Places.Select((place, i) => Try($"place '{model.Net.Places[i].Name}'", place.Location, () => text.Whole(place.Initial))!)];
        Transitions = [.. Net.Transitions.Select((transition, i) => Try($"transition '{model.Net.Transitions[i].Name}'", transition.Location, () => Translate(transition))!)];
        if (refusals.Count > 0)
        {
            throw new ModelException([.. refusals.DistinctBy(refusal => refusal.Location).Take(25)]);
        }

        List<(string Name, string? Formula)> measures = [.. Net.Measures.Select(measure => (measure.Name, Try("", null, () => Index(measure.Value, 1))))];
        Measures = [.. measures.Where(measure => measure.Formula is not null).Select(measure => (measure.Name, measure.Formula!))];
        Warnings.AddRange(Export.LeftOut("GreatSPN", model.Net));
        Warn("these measures are left out, since GreatSPN has only sums of long-run means", measures.Where(m => m.Formula is null).Select(m => m.Name));
        Warn("names that GreatSPN does not allow were changed", model.Net.Places.Zip(Net.Places, (a, b) => (From: a.Name, To: b.Name))
            .Concat(model.Net.Transitions.Zip(Net.Transitions, (a, b) => (From: a.Name, To: b.Name)))
            .Where(name => name.From != name.To && name.From.AsSpan().IndexOfAny('[', '.') < 0).Select(name => $"'{name.From}' to {name.To}"));

        T? Try<T>(string subject, SourceLocation? location, Func<T> translate)
        {
            try
            {
                return translate();
            }
            catch (NotSupportedException part)
            {
                refusals.Add(new Diagnostic($"{subject}: {(isForSolver ? "a GreatSPN .net file" : "GreatSPN")} cannot hold {part.Message}", location));
                return default;
            }
        }
    }

    public Net Net { get; }

    public HashSet<string> Integers { get; }

    public string[] Markings { get; }

    public GreatSpnTransition[] Transitions { get; }

    public (string Name, string Formula)[] Measures { get; }

    public List<Diagnostic> Warnings { get; } = [];

    private static IEnumerable<string> NamesIn(IEnumerable<Expr> values) => values.SelectMany(FlatNet.NodesOf).OfType<Named>().Select(named => named.Name.Split('[')[0]);

    // What the editor lacks is written as its value where that reads no marking, so its parameters cannot be offered.
    private static IEnumerable<Expr> Folded(Net net) => net.Transitions.SelectMany(FlatNet.ExpressionsOf).Concat(net.Places.Select(place => place.Initial))
        .Concat(net.Measures.Select(measure => measure.Value)).SelectMany(FlatNet.NodesOf).Where(node => node is Unary { Operator: UnaryOperator.Log or UnaryOperator.Erfc })
        .Concat(net.Places.Select(place => place.Initial).Where(tokens => tokens is not Unary && tokens.Nodes().Any(node => node is Binary { Operator: BinaryOperator.Divide })))
        .Concat(net.Transitions.Select(transition => transition.Timing).OfType<GeneralTiming>().SelectMany(timing => new[] { timing.Weight, timing.Priority, timing.Servers, timing.Speed }).OfType<Expr>());

    private static IEnumerable<Expr> CountsOf(Transition transition) =>
    [
        .. transition.AllArcs().Select(arc => arc.Multiplicity),
        .. FlatNet.ExpressionsOf(transition).SelectMany(value => value.Nodes()).Where(Algebra.IsCondition),
        transition.Guard ?? Expr.One,
    ];

    private static Expr Degree(Arc arc) => arc.Multiplicity == Expr.One ? new Tokens(arc.Place)
        : arc.Multiplicity is Constant ? new Unary(UnaryOperator.Floor, new Tokens(arc.Place).Over(arc.Multiplicity))
        : new Conditional(
            Algebra.Infix(arc.Multiplicity, "==", Expr.Zero), new Constant(int.MaxValue), new Unary(UnaryOperator.Floor, new Tokens(arc.Place).Over(arc.Multiplicity)));

    private void Warn(string message, IEnumerable<string> subjects) =>
        Warnings.AddRange(NetDraft.List(subjects) is { Length: > 0 } list ? [Export.Warning($"{message}: {list}")] : []);

    private GreatSpnTransition Translate(Transition transition)
    {
        if (SpnWriter.ClockClauses(Net, transition).FirstOrDefault() is ({ } keyword, { } value))
        {
            throw new NotSupportedException($"'{keyword} {value}'");
        }

        bool neverFires = transition.Timing.Strength is Constant { Value: 0 }
            || (transition.Timing is GeneralTiming { Timing.Name: "det", Arguments: [NumberArgument delay] } && delay.Value is Constant { Value: double.PositiveInfinity });
        GreatSpnTransition timed = transition.Timing switch
        {
            _ when neverFires => new(transition.Name, "EXP", "1"),
            ImmediateTiming immediate => new(transition.Name, "IMM", text.Real(immediate.Weight)) { Priority = Priority(immediate.Priority) },
            ExponentialTiming exponential => Exponential(transition, exponential),
            InnerStateTiming inner => throw new NotSupportedException($"the timing {inner.Kind.Name}, which has a state of its own"),
            var general => new(transition.Name, "GEN", Density((GeneralTiming)general)),
        };

        // An inhibitor of multiplicity 0 always disables in GreatSPN, and never here.
        return timed with
        {
            Guard = text.Condition(neverFires ? Expr.Zero : transition.Guard ?? Expr.One),
            Arcs =
            [
                Arcs(transition.Inputs),
                Arcs(transition.Outputs),
                Arcs(transition.Inhibitors.Select(arc => arc.Multiplicity is Constant || arc.Multiplicity.Fold() is Constant { Value: > 0 } ? arc : arc with
                {
                    Multiplicity = new Conditional(Algebra.Infix(arc.Multiplicity, "==", Expr.Zero), new Tokens(arc.Place).Plus(Expr.One), arc.Multiplicity),
                })),
            ],
        };
    }

    private GreatSpnArc[] Arcs(IEnumerable<Arc> arcs) => [.. arcs.Select(arc => new GreatSpnArc(arc.Place, text.Whole(arc.Multiplicity))).Where(arc => arc.Multiplicity != "0")];

    // Only the order of priorities matters, and GreatSPN's are whole numbers from 1.
    private int Priority(Expr priority) => priority.Fold() is not Constant { Value: var level } ? throw new NotSupportedException("a priority that reads the marking")
        : priorities.TrueForAll(other => other is >= 1 and <= 100 && double.IsInteger(other)) ? (int)level
        : priorities.IndexOf(level) + 1;

    // GreatSPN's solvers count servers only for a rate that is a number or a real constant, so any other rate spells them out.
    private GreatSpnTransition Exponential(Transition transition, ExponentialTiming timing)
    {
        List<Arc> inputs = [.. transition.Inputs.Where(arc => text.Whole(arc.Multiplicity) != "0")];
        bool isPlain = (timing.Rate is Named parameter && !Integers.Contains(parameter.Name)) || !timing.Rate.Nodes().Any(node => node is Named or Tokens);
        if (timing.Servers is Constant { Value: > 0 and var count } && (count == 1 || (isPlain && inputs.Exists(arc => arc.Multiplicity is Constant))))
        {
            return new GreatSpnTransition(transition.Name, "EXP", text.Real(timing.Rate)) { Servers = double.IsFinite(count) ? (int)count : 0 };
        }

        Expr[] limits = [.. inputs.Select(Degree), .. timing.Servers is Constant { Value: double.PositiveInfinity } && inputs.Count > 0 ? (Expr[])[] : [timing.Servers]];
        return new GreatSpnTransition(transition.Name, "EXP", text.Real(timing.Rate.Times(ExprTree.Join(BinaryOperator.Min, limits))));
    }

    private string Density(GeneralTiming timing)
    {
        if ((timing.Servers?.Fold() ?? Expr.One) != Expr.One || (timing.Speed?.Fold() ?? Expr.One) != Expr.One)
        {
            throw new NotSupportedException(timing.Speed is null ? "several servers of a general timing" : "the speed of a clock");
        }

        if (timing.Weight.Fold() != Expr.One || timing.Priority.Fold() != Expr.One || timing.ReadsMarking)
        {
            throw new NotSupportedException(timing.ReadsMarking ? "a general delay that reads the marking" : "the weight or priority of a clock");
        }

        Expr[] given = [.. timing.Arguments.SelectMany(argument => argument.Expressions)];
        return (timing.Timing.Name, timing.Form.Parameters is [_, var second, ..] ? second.Name : "") switch
        {
            ("det", _) => $"I[{text.Real(given[0])}]",
            ("uniform", _) => Call("Uniform", given[0], given[1]),
            ("pareto", _) => Call("Pareto", given[1], given[0]),
            ("erlang", "mean") => Call("Erlang", given[0].Over(given[1]), given[0]),
            ("erlang", _) => Call("Erlang", given[1], given[0]),
            ("gamma", "rate") when given[0] is Constant shape && double.IsInteger(shape.Value) => Call("Erlang", given[1], given[0]),
            ("triangular", _) when IsMiddle(given[0], given[1], given[2]) => Call("Triangular", given[0], given[2]),
            ("triangular", _) => throw new NotSupportedException("a triangular delay whose mode is not its middle"),
            ("hyperexp", _) => string.Join(" + ", given.Zip(
                given[(given.Length / 2)..], (share, rate) => $"({text.Real(share.Times(rate))}) * Exp[({text.Real(rate.Negated())}) * x]")),
            _ => throw new NotSupportedException($"the timing {timing.Timing.Name}; it has det, uniform, triangular, erlang, hyperexp and pareto"),
        };

        string Call(string name, Expr first, Expr second) => $"{name}[{text.Real(first)}, {text.Real(second)}]";

        static bool IsMiddle(Expr low, Expr mode, Expr high) => mode == low.Plus(high).Over(new Constant(2));
    }

    private string Index(Expr value, double factor)
    {
        string coefficient = factor == 1 ? "" : factor > 0 ? $"{GreatSpnText.Number(factor)} " : throw new NotSupportedException();
        return value switch
        {
            Binary { Operator: BinaryOperator.Add } sum => $"{Index(sum.Left, factor)} + {Index(sum.Right, factor)}",
            Binary { Operator: BinaryOperator.Subtract } difference => $"{Index(difference.Left, factor)} - {Term(difference.Right)}",
            Binary { Operator: BinaryOperator.Multiply, Left: Constant left } product => Index(product.Right, factor * left.Value),
            Binary { Operator: BinaryOperator.Multiply, Right: Constant right } product => Index(product.Left, factor * right.Value),
            Binary { Operator: BinaryOperator.Divide, Right: Constant right } quotient => Index(quotient.Left, factor / right.Value),
            Constant { Value: 1 } => $"{coefficient}P{{True}}",
            Constant constant => Index(Expr.One, factor * constant.Value),
            LongRun { Reward: MarkingReward { Value: var held } } when Algebra.IsCondition(held) => $"{coefficient}P{{{text.Condition(held)}}}",
            LongRun { Reward: MarkingReward { Value: var tokens } } => $"{coefficient}E{{{text.Whole(tokens)}}}",
            LongRun { Reward: FiringReward { Weight: Constant { Value: 1 } } firings } => $"{coefficient}X{{{Net.Transitions[firings.Transition].Name}}}",
            _ => throw new NotSupportedException(),
        };

        // There are no brackets, so only a single term can be taken away.
        string Term(Expr term) => term.Nodes().Any(node => node is Binary { Operator: BinaryOperator.Add or BinaryOperator.Subtract })
            ? throw new NotSupportedException()
            : Index(term, factor);
    }
}
