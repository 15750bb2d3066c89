using System.Numerics.Tensors;

namespace SpnToolkit.Studies.Search;

/// <summary>
/// Minimises a quadratic in a box while other quadratics stay at or above 0: an augmented Lagrangian (Rockafellar, 1973) around the spectral
/// projected gradient method (Birgin, Martínez and Raydan, 2000). Math.NET has no minimiser with general constraints.
/// All the functions vary by about 1 across the box. If they cannot all hold, the result misses them as little as it can.
/// </summary>
internal sealed class QuadraticProgram(Quadratic cost, IReadOnlyList<Quadratic> conditions, double[] low, double[] high)
{
    private const int Rounds = 24;
    private const int Steps = 300;
    private const int Memory = 8;

    private readonly double[] multipliers = new double[conditions.Count];
    private double penalty = 10;

    public double[] Solve()
    {
        double[] point = new double[low.Length];
        for (int round = 0; round < Rounds; round++)
        {
            point = Descend(point);
            double change = 0;
            for (int i = 0; i < multipliers.Length; i++)
            {
                double next = Pull(i, point);
                (change, multipliers[i]) = (Math.Max(change, Math.Abs(next - multipliers[i]) / penalty), next);
            }

            if (change < 1e-12)
            {
                break;
            }

            penalty = Math.Min(2 * penalty, 1e5);
        }

        return point;
    }

    private double Pull(int condition, double[] point) => Math.Max(0, multipliers[condition] - (penalty * conditions[condition].At(point)));

    private (double Value, double[] Gradient) Merit(double[] point)
    {
        double value = cost.At(point);
        double[] gradient = [.. point.Select((_, j) => cost.Slope(j, point))];
        for (int i = 0; i < multipliers.Length; i++)
        {
            double pull = Pull(i, point);
            value += (pull - multipliers[i]) * (pull + multipliers[i]) / (2 * penalty);
            for (int j = 0; j < point.Length; j++)
            {
                gradient[j] -= pull * conditions[i].Slope(j, point);
            }
        }

        return (value, gradient);
    }

    private double[] Descend(double[] point)
    {
        (double value, double[] gradient) = Merit(point);
        var recent = new Queue<double>([value]);
        double length = 1 / penalty;
        for (int step = 0; step < Steps; step++)
        {
            double[] move = [.. point.Select((item, j) => Math.Clamp(item - (length * gradient[j]), low[j], high[j]) - item)];
            if (move.Max(Math.Abs) < 1e-14)
            {
                break;
            }

            double[] next, nextGradient;
            for (int halving = 0; ; halving++)
            {
                next = [.. point.Zip(move, (item, change) => item + change)];
                (value, nextGradient) = Merit(next);
                if (value <= recent.Max() + (1e-4 * TensorPrimitives.Dot(move, gradient)) + 1e-15 || halving == 50)
                {
                    break;
                }

                move = Array.ConvertAll(move, change => change / 2);
            }

            double curvature = TensorPrimitives.Dot(move, nextGradient) - TensorPrimitives.Dot(move, gradient);
            (point, gradient, length) = (next, nextGradient, curvature > 0 ? Math.Clamp(TensorPrimitives.Dot(move, move) / curvature, 1e-10, 1e6) : 1e6);
            recent.Enqueue(value);
            if (recent.Count > Memory)
            {
                recent.Dequeue();
            }
        }

        return point;
    }
}
