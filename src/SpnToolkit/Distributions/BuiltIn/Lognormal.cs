using SpnToolkit.Numerics;

namespace SpnToolkit.Distributions;

/// <summary>A delay whose logarithm is normal, with mean mu and standard deviation sigma.</summary>
internal sealed class Lognormal(double median, double sigma) : ClosedForm
{
    public static Timing Timing { get; } =
        new Timing("lognormal", ["mu", "sigma"], arguments => new Lognormal(InRange(Math.Exp(arguments.Finite("mu"))), arguments.Positive("sigma")))
        .Or(["mean", "cv"], arguments => WithMoments(arguments.Positive("mean"), arguments.Positive("cv")));

    public override double Mean { get; } = median * Math.Exp(sigma * sigma / 2);

    public override double Variance => Mean * Mean * -Special.OneMinusExp(-sigma * sigma);

    public override double Cdf(double time) => time <= 0 ? 0 : Special.NormalTail(-Score(time));

    public override double Survival(double time) => time <= 0 ? 1 : Special.NormalTail(Score(time));

    public override double Density(double time)
    {
        double z = Score(time);
        return time <= 0 ? 0 : Math.Exp(-z * z / 2) / time / (sigma * Math.Sqrt(2 * Math.PI));
    }

    public override double Quantile(double probability) => median * Math.Exp(sigma * Special.NormalQuantile(Math.Clamp(probability, 0, 1)));

    public override double Sample(Random random) => median * Math.Exp(sigma * Variates.Normal(random));

    private static Lognormal WithMoments(double mean, double cv)
    {
        double spread = InRange(Special.LogOnePlus(cv * cv));
        return new Lognormal(InRange(mean * Math.Exp(-spread / 2)), Math.Sqrt(spread));
    }

    private double Score(double time) => Math.Log(time / median) / sigma;
}
