namespace SpnToolkit.Studies;

/// <summary>
/// Solves points with the method, phases and step of one solution. What is left of the method's error then changes smoothly from point to point,
/// and mostly cancels in a difference. Where those choices fail, the method makes its own.
/// </summary>
internal sealed class EvenSolver
{
    private readonly PointSolver free;
    private readonly PointSolver? even;
    private readonly Solution? pattern;

    /// <param name="model">The model.</param>
    /// <param name="options">The user's options.</param>
    /// <param name="pattern">The solution whose choices to keep; null to keep none.</param>
    public EvenSolver(Model model, SolveOptions options, Solution? pattern)
    {
        // An optimisation has made constraints of the requirements, and a derivative has no use for them.
        options = options with { Requirements = RequirementUse.Ignore };
        (free, this.pattern) = (new PointSolver(model, options), pattern);
        if (pattern?.Resolution is { } resolution)
        {
            even = new PointSolver(model, options with { Method = pattern.Method, Resolution = resolution });
        }
    }

    /// <summary>The share of a method's error that is likely to differ between neighbouring points. It guides a study, and never enters an error.</summary>
    public static double NoiseShare(Method method) => method switch
    {
        Method.Phase => 1e-3,

        // A delay that falls between two steps leaves a ripple.
        Method.Discrete => 0.1,
        _ => 1,
    };

    /// <summary>One outcome a point, in order; <paramref name="done"/> is called after each.</summary>
    public PointOutcome[] Solve(IReadOnlyList<IReadOnlyDictionary<string, double>> points, Action? done = null)
    {
        var outcomes = new PointOutcome[points.Count];
        foreach ((int index, PointOutcome outcome) in (even ?? free).Solve(points).Index())
        {
            outcomes[index] = even is not null && outcome.Solution is { } solution
                ? outcome with { Solution = solution with { MethodReason = pattern!.MethodReason } }
                : outcome;
            done?.Invoke();
        }

        int[] failed = even is null ? [] : [.. Enumerable.Range(0, points.Count).Where(index => outcomes[index].Solution is null)];
        foreach ((PointOutcome outcome, int index) in free.Solve(failed.Select(index => points[index])).Zip(failed))
        {
            outcomes[index] = outcome;
        }

        return outcomes;
    }
}
