namespace SpnToolkit.Studies.Search;

/// <summary>
/// Takes the search from the scan to its best point, and judges how sure that is. Refining the scan's dips is enough for a smooth problem
/// with one or two. Whole numbers are enumerated where the work allows. Whatever else shows signs of hiding a better point gets the global
/// methods, and the verdict that its result may be local.
/// </summary>
internal sealed class GlobalSearch(Evaluator evaluator, Formulation problem, FeasibilityOrder order, GridScan scan)
{
    private const double Budget = WorkEstimate.Budget;

    // About what it takes to refine one real parameter from a neighbour's value.
    private const int PointsPerRefinement = 40;

    private readonly PatternSearch local = new(evaluator, order);
    private readonly Enumeration enumeration = new(evaluator, problem, order);
    private readonly int reals = evaluator.Axes.Count(axis => axis.IsReal);

    /// <summary>Whether every point of the ranges was solved or ruled out.</summary>
    public bool IsExhaustive { get; private set; }

    /// <summary>Why a better point may lie elsewhere; null if nothing suggests one.</summary>
    public string? Doubt { get; private set; }

    /// <inheritdoc cref="PatternSearch.WasCutShortAt"/>
    public bool WasCutShortAt(Trial trial) => local.WasCutShortAt(trial);

    /// <param name="dips">The scan's local minima, the best first.</param>
    public Trial From(Trial[] dips)
    {
        evaluator.Stage = "refining";
        evaluator.Follow(dips[0]);
        Trial[] ends = [.. dips.Take(2 + (2 * scan.Cheapness)).Select(start => local.From(evaluator.At(start.Point), scan.RadiiAt(start)))];
        Trial best = ends.Min(order)!;
        if (!best.IsSolved)
        {
            return best;
        }

        evaluator.Stage = "searching";
        bool isEnumerated = enumeration.Count == 1;
        if (!isEnumerated)
        {
            best = Nested(best, 2, Budget / 4);
            (best, isEnumerated) = Enumerated(best) is { } all ? (all, true) : (best, false);
        }

        Doubt = reals > 0 ? RoughnessOf(best, ends, hasUnrefinedDips: dips.Length > ends.Length) : null;
        if (Doubt is not null || !isEnumerated)
        {
            best = Widely(best, isEnumerated);

            // A better incumbent rules out more points.
            (best, isEnumerated) = !isEnumerated && reals == 0 && Enumerated(best) is { } all ? (all, true) : (best, isEnumerated);
        }

        bool isCutOff = reals == 0 && evaluator.All.Any(trial => trial.Outcome.Failure is LimitException);
        Doubt ??= !isEnumerated ? $"not all of the {Numbers.Short(enumeration.Count, 7)} choices of whole numbers could be tried"
            : isCutOff ? "some points were beyond a limit of the method"
            : null;
        IsExhaustive = reals == 0 && Doubt is null;
        return best;
    }

    private Trial Nested(Trial best, int mostPatience, double allowed)
    {
        double[] radii = scan.RadiiAt(best);
        return new NestedSearch(evaluator, order, point => local.Refined(point, radii), evaluator.Spent + allowed).From(best, mostPatience);
    }

    private Trial? Enumerated(Trial best)
    {
        if (reals == 0)
        {
            return enumeration.TryAll(best, Budget);
        }

        if (enumeration.Count * PointsPerRefinement * reals * reals * evaluator.WorkPerPoint > Budget && enumeration.Count > 4)
        {
            return null;
        }

        // The real parameters start from the best of the scan with these whole numbers, or else from where the last choice left them.
        (Trial last, double[] radii) = (best, scan.RadiiAt(best));
        ILookup<ValueList<double>, Trial> scanned = scan.Trials.ToLookup(trial => local.WholeNumbersOf(trial.Point));
        foreach (ValueList<double> choice in enumeration.Points(best.Point))
        {
            ValueList<double> from = scanned[local.WholeNumbersOf(choice)].Min(order)?.Point ?? last.Point;
            last = local.Refined([.. choice.Select((value, axis) => evaluator.Axes[axis].IsReal ? from[axis] : value)], radii);
            best = order.IsClearlyBetter(last, best) ? last : best;
        }

        return best;
    }

    private Trial Widely(Trial start, bool isEnumerated)
    {
        bool hasSeveral = evaluator.Axes.Count(axis => axis.Low < axis.High) > 1;
        Trial best = hasSeveral ? new DifferentialEvolution(evaluator, order).From(start, Budget / 2) : start;
        best = new LineScans(evaluator, order).From(best, hasSeveral ? Budget / 4 : Budget);
        best = order.IsClearlyBetter(best, start) ? local.From(best, Array.ConvertAll(scan.RadiiAt(best), radius => radius / 64)) : start;
        return isEnumerated ? best : Nested(best, 32, Budget / 2);
    }

    private string? RoughnessOf(Trial best, Trial[] ends, bool hasUnrefinedDips)
    {
        Trial[] solved = [.. scan.Trials.Where(trial => trial.IsSolved)];
        double[] costs = [.. solved.Where(order.IsFeasible).Select(trial => trial.Cost.Value).Where(double.IsFinite).Order()];
        double spread = costs.Length == 0 ? 0 : costs[3 * costs.Length / 4] - costs[0];

        // Minima that differ in their whole numbers are the business of the enumeration.
        int minima = ends.Where(end => end.IsSolved).GroupBy(end => local.WholeNumbersOf(end.Point))
            .Max(group => group.Where((end, index) => group.Take(index).All(other => AreApart(end, other, spread))).Count());
        return new Discontinuities(evaluator, problem).Find([best, solved[solved.Length / 3]]) is { } axis ? $"the model jumps as '{axis.Name}' varies"
            : LiesOnJump(best, spread) ? "the objective jumps beside it"
            : minima > (hasUnrefinedDips ? 1 : 2) ? "there are many local optima"
            : 50 * solved.Count(order.IsFeasible) < scan.Trials.Length && order.Constraints.All(constraint => constraint.Relation != Relation.Equal)
                ? "hardly any point of the scan is feasible"
            : costs.Length >= 8 && 2 * costs.CountBy(cost => Numbers.Short(cost, 13)).Max(level => level.Value) > costs.Length
                ? "the objective is flat over most of the ranges"
            : null;
    }

    private bool AreApart(Trial one, Trial other, double spread) => Distance(one, other) > 0.01 && (order.IsFeasible(one) != order.IsFeasible(other)
        || Math.Abs(one.Cost.Value - other.Cost.Value) > one.Cost.Error + other.Cost.Error + (1e-4 * spread));

    // A race between two fixed delays makes a jump that no formula shows.
    private bool LiesOnJump(Trial best, double spread) => spread > 0 && evaluator.Current.Any(trial => trial.IsSolved && Distance(trial, best) < 1e-6
        && local.WholeNumbersOf(trial.Point).Equals(local.WholeNumbersOf(best.Point))
        && Math.Abs(trial.Cost.Value - best.Cost.Value) > trial.Cost.Error + best.Cost.Error + (0.01 * spread));

    private double Distance(Trial one, Trial other) =>
        evaluator.Axes.Select((axis, index) => Math.Abs(axis.PositionOf(one.Point[index]) - axis.PositionOf(other.Point[index]))).Max();
}
