namespace SpnToolkit.Distributions;

/// <summary>The sum of k exponential stages of one rate, which is a <see cref="Gamma"/> with a whole shape.</summary>
internal static class Erlang
{
    private const int MostPhases = 100_000;

    public static Timing Timing { get; } =
        new Timing("erlang", ["k", "rate"], arguments => new Gamma(Stages(arguments), arguments.Positive("rate"), MostPhases))
        .Or(["k", "mean"], arguments => Gamma.WithMean(Stages(arguments), arguments.Positive("mean"), MostPhases));

    private static double Stages(TimingArguments arguments)
    {
        double k = arguments.Number("k"), whole = Math.Round(k);
        return whole >= 1 && Math.Abs(k - whole) <= 1e-12 * whole
            ? whole
            : throw TimingArguments.Bad("k", $"be a whole number from 1, but it is {Numbers.Short(k, 15)}; gamma takes any shape above 0");
    }
}
