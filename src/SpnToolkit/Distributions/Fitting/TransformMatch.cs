namespace SpnToolkit.Distributions;

/// <summary>
/// Tilts the initial probabilities of a fit as little as it takes to give it the shape's mean and Laplace transform at a few rates.
/// The transform is the chance of beating an exponential clock, so measures depend on it to first order, and the likelihood only to second.
/// </summary>
internal static class TransformMatch
{
    private const double Allowance = 1e-6;

    /// <summary>The rates to match at, for a mean of 1, in sets from the most demanding down.</summary>
    public static double[][] RateSets => [[0.1, 0.4, 1.5, 5, 15], [0.2, 1, 4], [1]];

    /// <summary>The tilted probabilities, or null if the phases cannot give the match.</summary>
    public static double[]? Tilt(Shape shape, PhaseType form, double[] matchRates, Work work)
    {
        int count = form.Rates.Count, stride = RidgeSolver.Stride(matchRates.Length + 2);
        double[] misses = Misses(shape, form, matchRates, stride), initial = [.. form.Initial];
        for (int step = 0; step < 6; step++)
        {
            // Newton's method on the logarithms. The first column keeps the total.
            double[] matrix = new double[misses.Length], right = new double[stride];
            right[0] = 1 / Allowance;
            for (int i = 0; i < misses.Length; i++)
            {
                matrix[i] = Math.Sqrt(initial[i / stride]) * misses[i] / Allowance;
                right[i % stride] -= initial[i / stride] * misses[i] / Allowance;
            }

            double[] change = RidgeSolver.SolveByColumns(matrix, count, stride, right, work);
            for (int j = 0; j < count; j++)
            {
                initial[j] *= initial[j] > 0 ? Math.Exp(Math.Clamp(change[j] / Math.Sqrt(initial[j]), -1, 1)) : 0;
            }
        }

        double total = initial.Sum();
        return Math.Abs(total - 1) < 1e-6 ? Array.ConvertAll(initial, probability => probability / total) : null;
    }

    // For a start in each phase: 1, then how far the mean and each transform are from the shape's.
    private static double[] Misses(Shape shape, PhaseType form, double[] matchRates, int stride)
    {
        int count = form.Rates.Count;
        double[] misses = new double[count * stride];
        double left = 0;
        for (int j = count - 1; j >= 0; j--)
        {
            left += 1 / form.Rates[j];
            (misses[j * stride], misses[(j * stride) + 1]) = (1, left - 1);
        }

        for (int k = 0; k < matchRates.Length; k++)
        {
            double target = shape.Transform(matchRates[k]), transform = 1;
            for (int j = count - 1; j >= 0; j--)
            {
                transform *= form.Rates[j] / (form.Rates[j] + matchRates[k]);
                misses[(j * stride) + 2 + k] = transform - target;
            }
        }

        return misses;
    }
}
