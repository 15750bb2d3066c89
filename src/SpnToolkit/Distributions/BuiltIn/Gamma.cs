using SpnToolkit.Numerics;

namespace SpnToolkit.Distributions;

/// <summary>The gamma distribution. With a whole shape it is Erlang's, and so phase-type.</summary>
/// <param name="shape">The shape.</param>
/// <param name="rate">The rate.</param>
/// <param name="mostPhases">The largest whole shape that is expanded exactly; beyond it, a fit with fewer phases serves better.</param>
internal sealed class Gamma(double shape, double rate, int mostPhases = 1000) : ClosedForm
{
    public static Timing Timing { get; } =
        new Timing("gamma", ["shape", "rate"], arguments => new Gamma(arguments.Positive("shape"), arguments.Positive("rate")))
        .Or(["mean", "cv"], arguments => WithMoments(arguments.Positive("mean"), arguments.Positive("cv")));

    public override double Mean => shape / rate;

    public override double Variance => shape / rate / rate;

    public override PhaseType? PhaseType => double.IsInteger(shape) && shape <= mostPhases ? field ??= PhaseType.Erlang((int)shape, rate) : null;

    public static Gamma WithMean(double shape, double mean, int mostPhases = 1000) => new(shape, InRange(shape / mean), mostPhases);

    public override double Cdf(double time) => IncompleteGamma.Lower(shape, rate * time);

    public override double Survival(double time) => IncompleteGamma.Upper(shape, rate * time);

    public override double Density(double time) => rate * IncompleteGamma.Density(shape, rate * time);

    public override double Sample(Random random) => Variates.Gamma(random, shape) / rate;

    private static Gamma WithMoments(double mean, double cv)
    {
        // cv = 0.1 means shape 100, although 1 / 0.1^2 rounds to just below it.
        double shape = InRange(1 / (cv * cv));
        return WithMean(Math.Abs(shape - Math.Round(shape)) < 1e-14 * shape ? Math.Round(shape) : shape, mean);
    }
}
