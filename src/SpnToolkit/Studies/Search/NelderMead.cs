namespace SpnToolkit.Studies.Search;

/// <summary>
/// The method of Nelder and Mead (1965), for creases that run across the parameters, as <c>min</c> or a region of failures makes them.
/// A pattern along the parameters sticks on such a crease, while a simplex turns to follow it. Unlike Math.NET's, it needs only the order of points.
/// </summary>
internal sealed class NelderMead(Evaluator evaluator, FeasibilityOrder order)
{
    private const int MovesPerParameter = 120;
    private const int MostRestarts = 4;

    private readonly int[] real = [.. Enumerable.Range(0, evaluator.Axes.Count).Where(axis => evaluator.Axes[axis].IsReal)];

    /// <summary>The best point found, and whether a fresh simplex failed to better it.</summary>
    public (Trial Best, bool IsSettled) From(Trial start, double[] radii)
    {
        // A simplex can collapse too early, so it is built anew while that still moves the point.
        for (int restart = 0; restart < MostRestarts; restart++)
        {
            Trial end = Run(start, radii, restart % 2 == 0 ? 1 : -1);
            if (!order.IsClearlyBetter(end, start) || AreClose(end, start, 1000))
            {
                return (order.IsClearlyBetter(end, start) ? end : start, true);
            }

            start = end;
        }

        return (start, false);
    }

    private Trial Run(Trial start, double[] radii, int side)
    {
        Trial Corner(int axis)
        {
            double position = Position(start, axis), moved = position + (side * radii[axis]);
            return At(start, other => other != axis ? Position(start, other) : moved is >= 0 and <= 1 ? moved : position - (side * radii[axis]));
        }

        Trial[] corners = [.. real.Select(Corner).Prepend(start).Order(order)];
        for (int move = 0; move < MovesPerParameter * real.Length && !corners.All(corner => AreClose(corner, corners[0], 1) || order.IsBlurred(corner, corners[0])); move++)
        {
            (Trial best, Trial worst, Trial[] face) = (corners[0], corners[^1], corners[..^1]);
            Trial Beyond(double factor) => At(best, axis => ((1 + factor) * face.Average(corner => Position(corner, axis))) - (factor * Position(worst, axis)));
            bool IsBetter(Trial one, Trial other) => order.Compare(one, other) < 0;

            Trial next = Beyond(1);
            if (IsBetter(next, best))
            {
                next = Beyond(2) is var further && IsBetter(further, next) ? further : next;
            }
            else if (!IsBetter(next, face[^1]))
            {
                next = Beyond(IsBetter(next, worst) ? 0.5 : -0.5);
            }

            IEnumerable<Trial> moved = IsBetter(next, worst)
                ? face.Append(next)
                : corners[1..].Select(corner => At(best, axis => (Position(best, axis) + Position(corner, axis)) / 2)).Prepend(best);
            corners = [.. moved.Order(order)];
        }

        return corners[0];
    }

    private bool AreClose(Trial one, Trial other, double laxity) =>
        real.All(axis => evaluator.Axes[axis].IsNegligible(Math.Abs(Position(one, axis) - Position(other, axis)) / laxity, other.Point[axis]));

    private double Position(Trial trial, int axis) => evaluator.Axes[axis].PositionOf(trial.Point[axis]);

    private Trial At(Trial pattern, Func<int, double> position) =>
        evaluator.At((ValueList<double>)[.. evaluator.Axes.Select((axis, index) => axis.IsReal ? axis.ValueAt(position(index), 1e-13) : pattern.Point[index])]);
}
