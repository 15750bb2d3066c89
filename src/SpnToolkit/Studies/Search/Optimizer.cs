using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Studies.Search;

/// <summary>One run of an <see cref="Optimization"/>: scan, refine, judge the flatness, and solve once more for the user.</summary>
internal sealed class Optimizer
{
    private const int MostAxes = 20;

    // Beyond this, whole numbers are not all doubles.
    private const double LargestWhole = 1e15;

    private readonly Optimization request;
    private readonly SolveOptions options;
    private readonly Formulation problem;
    private readonly Evaluator evaluator;
    private readonly List<string> warnings = [];

    public Optimizer(Optimization request, Model model, SolveOptions options)
    {
        string? fault = request switch
        {
            { Axes.Count: 0 } => "there is no parameter to vary; name one and its range, as in --over delta=100:5000",
            { Axes.Count: > MostAxes } => $"at most {Numbers.Count(MostAxes)} parameters can be varied at once",
            { ScanPoints: < 2 } => "the scan needs at least 2 points along each parameter",
            _ => request.Axes.CountBy(axis => axis.Name).Where(name => name.Value > 1).Select(name => $"parameter '{name.Key}' is given two ranges").FirstOrDefault(),
        };
        Axis[] axes = fault is null ? [.. request.Axes.Select(axis => Checked(axis, model))] : throw new ModelException(fault);
        (this.request, this.options, problem) = (request, options, new Formulation(request, model));
        evaluator = new Evaluator(problem, axes, options);
    }

    public Optimum Run()
    {
        var scan = new GridScan(evaluator, request.ScanPoints);
        var order = new FeasibilityOrder(problem.Constraints, evaluator.Axes, scan.Trials);
        Trial[] starts = scan.Starts(order) is { Length: > 0 } found ? found : throw NothingSolved(scan.Trials[scan.Trials.Length / 2]);

        evaluator.Stage = "refining";
        evaluator.Follow(starts[0]);
        var descent = new PatternSearch(evaluator, order, scan.Cheapness);
        Trial best = starts.Select(start => descent.From(evaluator.At(start.Point), scan.RadiiAt(start))).Min(order)!;
        if (!order.IsFeasible(best))
        {
            throw best.IsSolved ? Infeasible(best, order) : NothingSolved(best);
        }

        if (descent.WasCutShortAt(best))
        {
            warnings.Add("the search was still creeping along a ridge when it stopped, so a better point may lie near; narrow the ranges around this one");
        }

        var flatness = new IndifferenceInterval(evaluator, order);
        best = flatness.MovedToBounds(best);
        (double, double)[] flat = [.. evaluator.Axes.Select((_, axis) => flatness.Around(best, axis))];
        Trial[] tried = [.. evaluator.All];
        WarnOfFailures(tried, best, order);
        Trial final = SolveForUser(best);
        return new Optimum(problem.ForUser.With(evaluator.Named(best.Point).Select(pair => (pair.Key, Numbers.Exact(pair.Value)))), problem.WithoutSides(final.Outcome.Solution!), problem.Objective)
        {
            Settings = [.. evaluator.Axes.Select((axis, index) => new BestSetting(axis, best.Point[index], flat[index], Profile(best, index, scan, order)))],
            Constraints = [.. problem.Constraints.Select((_, index) => order.StateOf(final, index))],
            Warnings = warnings,
            PointsScanned = scan.Trials.Length,
            PointsTried = tried.Length,
            PointsFailed = tried.Count(trial => !trial.IsSolved),
        };
    }

    // A place in the measures that the problem defines would mean nothing to the user.
    private static SourceLocation? PlaceOf(Diagnostic fault) => fault.Location is { File: "--measure" } ? null : fault.Location;

    private static string? CauseOf(Trial trial) =>
        trial.Outcome.Failure is ModelException { Diagnostics: [var first, ..] } && PlaceOf(first) is null ? first.Message : trial.Outcome.Cause;

    private Axis Checked(Axis axis, Model model)
    {
        SweepPlan.CheckName(model, axis.Name, null);
        NamedValue value = NamedValue.Find(model, axis.Name)[0];
        string range = $"the range of '{axis.Name}', {Numbers.Short(axis.Low)} to {Numbers.Short(axis.High)},";
        if (!(axis.Low <= axis.High && double.IsFinite(axis.High - axis.Low)))
        {
            throw new ModelException(axis.Low > axis.High ? $"{range} is empty; give the lower end first" : $"{range} must be finite; for 'never', give a large number");
        }

        // Tokens and multiplicities must be whole, and a search among fractions would only fail.
        double[] samples = [.. axis.Grid(4).Select(Math.Floor).Where(whole => whole >= axis.Low && whole + 0.5 < Math.Min(axis.High, LargestWhole))];
        if (!axis.IsInteger && samples.Any(whole => value.TrySet(model, whole) is not null && value.TrySet(model, whole + 1) is not null)
            && samples.All(whole => value.TrySet(model, whole + 0.381966) is null))
        {
            warnings.Add($"the model needs a whole number for '{axis.Name}', so it is varied as with --integer {axis.Name}");
            axis = axis with { IsInteger = true };
        }

        return !axis.IsInteger ? axis
            : Math.Max(-axis.Low, axis.High) > LargestWhole ? throw new ModelException($"{range} is too large for whole numbers; the limit is {Numbers.Short(LargestWhole)}")
            : Math.Ceiling(axis.Low) > axis.High ? throw new ModelException($"{range} holds no whole number")
            : axis with { Low = Math.Ceiling(axis.Low), High = Math.Floor(axis.High) };
    }

