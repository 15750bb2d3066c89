using SpnToolkit.Numerics;

namespace SpnToolkit.Distributions;

/// <summary>Survival exp(-(t / scale) ^ shape).</summary>
internal sealed class Weibull(double shape, double scale) : ClosedForm
{
    public static Timing Timing { get; } =
        new Timing("weibull", ["shape", "scale"], arguments => new Weibull(arguments.Positive("shape"), arguments.Positive("scale")))
        .Or(["mean", "cv"], arguments => WithMoments(arguments.Positive("mean"), arguments.Positive("cv")));

    public override double Mean { get; } = shape == 1 ? scale : scale * Math.Exp(Special.LogGammaOfOnePlus(1 / shape));

    public override double Variance => Mean * Mean * SquaredCv(1 / shape);

    public override PhaseType? PhaseType => shape == 1 ? field ??= PhaseType.Erlang(1, 1 / scale) : null;

    public override double Cdf(double time) => Special.OneMinusExp(Hazard(time));

    public override double Survival(double time) => Math.Exp(-Hazard(time));

    public override double Density(double time)
    {
        double survival = Survival(time);
        return time < 0 || survival == 0 ? 0 : shape / scale * Math.Pow(time / scale, shape - 1) * survival;
    }

    public override double Quantile(double probability) => scale * Math.Pow(-Special.LogOnePlus(-Math.Clamp(probability, 0, 1)), 1 / shape);

    public override double Sample(Random random) => scale * Math.Pow(Variates.Exponential(random), 1 / shape);

    private static Weibull WithMoments(double mean, double cv)
    {
        double inverseShape = Inversion.Search(SquaredCv, InRange(cv * cv), 1);
        return cv == 1 ? new Weibull(1, mean) : new Weibull(1 / inverseShape, InRange(mean / Math.Exp(Special.LogGammaOfOnePlus(inverseShape))));
    }

    // Γ(1 + 2x) / Γ(1 + x)^2 - 1. For small x the logarithms cancel, so their series in ζ(2) to ζ(7) is used.
    private static double SquaredCv(double x)
    {
        double log = x < 0.01 ? 0 : Special.LogGammaOfOnePlus(2 * x) - (2 * Special.LogGammaOfOnePlus(x));
        for (int k = 2; x < 0.01 && k < 2 + Special.Zeta.Length; k++)
        {
            log += Special.Zeta[k - 2] * ((1 << k) - 2) * Math.Pow(-x, k) / k;
        }

        return -Special.OneMinusExp(-log);
    }

    private double Hazard(double time) => time <= 0 ? 0 : Math.Pow(time / scale, shape);
}
