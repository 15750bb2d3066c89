namespace SpnToolkit.Studies.Search;

/// <summary>
/// Orders trials, the best first: those that meet the constraints by their cost, then the others by how far they miss, then those that failed
/// (Deb, 2000). It also says which differences the method's error hides.
/// </summary>
internal sealed class FeasibilityOrder : IComparer<Trial>
{
    private const double EquationTolerance = 1e-9;

    private readonly IReadOnlyList<Constraint> constraints;
    private readonly double[] scales;
    private readonly bool isAllInteger;

    /// <param name="constraints">The constraints.</param>
    /// <param name="axes">The parameters.</param>
    /// <param name="scanned">The trials that tell the usual size of each constraint's slack.</param>
    public FeasibilityOrder(IReadOnlyList<Constraint> constraints, IReadOnlyList<Axis> axes, IEnumerable<Trial> scanned)
    {
        (this.constraints, isAllInteger) = (constraints, !axes.Any(axis => axis.IsReal));
        scales = [.. Indices.Select(index =>
        {
            double[] sizes = [.. scanned.Where(trial => trial.IsSolved).Select(trial => Math.Abs(trial.Slacks[index].Value)).Where(double.IsNormal).Order()];
            return sizes.Length == 0 ? 1 : sizes[sizes.Length / 4];
        })];
    }

    public IReadOnlyList<Constraint> Constraints => constraints;

    private IEnumerable<int> Indices => Enumerable.Range(0, constraints.Count);

    public int Compare(Trial? x, Trial? y) => Key(x!).CompareTo(Key(y!));

    public bool IsFeasible(Trial trial) => trial.IsSolved && Violation(trial) == 0;

    /// <summary>
    /// The slack less what it must have to spare, so that the constraint still holds when the point is solved again.
    /// Whole numbers may sit exactly on a limit, and are then not turned away for rounding.
    /// </summary>
    public double Spare(Trial trial, int index)
    {
        double noise = trial.NoiseShare * trial.Slacks[index].Error;
        return trial.Slacks[index].Value - constraints[index].Relation switch
        {
            Relation.Equal or Relation.Holds => 0,
            Relation.AtLeast or Relation.AtMost when isAllInteger && trial.Outcome.Solution!.Method is Method.Ctmc or Method.Mrgp => -noise,
            _ => noise,
        };
    }

    /// <summary>How far a solved point is from meeting a constraint; 0 if it does.</summary>
    public double Miss(Trial trial, int index) => constraints[index].Relation switch
    {
        Relation.Equal => Math.Max(0, Math.Abs(Spare(trial, index)) - (trial.NoiseShare * trial.Slacks[index].Error) - (EquationTolerance * scales[index])),
        Relation.Below or Relation.Above when Spare(trial, index) == 0 => 1e-15 * scales[index],
        _ => Spare(trial, index) >= 0 ? 0 : -Spare(trial, index),
    };

    /// <summary>Whether one is better than the other by more than the method's noise.</summary>
    public bool IsClearlyBetter(Trial one, Trial other) => Compare(one, other) < 0 && (!other.IsSolved
        || (IsFeasible(other) ? !one.IsLike(other, trial => trial.Cost) : IsFeasible(one) || !HasLikeSlacks(one, other)));

    /// <summary>Whether a step from the centre to this point is too small to teach anything.</summary>
    public bool IsBlurred(Trial trial, Trial centre) => trial.IsSolved && !IsClearlyBetter(trial, centre) && (!IsFeasible(centre) ? HasLikeSlacks(trial, centre)
        : trial.IsLike(centre, it => it.Cost) || Indices.Any(index => IsInNoise(trial, index) && IsInNoise(centre, index)));

    /// <summary>Whether the method's errors leave open that this point, and not the best one, is the true optimum.</summary>
    public bool MayRival(Trial trial, Trial best)
    {
        if (!trial.IsSolved || Indices.Any(index => Miss(trial, index) > 0 && !IsDoubtful(trial, index)))
        {
            return false;
        }

        // A dearer point is the optimum if the best one in truth breaks a constraint that it meets.
        return trial.Cost.Value - trial.Cost.Error <= best.Cost.Value + best.Cost.Error
            || Indices.Any(index => IsDoubtful(best, index) && IsDoubtful(trial, index) && !trial.IsLike(best, it => it.Slacks[index]));
    }

    public ConstraintState StateOf(Trial trial, int index)
    {
        (Constraint constraint, Estimate slack) = (constraints[index], trial.Slacks[index]);
        bool isActive = constraint.Relation == Relation.Equal
            || (constraint.Relation != Relation.Holds && Math.Abs(slack.Value) <= (3 * slack.Error) + (1e-5 * scales[index]));
        bool isDoubtful = (IsDoubtful(trial, index) || Miss(trial, index) > 0) && trial.Outcome.Solution!.Method is not (Method.Ctmc or Method.Mrgp);
        return new ConstraintState(constraint.Text, constraint.IsComparison ? trial.Outcome.Solution![constraint.Left] : null, isActive, isDoubtful);
    }

    private static bool IsDoubtful(Trial trial, int index) => Math.Abs(trial.Slacks[index].Value) < trial.Slacks[index].Error;

    private bool IsInNoise(Trial trial, int index) =>
        constraints[index].Relation != Relation.Holds && Math.Abs(Spare(trial, index)) < trial.NoiseShare * trial.Slacks[index].Error / 2;

    private bool HasLikeSlacks(Trial one, Trial other) =>
        Indices.All(index => Miss(one, index) + Miss(other, index) == 0 || one.IsLike(other, trial => trial.Slacks[index]));

    private double Violation(Trial trial) => Indices.Sum(index => Miss(trial, index) / scales[index]);

    private (bool HasFailed, double Violation, double Cost) Key(Trial trial) =>
        !trial.IsSolved ? (true, 0, 0) : Violation(trial) is > 0 and var violation ? (false, violation, 0) : (false, 0, trial.Cost.Value);
}
