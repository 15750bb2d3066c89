namespace SpnToolkit.Solvers;

/// <summary>A method. It keeps no state of its own, since the points of a sweep share it.</summary>
internal interface ISolver
{
    Method Method { get; }

    /// <summary>Why it cannot solve this problem, naming the clocks that stop it; null if it can.</summary>
    string? Obstacle(Problem problem);

    /// <exception cref="LimitException">The accuracy was not reached, or a limit was.</exception>
    SolverResult Solve(Problem problem);
}

/// <param name="Measures">One for each measure of the net, in order.</param>
/// <param name="Details">What was done, in a line without a full stop.</param>
internal sealed record SolverResult(Estimate[] Measures, string Details)
{
    public long? ExpandedStates { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The long-run probability of each tangible marking, if <see cref="Problem.WantsDistribution"/>.</summary>
    public double[]? Distribution { get; init; }
}
