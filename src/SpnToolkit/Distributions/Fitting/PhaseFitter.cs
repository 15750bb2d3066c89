namespace SpnToolkit.Distributions;

/// <summary>Gives any delay a phase-type form with the same mean. A delay keeps its fits, so each is made once.</summary>
internal static class PhaseFitter
{
    /// <summary>The most phases in a fit; a fixed delay may have <see cref="MostErlangPhases"/>.</summary>
    public const int MostPhases = 10_000, MostErlangPhases = 10_000_000;

    /// <summary>The exact form if there is one, Erlang's for a fixed delay, and else the CF1 form of greatest likelihood.</summary>
    /// <remarks>With a cache, delays that differ only in their time scale share their fits.</remarks>
    /// <exception cref="ModelException">The mean is 0 or infinite, or the number of phases is out of range.</exception>
    public static PhaseFit Fit(Distribution delay, int phases, Work work, FitCache? cache = null)
    {
        if (delay.PhaseType is { } exact)
        {
            return new PhaseFit(exact, 0, isExact: true);
        }

        double mean = delay.Mean;
        if (!(mean > 0 && double.IsFinite(mean)))
        {
            throw new ModelException($"no phase-type distribution fits a delay whose mean is {(mean == 0 ? "0" : "infinite")}");
        }

        bool isFixed = delay.Minimum == delay.Maximum;
        int most = isFixed ? MostErlangPhases : MostPhases;
        if (phases < 1 || phases > most)
        {
            throw new ModelException($"the number of phases must be from 1 to {Numbers.Count(most)}, but it is {Numbers.Count(phases)}");
        }

        (PhaseType form, double divergence) = isFixed
            ? (PhaseType.Erlang(phases, phases), double.PositiveInfinity)
            : delay.Fits(cache).Get(phases, work);
        double[] rates = [.. form.Rates.Select(rate => rate / mean)];
        return rates.All(double.IsNormal)
            ? new PhaseFit(new PhaseType(form.Initial, rates), divergence, isExact: false)
            : throw new ModelException($"a mean of {Numbers.Short(mean)} is too extreme to fit; use another time unit");
    }

    /// <summary>Twice the phases that the variance needs, within what is still convenient to paste into a model.</summary>
    public static int SuitablePhases(Distribution delay) =>
        2 * delay.Mean * delay.Mean / delay.Variance is > 10 and var needed ? (int)Math.Round(Math.Min(needed, 200)) : 10;
}
