using System.Runtime.CompilerServices;
using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>
/// Replaces the markings that a firing leads to by the canonical ones of their orbits. A part whose clock runs on is not moved, so an edge
/// never has to hand an age from one transition to another. Where several clocks overlap, an orbit may then have more than one state.
/// For one thread.
/// </summary>
internal sealed class CanonicalOutcomes
{
    // Like outcomes are merged only while searching for them is cheap.
    private const int MostMerged = 32;

    private readonly PackedNet net;
    private readonly MarkingSymmetry symmetry;
    private readonly MovedPlace[] places;
    private readonly PackedRotation[]? rotations;
    private readonly int[] slotOfClock;
    private readonly int[] slots;
    private readonly ulong[] unmoved;
    private readonly PackedMarking marking;
    private readonly Outcomes canonical;

    public CanonicalOutcomes(PackedNet net, MarkingSymmetry symmetry)
    {
        (this.net, this.symmetry, slots, slotOfClock) = (net, symmetry, new int[symmetry.Slots.Count], new int[net.Rules.Length]);
        (marking, canonical, unmoved) = (new PackedMarking(net.Layout), new Outcomes(net.Layout.Words), new ulong[net.Layout.Words]);
        places = new MovedPlace[slots.Length];
        Array.Fill(slotOfClock, -1);
        Array.Fill(unmoved, ulong.MaxValue);
        int moved = 0;
        for (int slot = 0; slot < slots.Length; slot++)
        {
            if (symmetry.Slots[slot] is >= 0 and int place)
            {
                places[moved++] = new MovedPlace(slot, place, net.Layout[place]);
                unmoved[net.Layout[place].Word] &= ~((ulong)net.Layout[place].Most << net.Layout[place].Shift);
            }
            else
            {
                slotOfClock[~symmetry.Slots[slot]] = slot;
            }
        }

        Array.Resize(ref places, moved);
        PackedRotation[] packed = [.. symmetry.Families.Select(family => PackedRotation.Of(family, symmetry.Slots, net.Layout)).OfType<PackedRotation>()];
        rotations = packed.Length == symmetry.Families.Count ? packed : null;
    }

    /// <param name="outcomes">Tangible markings. The result holds until the next call.</param>
    /// <param name="running">The clocks that ran before the firing.</param>
    /// <exception cref="FieldOverflowException">A count does not fit the place that it moves to.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Outcomes Of(Outcomes outcomes, List<FiringRule> running)
    {
        canonical.Clear();
        canonical.Earned = outcomes.Earned;
        for (int outcome = 0; outcome < outcomes.Count; outcome++)
        {
            marking.Load(outcomes.Marking(outcome));
            ItemSet effect = Sort(outcomes.Effect(outcome), running);
            ulong[] words = marking.Words;
            if (canonical.Count < MostMerged)
            {
                canonical.Merge(words, effect, outcomes.Probability(outcome));
            }
            else
            {
                canonical.Add(words, effect, outcomes.Probability(outcome));
            }
        }

        return canonical;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ItemSet Sort(ItemSet effect, List<FiringRule> running)
    {
        ulong[] words = marking.Words;
        if (rotations is not null)
        {
            foreach (PackedRotation rotation in rotations)
            {
                rotation.Apply(words);
            }

            return effect;
        }

        foreach (ref readonly MovedPlace place in places.AsSpan())
        {
            slots[place.Slot] = place.Field.In(words);
        }

        effect = symmetry.MovesClocks ? ReadClocks(effect, running) : effect;
        if (symmetry.Sort(slots))
        {
            Pack(marking.Overwrite());
        }

        return effect;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Pack(Span<ulong> words)
    {
        for (int word = 0; word < words.Length; word++)
        {
            words[word] &= unmoved[word];
        }

        foreach (ref readonly MovedPlace place in places.AsSpan())
        {
            int tokens = slots[place.Slot];
            words[place.Field.Word] |= tokens <= place.Field.Most ? (ulong)tokens << place.Field.Shift : throw new FieldOverflowException(place.Place, tokens);
        }
    }

    // A clock that stops is discarded outright, since another part may move into its place and start it anew.
    private ItemSet ReadClocks(ItemSet effect, List<FiringRule> running)
    {
        for (int slot = 0; slot < slots.Length; slot++)
        {
            if (symmetry.Slots[slot] < 0)
            {
                slots[slot] = net.Rules[~symmetry.Slots[slot]].Strength(marking) > 0 ? MarkingSymmetry.Starts : 0;
            }
        }

        foreach (FiringRule clock in running)
        {
            if (slotOfClock[clock.Index] is >= 0 and int slot && !effect.Items.Span.Contains(ClockEffects.Discard(clock.Index)))
            {
                (slots[slot], effect) = slots[slot] == 0 ? (0, effect.With(ClockEffects.Discard(clock.Index))) : (MarkingSymmetry.RunsOn, effect);
            }
        }

        return effect;
    }

    private readonly record struct MovedPlace(int Slot, int Place, MarkingLayout.Field Field);
}
