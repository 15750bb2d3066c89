namespace SpnToolkit.Nets;

/// <summary>
/// A group of automorphisms of a net, laid out so that a marking can be sorted into the canonical member of its orbit (Ip and Dill 1996).
/// A slot holds the tokens of a place, or what a clock is doing: 0, <see cref="Starts"/> or <see cref="RunsOn"/>.
/// </summary>
/// <param name="Slots">The index of each place that the group moves, or the complement of a general transition's.</param>
/// <param name="Families">The outermost families, over those slots.</param>
internal sealed record MarkingSymmetry(ValueList<int> Slots, ValueList<LikeBlocks> Families)
{
    /// <summary>Parts with such a clock go first, so that where only one runs at a time, it is always the first part's.</summary>
    public const int Starts = -1;

    /// <summary>The clock keeps its age, which belongs to its transition. So its part stays where it is, and only the others are sorted.</summary>
    public const int RunsOn = -2;

    public bool MovesClocks { get; } = Slots.Any(slot => slot < 0);

    /// <summary>Returns whether anything moved.</summary>
    public bool Sort(Span<int> slots)
    {
        bool moved = false;
        foreach (LikeBlocks family in Families)
        {
            moved |= family.Sort(slots, MovesClocks);
        }

        return moved;
    }
}

/// <summary>Blocks of slots, side by side, that can be exchanged at will or only rotated.</summary>
/// <param name="Offset">Where the first begins, within the block that holds them.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Size">The slots in each.</param>
/// <param name="IsRing">Whether they only rotate.</param>
/// <param name="Inner">The families within each.</param>
internal sealed record LikeBlocks(int Offset, int Count, int Size, bool IsRing, ValueList<LikeBlocks> Inner)
{
    /// <summary>If there is only one block, the permutations of its slots, the identity first. They move no clocks.</summary>
    public ValueList<ValueList<int>> Listed { get; init; } = [];

    /// <summary>Orders the images of some slots under two permutations.</summary>
    public static int Compare(ReadOnlySpan<int> slots, ReadOnlySpan<int> one, ReadOnlySpan<int> other)
    {
        for (int i = 0; i < one.Length; i++)
        {
            if (slots[one[i]] != slots[other[i]])
            {
                return slots[other[i]] - slots[one[i]];
            }
        }

        return 0;
    }

    public Span<int> Block(Span<int> holder, int block) => holder.Slice(Offset + (block * Size), Size);

    public bool Sort(Span<int> holder, bool hasClocks)
    {
        bool moved = false;
        for (int block = 0; Inner.Count > 0 && block < Count; block++)
        {
            foreach (LikeBlocks family in Inner)
            {
                moved |= family.Sort(Block(holder, block), hasClocks);
            }
        }

        Span<int> slots = holder.Slice(Offset, Count * Size);
        return (Listed.Count > 0 ? Permute(slots) : IsRing ? Rotate(slots, hasClocks) : Exchange(slots, hasClocks)) || moved;
    }

    private int Compare(Span<int> slots, int one, int other, bool hasClocks)
    {
        if (hasClocks && Has(slots, other, MarkingSymmetry.Starts).CompareTo(Has(slots, one, MarkingSymmetry.Starts)) is not 0 and int order)
        {
            return order;
        }

        for (int i = one * Size, j = other * Size, end = i + Size; i < end; i++, j++)
        {
            if (slots[i] != slots[j])
            {
                return slots[i] > slots[j] ? -1 : 1;
            }
        }

        return 0;
    }

    private bool Has(Span<int> slots, int block, int clock) => slots.Slice(block * Size, Size).Contains(clock);

    private bool Permute(Span<int> slots)
    {
        ValueList<int> least = Listed[0];
        foreach (ValueList<int> images in Listed)
        {
            least = Compare(slots, images.Span, least.Span) < 0 ? images : least;
        }

        Span<int> before = Size <= 1024 ? stackalloc int[Size] : new int[Size];
        slots.CopyTo(before);
        for (int i = 0; i < Size; i++)
        {
            slots[i] = before[least[i]];
        }

        return !ReferenceEquals(least, Listed[0]);
    }

    // By insertion, since a firing leaves few blocks out of order.
    private bool Exchange(Span<int> slots, bool hasClocks)
    {
        bool moved = false;
        for (int next = 1; next < Count; next++)
        {
            for (int at = next, before = next - 1; before >= 0 && !(hasClocks && Has(slots, at, MarkingSymmetry.RunsOn)); before--)
            {
                if (hasClocks && Has(slots, before, MarkingSymmetry.RunsOn))
                {
                    continue;
                }

                if (Compare(slots, before, at, hasClocks) <= 0)
                {
                    break;
                }

                for (int i = before * Size, j = at * Size, end = i + Size; i < end; i++, j++)
                {
                    (slots[i], slots[j]) = (slots[j], slots[i]);
                }

                (at, moved) = (before, true);
            }
        }

        return moved;
    }

    // The least rotation in linear time (Shiloach 1981): a mismatch after equal blocks rules out every start among them.
    private bool Rotate(Span<int> slots, bool hasClocks)
    {
        if (hasClocks && slots.Contains(MarkingSymmetry.RunsOn))
        {
            return false;
        }

        int one = 0, other = 1;
        for (int equal = 0; one < Count && other < Count && equal < Count;)
        {
            int order = Compare(slots, Wrapped(one + equal), Wrapped(other + equal), hasClocks);
            (one, other) = order > 0 ? (one + equal + 1, other) : order < 0 ? (one, other + equal + 1) : (one, other);
            (equal, other) = (order == 0 ? equal + 1 : 0, one == other ? other + 1 : other);
        }

        int first = Math.Min(one, other) * Size;
        if (first == 0)
        {
            return false;
        }

        slots[..first].Reverse();
        slots[first..].Reverse();
        slots.Reverse();
        return true;
    }

    private int Wrapped(int block) => block < Count ? block : block - Count;
}

/// <summary>What a net was made from, so that messages can speak of the model's own places.</summary>
internal interface INetOrigin
{
    /// <summary>A marking of the model that one of this net stands for, as <see cref="Net.Describe"/> words it.</summary>
    /// <param name="marking">The marking.</param>
    /// <param name="subject">A transition of this net, whose name must fit the marking that is chosen.</param>
    string Describe(ReadOnlySpan<int> marking, Transition? subject);
}
