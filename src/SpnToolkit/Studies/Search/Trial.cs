namespace SpnToolkit.Studies.Search;

/// <summary>A point that the search has tried.</summary>
internal sealed class Trial
{
    public Trial(ValueList<double> point, PointOutcome outcome, Formulation problem)
    {
        (Point, Outcome) = (point, outcome);
        if (outcome.Solution is { } solution)
        {
            Estimate objective = solution[problem.Objective];
            Cost = new Estimate(problem.Sign * objective.Value, double.IsFinite(objective.Value) ? objective.Error + (1e-15 * Math.Abs(objective.Value)) : 0)
            {
                ErrorKind = objective.ErrorKind,
            };
            Slacks = [.. problem.Constraints.Select(constraint => constraint.SlackIn(solution))];
            NoiseShare = EvenSolver.NoiseShare(solution.Method);
        }
    }

    public ValueList<double> Point { get; }

    public PointOutcome Outcome { get; }

    public bool IsSolved => Outcome.Solution is not null;

    /// <summary>The objective, with the sign that makes the least the best.</summary>
    public Estimate Cost { get; } = new(double.NaN, double.NaN);

    /// <summary>One for each constraint; see <see cref="Constraint.SlackIn"/>.</summary>
    public Estimate[] Slacks { get; } = [];

    /// <summary>See <see cref="EvenSolver.NoiseShare"/>.</summary>
    public double NoiseShare { get; } = 1;

    public ValueList<double> Moved(int axis, double value) => [.. Point.Select((own, index) => index == axis ? value : own)];

    /// <summary>Whether it differs from another in one parameter at most.</summary>
    public bool IsInLine(Trial other, int axis) => Point.Equals(other.Moved(axis, Point[axis]));

    /// <summary>Whether a figure differs between two solved points by no more than the method's noise.</summary>
    public bool IsLike(Trial other, Func<Trial, Estimate> figure) => figure(this).Value == figure(other).Value
        || Math.Abs(figure(this).Value - figure(other).Value) <= ((NoiseShare * figure(this).Error) + (other.NoiseShare * figure(other).Error)) / 2;
}
