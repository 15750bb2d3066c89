namespace SpnToolkit.StateSpaces;

/// <summary>The class of a net and what stands in the way of each method. The texts name clocks and a marking, and have no full stop.</summary>
/// <param name="Class">The class.</param>
/// <param name="Reason">Why it is that class.</param>
/// <param name="Regeneration">
/// For class mrgp, whether each state is a regeneration point: initial, without clocks, or entered by an edge that carries none. Else null.
/// </param>
/// <param name="VaryingClock">Set if a clock's arguments would read differently later in its life.</param>
/// <param name="RepeatedClock">Set if a clock with <c>memory repeat</c> is ever interrupted.</param>
internal sealed record Classification(NetClass Class, string Reason, bool[]? Regeneration, string? VaryingClock, string? RepeatedClock);
