using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Studies.Search;

/// <summary>One run of an <see cref="Optimization"/>: scan, search, judge the flatness, and solve once more for the user.</summary>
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
    private GridScan? scan;

    public Optimizer(Optimization request, Model model, SolveOptions options)
    {
        string? fault = request switch
        {
            { Axes.Count: 0 } => throw new ModelException("there is no parameter to vary", null, Remedy.Set(nameof(Optimization.Over), purpose: "to name one and its range")),
            { Axes.Count: > MostAxes } => $"at most {Numbers.Count(MostAxes)} parameters can be varied at once",
            { ScanPoints: < 2 } => "the scan needs at least 2 points along each parameter",
            _ => request.Axes.CountBy(axis => axis.Name).Where(name => name.Value > 1).Select(name => $"parameter '{name.Key}' is given two ranges").FirstOrDefault(),
        };
        Axis[] axes = fault is null ? [.. request.Axes.Select(axis => Checked(axis, model))] : throw new ModelException(fault);
        (this.request, this.options, problem) = (request, options, new Formulation(request, model, options.Wording));
        evaluator = new Evaluator(problem, axes, options);
    }

    public Optimum Run()
    {
        try
        {
            return Search();
        }
        catch (OperationCanceledException stop)
        {
            var order = new FeasibilityOrder(problem.Constraints, evaluator.Axes, scan?.Trials ?? evaluator.All);
            if (evaluator.All.Where(order.IsFeasible).Min(order) is not { } best)
            {
                throw;
            }

            // No further point can be solved, so the measures are those of the search, and nothing is known of the flatness.
            warnings.Add("the search is unfinished, so this is only the best point so far, and may be local");
            BestSetting[] settings = [.. evaluator.Axes.Select((axis, index) => new BestSetting(axis, best.Point[index], (axis.Low, axis.High), []))];
            throw new UnfinishedException<Optimum>(Result(best, order, settings, [.. evaluator.All], Optimality.Unfinished), stop);
        }
    }

    // A place in the measures that the problem defines would mean nothing to the user.
    private SourceLocation? PlaceOf(Diagnostic fault) => fault.Location?.File == problem.ForSearch.Settings.Origins.Measures ? null : fault.Location;

    private string? CauseOf(Trial trial) =>
        trial.Outcome.Failure is ModelException { Diagnostics: [var first, ..] } && PlaceOf(first) is null ? first.Message : trial.Outcome.Cause;

    private Optimum Search()
    {
        scan = new GridScan(evaluator, request.ScanPoints);
        var order = new FeasibilityOrder(problem.Constraints, evaluator.Axes, scan.Trials);
        var search = new GlobalSearch(evaluator, problem, order, scan);
        Trial best = search.From(scan.Dips(order) is { Length: > 0 } dips ? dips : throw NothingSolved(scan.Trials[scan.Trials.Length / 2]));
        if (!order.IsFeasible(best))
        {
            throw best.IsSolved ? Infeasible(best, order, search.IsExhaustive) : NothingSolved(best);
        }

        string? doubt = search.Doubt ?? (search.WasCutShortAt(best) ? "the search was still creeping along a ridge when it stopped" : null);
        var indifference = new IndifferenceInterval(evaluator, order);
        best = indifference.MovedToBounds(best);
        (double, double)[] flat = [.. evaluator.Axes.Select((_, axis) => indifference.Around(best, axis))];
        Trial[] tried = [.. evaluator.All];
        WarnOfFailures(tried, best, order);
        Trial final = SolveForUser(best);
        BestSetting[] settings = [.. evaluator.Axes.Select((axis, index) => new BestSetting(axis, best.Point[index], flat[index], Profile(best, index, order)))];
        if (doubt is not null)
        {
            warnings.Add($"this optimum may be local, since {doubt}; narrower ranges are searched more closely");
        }

        return Result(final, order, settings, tried, doubt is not null ? Optimality.MayBeLocal : search.IsExhaustive ? Optimality.Exhaustive : Optimality.Likely);
    }

    private Optimum Result(Trial best, FeasibilityOrder order, BestSetting[] settings, Trial[] tried, Optimality optimality) =>
        new(
            problem.ForUser.With(evaluator.Assignments(best.Point)),
            problem.WithoutSides(best.Outcome.Solution!) with { IsUnfinished = optimality == Optimality.Unfinished },
            problem.Objective)
        {
            Settings = settings,
            Constraints = [.. problem.Constraints.Select((_, index) => order.StateOf(best, index))],
            Optimality = optimality,
            Warnings = warnings,
            PointsScanned = scan?.Trials.Length ?? tried.Length,
            PointsTried = tried.Length,
            PointsFailed = tried.Count(trial => !trial.IsSolved),
        };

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
            warnings.Add($"the model needs a whole number for '{axis.Name}', so only whole numbers are tried");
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
            ? new ModelException(lead + first.Message, PlaceOf(first), first.Remedies)
            : trial.Outcome.Failure is LimitException limit ? new LimitException(limit.Kind, lead + limit.Cause, limit.Remedies)
            : new LimitException(lead + trial.Outcome.Cause);
    }

    private LimitException Infeasible(Trial nearest, FeasibilityOrder order, bool isExhaustive)
    {
        Solution solution = nearest.Outcome.Solution!;
        IEnumerable<string> misses = problem.Constraints.Where((_, index) => order.Miss(nearest, index) > 0).Select(constraint => !constraint.IsComparison
            ? $"'{constraint.Text}' is false"
            : $"'{constraint.Text}' has {solution[constraint.Left]} on the left");
        Trial[] failed = [.. evaluator.All.Where(trial => !trial.IsSolved)];
        Remedy[] closer = isExhaustive ? [] : [Remedy.Raise(nameof(Optimization.ScanPoints), "to look more closely")];
        return new LimitException(
            LimitKind.Accuracy,
            $"no point was found that meets the constraints; the nearest is {evaluator.Describe(nearest)}, where {string.Join(" and ", misses)}"
            + (failed.Length > 0 ? $"; {Describe(failed)}" : ""),
            [Remedy.Edit("widen the ranges or relax the constraints"), .. closer]);
    }

    private string Describe(Trial[] failed) =>
        $"{Numbers.Count(failed.Length)} of {Numbers.Count(evaluator.All.Count)} points could not be solved, such as {evaluator.Describe(failed[0])}: {CauseOf(failed[0])}";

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

    private ProfilePoint[] Profile(Trial best, int index, FeasibilityOrder order)
    {
        if (!request.WantsProfiles)
        {
            return [];
        }

        evaluator.Stage = "tracing";
        evaluator.Release();
        if (evaluator.Axes.Count > 1)
        {
            evaluator.At([.. evaluator.Axes[index].Grid(16 << scan!.Cheapness).Select(value => best.Moved(index, value))]);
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
