using SpnToolkit.Numerics;

namespace SpnToolkit.Distributions;

/// <summary>Survival (scale / t) ^ shape from the scale on. The mean is infinite up to shape 1, and the variance up to shape 2.</summary>
internal sealed class Pareto(double shape, double scale) : ClosedForm
{
    public static Timing Timing { get; } =
        new("pareto", ["shape", "scale"], arguments => new Pareto(arguments.Positive("shape"), arguments.Positive("scale")));

    public override double Mean => shape > 1 ? shape / (shape - 1) * scale : double.PositiveInfinity;

    public override double Variance => shape > 2 ? Mean * Mean / (shape * (shape - 2)) : double.PositiveInfinity;

    public override double Minimum => scale;

    public override double Cdf(double time) => time <= scale ? 0 : Special.OneMinusExp(shape * Special.LogOnePlus((time - scale) / scale));

    public override double Survival(double time) => time <= scale ? 1 : Math.Pow(scale / time, shape);

    public override double Density(double time) => time < scale ? 0 : shape / time * Survival(time);

    public override double Quantile(double probability) => scale * Math.Pow(1 - Math.Clamp(probability, 0, 1), -1 / shape);
}
