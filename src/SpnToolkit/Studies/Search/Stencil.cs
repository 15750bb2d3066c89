namespace SpnToolkit.Studies.Search;

/// <summary>
/// The points around a centre that settle a quadratic in the real parameters: two along each, and one for each pair.
/// Steps are in units of the radii.
/// </summary>
internal sealed class Stencil
{
    // A point of the stencil may be this share of the radius off, for the sake of fewer digits.
    private const double Rounding = 0.1;

    private readonly IReadOnlyList<Axis> axes;
    private readonly int[] real;
    private readonly double[] radii;
    private readonly Trial[][] arms;
    private readonly Dictionary<(int, int), Trial> corners;

    public Stencil(Evaluator evaluator, FeasibilityOrder order, Trial centre, double[] radii)
    {
        (axes, Centre, this.radii) = (evaluator.Axes, centre, radii);
        real = [.. Enumerable.Range(0, axes.Count).Where(axis => axes[axis].IsReal)];
        int[] coordinates = [.. Enumerable.Range(0, real.Length)];
        Trial[] outer = evaluator.At([.. coordinates.SelectMany(i => new[] { Along(i, -1), Along(i, 1) })]);
        arms = [.. coordinates.Select(i => outer[(2 * i)..((2 * i) + 2)].Where(trial => IsUsable(trial) && Math.Abs(StepTo(trial.Point)[i]) > 0.2).ToArray())];

        // Beside a bound, or a point that fails, both points lie on the other side.
        int[] lopsided = [.. coordinates.Where(i => arms[i].Length == 1)];
        Trial[] inner = evaluator.At([.. lopsided.Select(i => Along(i, StepTo(arms[i][0].Point)[i] / 2))]);
        foreach ((int i, Trial trial) in lopsided.Zip(inner).Where(pair => IsUsable(pair.Second) && pair.Second != centre && pair.Second != arms[pair.First][0]))
        {
            arms[i] = [arms[i][0], trial];
        }

        arms = [.. arms.Select(arm => arm.Order(order).ToArray())];
        (int I, int J)[] pairs = [.. coordinates.SelectMany(i => coordinates[..i].Select(j => (i, j))).Where(pair => arms[pair.i].Length * arms[pair.j].Length > 0)];
        Trial[] crossed = evaluator.At([.. pairs.Select(pair => arms[pair.I][0].Moved(real[pair.J], arms[pair.J][0].Point[real[pair.J]]))]);
        corners = pairs.Zip(crossed).Where(pair => IsUsable(pair.Second)).ToDictionary();
        Trials = [.. outer, .. inner, .. crossed];
    }

    public Trial Centre { get; }

    public Trial[] Trials { get; }

    /// <summary>The steps that stay in the ranges and within the radii; none along a parameter of which nothing was learnt.</summary>
    public double[] Reach(int side) =>
        [.. real.Select((axis, i) => arms[i].Length == 0 ? 0 : Math.Clamp((Math.Max(side, 0) - Position(axis)) / radii[axis], -1, 1))];

    public double[] StepTo(ValueList<double> point) => [.. real.Select(axis => (axes[axis].PositionOf(point[axis]) - Position(axis)) / radii[axis])];

    /// <summary>The point at a step, give or take a share of the radii.</summary>
    public ValueList<double> PointAt(double[] step, double rounding)
    {
        double[] point = [.. Centre.Point];
        foreach ((int i, int axis) in real.Index().Where(item => Math.Abs(step[item.Index]) > rounding / 2))
        {
            point[axis] = axes[axis].ValueAt(Position(axis) + (step[i] * radii[axis]), rounding * radii[axis]);
        }

        return [.. point];
    }

    /// <summary>The quadratic through a figure at the points; null if the figure is not finite there, or does not vary.</summary>
    public Quadratic? Fit(Func<Trial, double> figure)
    {
        double centre = figure(Centre);
        double[] gradient = new double[real.Length];
        double[][] hessian = [.. real.Select(_ => new double[real.Length])];
        for (int i = 0; i < real.Length; i++)
        {
            (double Step, double Slope)[] chords = [.. arms[i].Select(trial => (StepTo(trial.Point)[i], (figure(trial) - centre) / StepTo(trial.Point)[i]))];
            hessian[i][i] = chords is [var one, var other] ? 2 * (one.Slope - other.Slope) / (one.Step - other.Step) : 0;
            gradient[i] = chords is [var first, ..] ? first.Slope - (hessian[i][i] * first.Step / 2) : 0;
        }

        foreach (((int i, int j), Trial corner) in corners)
        {
            double[] step = StepTo(corner.Point);
            hessian[i][j] = hessian[j][i] = (figure(corner) - figure(arms[i][0]) - (figure(arms[j][0]) - centre)) / (step[i] * step[j]);
        }

        var fitted = new Quadratic(centre, gradient, hessian);
        return double.IsFinite(centre) && double.IsNormal(fitted.Size) ? fitted : null;
    }

    private static bool IsUsable(Trial trial) => double.IsFinite(trial.Cost.Value);

    private double Position(int axis) => axes[axis].PositionOf(Centre.Point[axis]);

    private ValueList<double> Along(int coordinate, double step) => PointAt([.. real.Select((_, i) => i == coordinate ? step : 0)], Rounding);
}
