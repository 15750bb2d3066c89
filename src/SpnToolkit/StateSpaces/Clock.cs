using SpnToolkit.Distributions;

namespace SpnToolkit.StateSpaces;

/// <summary>The clock of a general transition, with its arguments read. A graph has one instance for each distinct clock.</summary>
/// <param name="Id">Its index in <see cref="TangibleGraph.Clocks"/>.</param>
/// <param name="Transition">The index of its transition.</param>
/// <param name="Delay">The distribution of its delay.</param>
/// <param name="Weight">Settles ties among clocks of the same priority.</param>
/// <param name="Priority">Settles ties: the highest goes first.</param>
/// <param name="Phases">The <c>phases</c> argument, if given.</param>
internal sealed record Clock(int Id, int Transition, Distribution Delay, double Weight, double Priority, int? Phases);

/// <summary>The clocks of a marking, each list in the order of the transitions. Markings with the same clocks share an instance.</summary>
/// <param name="Id">Its index in <see cref="TangibleGraph.ClockSets"/>.</param>
/// <param name="Running">The enabled ones. A clock that can never run out, <c>det(inf)</c>, is left out.</param>
/// <param name="Held">
/// The disabled ones that may keep a memory here, on some path. Where such a clock has not started, it is the same as one held at age 0.
/// </param>
internal sealed record ClockSet(int Id, ValueList<Clock> Running, ValueList<Clock> Held)
{
    /// <summary>How fast each running clock goes through its delay; null if all do at 1. Only in a graph with a <see cref="TangibleGraph.VaryingClock"/>.</summary>
    public ValueList<double>? Speeds { get; init; }

    /// <summary>The speed of one of its clocks; 0 for a held one.</summary>
    public double SpeedOf(Clock clock) => Running.Span.IndexOf(clock) is >= 0 and var position ? Speeds?[position] ?? 1 : 0;

    /// <summary>Whether the transition's clock is running or may be held.</summary>
    public bool Has(int transition) => Find(transition) is not null;

    public Clock? Find(int transition)
    {
        foreach (Clock clock in Running)
        {
            if (clock.Transition == transition)
            {
                return clock;
            }
        }

        foreach (Clock clock in Held)
        {
            if (clock.Transition == transition)
            {
                return clock;
            }
        }

        return null;
    }
}
