namespace SpnToolkit.Aging;

/// <summary>What a schedule is made for.</summary>
public enum RestartGoal
{
    /// <summary>The greatest share of time up.</summary>
    Availability,

    /// <summary>The least cost of downtime and monitoring.</summary>
    Cost,
}

/// <summary>A restart, and the time that the system runs before it.</summary>
/// <param name="Hours">The time up; in a detection-based schedule, its mean.</param>
/// <param name="Level">What restarts.</param>
public readonly record struct RestartStep(double Hours, RestartLevel Level);

/// <summary>A cycle of restarts, which starts again after its last step and after a failure. Immutable.</summary>
public sealed class RestartSchedule
{
    private readonly Func<string> model;

    internal RestartSchedule(IReadOnlyList<RestartStep> steps, double unavailability, double costPerYear, Func<string> model) =>
        (Steps, Unavailability, CostPerYear, this.model) = (steps, unavailability, costPerYear, model);

    /// <summary>The restarts in order; none if the system runs until it fails.</summary>
    public IReadOnlyList<RestartStep> Steps { get; }

    /// <summary>The long-run share of time up.</summary>
    public double Availability => 1 - Unavailability;

    /// <summary>The long-run cost of a year.</summary>
    public double CostPerYear { get; }

    /// <summary>True if the cycle has about as many restarts as were allowed, so that a longer one may be better.</summary>
    public bool IsAtBound { get; internal init; }

    internal double Unavailability { get; }

    /// <summary>The schedule as a <c>.spn</c> model with the measures <c>availability</c> and <c>cost_per_year</c>.</summary>
    public string ToModel() => model();

    internal double Loss(RestartGoal goal) => goal == RestartGoal.Cost ? CostPerYear : Unavailability;
}
