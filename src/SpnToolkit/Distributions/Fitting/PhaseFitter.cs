using System.Runtime.CompilerServices;

namespace SpnToolkit.Distributions;

/// <summary>Gives any delay a phase-type form with the same mean. A shape is fitted once, whatever its time scale.</summary>
internal static class PhaseFitter
{
    /// <summary>The most phases in a fit; a fixed delay may have <see cref="MostErlangPhases"/>.</summary>
    public const int MostPhases = 10_000, MostErlangPhases = 10_000_000;

    private const int ShapesKept = 256;

    private static readonly ConditionalWeakTable<Distribution, ShapeFits> ByInstance = [];
    private static readonly List<(double[] Signature, ShapeFits Fits)> BySignature = [];

    /// <summary>The exact form if there is one, Erlang's for a fixed delay, and else the CF1 form of greatest likelihood.</summary>
    /// <exception cref="ModelException">The mean is 0 or infinite, or the number of phases is out of range.</exception>
    public static PhaseFit Fit(Distribution delay, int phases, Work work)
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
            : ByInstance.GetValue(delay, FitsOf).Get(phases, work);
        double[] rates = [.. form.Rates.Select(rate => rate / mean)];
        return rates.All(double.IsNormal)
            ? new PhaseFit(new PhaseType(form.Initial, rates), divergence, isExact: false)
            : throw new ModelException($"a mean of {Numbers.Short(mean)} is too extreme to fit; use another time unit");
    }

    /// <summary>Twice the phases that the variance needs, within what is still convenient to paste into a model.</summary>
    public static int SuitablePhases(Distribution delay) =>
        2 * delay.Mean * delay.Mean / delay.Variance is > 10 and var needed ? (int)Math.Round(Math.Min(needed, 200)) : 10;

    private static ShapeFits FitsOf(Distribution delay)
    {
        double[] signature = Signature(delay);
        lock (BySignature)
        {
            int index = BySignature.FindIndex(known => AreSame(known.Signature, signature));
            (double[], ShapeFits Fits) entry = index >= 0 ? BySignature[index] : (signature, new ShapeFits(delay));
            if (index >= 0 || BySignature.Count == ShapesKept)
            {
                BySignature.RemoveAt(Math.Max(0, index));
            }

            BySignature.Add(entry);
            return entry.Fits;
        }
    }

    // Numbers that do not depend on the time scale, and that differ if the shapes do.
    private static double[] Signature(Distribution delay)
    {
        double mean = delay.Mean;
        List<double> signature = [delay.Quantile(1e-4) / mean, delay.Quantile(1 - 1e-4) / mean, delay.Minimum / mean];
        for (int i = 0; i < 32; i++)
        {
            signature.Add(delay.Quantile((i + 0.4871) / 32) / mean);
        }

        foreach (Atom atom in delay.Atoms)
        {
            signature.AddRange(atom.Time / mean, atom.Probability);
        }

        return [.. signature];
    }

    private static bool AreSame(double[] first, double[] second) =>
        first.Length == second.Length && first.Zip(second).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-11 * pair.First);
}
