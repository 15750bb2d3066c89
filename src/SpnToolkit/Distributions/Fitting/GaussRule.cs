namespace SpnToolkit.Distributions;

/// <summary>Replaces many weighted points by a few with the same first moments (Stieltjes' procedure; Gautschi, Orthogonal Polynomials, 2.2).</summary>
internal static class GaussRule
{
    /// <summary>At most <paramref name="count"/> points for ascending <paramref name="times"/>.</summary>
    public static (double[] Times, double[] Weights) Reduce(double[] times, double[] weights, int count)
    {
        if (times.Length <= count)
        {
            return (times, weights);
        }

        double origin = times[0], width = Math.Max(times[^1] - origin, double.Epsilon), total = 0;
        foreach (double weight in weights)
        {
            total += weight;
        }

        // The recurrence of the orthonormal polynomials, by their values at the points.
        double[] diagonal = new double[count], beside = new double[count + 1], current = new double[times.Length], previous = new double[times.Length];
        Array.Fill(current, 1);
        int size = 0;
        do
        {
            double centre = 0, norm = 0;
            for (int i = 0; i < times.Length; i++)
            {
                centre += weights[i] / total * current[i] * current[i] * ((times[i] - origin) / width);
            }

            for (int i = 0; i < times.Length; i++)
            {
                previous[i] = ((((times[i] - origin) / width) - centre) * current[i]) - (beside[size] * previous[i]);
                norm += weights[i] / total * previous[i] * previous[i];
            }

            diagonal[size++] = centre;
            beside[size] = Math.Sqrt(norm);
            (current, previous) = (previous, current);
            for (int i = 0; i < times.Length; i++)
            {
                current[i] /= beside[size];
            }
        }
        while (size < count && beside[size] > 1e-4);

        double[] nodes = new double[size], masses = new double[size];
        double sum = 0;
        for (int k = 0; k < size; k++)
        {
            double x = Eigenvalue(diagonal, beside, size, k), value = 1, before = 0, squares = 1;
            for (int j = 0; j < size - 1; j++)
            {
                (value, before) = ((((x - diagonal[j]) * value) - (beside[j] * before)) / beside[j + 1], value);
                squares += value * value;
            }

            nodes[k] = origin + (x * width);
            sum += masses[k] = 1 / squares;
        }

        return (nodes, Array.ConvertAll(masses, mass => mass / sum * total));
    }

    // By bisection on Sturm's count; all lie between 0 and 1.
    private static double Eigenvalue(double[] diagonal, double[] beside, int size, int index)
    {
        double low = 0, high = 1;
        for (int step = 0; step < 48; step++)
        {
            double x = (low + high) / 2, pivot = 1;
            int below = 0;
            for (int j = 0; j < size; j++)
            {
                pivot = diagonal[j] - x - (beside[j] * beside[j] / pivot);
                below += pivot < 0 ? 1 : 0;
            }

            (low, high) = below > index ? (low, x) : (x, high);
        }

        return (low + high) / 2;
    }
}
