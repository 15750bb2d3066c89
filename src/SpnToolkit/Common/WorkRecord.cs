namespace SpnToolkit;

/// <summary>What one algorithm did towards a solution. Its numbers are counted and never timed; those that do not apply are null.</summary>
public sealed record WorkRecord
{
    internal WorkRecord(string algorithm) => Algorithm = algorithm;

    /// <summary>The algorithm, such as <c>gaussSeidel</c>. Later releases may add names.</summary>
    public string Algorithm { get; }

    /// <summary>The algorithm that it used in turn, or the form that it took.</summary>
    public string? Variant { get; internal init; }

    /// <summary>What it solved: <c>longRun</c>, <c>firstPassage</c> or <c>transient</c>; null if it served them all.</summary>
    public string? Problem { get; internal init; }

    /// <summary>The states of the chain that it built or solved.</summary>
    public long? States { get; internal init; }

    /// <summary>Its sweeps, cycles, products, passes or squarings.</summary>
    public long? Iterations { get; internal init; }

    /// <summary>The relative change in its last iteration.</summary>
    public double? Residual { get; internal init; }

    /// <summary>Its steps in time, or the firings that it simulated.</summary>
    public long? Steps { get; internal init; }

    /// <summary>The length of a step.</summary>
    public double? StepLength { get; internal init; }

    /// <summary>Its levels of aggregation, or the closed classes that it found.</summary>
    public long? Parts { get; internal init; }

    /// <summary>The operations of all its refinements, about a nanosecond each.</summary>
    public long? Operations { get; internal init; }

    /// <summary>The time from which the long run stood in for the curve.</summary>
    public double? SettledAt { get; internal init; }

    internal ValueList<(string Transition, int Count)> Phases { get; init; } = [];
}

/// <summary>The names in a <see cref="WorkRecord"/>, which are those of its JSON.</summary>
internal static class WorkNames
{
    public const string LongRun = "longRun", FirstPassage = "firstPassage", Transient = "transient";

    public const string GraphSearch = "graphSearch", ClosedClasses = "closedClasses", Elimination = "elimination", Substitution = "substitution";
    public const string GaussSeidel = "gaussSeidel", Multilevel = "multilevel";
    public const string Uniformisation = "uniformisation", Squaring = "squaring", ImplicitSteps = "implicitSteps", RungeKutta = "rungeKutta";
    public const string EmbeddedChain = "embeddedChain", MatrixFree = "matrixFree", RenewalEquations = "renewalEquations";
    public const string PhaseExpansion = "phaseExpansion", BlockElimination = "blockElimination", BlockGaussSeidel = "blockGaussSeidel";
    public const string DiscreteTime = "discreteTime", TimeSteps = "timeSteps", Simulation = "simulation";

    public const string EndedEarly = "endedEarly", Aggregation = "aggregation", Exact = "exact", Extrapolated = "extrapolated", Shortened = "shortened";

    public static WorkRecord[] For(this IEnumerable<WorkRecord> records, string problem) => [.. records.Select(record => record with { Problem = problem })];
}
