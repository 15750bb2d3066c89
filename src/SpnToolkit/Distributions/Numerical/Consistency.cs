using SpnToolkit.Numerics;

namespace SpnToolkit.Distributions;

/// <summary>Checks that the members which a distribution overrides say the same as its distribution function.</summary>
internal static class Consistency
{
    private const double Allowed = 1e-6;
    private const int Draws = 2000;

    /// <exception cref="ArgumentException">A member disagrees.</exception>
    public static void Check(Distribution delay)
    {
        CdfProfile profile = delay.Profile;
        CheckSupport(delay, profile);
        double[] levels = [0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999];
        foreach (double level in levels)
        {
            double time = profile.Quantile(level) * (1 + 1e-12), quantile = delay.Quantile(level);
            Require($"Survival({Numbers.Short(time)})", delay.Survival(time), 1 - delay.Cdf(time), Allowed);
            if (!(Before(profile, quantile) <= level + Allowed && After(profile, quantile) >= level - Allowed))
            {
                throw Disagrees($"Quantile({Numbers.Short(level)})", quantile, time);
            }
        }

        for (int i = 1; i < levels.Length; i++)
        {
            CheckDensity(delay, profile, profile.Quantile(levels[i - 1]), profile.Quantile(levels[i]));
        }

        CheckMoments(delay, profile);
        CheckSampler(delay, profile, levels);
    }

    private static void CheckSupport(Distribution delay, CdfProfile profile)
    {
        if (!(delay.Minimum >= 0 && Before(profile, delay.Minimum) <= Allowed))
        {
            throw Disagrees(nameof(delay.Minimum), delay.Minimum, profile.Minimum);
        }

        if (!(delay.Maximum >= 0 && After(profile, delay.Maximum) >= 1 - Allowed))
        {
            throw Disagrees(nameof(delay.Maximum), delay.Maximum, profile.Maximum);
        }

        double previous = -1;
        foreach (Atom atom in delay.Atoms)
        {
            previous = atom.Time > previous ? atom.Time : throw new ArgumentException("its Atoms must be in ascending order");
            Require($"atom at {Numbers.Short(atom.Time)}", atom.Probability, After(profile, atom.Time) - Before(profile, atom.Time), Allowed);
        }

        Require("total of Atoms", delay.Atoms.Sum(atom => atom.Probability), profile.Atoms.Sum(atom => atom.Probability), Allowed);
    }

    private static void CheckDensity(Distribution delay, CdfProfile profile, double from, double to)
    {
        Atom[] atoms = [.. profile.Atoms.Where(atom => atom.Time > from && atom.Time <= to)];
        double mass = profile.Cdf(to) - profile.Cdf(from) - atoms.Sum(atom => atom.Probability);
        List<double> breaks = [from, to, .. atoms.Select(atom => atom.Time), .. profile.Kinks.Where(time => time > from && time < to)];
        breaks.AddRange(Enumerable.Range(1, 15).Select(i => Math.Clamp(profile.Quantile(double.Lerp(profile.Cdf(from), profile.Cdf(to), i / 16.0)), from, to)));
        breaks.Sort();
        Estimate integral = Quadrature.Integrate(delay.Density, breaks, 0, Allowed / 10, splits: 200);
        string what = $"integral of Density from {Numbers.Short(from)} to {Numbers.Short(to)}";
        Require(what, integral.Value, mass, (10 * Allowed) + (100 * integral.Error));
    }

    private static void CheckMoments(Distribution delay, CdfProfile profile)
    {
        double mean = profile.Mean(delay.Survival), variance = profile.Variance(delay.Survival, mean);

        // A moment that lies largely beyond the reach of Cdf cannot be checked, except from below.
        double far = profile.Quantile(1 - 1e-12), middle = profile.Quantile(0.5);
        bool isMeanSeen = far * 1e-12 < 1e-6 * mean && double.IsFinite(mean), isVarianceSeen = far * far * 1e-12 < 1e-5 * variance && double.IsFinite(variance);
        if (isMeanSeen ? !(Math.Abs(delay.Mean - mean) <= 1e-5 * mean) : !(delay.Mean >= middle / 2))
        {
            throw Disagrees(nameof(delay.Mean), delay.Mean, mean);
        }

        if (isVarianceSeen ? !(Math.Abs(delay.Variance - variance) <= 1e-3 * variance) : !(delay.Variance >= 0))
        {
            throw Disagrees(nameof(delay.Variance), delay.Variance, variance);
        }

        if (delay.PhaseType is { } form)
        {
            (double formMean, double formVariance) = form.Moments();
            Require("PhaseType's mean", formMean, delay.Mean, Allowed * formMean);
            Require("PhaseType's variance", formVariance, delay.Variance, 10 * Allowed * formVariance);
        }
    }

    // By the Dvoretzky-Kiefer-Wolfowitz inequality, a right sampler misses by 0.075 less than once in a thousand million.
    private static void CheckSampler(Distribution delay, CdfProfile profile, double[] levels)
    {
        var random = new Random(1);
        double[] draws = new double[Draws];
        for (int i = 0; i < draws.Length; i++)
        {
            draws[i] = delay.Sample(random) is var draw && draw >= 0 ? draw : throw new ArgumentException($"its Sample gave {Numbers.Short(draw)}, which is no delay");
        }

        if (delay.Sample(new Random(1)) != draws[0])
        {
            throw new ArgumentException("its Sample must draw only from the Random that it is given, or a seed would not repeat a simulation");
        }

        foreach (double level in levels)
        {
            double time = profile.Quantile(level) * (1 + 1e-12);
            Require($"Sample's share of draws up to {Numbers.Short(time)}", (double)draws.Count(draw => draw <= time) / Draws, profile.Cdf(time), 0.075);
        }
    }

    private static double Before(CdfProfile profile, double time) => time > 0 ? profile.Cdf(time * (1 - 1e-14)) : 0;

    private static double After(CdfProfile profile, double time) => time >= 0 ? profile.Cdf(time * (1 + 1e-14)) : 0;

    private static void Require(string what, double actual, double expected, double allowed)
    {
        if (!(Math.Abs(actual - expected) <= allowed))
        {
            throw Disagrees(what, actual, expected);
        }
    }

    private static ArgumentException Disagrees(string what, double actual, double expected) =>
        new($"its {what} is {Numbers.Short(actual, 8)}, but its Cdf makes that {Numbers.Short(expected, 8)}");
}
