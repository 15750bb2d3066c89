using SpnToolkit.Nets;

namespace SpnToolkit.Studies.Differentiation;

/// <summary>What a parameter does in a net, as seen by changing it a little and comparing the nets.</summary>
/// <param name="Scale">On what scale it acts; null if neither the net nor a measure changes with it.</param>
/// <param name="Obstacle">Why it has no derivatives; null if it has.</param>
internal sealed record ParameterUse(ParameterScale? Scale, string? Obstacle = null)
{
    private const double Nudge = 1e-7;

    private static readonly double[] FinerNudges = [1e-10, 1e-13];

    public static ParameterUse Of(Model model, NamedValue parameter)
    {
        if (!double.IsFinite(parameter.Value))
        {
            return new ParameterUse(null, "it is infinite; set a finite value to see its effect");
        }

        double size = ParameterScale.SizeOf(parameter.Value);
        Net[] near = Beside(model, parameter, Nudge * size);
        if (near.Length == 0 && double.IsInteger(parameter.Value) && Beside(model, parameter, 1).Length > 0)
        {
            return new ParameterUse(null, "it changes the net's structure, and must be a whole number");
        }

        // The edges of the valid range, or a threshold in a guard, may be nearer than the nudge.
        string? obstacle = ObstacleAmong(near, model.Net);
        if (obstacle is not null && !FinerNudges.Select(nudge => Beside(model, parameter, nudge * size))
            .Any(nearer => Differ(nearer, model.Net) && ObstacleAmong(nearer, model.Net) is null))
        {
            return new ParameterUse(null, obstacle);
        }

        // A small term of a large sum loses the nudge to rounding.
        bool isUsed = obstacle is not null || Differ(near, model.Net)
            || new[] { size / 4, Math.Max(size, 1) / 1024 }.Any(step => Differ(Beside(model, parameter, step), model.Net));
        return new ParameterUse(isUsed ? ParameterScale.Of(model, parameter) : null);
    }

    private static Net[] Beside(Model model, NamedValue parameter, double step) =>
        [.. new[] { -step, step }.Select(change => parameter.TrySet(model, parameter.Value + change)?.Net).OfType<Net>()];

    private static bool Differ(Net[] near, Net own) => near.Any(net => !NetFormulas.Nodes(net).SequenceEqual(NetFormulas.Nodes(own)));

    private static string? ObstacleAmong(Net[] near, Net own)
    {
        // In a comparison such as 'when mode > 0' a small change does nothing, but a derivative of 0 would mislead.
        Func<Expr, Expr> form = Differ(near, own) ? ExprTree.Fold : expr => expr;
        return near.Length == 0 ? "the model is wrong when it alone is changed, however little"
            : near.Select(net => Difference(Structure(own, form), Structure(net, form))).FirstOrDefault(found => found is not null) is { } part
                ? $"it changes the net's structure: {part}"
                : null;
    }

    private static string? Difference((string Part, object? Value)[] one, (string Part, object? Value)[] other) => one.Length != other.Length
        ? "the number of places, transitions or arcs"
        : one.Zip(other).Where(pair => !pair.First.Equals(pair.Second)).Select(pair => pair.First.Part).FirstOrDefault();

    private static (string Part, object? Value)[] Structure(Net net, Func<Expr, Expr> form) =>
    [
        .. NetFormulas.Structure(net).Select(part => (part.Part, (object?)(part.Value is null ? null : form(part.Value)))),
        .. net.Measures.Select(measure => ("the list of measures", (object?)measure.Name)),
    ];
}
