using System.Runtime.CompilerServices;
using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>A transition as operations on markings of one layout.</summary>
internal sealed class FiringRule
{
    private readonly MarkingLayout layout;
    private readonly WordTest[] tests;
    private readonly WordChange[] changes;
    private readonly PlaceChange[] computed;
    private readonly PlaceChange[] all;
    private readonly double fixedStrength;

    public FiringRule(TransitionLogic logic, MarkingLayout layout, ItemSet effect)
    {
        (Logic, this.layout, Effect, Index, fixedStrength) = (logic, layout, effect, logic.Index, logic.FixedStrength);
        IsClock = logic.Transition.Timing is GeneralTiming;
        var arcs = new PackedArcs(layout);
        foreach (ArcLogic arc in logic.Inputs.Where(arc => arc.Count > 0))
        {
            arcs.Require(arc.Place, arc.Count, isReached: true);
        }

        foreach (ArcLogic arc in logic.Inhibitors.Where(arc => arc.Count > 0))
        {
            arcs.Require(arc.Place, arc.Count, isReached: false);
        }

        var byPlace = logic.Inputs.ToDictionary(arc => arc.Place, arc => new PlaceChange(arc.Place, arc, null));
        foreach (ArcLogic arc in logic.Outputs)
        {
            byPlace[arc.Place] = new PlaceChange(arc.Place, byPlace.GetValueOrDefault(arc.Place)?.Input, arc);
        }

        all = [.. byPlace.Values.Where(change => change.IsComputed || change.Step != 0)];
        Array.Sort(all, (one, other) => one.Place - other.Place);
        computed = [.. all.Where(change => change.IsComputed || !arcs.TryChange(change.Place, change.Step))];
        (tests, changes) = (arcs.Tests, arcs.Changes);
        MayStay = effect.Id == 0 && changes.Length == 0;
    }

    public TransitionLogic Logic { get; }

    public int Index { get; }

    public bool IsClock { get; }

    /// <summary>The clocks that its firing discards, as <see cref="ClockEffects"/> codes them.</summary>
    public ItemSet Effect { get; }

    /// <summary>The only immediates that can be enabled after it fires, if no other was enabled before.</summary>
    public FiringRule[] Wakes { get; set; } = [];

    /// <summary>Whether the marking after its firing is a state only once it is in canonical form.</summary>
    public bool IsUpToSymmetry { get; init; }

    public WordTest[] Tests => tests;

    /// <summary>Whether a firing may change neither the marking nor a clock.</summary>
    public bool MayStay { get; }

    public IReadOnlyList<PlaceChange> Changes => all;

    /// <summary>The whole rate, or the weight; 0 if it is disabled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Strength(PackedMarking marking, int testsPassed = 0) =>
        !ArcsAllow(marking.Words, testsPassed) ? 0 : fixedStrength >= 0 ? fixedStrength : Logic.Strength(marking.Tokens);

    /// <summary>False if the marking after its firing is sure to be a state as it is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayWake(ReadOnlySpan<ulong> after)
    {
        foreach (FiringRule immediate in Wakes)
        {
            if (immediate.ArcsAllow(after, 0))
            {
                return true;
            }
        }

        return IsUpToSymmetry;
    }

    /// <summary>Writes the marking after the firing.</summary>
    /// <exception cref="FieldOverflowException">It does not fit the layout.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fire(PackedMarking from, Span<ulong> to)
    {
        PackedMarking.Copy(from.Words, to);
        ulong carries = 0;
        foreach (ref readonly WordChange change in changes.AsSpan())
        {
            carries |= (to[change.Word] += change.Add) & change.Carries;
        }

        if (carries != 0 || computed.Length != 0)
        {
            Compute(carries != 0 ? all : computed, from.Tokens, to);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ArcsAllow(ReadOnlySpan<ulong> marking, int testsPassed)
    {
        WordTest[] remaining = tests;
        for (int test = testsPassed; test < remaining.Length; test++)
        {
            if (!remaining[test].Passes(marking))
            {
                return false;
            }
        }

        return true;
    }

    private void Compute(PlaceChange[] places, int[] marking, Span<ulong> to)
    {
        foreach (PlaceChange change in places)
        {
            long step = (long)(change.Output is null ? 0 : Logic.Count(change.Output, marking)) - (change.Input is null ? 0 : Logic.Count(change.Input, marking));
            long tokens = marking[change.Place] + step;
            MarkingLayout.Field field = layout[change.Place];
            if (tokens > field.Most)
            {
                throw tokens > int.MaxValue ? Logic.TooManyTokens(change.Place) : new FieldOverflowException(change.Place, (int)tokens);
            }

            to[field.Word] += (ulong)(step << field.Shift);
        }
    }
}

/// <summary>The arcs between a transition and one place whose count it may change.</summary>
internal sealed record PlaceChange(int Place, ArcLogic? Input, ArcLogic? Output)
{
    public bool IsComputed => Input?.Count < 0 || Output?.Count < 0;

    /// <summary>The change, unless it is computed.</summary>
    public int Step => (Output?.Count ?? 0) - (Input?.Count ?? 0);
}
