namespace SpnToolkit.Studies.Search;

/// <summary>Finds how far each parameter can move from the best point before the method's error no longer hides that it is worse.</summary>
internal sealed class Flatness(Landscape landscape, Ranking ranking)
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
        foreach ((int index, Axis axis) in landscape.Axes.Index())
        {
            (double low, double high) = Around(best, index);
            Trial[] ends = landscape.At([.. new[] { low, high }.Where(end => end == axis.Low || end == axis.High).Select(end => best.Moved(index, end))]);
            if (Array.FindAll(ends, end => !ranking.IsClearlyBetter(best, end)) is [var only])
            {
                best = only;
            }
        }

        return best;
    }

    private double End(Trial best, int index, int side)
    {
        Axis axis = landscape.Axes[index];
        double origin = axis.PositionOf(best.Point[index]), bound = side < 0 ? axis.Low : axis.High;
        double Distance(Trial trial) => side * (axis.PositionOf(trial.Point[index]) - origin);

        Trial[] known = [.. landscape.Current.Where(trial => trial.IsInLine(best, index) && Distance(trial) > 0).OrderBy(Distance)];
        Trial inside = known.TakeWhile(trial => ranking.MayRival(trial, best)).LastOrDefault(best);
        Trial? outside = Array.Find(known, trial => !ranking.MayRival(trial, best));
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

            Trial trial = landscape.At(best.Moved(index, value));
            if (!(Distance(trial) > near && Distance(trial) < far))
            {
                break;
            }

            (inside, outside) = ranking.MayRival(trial, best) ? (trial, outside) : (inside, trial);
        }

        return (axis.IsInteger || outside is not { IsSolved: true } ? inside : outside).Point[index];
    }
}
