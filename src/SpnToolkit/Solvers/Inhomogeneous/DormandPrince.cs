using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Inhomogeneous;

/// <summary>A solution of y′ = f(t, y) that moves by steps of the explicit Runge–Kutta pair of orders 5 and 4 of Dormand and Prince (1980).</summary>
/// <param name="start">The first value, which it takes over.</param>
/// <param name="derivative">Writes f(t, y) to its last argument.</param>
internal sealed class DormandPrince(double[] start, Action<double, double[], double[]> derivative)
{
    /// <summary>The evaluations of f in a step.</summary>
    public const int Evaluations = 6;

    /// <summary>A step times the fastest rate of decay is stable up to about this.</summary>
    public const double StabilityLimit = 3.3;

    private static readonly double[] Nodes = [1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1];

    private static readonly double[][] Stages =
    [
        [1.0 / 5],
        [3.0 / 40, 9.0 / 40],
        [44.0 / 45, -56.0 / 15, 32.0 / 9],
        [19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729],
        [9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656],
        [35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84],
    ];

    private static readonly double[] ErrorWeights = [71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40];

    private readonly double[][] slopes = [.. ErrorWeights.Select(_ => new double[start.Length])];
    private readonly double[] errors = new double[start.Length];
    private double[] next = new double[start.Length];

    public double[] Value { get; private set; } = start;

    public double[] Slope => slopes[0];

    /// <summary>Must come before the first step, and wherever f jumps.</summary>
    public void Restart(double time) => derivative(time, Value, slopes[0]);

    /// <summary>Works out a step, which <see cref="Accept"/> then takes.</summary>
    public void Try(double time, double step)
    {
        for (int stage = 0; stage < Stages.Length; stage++)
        {
            Value.CopyTo(next, 0);
            AddSlopes(next, Stages[stage], step);
            derivative(time + (Nodes[stage] * step), next, slopes[stage + 1]);
        }
    }

    /// <summary>The greatest local error of the step tried among the first components, relative to each or to a floor.</summary>
    public double RelativeError(double step, int components, double floor)
    {
        Array.Clear(errors);
        AddSlopes(errors, ErrorWeights, step);
        double worst = 0;
        for (int i = 0; i < errors.Length; i++)
        {
            // The other components are integrals of either sign, which may pass through 0.
            double size = Math.Max(Math.Abs(Value[i]), Math.Abs(next[i]));
            worst = Math.Max(worst, Math.Abs(errors[i]) / Math.Max(floor, i < components ? size : Math.Max(size, step * Math.Abs(slopes[3][i]))));
        }

        return worst;
    }

    public void Accept() => (Value, next, slopes[0], slopes[^1]) = (next, Value, slopes[^1], slopes[0]);

    private void AddSlopes(double[] sum, double[] weights, double step)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            Vectors.AddScaled(sum, step * weights[i], slopes[i]);
        }
    }
}
