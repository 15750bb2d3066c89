using MathNet.Numerics;

namespace SpnToolkit.Distributions;

/// <summary>Functions that keep their relative accuracy for tiny arguments, huge shapes and far tails.</summary>
internal static class Special
{
    private const double LogRootTwoPi = 0.918938533204672742;

    /// <summary>log(1 + x), by Kahan's correction; the runtime's own just adds 1.</summary>
    public static double LogOnePlus(double x)
    {
        double sum = 1 + x;
        return sum == 1 || double.IsPositiveInfinity(x) ? x : Math.Log(sum) * (x / (sum - 1));
    }

    /// <summary>1 - exp(-x).</summary>
    public static double OneMinusExp(double x)
    {
        double decay = Math.Exp(-x);
        return decay == 1 ? x : Math.Abs(x) > 0.5 ? 1 - decay : (decay - 1) * x / Math.Log(decay);
    }

    /// <summary>The probability that a standard normal variable is above <paramref name="z"/>.</summary>
    public static double NormalTail(double z) => SpecialFunctions.Erfc(z / Math.Sqrt(2)) / 2;

    public static double NormalQuantile(double probability) => -Math.Sqrt(2) * SpecialFunctions.ErfcInv(2 * probability);

    /// <summary>log Γ(x) for x above 0.</summary>
    public static double LogGamma(double x)
    {
        double product = 1;
        for (; x < 15; x++)
        {
            product *= x;
        }

        return ((x - 0.5) * Math.Log(x)) - x + LogRootTwoPi + StirlingError(x) - Math.Log(product);
    }

    /// <summary>log(x^k exp(-x) / Γ(k + 1)) for any k above -1, in Loader's saddle-point form where the terms would cancel.</summary>
    public static double LogPoisson(double k, double x)
    {
        if (k < 15)
        {
            return k == 0 ? -x : (k * Math.Log(x)) - x - LogGamma(k + 1);
        }

        double ratio = (k - x) / (k + x), deviance = (k * (Math.Log(k) - Math.Log(x))) + x - k;
        if (Math.Abs(ratio) < 0.3)
        {
            deviance = (k - x) * ratio;
            double power = 2 * k * ratio;
            for (int j = 3; Math.Abs(power) > 1e-17 * deviance; j += 2)
            {
                power *= ratio * ratio;
                deviance += power / j;
            }
        }

        return -deviance - StirlingError(k) - LogRootTwoPi - (Math.Log(k) / 2);
    }

    /// <summary>The regularised incomplete gamma functions, by the power series below the mean and Legendre's continued fraction above.</summary>
    public static (double Lower, double Upper) IncompleteGamma(double shape, double x)
    {
        if (x <= 0 || double.IsPositiveInfinity(x))
        {
            return x <= 0 ? (0, 1) : (1, 0);
        }

        if (shape > 1e9)
        {
            // Wilson and Hilferty's cube root is within 1e-11 here, where the series would take a million terms.
            double z = (-OneMinusExp(-LogOnePlus((x - shape) / shape) / 3) + (1 / (9 * shape))) * 3 * Math.Sqrt(shape);
            return (NormalTail(-z), NormalTail(z));
        }

        double front = Math.Exp(LogPoisson(shape, x));
        if (x < shape + 1)
        {
            double sum = 1, term = 1;
            for (double k = shape + 1; term > 1e-17 * sum; k++)
            {
                term *= x / k;
                sum += term;
            }

            double lower = Math.Min(1, front * sum);
            return (lower, 1 - lower);
        }

        double b = x + 1 - shape, c = double.PositiveInfinity, d = 1 / b, fraction = d, change = 0;
        for (double i = 1; front > 0 && Math.Abs(change - 1) > 4e-16; i++)
        {
            double a = i * (shape - i);
            b += 2;
            d = 1 / (b + (a * d));
            c = b + (a / c);
            change = c * d;
            fraction *= change;
        }

        double upper = front * shape * fraction;
        return (1 - upper, upper);
    }

    // log Γ(x + 1) less Stirling's formula, for x from 15.
    private static double StirlingError(double x)
    {
        double s = 1 / (x * x);
        return ((1.0 / 12) - (s * ((1.0 / 360) - (s * ((1.0 / 1260) - (s * ((1.0 / 1680) - (s / 1188)))))))) / x;
    }
}
