namespace SpnToolkit.Studies.Search;

/// <summary>
/// Minimises over whole numbers one inside another: the outer parameter takes a step, and the inner ones are minimised anew. That follows a
/// constraint on which one server is worth a dozen places of room, where no fixed neighbourhood reaches the next point. Rounding makes
/// the cost along such a constraint uneven, so each walk goes on for some steps that bring nothing.
/// </summary>
/// <param name="evaluator">Solves the points.</param>
/// <param name="order">Compares them.</param>
/// <param name="evaluate">The trial at a point, with its real parameters refined.</param>
/// <param name="limit">The value of <see cref="Evaluator.Spent"/> at which to stop.</param>
internal sealed class NestedSearch(Evaluator evaluator, FeasibilityOrder order, Func<ValueList<double>, Trial> evaluate, double limit)
{
    // The parameter with the most values goes innermost, where steps double.
    private readonly int[] whole =
        [.. evaluator.Axes.Index().Where(item => item.Item.IsInteger && item.Item.Low < item.Item.High).OrderBy(item => item.Item.High - item.Item.Low).Select(item => item.Index)];

    private bool HasWorkLeft => evaluator.Spent < limit;

    /// <summary>Searches with a patience of 1, 2, 4 ... steps, up to the most given; at first with each parameter innermost in turn.</summary>
    public Trial From(Trial best, int mostPatience)
    {
        for (int patience = 1; patience <= mostPatience; patience *= 2)
        {
            for (int turn = 0; turn < (patience <= 2 ? whole.Length : Math.Min(whole.Length, 1)); turn++)
            {
                best = Minimum(best, [.. whole[turn..], .. whole[..turn]], patience);
            }
        }

        return best;
    }

    private Trial Minimum(Trial start, int[] axes, int patience)
    {
        if (axes.Length == 1)
        {
            return AlongOne(start, axes[0]);
        }

        Trial first = Minimum(start, axes[1..], patience), best = first;
        foreach (int side in (int[])[-1, 1])
        {
            Trial last = first;
            for (int misses = 0; misses < patience && HasWorkLeft && Step(last, axes[0], side) is { } next;)
            {
                last = Minimum(next, axes[1..], patience);
                (best, misses) = order.IsClearlyBetter(last, best) ? (last, 0) : (best, misses + 1);
            }
        }

        return best;
    }

    private Trial AlongOne(Trial best, int axis)
    {
        for (double step = 1, growth = 2; step >= 1 && HasWorkLeft;)
        {
            Trial? better = new[] { -step, step }.Select(change => Step(best, axis, change)).FirstOrDefault(trial => trial is not null && order.IsClearlyBetter(trial, best));
            (best, step, growth) = better is null ? (best, step / 2, 1) : (better, step * growth, growth);
        }

        return best;
    }

    private Trial? Step(Trial from, int axis, double change) =>
        Math.Clamp(from.Point[axis] + change, evaluator.Axes[axis].Low, evaluator.Axes[axis].High) is var value && value != from.Point[axis]
            ? evaluate(from.Moved(axis, value))
            : null;
}
