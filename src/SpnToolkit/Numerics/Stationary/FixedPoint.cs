namespace SpnToolkit.Numerics.Stationary;

/// <summary>The stationary vector x = xP of a chain that is known only through its product with a vector.</summary>
internal static class FixedPoint
{
    private const int Depth = 12;
    private const int Patience = 300;

    /// <summary>
    /// Iterates with Anderson acceleration. With no matrix to search for nearly closed sets, it then disturbs the result and requires that the
    /// iteration returns to it. The chain must have one closed class; it may be periodic.
    /// </summary>
    /// <param name="start">A first guess, with no negative entry and not all zero. It is left as it is.</param>
    /// <param name="multiply">Given x, overwrites its second argument, which arrives cleared, with xP.</param>
    /// <param name="shortfall">By what factor a result's error is too large; see <see cref="StateWeights.Sum"/>.</param>
    /// <param name="work">The means allowed.</param>
    /// <returns>The best that was reached, which may fall short. The weights add up to 1.</returns>
    /// <exception cref="LimitException">No error can be stated.</exception>
    public static WeightsResult Solve(double[] start, Action<double[], double[]> multiply, Func<StateWeights, double> shortfall, Work work)
    {
        // With no entry at zero, a state that gets nothing in a product is transient, and not just out of phase.
        double total = Vectors.Sum(start);
        double[] point = [.. start.Select(value => Math.Max(value / total, 1e-100))];
        var map = new Product(multiply, 1e-40);
        var iteration = new Iteration(map, point, Depth, work);
        StateWeights? result = iteration.Run(shortfall, Patience);
        if (result is not null && !iteration.Succeeded && point.Any(value => value > 0 && value < map.Floor))
        {
            // The measures may rest on states that were too rare to be watched.
            map.Floor = 1e-300;
            result = new Iteration(map, point, Depth, work) { Amplification = iteration.Amplification }.Run(shortfall, Patience) ?? result;
        }

        return result is not null && Returns(map, result, work)
            ? new WeightsResult(result, new WorkRecord(WorkNames.BlockGaussSeidel) { States = start.Length, Iterations = map.Products, Residual = iteration.Residual })
            : throw new LimitException("the iteration for the long-run distribution does not settle, since parts of the chain exchange probability very slowly");
    }

    // Noise reaches small nearly closed sets, and a ramp along the numbering reaches large ones, in which noise averages out.
    private static bool Returns(Product map, StateWeights result, Work work)
    {
        double[] values = result.Values, point = new double[values.Length], image = new double[values.Length];
        var random = new Random(1);
        for (int state = 0; state < point.Length; state++)
        {
            point[state] = values[state] * (1 + (0.1 * random.NextDouble()) + (0.1 * state / point.Length));
        }

        var anderson = new Anderson(point.Length, Depth, map.Floor, work);
        for (int step = 0, steps = (2 * map.Products) + Patience; step < steps; step++)
        {
            map.Apply(point, image);
            anderson.Observe(point, image);
            anderson.Advance(point, image, 1, mix: true);
            double total = Vectors.Sum(point), distance = 0, largest = 0;
            for (int state = 0; state < point.Length; state++)
            {
                double gap = Math.Max(0, Math.Abs((point[state] / total) - values[state]) - (values[state] * result.RelativeError(state)));
                distance += gap;
                largest = Math.Max(largest, gap / (values[state] + map.Floor));
            }

            if (distance < 1e-5 && largest < 1e-4)
            {
                return true;
            }
        }

        return false;
    }

    private sealed class Product(Action<double[], double[]> multiply, double floor) : IStationaryMap
    {
        // Staying put with this probability breaks any period.
        private const double Laziness = 0.05;

        public double Total => 1;

        public double Floor { get; set; } = floor;

        public int Products { get; private set; }

        public bool Apply(double[] point, double[] image)
        {
            Array.Clear(image);
            multiply(point, image);
            Products++;
            for (int state = 0; state < image.Length; state++)
            {
                image[state] = image[state] > 0 ? image[state] + (Laziness * point[state]) : 0;
            }

            // Scaling also makes up for what a truncated product loses.
            Vectors.Normalise(image, Vectors.Sum(point));
            return false;
        }

        public void ToDistribution(double[] point)
        {
        }
    }
}
