namespace SpnToolkit.Studies;

/// <summary>How sure it is that no other point in the ranges is better than an <see cref="Optimum"/>.</summary>
public enum Optimality
{
    /// <summary>The search saw signs that a better point may lie elsewhere; <see cref="Optimum.Warnings"/> names them.</summary>
    MayBeLocal,

    /// <summary>The search saw no jump and at most two local optima. A dip between the points of the scan is still possible.</summary>
    Likely,

    /// <summary>The parameters are whole numbers, and every point was solved or ruled out.</summary>
    Exhaustive,

    /// <summary>The search was stopped, and this is its best point so far.</summary>
    Unfinished,
}

/// <summary>The best point that an <see cref="Optimization"/> found.</summary>
public sealed class Optimum
{
    internal Optimum(Model model, Solution solution, string objective) => (Model, Solution, Objective) = (model, solution, objective);

    /// <summary>The model at the best point.</summary>
    public Model Model { get; }

    /// <summary>Its measures there, the objective among them.</summary>
    public Solution Solution { get; }

    /// <summary>The name of the objective in <see cref="Solution"/>.</summary>
    public string Objective { get; }

    /// <summary>The best value of each parameter that was varied.</summary>
    public IReadOnlyDictionary<string, double> Best => new OrderedDictionary<string, double>(Settings.Select(best => KeyValuePair.Create(best.Axis.Name, best.Value)));

    /// <summary>The parameters whose best value is an end of their range.</summary>
    public IReadOnlyList<string> AtBound => [.. Settings.Where(best => best.IsAtBound).Select(best => best.Axis.Name)];

    /// <summary>For each parameter, with the others held, the values that the method's error cannot tell from the best. An unfinished search gives the whole range.</summary>
    public IReadOnlyDictionary<string, (double Low, double High)> Flat =>
        new OrderedDictionary<string, (double, double)>(Settings.Select(best => KeyValuePair.Create(best.Axis.Name, best.Flat)));

    /// <summary>How sure it is that this is the best point in the ranges.</summary>
    public Optimality Optimality { get; internal init; }

    /// <summary>What a user should know about the search, such as that some points could not be solved.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal IReadOnlyList<BestSetting> Settings { get; init; } = [];

    internal IReadOnlyList<ConstraintState> Constraints { get; init; } = [];

    internal int PointsScanned { get; init; }

    internal int PointsTried { get; init; }

    internal int PointsFailed { get; init; }
}

/// <param name="Axis">The parameter and its range.</param>
/// <param name="Value">Its best value.</param>
/// <param name="Flat">See <see cref="Optimum.Flat"/>.</param>
/// <param name="Profile">The points tried along it through the best point, in ascending order.</param>
internal sealed record BestSetting(Search.Axis Axis, double Value, (double Low, double High) Flat, IReadOnlyList<ProfilePoint> Profile)
{
    public bool IsAtBound => Value == Axis.Low || Value == Axis.High;

    /// <summary>Whether no value in the range can be told from the best.</summary>
    public bool IsIndifferent => Axis.Low < Axis.High && Flat == (Axis.Low, Axis.High);
}

/// <summary>The objective and the sides of each constraint at one value of a parameter; NaN where the model could not be solved.</summary>
internal sealed record ProfilePoint(double Value, Estimate Objective, bool IsFeasible, IReadOnlyList<(double Left, double Right)> Sides);

/// <param name="Text">The constraint as it was written.</param>
/// <param name="Left">Its left side at the best point, if it is a comparison.</param>
/// <param name="IsActive">Whether the best point lies on it.</param>
/// <param name="IsDoubtful">Whether the method's error leaves open that it is broken.</param>
internal sealed record ConstraintState(string Text, Estimate? Left, bool IsActive, bool IsDoubtful);
