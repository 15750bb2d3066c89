namespace SpnToolkit.Studies.Search;

/// <summary>
/// Scans densely along each parameter through the best point, over the whole range and then in ever narrower windows, and follows the deepest
/// dips by halving steps. That finds the edge of a jump, and the lowest tooth of a saw that is finer than any one scan.
/// </summary>
internal sealed class LineScans(Evaluator evaluator, FeasibilityOrder order)
{
    private const int MostSamples = 512, MostDips = 24, MostPasses = 3;

    private static readonly double[] Windows = [1, 1.0 / 16, 1.0 / 256];

    /// <summary>The best point found with about this much work.</summary>
    public Trial From(Trial best, double allowed)
    {
        int[] varied = [.. Enumerable.Range(0, evaluator.Axes.Count).Where(axis => evaluator.Axes[axis].Low < evaluator.Axes[axis].High)];
        double limit = evaluator.Spent + allowed;
        int samples = (int)Math.Clamp(allowed / evaluator.WorkPerPoint / (4 * Windows.Length * varied.Length), 8, MostSamples);
        for (int pass = 0; pass < MostPasses; pass++)
        {
            Trial before = best;
            foreach ((double window, int axis) in Windows.SelectMany(window => varied.Select(axis => (window, axis))).TakeWhile(_ => evaluator.Spent < limit))
            {
                best = Along(best, axis, window, window < 1 ? Math.Max(samples / 2, 8) : samples);
            }

            if (!order.IsClearlyBetter(best, before))
            {
                break;
            }
        }

        return best;
    }

    private Trial Along(Trial best, int index, double window, int samples)
    {
        Axis axis = evaluator.Axes[index];
        double start = Math.Clamp(axis.PositionOf(best.Point[index]) - (window / 2), 0, 1 - window), spacing = window / samples;

        // Even spacing could keep step with the teeth.
        IEnumerable<double> values = Enumerable.Range(0, samples).Select(step => axis.ValueAt(start + ((step + (0.618034 * step % 1)) * spacing), spacing / 100));
        Trial[] line = evaluator.At([.. values.Distinct().Select(value => best.Moved(index, value))]);
        bool IsDip(Trial trial, int at) =>
            trial.IsSolved && (at == 0 || order.Compare(trial, line[at - 1]) < 0) && (at == line.Length - 1 || order.Compare(trial, line[at + 1]) <= 0);

        // Dips are followed roughly, and only the best of them to the end.
        Trial[] dips = [.. line.Where(IsDip).Order(order).Take(Math.Clamp(samples / 16, 1, MostDips)).Select(dip => Descend(dip, index, spacing, spacing / 64))];
        return dips.Order(order).Take(3).Select(dip => Descend(dip, index, spacing / 64, 0)).Prepend(best).Min(order)!;
    }

    private Trial Descend(Trial best, int index, double step, double least)
    {
        Axis axis = evaluator.Axes[index];
        for (; step > least && !axis.IsNegligible(10 * step, best.Point[index]); step /= 2)
        {
            double position = axis.PositionOf(best.Point[index]);
            Trial[] sides = evaluator.At([best.Moved(index, axis.ValueAt(position - step, step / 4)), best.Moved(index, axis.ValueAt(position + step, step / 4))]);
            if (sides.All(side => order.IsBlurred(side, best)))
            {
                break;
            }

            best = sides.Prepend(best).Min(order)!;
        }

        return best;
    }
}
