using SpnToolkit.Nets;

namespace SpnToolkit.Studies;

/// <summary>
/// The formulas of a bound net. Binding is far cheaper than solving and has no error but rounding, so a study compares these between
/// parameter values to learn on what scale a parameter acts, and whether anything jumps.
/// </summary>
internal static class NetFormulas
{
    /// <summary>What decides which markings there are, each with its name for a message.</summary>
    public static IEnumerable<(string Part, Expr? Value)> Structure(Net net) =>
    [
        .. net.Places.Select(place => ($"the tokens of '{place.Name}'", (Expr?)place.Initial)),
        .. net.Transitions.SelectMany(transition => Structure(transition).Select(part => ($"{part.Name} of '{transition.Name}'", part.Value))),
    ];

    /// <summary>The nodes of all the formulas of the net and its measures, folded, with the arguments of the measure functions.</summary>
    public static IEnumerable<Expr> Nodes(Net net) => Within(
    [
        .. net.Transitions.Select(transition => transition.Timing.Strength),
        .. net.Transitions.Select(transition => transition.Timing).OfType<GeneralTiming>().SelectMany(timing => timing.Expressions.Append(timing.Speed ?? Expr.One)),
        .. net.Transitions.Select(transition => transition.Timing).OfType<InnerStateTiming>().SelectMany(timing => timing.Arguments).SelectMany(argument => argument.Expressions),
        .. net.Measures.Select(measure => measure.Value),
        .. Structure(net).Select(part => part.Value ?? Expr.One),
    ]);

    /// <summary>The numbers in those formulas. Nets of one shape give them in one order.</summary>
    public static double[] Constants(Net net) => [.. Nodes(net).OfType<Constant>().Select(constant => constant.Value)];

    private static IEnumerable<Expr> Within(IEnumerable<Expr> roots) =>
        ExprTree.AllNodes(roots.Select(ExprTree.Fold)).SelectMany(node => node is Query query ? Within(Arguments(query)).Prepend(node) : [node]);

    private static IEnumerable<Expr> Arguments(Query query) => query.Constants().Select(Expr (value) => new Constant(value)).Concat(query.Expressions);

    private static IEnumerable<(string Name, Expr? Value)> Structure(Transition transition) =>
    [
        .. transition.AllArcs()
            .SelectMany(arc => new (string, Expr?)[] { ("an arc", new Tokens(arc.Place)), ("an arc", arc.Multiplicity) }),
        ("the guard", transition.Guard),
        ("the priority", transition.Timing switch { ImmediateTiming timing => timing.Priority, GeneralTiming timing => timing.Priority, _ => null }),
        ("the servers", transition.Timing switch { ExponentialTiming timing => timing.Servers, GeneralTiming timing => timing.Servers, _ => null }),
    ];
}
