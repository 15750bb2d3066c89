namespace SpnToolkit.Studies.Search;

/// <summary>
/// Implicit enumeration of whole numbers (Balas, 1965): every point is solved, or shown without a solve to be no better than the best so far.
/// An objective or a constraint over parameters alone, such as a price, is known from the bound net, and rules most points out.
/// </summary>
internal sealed class Enumeration(Evaluator evaluator, Formulation problem, FeasibilityOrder order)
{
    private const int Batch = 256;

    private (ValueList<double> Point, double LeastCost)[]? candidates;

    /// <summary>The number of ways to choose the whole numbers.</summary>
    public double Count => evaluator.Axes.Where(axis => axis.IsInteger).Aggregate(1.0, (count, axis) => count * (axis.High - axis.Low + 1));

    /// <summary>Each of those ways, with the other parameters as in a given point. Each differs from the one before it by a single step.</summary>
    public IEnumerable<ValueList<double>> Points(ValueList<double> pattern) => evaluator.Axes.Index().Aggregate(
        (IEnumerable<ValueList<double>>)[[]],
        (heads, item) => heads.SelectMany((head, row) => ValuesOf(item.Item, pattern[item.Index], isReversed: row % 2 == 1).Select(ValueList<double> (value) => [.. head, value])));

    /// <summary>The best of all points, where no parameter is real; null if that would take more work than is allowed.</summary>
    public Trial? TryAll(Trial best, double allowed)
    {
        bool screens = problem.HasPartWithoutNet;
        if (Count - evaluator.All.Count > allowed / (screens ? evaluator.WorkPerBinding : evaluator.WorkPerPoint) || Count > 1e6)
        {
            return null;
        }

        bool MayWin((ValueList<double> Point, double LeastCost) candidate) =>
            !evaluator.HasTried(candidate.Point) && candidate.LeastCost < (order.IsFeasible(best) ? best.Cost.Value : double.PositiveInfinity);
        candidates ??= Screened([.. Points(best.Point).Where(point => !evaluator.HasTried(point))], screens);
        if (candidates.Count(MayWin) * evaluator.WorkPerPoint > allowed)
        {
            return null;
        }

        // The estimate rests on the points so far, and the others may be dearer.
        double limit = evaluator.Spent + (2 * allowed);
        foreach (var batch in candidates.Where(MayWin).Chunk(Batch))
        {
            if (evaluator.Spent > limit)
            {
                return null;
            }

            best = evaluator.At([.. batch.Select(candidate => candidate.Point)]).Prepend(best).Min(order)!;
        }

        return best;
    }

    private static IEnumerable<double> ValuesOf(Axis axis, double own, bool isReversed) => !axis.IsInteger
        ? [own]
        : Enumerable.Range(0, (int)(axis.High - axis.Low) + 1).Select(step => isReversed ? axis.High - step : axis.Low + step);

    // The cheapest first, so that the first to meet the constraints rules out the rest.
    private (ValueList<double>, double)[] Screened(ValueList<double>[] points, bool screens)
    {
        double[] costs = new double[points.Length];
        evaluator.Work.For(points.Length, index => costs[index] = !screens ? double.NegativeInfinity
            : evaluator.Bind(points[index]) is { } net ? problem.LeastCost(net)
            : double.PositiveInfinity);
        return [.. points.Zip(costs).OrderBy(pair => pair.Second)];
    }
}
