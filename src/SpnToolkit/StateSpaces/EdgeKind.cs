namespace SpnToolkit.StateSpaces;

/// <summary>What an edge between tangible markings is: the firing of a timed transition and one outcome of the immediates after it.</summary>
/// <param name="Transition">The index of the timed transition.</param>
/// <param name="IsClock">Whether that transition is general.</param>
/// <param name="Weight">
/// For an exponential transition, the rate of this edge. For a general one, the probability of this edge when its clock runs out.
/// </param>
/// <param name="Discards">
/// The transitions, ascending, whose clocks lose their memory on the way: the one that fired, those reset, and those with
/// <c>memory restart</c> that a vanishing marking disabled. It may list clocks that had none.
/// </param>
/// <param name="Repeats">The transitions with <c>memory repeat</c> that a vanishing marking disabled.</param>
internal readonly record struct EdgeKind(int Transition, bool IsClock, double Weight, ValueList<int> Discards, ValueList<int> Repeats)
{
    /// <summary>Whether a transition's clock keeps its age along this edge. Every other clock of the target starts afresh.</summary>
    public bool Carries(int transition, ClockSet from, ClockSet to) => from.Has(transition) && to.Has(transition) && !Discards.Span.Contains(transition);
}
