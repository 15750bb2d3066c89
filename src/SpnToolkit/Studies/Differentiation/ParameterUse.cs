using SpnToolkit.Nets;

namespace SpnToolkit.Studies.Differentiation;

/// <summary>What a parameter does in a net, as seen by changing it a little and comparing the nets.</summary>
/// <param name="IsUsed">Whether the net or a measure changes at all.</param>
/// <param name="Obstacle">Why it has no derivatives; null if it has.</param>
internal sealed record ParameterUse(bool IsUsed, string? Obstacle = null)
{
    private const double Nudge = 1e-7;

    public static ParameterUse Of(Model model, NamedValue parameter)
    {
        if (!double.IsFinite(parameter.Value))
        {
            return new ParameterUse(true, "it is infinite; set a finite value to see its effect");
        }

        double step = parameter.Value == 0 ? Nudge : Nudge * Math.Abs(parameter.Value);
        Net own = model.Net;
        Net[] near = [.. new[] { -step, step }.Select(change => parameter.TrySet(model, parameter.Value + change)?.Net).OfType<Net>()];
        if (near.Length == 0)
        {
            return new ParameterUse(true, double.IsInteger(parameter.Value) && (parameter.TrySet(model, parameter.Value + 1) ?? parameter.TrySet(model, parameter.Value - 1)) is not null
                ? "it changes the net's structure, and must be a whole number"
                : "the model is wrong when it alone is changed, however little");
        }

        bool isUsed = near.Any(net => !Behaviour(net).SequenceEqual(Behaviour(own)));

        // In a comparison such as 'when mode > 0' a small change does nothing, but a derivative of 0 would mislead.
        Func<Expr, Expr> form = isUsed ? ExprTree.Fold : expr => expr;
        string? part = near.Select(net => Difference(Structure(own, form), Structure(net, form))).FirstOrDefault(found => found is not null);
        return new ParameterUse(isUsed, part is null ? null : $"it changes the net's structure: {part}");
    }

    private static string? Difference((string Part, object? Value)[] one, (string Part, object? Value)[] other) => one.Length != other.Length
        ? "the number of places, transitions or arcs"
        : one.Zip(other).Where(pair => !pair.First.Equals(pair.Second)).Select(pair => pair.First.Part).FirstOrDefault();

    private static (string Part, object? Value)[] Structure(Net net, Func<Expr, Expr> form) =>
    [
        .. net.Places.Select(place => ($"the tokens of '{place.Name}'", (object?)form(place.Initial))),
        .. net.Transitions.SelectMany(transition => Structure(transition, form).Select(part => ($"{part.Name} of '{transition.Name}'", part.Value))),
        .. net.Measures.Select(measure => ("the list of measures", (object?)measure.Name)),
    ];

    private static IEnumerable<(string Name, object? Value)> Structure(Transition transition, Func<Expr, Expr> form) =>
    [
        .. transition.Inputs.Concat(transition.Outputs).Concat(transition.Inhibitors).Select(arc => ("an arc", (object?)(arc.Place, form(arc.Multiplicity)))),
        ("the guard", transition.Guard is null ? null : form(transition.Guard)),
        transition.Timing switch
        {
            ImmediateTiming timing => ("the priority", form(timing.Priority)),
            ExponentialTiming timing => ("the servers", form(timing.Servers)),
            GeneralTiming timing => ("the priority", form(timing.Priority)),
            _ => ("the timing", null),
        },
    ];

    // Everything beside the structure on which the measures depend.
    private static IEnumerable<object> Behaviour(Net net) =>
    [
        .. net.Transitions.Select(transition => transition.Timing.Strength.Fold()),
        .. net.Transitions.Select(transition => transition.Timing).OfType<GeneralTiming>().SelectMany(timing => timing.Expressions.Select(ExprTree.Fold)),
        .. net.Measures.Select(measure => measure.Value.Fold()),
        .. Structure(net, ExprTree.Fold).Cast<object>(),
    ];
}