    private Exception NothingSolved(Trial trial)
    {
        string lead = $"no point of the scan could be solved; at {evaluator.Describe(trial)}: ";
        return trial.Outcome.Failure is ModelException { Diagnostics: [var first, ..] }
            ? new ModelException(lead + first.Message, PlaceOf(first))
            : new LimitException(lead + trial.Outcome.Cause);
    }

    private LimitException Infeasible(Trial nearest, FeasibilityOrder order)
    {
        Solution solution = nearest.Outcome.Solution!;
        IEnumerable<string> misses = problem.Constraints.Where((_, index) => order.Miss(nearest, index) > 0).Select(constraint => !constraint.IsComparison
            ? $"'{constraint.Text}' is false"
            : $"'{constraint.Text}' has {solution[constraint.Left]} on the left");
        Trial[] failed = [.. evaluator.All.Where(trial => !trial.IsSolved)];
        return new LimitException(
            $"no point was found that meets the constraints; the nearest is {evaluator.Describe(nearest)}, where {string.Join(" and ", misses)}; "
            + $"widen the ranges, relax the constraints, or look more closely with --scan{(failed.Length > 0 ? $"; {Describe(failed)}" : "")}");
    }

    private string Describe(Trial[] failed) =>
        $"{Numbers.Count(failed.Length)} of {Numbers.Count(evaluator.All.Count())} points could not be solved, such as {evaluator.Describe(failed[0])}: {CauseOf(failed[0])}";

    private void WarnOfFailures(Trial[] tried, Trial best, FeasibilityOrder order)
    {
        Trial[] failed = [.. tried.Where(trial => !trial.IsSolved)];
        if (failed.Length > 0)
        {
            warnings.Add(Describe(failed));
        }

        bool isHeldBack = problem.Constraints.Where((_, index) => order.StateOf(best, index).IsActive).Any();
        if (!isHeldBack && failed.Where(trial => Distance(trial) < 1e-3).MinBy(Distance) is { } beside)
        {
            warnings.Add($"the best point borders on {evaluator.Describe(beside)}, which could not be solved, so a better one may lie beyond it");
        }

        double Distance(Trial trial) => evaluator.Axes.Select((axis, index) => axis.IsInteger && Math.Abs(trial.Point[index] - best.Point[index]) == 1 && trial.IsInLine(best, index)
            ? 0
            : Math.Abs(axis.PositionOf(trial.Point[index]) - axis.PositionOf(best.Point[index]))).Max();
    }

    // With the search's phases or step, so that the constraints hold as they did there; but with the user's seed, and all the user's measures.
    private Trial SolveForUser(Trial best)
    {
        PointOutcome Solve(Model model) => new EvenSolver(model, options, best.Outcome.Solution).Solve([evaluator.Named(best.Point)])[0];
        PointOutcome outcome = Solve(problem.ForBoth);
        if (outcome.Solution is null)
        {
            warnings.Add($"the other measures are left out, since they could not be computed at the best point: {outcome.Cause}");
            outcome = Solve(problem.ForSearch);
        }

        _ = outcome.Require();
        return new Trial(best.Point, outcome, problem);
    }

    private ProfilePoint[] Profile(Trial best, int index, GridScan scan, FeasibilityOrder order)
    {
        if (!request.WantsProfiles)
        {
            return [];
        }

        evaluator.Stage = "tracing";
        evaluator.Release();
        if (evaluator.Axes.Count > 1)
        {
            evaluator.At([.. evaluator.Axes[index].Grid(16 << scan.Cheapness).Select(value => best.Moved(index, value))]);
        }

        return
        [
            .. evaluator.All.Where(trial => trial.IsInLine(best, index)).OrderBy(trial => trial.Point[index])
                .Select(trial => new ProfilePoint(trial.Point[index], trial.Cost with { Value = problem.Sign * trial.Cost.Value }, order.IsFeasible(trial), Sides(trial))),
        ];

        (double, double)[] Sides(Trial trial) => [.. problem.Constraints.Select(
            constraint => trial.Outcome.Solution is { } solution ? (solution[constraint.Left].Value, solution[constraint.Right].Value) : (double.NaN, double.NaN))];
    }
}
