using SpnToolkit.Studies.Differentiation;

namespace SpnToolkit.Studies;

/// <summary>How the measures of a model change with its parameters.</summary>
/// <example><code>
/// Effect strongest = Sensitivity.Of(model).Effects["loss"][0];
/// Console.WriteLine($"{strongest.Parameter}: {strongest.Elasticity}");
/// </code></example>
public sealed class Sensitivity
{
    // Each parameter takes six simulations or more.
    private const double SimulationEffortShare = 0.25;

    private Sensitivity(Solution solution, IReadOnlyDictionary<string, IReadOnlyList<Effect>> effects, IReadOnlyDictionary<string, string> leftOut) =>
        (Solution, Effects, LeftOut) = (solution, effects, leftOut);

    /// <summary>The measures at the model's own values.</summary>
    public Solution Solution { get; }

    /// <summary>For each measure, the effects of the parameters, the greatest elasticity first.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<Effect>> Effects { get; }

    /// <summary>The parameters that have no derivatives, each with the reason, such as that it changes the net's structure.</summary>
    public IReadOnlyDictionary<string, string> LeftOut { get; }

    /// <summary>Differentiates each measure in each parameter, and in each item of a list. What depends on a parameter follows it.</summary>
    /// <param name="model">The model.</param>
    /// <param name="options">How to solve it.</param>
    /// <param name="parameters">Only these parameters; if null, all, with one for the like parts of a module.</param>
    /// <exception cref="ModelException">A parameter is unknown, there is none, or the model cannot be solved at its own values.</exception>
    /// <exception cref="LimitException">A limit was reached at the model's own values.</exception>
    public static Sensitivity Of(Model model, SolveOptions? options = null, IEnumerable<string>? parameters = null)
    {
        options ??= new SolveOptions();
        NamedValue[] values = parameters is null
            ? Array.FindAll(NamedValue.AllOf(model), value => !value.Parameter.IsInFamily)
            : [.. parameters.SelectMany(name => NamedValue.Find(model, name)).Distinct()];
        if (values.Length == 0)
        {
            throw new ModelException("there is no parameter to vary; give the numbers of interest names, as in 'param mttf = 1000'");
        }

        Solution solution = model.Solve(options with { Requirements = RequirementUse.Ignore });
        Work work = options.CreateWork();
        var uses = new ParameterUse[values.Length];
        work.For(values.Length, index => uses[index] = ParameterUse.Of(model, values[index]));
        StepSequence[] sequences = [.. values.Zip(uses).Where(pair => pair.Second.Obstacle is null).Select(pair => new StepSequence(pair.First, solution, pair.Second.Scale))];

        // All points share the seed, so chance partly cancels between them. A given number of runs keeps its length.
        SolveOptions forSteps = options with { Verify = false, Progress = null, EffortShare = options.Runs is null ? SimulationEffortShare : 1 };
        SolveSteps(sequences, new EvenSolver(model, forSteps, solution), work);

        Dictionary<string, string?> obstacles = values.Zip(uses).ToDictionary(pair => pair.First.Name, pair => pair.Second.Obstacle);
        Array.ForEach(sequences, sequence => obstacles[sequence.Parameter.Name] = sequence.Obstacle);
        IReadOnlyList<Effect> Ranked(string measure) =>
            [.. sequences.Where(sequence => obstacles[sequence.Parameter.Name] is null).Select(sequence => sequence.EffectOn(measure)).OrderByDescending(effect => effect.Rank)];
        return new Sensitivity(
            solution,
            new OrderedDictionary<string, IReadOnlyList<Effect>>(solution.Measures.Keys.Select(measure => KeyValuePair.Create(measure, Ranked(measure)))),
            new OrderedDictionary<string, string>(values.Where(value => obstacles[value.Name] is not null).Select(value => KeyValuePair.Create(value.Name, obstacles[value.Name]!))));
    }

    // Each round solves what all the parameters ask for, side by side.
    private static void SolveSteps(StepSequence[] sequences, EvenSolver solver, Work work)
    {
        int solved = 0;
        while (sequences.SelectMany(sequence => sequence.NextValues().Select(value => (Sequence: sequence, Value: value))).ToArray() is { Length: > 0 } wanted)
        {
            int planned = solved + wanted.Length;
            PointOutcome[] outcomes = solver.Solve(
                [.. wanted.Select(point => new Dictionary<string, double> { [point.Sequence.Parameter.Name] = point.Value })],
                () => work.Progress?.Report($"differentiating: {Numbers.Count(++solved)} of {Numbers.Count(planned)} points"));
            foreach (((StepSequence sequence, double value), PointOutcome outcome) in wanted.Zip(outcomes))
            {
                sequence.Add(value, outcome);
            }
        }
    }
}

/// <summary>What one parameter does to one measure. A figure that does not exist is NaN, and <see cref="Note"/> says why.</summary>
public sealed class Effect
{
    internal Effect(NamedValue parameter, Estimate measure, Estimate derivative)
    {
        (Parameter, Value, IsDerived, Note) = (parameter.Name, parameter.Value, parameter.Parameter.IsDerived, derivative.Note);
        Derivative = derivative with { Note = null };
        double size = Math.Abs(measure.Value), elasticity = (derivative.Value * Value / measure.Value) + 0.0;
        Estimate relative = derivative is { Value: 0, Error: 0 } ? new Estimate(0, 0)
            : size > measure.Error && double.IsFinite(elasticity)
                ? new Estimate(elasticity, ((derivative.Error * Math.Abs(Value)) + (Math.Abs(elasticity) * measure.Error)) / (size - measure.Error))
                : new Estimate(double.NaN, double.NaN);
        Elasticity = relative with { ErrorKind = derivative.ErrorKind };
        Note ??= double.IsNaN(Elasticity.Value) ? "no elasticity, since the measure cannot be told from 0" : null;
    }

    /// <summary>The name of the parameter, or of the item of a list.</summary>
    public string Parameter { get; }

    /// <summary>Its value.</summary>
    public double Value { get; }

    /// <summary>The change of the measure for each unit of the parameter.</summary>
    public Estimate Derivative { get; }

    /// <summary>The derivative times the parameter over the measure: the change in percent for a change of one percent.</summary>
    public Estimate Elasticity { get; }

    /// <summary>What a reader must know beside the figures, such as that the slope is from one side only.</summary>
    public string? Note { get; }

    /// <summary>Whether the parameter is defined by others. It is varied alone here, as <c>--set</c> would.</summary>
    internal bool IsDerived { get; }

    /// <summary>In the order of the elasticities, also where the measure is 0; a parameter at 0 has none, and goes by its derivative.</summary>
    internal (double Scaled, double Plain) Rank => (Math.Abs(Derivative.Value * Value), Math.Abs(Derivative.Value));
}
