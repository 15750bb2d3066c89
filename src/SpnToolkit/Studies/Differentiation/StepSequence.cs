namespace SpnToolkit.Studies.Differentiation;

/// <summary>
/// The steps by which one parameter is varied, and the solutions there. It starts with a few that suit the method's error, and adds narrower
/// ones while a measure bends too much, or wider ones while the error drowns it. Steps are the parameter times a power of 2, which keeps a
/// fixed delay commensurate with the others.
/// </summary>
internal sealed class StepSequence(NamedValue parameter, Solution own, bool isUsed)
{
    private const double Widest = 0.5;

    private readonly double scale = parameter.Value == 0 ? 1 : Math.Abs(parameter.Value);
    private readonly List<double> steps = [];
    private readonly OrderedDictionary<double, PointOutcome> outcomes = [];

    public NamedValue Parameter => parameter;

    /// <summary>Why no measure has a derivative; null if one may.</summary>
    public string? Obstacle => outcomes.Count > 0 && outcomes.Values.All(outcome => outcome.Solution is null)
        ? $"the model cannot be solved when it is changed: {outcomes.GetAt(outcomes.Count - 1).Value.Cause}"
        : null;

    // A parameter at 0 has no size to go by, and may be a rate of 1e-9.
    private double Narrowest => scale * (parameter.Value == 0 ? 1e-15 : 1e-7);

    /// <summary>The values to solve at next; none when all is done.</summary>
    public IEnumerable<double> NextValues()
    {
        double[] added = !isUsed ? [] : steps.Count == 0 ? FirstSteps() : FurtherSteps();
        steps.AddRange(added);
        steps.Sort((one, other) => other.CompareTo(one));
        return [.. added.SelectMany(step => new[] { parameter.Value - step, parameter.Value + step })];
    }

    public void Add(double value, PointOutcome outcome) => outcomes[value] = outcome;

    public Effect EffectOn(string measure) => new(parameter, own[measure], isUsed ? DifferencesOf(measure).Derivative(EvenSolver.NoiseShare(own.Method)) : new Estimate(0, 0));

    private FiniteDifferences DifferencesOf(string measure) => new(parameter.Value, own[measure], steps, value => outcomes.GetValueOrDefault(value)?.Solution?[measure]);

    // The miss of a central difference grows as the square of the step, and its noise as the inverse, so they balance at the cube root of the error.
    private double[] FirstSteps()
    {
        double error = own.Measures.Values.Select(estimate => estimate.Error / Math.Abs(estimate.Value)).Where(double.IsFinite).Append(0).Max();
        double step = scale * Math.Clamp(Math.Pow(2, Math.Round(Math.Log2(8 * Math.Cbrt(error)))), own.Method is Method.Ctmc or Method.Mrgp ? 1.0 / 1024 : 1.0 / 16, Widest);
        return own.Method == Method.Phase ? [step, step / 2, step / 4, step / 8] : [step, step / 2, step / 4];
    }

    private double[] FurtherSteps()
    {
        FiniteDifferences[] all = [.. own.Measures.Keys.Select(DifferencesOf)];
        double narrower = steps[^1] / (all.Any(measure => measure.IsLost) ? 8 : 2), wider = Math.Min(4 * steps[0], Widest * scale);
        bool hasRoom = wider > steps[0] && (outcomes[parameter.Value - steps[0]].Solution ?? outcomes[parameter.Value + steps[0]].Solution) is not null;
        return
        [
            .. narrower >= Narrowest && all.Any(measure => measure.WantsNarrower) ? [narrower] : (double[])[],
            .. hasRoom && all.Any(measure => measure.WantsWider) ? [wider] : (double[])[],
        ];
    }
}
