using MathNet.Numerics;

namespace SpnToolkit.Numerics;

/// <summary>
/// The regularised incomplete gamma functions P and Q, each to a relative accuracy of about 1e-12 for any shape and argument (DLMF, chapter 8).
/// Math.NET's take an argument or a shape below 1e-15 for 0, and are slow and lose digits at large shapes.
/// </summary>
internal static class IncompleteGamma
{
    // From here the series would take a thousand terms.
    private const double LargeShape = 1e4;

    // The Taylor coefficients of c0, c1 and c2 in Temme's expansion (DLMF 8.12.12 to 8.12.14).
    private static readonly double[][] Temme =
    [
        [-1.0 / 3, 1.0 / 12, -2.0 / 135, 1.0 / 864, 1.0 / 2835, -139.0 / 777600, 1.0 / 25515, -571.0 / 261273600, -281.0 / 151559100, 163879.0 / 197522841600, -5221.0 / 29554024500],
        [-1.0 / 540, -1.0 / 288, 1.0 / 378, -77.0 / 77760, 1.0 / 4860, -1.0 / 2488320, -2743.0 / 151559100],
        [25.0 / 6048, -139.0 / 51840, 1.0 / 1296],
    ];

    /// <summary>P: the chance that a gamma variable of rate 1 is at most <paramref name="x"/>. With a shape of 0 it is certain.</summary>
    public static double Lower(double shape, double x) => Tails(shape, x).Lower;

    /// <summary>Q, which is 1 - P.</summary>
    public static double Upper(double shape, double x) => Tails(shape, x).Upper;

    /// <summary>The derivative of P.</summary>
    public static double Density(double shape, double x) => x < 0 || double.IsPositiveInfinity(x) ? 0
        : Math.Exp(shape < 1 ? ((shape - 1) * Math.Log(x)) - x - SpecialFunctions.GammaLn(shape) : Special.LogPoisson(shape - 1, x));

    /// <summary>How far from its mean a gamma variable of rate 1, or a Poisson variable, gets with a probability of less than 1e-20.</summary>
    public static double TailWidth(double mean) => (10 * Math.Sqrt(mean)) + 45;

    private static (double Lower, double Upper) Tails(double shape, double x)
    {
        if (shape <= 0 || double.IsPositiveInfinity(x))
        {
            return (1, 0);
        }

        if (x <= 0 || double.IsPositiveInfinity(shape))
        {
            return (0, 1);
        }

        if (shape >= LargeShape)
        {
            return UniformExpansion(shape, x);
        }

        double front = Math.Exp(Special.LogPoisson(shape, x));
        if (x >= shape + 1)
        {
            double upper = front > 0 ? front * shape * ContinuedFraction(shape, x) : 0;
            return (1 - upper, upper);
        }

        double sum = 1, term = 1;
        for (double k = shape + 1; term > 1e-17 * sum; k++)
        {
            term *= x / k;
            sum += term;
        }

        double lower = front * sum;
        if (lower > 0.99)
        {
            double upper = UpperOfSmallShape(shape, x);
            return (1 - upper, upper);
        }

        return (lower, 1 - lower);
    }

    // Legendre's (DLMF 8.9.2), by Lentz's method.
    private static double ContinuedFraction(double shape, double x)
    {
        double b = x + 1 - shape, c = double.PositiveInfinity, d = 1 / b, fraction = d, change = 0;
        for (double i = 1; Math.Abs(change - 1) > 4e-16; i++)
        {
            double a = i * (shape - i);
            b += 2;
            d = 1 / (b + (a * d));
            c = b + (a / c);
            change = c * d;
            fraction *= change;
        }

        return fraction;
    }

    // Q is then of the order of the shape, and 1 - P would lose it. This is DLMF 8.7.3 with the leading 1 taken out.
    private static double UpperOfSmallShape(double shape, double x)
    {
        double sum = 0, power = 1;
        for (int k = 1; Math.Abs(power) > 1e-18; k++)
        {
            power *= -x / k;
            sum += power / (shape + k);
        }

        double logFront = (shape * Math.Log(x)) - Special.LogGammaOfOnePlus(shape);
        return Special.OneMinusExp(-logFront) - (Math.Exp(logFront) * shape * sum);
    }

    // Temme's uniform expansion (DLMF 8.12).
    private static (double Lower, double Upper) UniformExpansion(double shape, double x)
    {
        double deviance = Special.PoissonDeviance(shape, x), z = Math.CopySign(Math.Sqrt(2 * deviance), x - shape), eta = z / Math.Sqrt(shape);
        if (deviance > 745)
        {
            return x > shape ? (1, 0) : (0, 1);
        }

        double series = Polynomial.Evaluate(eta, Temme[0]) + ((Polynomial.Evaluate(eta, Temme[1]) + (Polynomial.Evaluate(eta, Temme[2]) / shape)) / shape);
        double rest = Math.Exp(-deviance) / Math.Sqrt(2 * Math.PI * shape) * series;
        return (Math.Max(0, Special.NormalTail(-z) - rest), Math.Max(0, Special.NormalTail(z) + rest));
    }
}
