namespace SpnToolkit.Solvers;

/// <summary>A method. It keeps no state of its own, since the points of a sweep share it.</summary>
internal interface ISolver
{
    Method Method { get; }

    /// <summary>Why it cannot solve this problem, naming the clocks that stop it; null if it can.</summary>
    string? Obstacle(Problem problem);

    /// <summary>Why <c>auto</c> should try it on this problem before the methods that are usually more exact; null if it should not.</summary>
    string? Preference(Problem problem) => null;

    /// <exception cref="LimitException">The accuracy was not reached, or a limit was.</exception>
    SolverResult Solve(Problem problem);
}

/// <param name="Measures">One for each measure of the net, in order.</param>
/// <param name="Details">What was done, in a line without a full stop.</param>
internal sealed record SolverResult(Estimate[] Measures, string Details)
{
    public long? ExpandedStates { get; init; }

    /// <summary>What the method chose by itself, if it has such choices.</summary>
    public Resolution? Resolution { get; init; }

    /// <summary>Whether a default effort ended short of the usual accuracy, so that another method may do better.</summary>
    public bool IsRough { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The long-run probability of each tangible marking, if <see cref="Problem.WantsDistribution"/>.</summary>
    public double[]? Distribution { get; init; }
}

/// <summary>How finely a method worked. A study keeps this from point to point, so that its measures do not jump where the method would choose anew.</summary>
/// <param name="Phases">The phases of each clock, by the name of its transition.</param>
/// <param name="Recipes">How the phases of fixed delays were extrapolated, by a measure's name and the place of a query in it.</param>
/// <param name="Step">The finest step of the discrete method.</param>
internal sealed record Resolution(
    IReadOnlyDictionary<string, int>? Phases = null, IReadOnlyDictionary<(string Measure, int Place), Phase.Recipe>? Recipes = null, double? Step = null);
