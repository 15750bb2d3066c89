namespace SpnToolkit.Distributions;

/// <summary>
/// An acyclic phase-type distribution as a row of phases. It starts in phase i with probability <c>Initial[i]</c>, stays for an
/// exponential time at <c>Rates[i]</c>, and then ends with probability <c>Exit[i]</c> or else moves on to phase i + 1.
/// The last phase always ends. CF1 is the case in which no other phase does.
/// </summary>
public sealed class PhaseType
{
    /// <summary>Takes the three lists, which have the same length; without <paramref name="exit"/> it is CF1.</summary>
    public PhaseType(IReadOnlyList<double> initial, IReadOnlyList<double> rates, IReadOnlyList<double>? exit = null)
    {
        Initial = [.. initial];
        Rates = [.. rates];
        Exit = exit is null ? [.. rates.Select((_, i) => i == rates.Count - 1 ? 1.0 : 0.0)] : [.. exit];
    }

    /// <summary>The probability of starting in each phase.</summary>
    public IReadOnlyList<double> Initial { get; }

    /// <summary>The rate of leaving each phase.</summary>
    public IReadOnlyList<double> Rates { get; }

    /// <summary>The probability of ending on leaving each phase.</summary>
    public IReadOnlyList<double> Exit { get; }
}
