namespace SpnToolkit.Studies.Search;

/// <summary>Finds how far each parameter can move from the best point before the method's error no longer hides that it is worse.</summary>
internal sealed class IndifferenceInterval(Evaluator evaluator, FeasibilityOrder order)
{
    // The distance to each end is found to within this factor, and rounded outward.
    private const double Closeness = 1.3;

    public (double Low, double High) Around(Trial best, int axis) => (End(best, axis, -1), End(best, axis, 1));

    /// <summary>
    /// The best point, moved to the end of each range toward which the objective flattens out. On such a plateau, which point is best is an accident
    /// of rounding, and the true answer is "as far as you can".
    /// </summary>
    public Trial MovedToBounds(Trial best)
    {
        foreach ((int index, Axis axis) in evaluator.Axes.Index())
        {
            (double low, double high) = Around(best, index);
            Trial[] ends = evaluator.At([.. new[] { low, high }.Where(end => end == axis.Low || end == axis.High).Select(end => best.Moved(index, end))]);
            if (Array.FindAll(ends, end => !order.IsClearlyBetter(best, end)) is [var only])
            {
                best = only;
            }
        }

        return best;
    }

    private double End(Trial best, int index, int side)
    {
        Axis axis = evaluator.Axes[index];
        double origin = axis.PositionOf(best.Point[index]), bound = side < 0 ? axis.Low : axis.High;
        double Distance(Trial trial) => side * (axis.PositionOf(trial.Point[index]) - origin);

        Trial[] known = [.. evaluator.Current.Where(trial => trial.IsInLine(best, index) && Distance(trial) > 0).OrderBy(Distance)];
        Trial inside = known.TakeWhile(trial => order.MayRival(trial, best)).LastOrDefault(best);
        Trial? outside = Array.Find(known, trial => !order.MayRival(trial, best));
        while (inside.Point[index] != bound)
        {
            double near = Distance(inside), far = outside is null ? double.PositiveInfinity : Distance(outside);
            if (axis.IsInteger ? outside?.Point[index] == inside.Point[index] + side : far <= Closeness * near || axis.IsNegligible(far, best.Point[index]))
            {
                break;
            }

            double distance = outside is null ? Math.Max(4 * near, 1e-3) : near == 0 ? far / 8 : Math.Sqrt(near * far);
            double value = axis.ValueAt(origin + (side * distance), distance / 20);
            if (axis.IsInteger)
            {
                (double first, double last) = (inside.Point[index] + side, outside is null ? bound : outside.Point[index] - side);
                value = Math.Clamp(value, Math.Min(first, last), Math.Max(first, last));
            }

            Trial trial = evaluator.At(best.Moved(index, value));
            if (!(Distance(trial) > near && Distance(trial) < far))
            {
                break;
            }

            (inside, outside) = order.MayRival(trial, best) ? (trial, outside) : (inside, trial);
        }

        return (axis.IsInteger || outside is not { IsSolved: true } ? inside : outside).Point[index];
    }
}
