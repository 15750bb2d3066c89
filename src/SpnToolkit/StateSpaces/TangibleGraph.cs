using SpnToolkit.Nets;
using SpnToolkit.Numerics;

namespace SpnToolkit.StateSpaces;

/// <summary>
/// The tangible markings of a net and the edges between them, with the vanishing markings removed exactly.
/// States are numbered breadth first from the initial ones, the same on any number of threads. Safe to read from several threads.
/// </summary>
internal sealed record TangibleGraph
{
    public required Net Net { get; init; }

    public required MarkingStore Markings { get; init; }

    /// <summary>
    /// The edges out of each state, labelled with an index into <see cref="Kinds"/>. An exponential firing that changes neither the
    /// marking nor a clock has no edge. The edges of each running clock have probabilities that add up to 1.
    /// </summary>
    public required SparseRows Edges { get; init; }

    public required EdgeKind[] Kinds { get; init; }

    /// <summary>Where the net is at time 0, after any immediates.</summary>
    public required StateProbability[] Initial { get; init; }

    /// <summary>The distinct clocks. A transition has several only if its arguments read the marking.</summary>
    public required Clock[] Clocks { get; init; }

    /// <summary>The distinct sets of clocks; the first is the empty one.</summary>
    public required ClockSet[] ClockSets { get; init; }

    /// <summary>The index into <see cref="ClockSets"/> for each state; null if no state has a clock.</summary>
    public required int[]? ClockSetOfState { get; init; }

    /// <summary>Set if a clock's arguments would read differently later in its life, or its speed varies: which clock, and where.</summary>
    public string? VaryingClock { get; init; }

    /// <summary>Whether it is only speeds that vary, so that <see cref="ClockSet.Speeds"/> tells all.</summary>
    public bool HasOnlyVaryingSpeeds { get; init; }

    public int Count => Markings.Count;

    public ClockSet ClocksOf(int state) => ClockSets[ClockSetOfState?[state] ?? 0];

    public string Describe(int state) => Net.Describe(Markings[state]);

    public string NameOf(Clock clock) => Net.Transitions[clock.Transition].Name;

    /// <summary>The graph as a Markov chain, sharing its edges. Only for a graph without clocks.</summary>
    public SparseChain AsChain() => ClockSetOfState is null
        ? new SparseChain(Edges, [.. Kinds.Select(kind => kind.Weight)])
        : throw new InvalidOperationException("A graph with clocks is no Markov chain.");
}
