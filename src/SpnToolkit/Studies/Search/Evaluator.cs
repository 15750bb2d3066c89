namespace SpnToolkit.Studies.Search;

/// <summary>Solves the points that the search asks for, each once, and remembers them.</summary>
internal sealed class Evaluator(Formulation problem, IReadOnlyList<Axis> axes, SolveOptions options)
{
    private readonly Model model = problem.ForSearch;
    private readonly List<Trial> all = [];
    private readonly OrderedDictionary<ValueList<double>, Trial> current = [];
    private EvenSolver solver = new(problem.ForSearch, ForSearch(options), null);
    private int solves;

    public IReadOnlyList<Axis> Axes => axes;

    /// <summary>The points since the method's choices were last changed, which can be compared closely.</summary>
    public IEnumerable<Trial> Current => current.Values;

    /// <summary>Every point, with its latest result.</summary>
    public IEnumerable<Trial> All => Enumerable.Reverse(all).DistinctBy(trial => trial.Point).Reverse();

    /// <summary>What the search is doing, for the progress line.</summary>
    public string Stage { get; set; } = "scanning";

    public Trial At(ValueList<double> point) => At([point])[0];

    public Trial[] At(IReadOnlyList<ValueList<double>> points)
    {
        ValueList<double>[] fresh = [.. points.Distinct().Where(point => !current.ContainsKey(point))];
        options.Cancellation.ThrowIfCancellationRequested();
        PointOutcome[] outcomes = fresh.Length == 0 ? [] : solver.Solve([.. fresh.Select(Named)], () => options.Progress?.Report($"{Stage}: {Numbers.Count(++solves)} points"));
        foreach ((ValueList<double> point, PointOutcome outcome) in fresh.Zip(outcomes))
        {
            all.Add(current[point] = new Trial(point, outcome, problem));
        }

        return [.. points.Select(point => current[point])];
    }

    /// <summary>From now on the method keeps the choices that it made at this point.</summary>
    public void Follow(Trial pattern)
    {
        if (pattern.Outcome.Solution is { Resolution: not null } solution)
        {
            solver = new EvenSolver(model, ForSearch(options), solution);
            current.Clear();
        }
    }

    /// <summary>From now on the method chooses for itself again.</summary>
    public void Release() => solver = new EvenSolver(model, ForSearch(options), null);

    public IReadOnlyDictionary<string, double> Named(ValueList<double> point) => axes.Zip(point).ToDictionary(pair => pair.First.Name, pair => pair.Second);

    public string Describe(Trial trial) => string.Join(", ", axes.Zip(trial.Point, (axis, value) => $"{axis.Name} = {Numbers.Short(value, 9)}"));

    // All points share one seed, so that chance mostly cancels between them. It is not the user's: the best of many runs is too good,
    // and the final solve must not repeat its luck.
    private static SolveOptions ForSearch(SolveOptions options) => options with { Seed = ~options.Seed, Verify = false, Progress = null };
}
