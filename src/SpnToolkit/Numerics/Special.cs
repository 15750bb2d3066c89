using MathNet.Numerics;

namespace SpnToolkit.Numerics;

/// <summary>Functions that keep their relative accuracy for tiny arguments, huge shapes and far tails.</summary>
internal static class Special
{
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

    /// <summary>ζ(2) to ζ(7), for the series of log Γ(1 + x).</summary>
    public static ReadOnlySpan<double> Zeta => [1.6449340668482264, 1.2020569031595942, 1.0823232337111381, 1.03692775514337, 1.0173430619844492, 1.008349277381923];

    /// <summary>log Γ(1 + x) for x above -1. Near 0, where the sum would lose x, it is the Taylor series (DLMF 5.7.3).</summary>
    public static double LogGammaOfOnePlus(double x)
    {
        if (Math.Abs(x) >= 0.01)
        {
            return SpecialFunctions.GammaLn(1 + x);
        }

        double sum = 0;
        for (int k = Zeta.Length + 1; k >= 2; k--)
        {
            sum = (Zeta[k - 2] / k) - (x * sum);
        }

        return x * ((x * sum) - Constants.EulerMascheroni);
    }

    /// <summary>log(x^k exp(-x) / Γ(k + 1)) for any k above -1, in the saddle-point form (Loader 2000) where the terms would cancel.</summary>
    public static double LogPoisson(double k, double x) => k == 0 ? -x
        : k < 15 ? (k * Math.Log(x)) - x - LogGammaOfOnePlus(k)
        : -PoissonDeviance(k, x) - StirlingError(k) - Constants.LogSqrt2Pi - (Math.Log(k) / 2);

    /// <summary>k log(k / x) + x - k, also where x is close to k.</summary>
    public static double PoissonDeviance(double k, double x)
    {
        double ratio = (k - x) / (k + x);
        if (!(Math.Abs(ratio) < 0.3))
        {
            return (k * Math.Log(k / x)) + x - k;
        }

        double deviance = (k - x) * ratio, power = 2 * k * ratio;
        for (int j = 3; Math.Abs(power) > 1e-17 * deviance; j += 2)
        {
            power *= ratio * ratio;
            deviance += power / j;
        }

        return deviance;
    }

    // log Γ(x + 1) less Stirling's formula, for x from 15.
    private static double StirlingError(double x)
    {
        double s = 1 / (x * x);
        return ((1.0 / 12) - (s * ((1.0 / 360) - (s * ((1.0 / 1260) - (s * ((1.0 / 1680) - (s / 1188)))))))) / x;
    }
}
