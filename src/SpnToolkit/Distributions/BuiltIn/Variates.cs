namespace SpnToolkit.Distributions;

/// <summary>Draws from the standard distributions that the others are built on.</summary>
internal static class Variates
{
    public static double Exponential(Random random) => 0 - Math.Log(1 - random.NextDouble());

    /// <summary>Leva's ratio of uniforms (ACM TOMS 18, 1992), which needs a logarithm in one draw of a hundred.</summary>
    public static double Normal(Random random)
    {
        while (true)
        {
            double u = 1 - random.NextDouble(), v = 1.7156 * (random.NextDouble() - 0.5);
            double x = u - 0.449871, y = Math.Abs(v) + 0.386595, q = (x * x) + (y * ((0.196 * y) - (0.25472 * x)));
            if (q < 0.27597 || (q <= 0.27846 && v * v <= -4 * u * u * Math.Log(u)))
            {
                return v / u;
            }
        }
    }

    /// <summary>Marsaglia and Tsang's method (ACM TOMS 26, 2000), at rate 1.</summary>
    public static double Gamma(Random random, double shape)
    {
        if (shape <= 1)
        {
            return shape == 1 ? Exponential(random) : Gamma(random, shape + 1) * Math.Exp(-Exponential(random) / shape);
        }

        double d = shape - (1.0 / 3), c = 1 / Math.Sqrt(9 * d);
        while (true)
        {
            double x = Normal(random), root = 1 + (c * x), v = root * root * root, u = random.NextDouble();
            if (v > 0 && (u < 1 - (0.0331 * x * x * x * x) || Math.Log(u) < (x * x / 2) + (d * (1 - v + Math.Log(v)))))
            {
                return d * v;
            }
        }
    }

    /// <summary>The running totals of probabilities, for <see cref="Index"/>. They reach exactly 1 at the last one above 0.</summary>
    public static double[] Totals(IReadOnlyList<double> probabilities)
    {
        double[] totals = new double[probabilities.Count];
        double sum = 0;
        for (int i = 0; i < totals.Length; i++)
        {
            totals[i] = sum += probabilities[i];
        }

        return Array.ConvertAll(totals, total => total / sum);
    }

    /// <summary>Draws an index; one of probability 0 is never drawn.</summary>
    public static int Index(Random random, double[] totals) => Inversion.CountUpTo(totals, random.NextDouble());
}
