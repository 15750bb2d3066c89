namespace SpnToolkit.Distributions;

/// <summary>
/// An acyclic phase-type distribution as a row of phases. It starts in phase i with probability <c>Initial[i]</c>, stays for an
/// exponential time at <c>Rates[i]</c>, and then ends with probability <c>Exit[i]</c> or else moves on to phase i + 1.
/// The last phase always ends. CF1 is the case in which no other phase does.
/// </summary>
public sealed class PhaseType
{
    // Probabilities written to six digits, such as three times 0.333333, are taken to add up.
    private const double Rounding = 2e-6;

    /// <summary>Takes the three lists, which have the same length; without <paramref name="exit"/> it is CF1.</summary>
    /// <exception cref="ArgumentException">The lengths differ, a rate is not above 0, or the probabilities do not add up to 1.</exception>
    public PhaseType(IReadOnlyList<double> initial, IReadOnlyList<double> rates, IReadOnlyList<double>? exit = null)
    {
        if (rates.Count == 0 || initial.Count != rates.Count || (exit is not null && exit.Count != rates.Count))
        {
            throw new ArgumentException(rates.Count == 0
                ? "there must be at least one rate"
                : $"there must be one probability for each rate, but there are {(initial.Count != rates.Count ? initial : exit!).Count} for {rates.Count}");
        }

        Require(rates, rate => rate > 0 && double.IsFinite(rate), "every rate must be finite and above 0");
        Require([.. initial, .. exit ?? []], probability => probability is >= 0 and <= 1 + Rounding, "every probability must lie between 0 and 1");
        double total = initial.Sum();
        if (Math.Abs(total - 1) > Rounding)
        {
            throw new ArgumentException($"the probabilities must add up to 1, but they add up to {Numbers.Short(total, 9)}");
        }

        if (exit is not null && exit[^1] != 1)
        {
            throw new ArgumentException("the last phase must end with probability 1");
        }

        Initial = [.. initial.Select(probability => probability / total)];
        Rates = [.. rates];
        Exit = exit is null ? [.. rates.Select((_, i) => i == rates.Count - 1 ? 1.0 : 0.0)] : [.. exit.Select(probability => Math.Min(1, probability))];
    }

    /// <summary>The probability of starting in each phase.</summary>
    public IReadOnlyList<double> Initial { get; }

    /// <summary>The rate of leaving each phase.</summary>
    public IReadOnlyList<double> Rates { get; }

    /// <summary>The probability of ending on leaving each phase.</summary>
    public IReadOnlyList<double> Exit { get; }

    /// <summary>The sum of this many exponential stages.</summary>
    internal static PhaseType Erlang(int phases, double rate) => Series([.. Enumerable.Repeat(rate, phases)]);

    /// <summary>Every stage in turn.</summary>
    internal static PhaseType Series(IReadOnlyList<double> rates) => new([.. rates.Select((_, i) => i == 0 ? 1.0 : 0.0)], rates);

    internal (double Mean, double Variance) Moments()
    {
        // From the last phase back: the mean and the variance of what is left on entering each.
        double[] means = new double[Rates.Count];
        double mean = 0, within = 0, left = 0, spread = 0;
        for (int i = Rates.Count - 1; i >= 0; i--)
        {
            double stay = 1 / Rates[i], onward = 1 - Exit[i];
            spread = (stay * stay) + (onward * spread) + (onward * Exit[i] * left * left);
            means[i] = left = stay + (onward * left);
            (mean, within) = (mean + (Initial[i] * left), within + (Initial[i] * spread));
        }

        return (mean, within + means.Select((value, i) => Initial[i] * (value - mean) * (value - mean)).Sum());
    }

    private static void Require(IReadOnlyList<double> values, Func<double, bool> isValid, string requirement)
    {
        foreach (double value in values)
        {
            if (!isValid(value))
            {
                throw new ArgumentException($"{requirement}, but one is {Numbers.Short(value)}");
            }
        }
    }
}
