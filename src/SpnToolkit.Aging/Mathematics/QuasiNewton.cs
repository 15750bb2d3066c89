using static System.Numerics.Tensors.TensorPrimitives;

namespace SpnToolkit.Aging;

/// <summary>
/// Limited-memory BFGS with backtracking (Nocedal and Wright, algorithm 7.4). Math.NET's throws where the function is flat,
/// as a schedule's cost is in the intervals that are hardly ever reached; this one stops at its best point.
/// </summary>
internal static class QuasiNewton
{
    private const int Memory = 8;
    private const int MostSteps = 400;

    /// <summary>Moves the point downhill and gives the value there. The function fills in its gradient; its values are of order 1.</summary>
    public static double Minimize(Func<double[], double[], double> function, double[] point, CancellationToken cancellation)
    {
        double[] gradient = new double[point.Length], nextGradient = new double[point.Length];
        double value = function(point, gradient);
        var history = new List<(double[] Move, double[] Change)>();
        for (int step = 0; step < MostSteps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] direction = Direction(gradient, history), next = new double[point.Length];
            double slope = Dot(direction, gradient), length = Math.Min(1, 1 / direction.Max(Math.Abs)), nextValue;
            do
            {
                if (!(-slope * length > 1e-15))
                {
                    return value;
                }

                MultiplyAdd(direction, length, point, next);
                nextValue = function(next, nextGradient);
                length /= 2;
            }
            while (!(nextValue <= value + (1e-4 * length * slope)));

            double[] move = new double[point.Length], change = new double[point.Length];
            Subtract(next, point, move);
            Subtract(nextGradient, gradient, change);
            if (Dot(move, change) > 0)
            {
                history = [.. history.TakeLast(Memory - 1), (move, change)];
            }

            next.CopyTo(point, 0);
            (value, gradient, nextGradient) = (nextValue, nextGradient, gradient);
        }

        return value;
    }

    private static double[] Direction(double[] gradient, List<(double[] Move, double[] Change)> history)
    {
        double[] direction = [.. gradient.Select(slope => -slope)], weights = new double[history.Count];
        for (int k = history.Count - 1; k >= 0; k--)
        {
            weights[k] = Dot(history[k].Move, direction) / Dot(history[k].Move, history[k].Change);
            MultiplyAdd(history[k].Change, -weights[k], direction, direction);
        }

        double scale = history is [.., var last] ? Dot(last.Move, last.Change) / Dot(last.Change, last.Change) : gradient.Length;
        Multiply(direction, scale, direction);
        for (int k = 0; k < history.Count; k++)
        {
            MultiplyAdd(history[k].Move, weights[k] - (Dot(history[k].Change, direction) / Dot(history[k].Move, history[k].Change)), direction, direction);
        }

        return direction;
    }
}
