namespace SpnToolkit.Distributions;

/// <summary>Survival exp(-(t / scale) ^ shape).</summary>
internal sealed class Weibull(double shape, double scale) : ClosedForm
{
    public static Timing Timing { get; } =
        new Timing("weibull", ["shape", "scale"], arguments => new Weibull(arguments.Positive("shape"), arguments.Positive("scale")))
        .Or(["mean", "cv"], arguments => WithMoments(arguments.Positive("mean"), arguments.Positive("cv")));

    public override double Mean { get; } = shape == 1 ? scale : scale * Math.Exp(Special.LogGamma(1 + (1 / shape)));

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
        return cv == 1 ? new Weibull(1, mean) : new Weibull(1 / inverseShape, InRange(mean / Math.Exp(Special.LogGamma(1 + inverseShape))));
    }

    // Γ(1 + 2x) / Γ(1 + x)^2 - 1. For small x the logarithms cancel, so their series in ζ(2) to ζ(7) is used.
    private static double SquaredCv(double x)
    {
        ReadOnlySpan<double> zeta = [1.6449340668482264, 1.2020569031595942, 1.0823232337111381, 1.03692775514337, 1.0173430619844492, 1.008349277381923];
        double log = x < 0.01 ? 0 : Special.LogGamma(1 + (2 * x)) - (2 * Special.LogGamma(1 + x));
        for (int k = 2; x < 0.01 && k < 2 + zeta.Length; k++)
        {
            log += zeta[k - 2] * ((1 << k) - 2) * Math.Pow(-x, k) / k;
        }

        return -Special.OneMinusExp(-log);
    }

    private double Hazard(double time) => time <= 0 ? 0 : Math.Pow(time / scale, shape);
}
