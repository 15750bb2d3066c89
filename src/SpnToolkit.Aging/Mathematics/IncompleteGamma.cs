using MathNet.Numerics;

namespace SpnToolkit.Aging;

/// <summary>The Gamma distribution of rate 1, also for the shapes in the millions that a sum of many increments has.</summary>
internal static class IncompleteGamma
{
    // Above this the usual series is slow and loses digits to cancellation.
    private const double LargeShape = 1e4;

    public static double Lower(double shape, double x) => shape < 1e-14 ? 1
        : double.IsPositiveInfinity(shape) ? 0
        : shape >= LargeShape ? Uniform(shape, x, -1)
        : SpecialFunctions.GammaLowerRegularized(shape, x);

    public static double Upper(double shape, double x) => shape < 1e-14 ? 0
        : double.IsPositiveInfinity(shape) ? 1
        : shape >= LargeShape ? Uniform(shape, x, 1)
        : SpecialFunctions.GammaUpperRegularized(shape, x);

    /// <summary>The Poisson probability of a count, which need not be whole; by the saddle-point form (Loader 2000) where it is large.</summary>
    public static double Poisson(double count, double mean)
    {
        if (mean == 0 || count < 50)
        {
            return mean == 0 ? (count == 0 ? 1 : 0) : Math.Exp((count * Math.Log(mean)) - mean - SpecialFunctions.GammaLn(count + 1));
        }

        double square = count * count, stirling = ((1.0 / 12) - (((1.0 / 360) - (1 / (1260 * square))) / square)) / count;
        return Math.Exp(-stirling - (count * Deviance((mean - count) / count))) / Math.Sqrt(2 * Math.PI * count);
    }

    public static double Density(double shape, double x) => Poisson(shape, x) * shape / x;

    /// <summary>How far from its mean a Gamma or Poisson variable gets with a probability of less than 1e-20.</summary>
    public static double Reach(double mean) => (10 * Math.Sqrt(mean)) + 45;

    // d - log(1 + d), without cancellation.
    private static double Deviance(double d)
    {
        if (Math.Abs(d) > 0.1)
        {
            return d - Math.Log(1 + d);
        }

        double sum = 0;
        for (int k = 18; k >= 2; k--)
        {
            sum = (1.0 / k) - (d * sum);
        }

        return d * d * sum;
    }

    // Temme's uniform expansion (DLMF 8.12), to two terms; side is 1 for the upper tail and -1 for the lower.
    private static double Uniform(double shape, double x, int side)
    {
        double deviance = Deviance((x - shape) / shape), eta = Math.Sign(x - shape) * Math.Sqrt(2 * deviance);
        if (shape * deviance > 700)
        {
            return eta * side > 0 ? 0 : 1;
        }

        double first = Polynomial.Evaluate(eta, -1.0 / 3, 1.0 / 12, -2.0 / 135, 1.0 / 864, 1.0 / 2835, -139.0 / 777600);
        double second = Polynomial.Evaluate(eta, -1.0 / 540, -1.0 / 288, 1.0 / 378);
        double rest = Math.Exp(-shape * deviance) / Math.Sqrt(2 * Math.PI * shape) * (first + (second / shape));
        return (SpecialFunctions.Erfc(side * eta * Math.Sqrt(shape / 2)) / 2) + (side * rest);
    }
}
