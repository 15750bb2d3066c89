namespace SpnToolkit.Studies.Differentiation;

/// <summary>
/// The steps by which one parameter is varied, and the solutions there. It starts with a few that suit the method's error and the scale on which
/// the parameter acts, and adds narrower ones while a measure bends too much, or wider ones while the error drowns it.
/// </summary>
/// <param name="parameter">The parameter.</param>
/// <param name="own">The solution at its own value.</param>
/// <param name="scale">Null if it plays no part.</param>
internal sealed class StepSequence(NamedValue parameter, Solution own, ParameterScale? scale)
{
    private const double Widest = 0.5;

    // A further simulation narrows the interval little, and noise would keep asking for one.
    private const int MostSimulatedSteps = 6;

    private readonly double size = ParameterScale.SizeOf(parameter.Value);
    private readonly List<double> steps = [];
    private readonly OrderedDictionary<double, PointOutcome> outcomes = [];

    public NamedValue Parameter => parameter;

    /// <summary>Why no measure has a derivative; null if one may.</summary>
    public string? Obstacle => outcomes.Count > 0 && outcomes.Values.All(outcome => outcome.Solution is null)
        ? $"the model cannot be solved when it is changed: {outcomes.GetAt(outcomes.Count - 1).Value.Cause}"
        : null;

    // A parameter at 0 may be a rate of 1e-9. Any other needs some bits for the step.
    private double Narrowest => parameter.Value == 0 ? 1e-15 * scale!.Fine : Math.Max(1e-10 * scale!.Fine, Math.ScaleB(size, -49));

    /// <summary>The values to solve at next; none when all is done.</summary>
    public IEnumerable<double> NextValues()
    {
        double[] added = scale is null ? [] : steps.Count == 0 ? FirstSteps(scale.Fine) : FurtherSteps(scale.Coarse);
        steps.AddRange(added);
        steps.Sort((one, other) => other.CompareTo(one));
        return [.. added.SelectMany(step => new[] { parameter.Value - step, parameter.Value + step })];
    }

    public void Add(double value, PointOutcome outcome) => outcomes[value] = outcome;

    public Effect EffectOn(string measure)
    {
        Estimate derivative = scale is null ? new Estimate(0, 0) : DifferencesOf(measure).Derivative(EvenSolver.NoiseShare(own.Method));

        // The effect of the step is estimated, so bounds on the solves give no bound on the derivative.
        bool isSampled = own.Method == Method.Simulate && scale is not null && own[measure].ErrorKind == ErrorKind.Confidence;
        return new Effect(parameter, own[measure], derivative with { ErrorKind = isSampled ? ErrorKind.Confidence : ErrorKind.Estimate });
    }

    private FiniteDifferences DifferencesOf(string measure) =>
        new(parameter.Value, scale!.Coarse, own[measure], steps, value => outcomes.GetValueOrDefault(value)?.Solution?[measure]);

    // The miss of a central difference grows as the square of the step, and its noise as the inverse, so they balance at the cube root of the error.
    private double[] FirstSteps(double fine)
    {
        double error = own.Measures.Values.Select(estimate => estimate.Error / Math.Abs(estimate.Value)).Where(double.IsFinite).Append(0).Max();
        double share = Math.Clamp(Math.Pow(2, Math.Round(Math.Log2(8 * Math.Cbrt(error)))), own.Method is Method.Ctmc or Method.Mrgp ? 1.0 / 1024 : 1.0 / 16, Widest);

        // A power of 2 is added without rounding. The parameter times one keeps a fixed delay commensurate with the others.
        double unit = own.Method == Method.Ctmc || fine < size / 1024 ? 1 : size;
        double step = unit * Math.Pow(2, Math.Round(Math.Log2(Math.Max(share * fine, 8 * Narrowest) / unit)));
        return own.Method == Method.Phase ? [step, step / 2, step / 4, step / 8] : [step, step / 2, step / 4];
    }

    private double[] FurtherSteps(double coarse)
    {
        FiniteDifferences[] all = [.. own.Measures.Keys.Select(DifferencesOf)];
        bool isLost = all.Any(measure => measure.IsLost), isVeryNarrow = 4096 * steps[0] < coarse;
        if (own.Method == Method.Simulate && steps.Count >= MostSimulatedSteps)
        {
            return [];
        }

        // A tiny rate beside large ones shows in an exact solve only for steps beyond its size.
        bool isFaint = own.Method is Method.Ctmc or Method.Mrgp && all.Any(measure => measure.IsFaint);
        double narrower = steps[^1] / (isLost ? 8 : 2), wider = Math.Min((isVeryNarrow ? 16 : 4) * steps[0], (isFaint ? 1024 : Widest) * coarse);
        bool hasRoom = wider > 1.2 * steps[0] && (outcomes[parameter.Value - steps[0]].Solution ?? outcomes[parameter.Value + steps[0]].Solution) is not null;
        return
        [
            .. narrower >= Narrowest && all.Any(measure => measure.WantsNarrower) ? [narrower] : (double[])[],
            .. hasRoom && (isFaint || all.Any(measure => measure.WantsWider(isVeryNarrow ? 100 : 1))) ? [wider] : (double[])[],
        ];
    }
}
