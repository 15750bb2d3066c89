namespace SpnToolkit.Studies.Search;

/// <summary>
/// Refines a point of the scan. Real parameters move by a pattern search whose search step minimises quadratic models (Conn and Le Digabel, 2013):
/// the models make it quick where the measures are smooth, and the pattern makes it sure where they are not. Whole numbers move to better
/// neighbours, with the real parameters refined anew for each.
/// </summary>
/// <param name="evaluator">Solves the points.</param>
/// <param name="order">Compares them.</param>
internal sealed class PatternSearch(Evaluator evaluator, FeasibilityOrder order)
{
    private const int MostRounds = 150;

    private readonly Dictionary<ValueList<double>, Trial> byWholeNumbers = [];
    private readonly HashSet<Trial> unsettled = [];

    private IReadOnlyList<Axis> Axes => evaluator.Axes;

    /// <summary>Whether the search was still moving when it had to stop at this point.</summary>
    public bool WasCutShortAt(Trial trial) => unsettled.Contains(trial);

    /// <param name="start">A solved point.</param>
    /// <param name="radii">The first step along each parameter, in positions.</param>
    public Trial From(Trial start, double[] radii)
    {
        byWholeNumbers.Clear();
        Trial best = Refined(start.Point, radii);
        double[] strides = [.. radii];
        while (true)
        {
            int[] whole = [.. Enumerable.Range(0, Axes.Count).Where(axis => Axes[axis].IsInteger)];
            double[] steps = [.. whole.Select(axis => WholeStep(Axes[axis], best.Point[axis], strides[axis]))];
            Trial[] around = evaluator.At([.. Neighbours(best, whole, steps)]);
            Trial next = around.Where(trial => trial.IsSolved).Select(trial => Refined(trial.Point, radii)).Prepend(best).Min(order)!;
            if (order.IsClearlyBetter(next, best))
            {
                best = next;
            }
            else if (steps.Any(step => step > 1))
            {
                (best, strides) = (next, Array.ConvertAll(strides, stride => stride / 2));
            }
            else
            {
                return next;
            }
        }
    }

    /// <summary>The best values of the real parameters for the whole numbers of a point, starting from it. Those found last are kept.</summary>
    public Trial Refined(ValueList<double> point, double[] radii)
    {
        ValueList<double> wholeNumbers = WholeNumbersOf(point);
        if (!byWholeNumbers.TryGetValue(wholeNumbers, out Trial? best))
        {
            Trial start = evaluator.At(point);
            byWholeNumbers[wholeNumbers] = best = wholeNumbers.Count == Axes.Count || !start.IsSolved ? start : MoveReals(start, radii);
        }

        return best;
    }

    public ValueList<double> WholeNumbersOf(ValueList<double> point) => [.. point.Where((_, axis) => !Axes[axis].IsReal)];

    private static double WholeStep(Axis axis, double value, double stride) =>
        Math.Max(1, Math.Max(axis.ValueAt(axis.PositionOf(value) + stride, 0) - value, value - axis.ValueAt(axis.PositionOf(value) - stride, 0)));

    // Along a constraint, one parameter may have to give up several units for one of another.
    private IEnumerable<ValueList<double>> Neighbours(Trial centre, int[] whole, double[] steps)
    {
        int reach = order.Constraints.Count > 0 && whole.Length == Axes.Count && whole.Length is 2 or 3 && steps.Max() == 1 ? 2 : 1;
        int[] multiples = [.. Enumerable.Range(-reach, (2 * reach) + 1)];
        return from i in Enumerable.Range(0, whole.Length)
               from j in Enumerable.Range(0, i + 1)
               from one in multiples
               from other in i == j ? [0] : multiples
               select (ValueList<double>)[.. centre.Point.Select((value, axis) => Math.Clamp(
                   value + (axis == whole[i] ? one * steps[i] : axis == whole[j] ? other * steps[j] : 0), Axes[axis].Low, Axes[axis].High))];
    }

    private Trial MoveReals(Trial start, double[] radii)
    {
        (Trial best, bool isSmooth) = FollowModels(start, radii);
        if (!isSmooth && Axes.Count(axis => axis.IsReal) > 1)
        {
            (best, bool isSettled) = new NelderMead(evaluator, order).From(best, Array.ConvertAll(radii, radius => radius / 4));
            if (!isSettled)
            {
                unsettled.Add(best);
            }
        }

        return best;
    }

    // Where the measures are smooth, the models come true once the steps are small.
    private (Trial Best, bool IsSmooth) FollowModels(Trial centre, double[] radii)
    {
        double recentMisses = 0;
        for (int round = 0; round < MostRounds; round++)
        {
            var stencil = new Stencil(evaluator, order, centre, radii);
            if (stencil.Trials.All(trial => order.IsBlurred(trial, centre)))
            {
                return (centre, true);
            }

            // Within the noise the models are the better guide, since they rest on wider steps.
            Trial polled = stencil.Trials.Where(trial => order.IsClearlyBetter(trial, centre)).Prepend(centre).Min(order)!;
            Trial proposed = TrustRegionStep.Try(evaluator, order, stencil), next = order.IsClearlyBetter(polled, proposed) ? polled : proposed;
            double moved = stencil.StepTo(next.Point).Max(Math.Abs);
            double factor = moved > 0.8 && order.IsClearlyBetter(next, centre) ? (next == proposed ? 2 : 1)
                : next == proposed ? Math.Clamp(moved, 0.125, 0.5)
                : 0.5;
            recentMisses = (0.7 * recentMisses) + (next == proposed ? 0 : 0.3);
            (centre, radii) = (next, Array.ConvertAll(radii, radius => radius * Math.Min(factor, 0.5 / radii.Max())));
            if (Axes.Index().All(item => !item.Item.IsReal || item.Item.IsNegligible(radii[item.Index], centre.Point[item.Index])))
            {
                return (centre, recentMisses < 0.25);
            }
        }

        return (centre, false);
    }
}
