using System.Collections.Concurrent;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>
/// A small set of numbers. Sets grown from the same empty one are equal only if they are the same object, and growing one
/// allocates only the first time. Safe on several threads; the ids depend on their timing, so no result may.
/// </summary>
internal sealed class ItemSet
{
    private readonly Dictionary<ValueList<int>, ItemSet> family;
    private readonly ConcurrentDictionary<int, ItemSet> extensions = new(1, 3);

    private ItemSet(Dictionary<ValueList<int>, ItemSet> family, ValueList<int> items)
    {
        (this.family, Items, Id) = (family, items, family.Count);
        family.Add(items, this);
    }

    /// <summary>0 for the empty set.</summary>
    public int Id { get; }

    /// <summary>Ascending.</summary>
    public ValueList<int> Items { get; }

    public static ItemSet NewFamily() => new([], []);

    public ItemSet With(int item) => extensions.TryGetValue(item, out ItemSet? known) ? known : extensions[item] = Extend(item);

    public ItemSet With(ItemSet other)
    {
        ItemSet union = this;
        foreach (int item in other.Items)
        {
            union = union.With(item);
        }

        return union;
    }

    /// <summary>Every set of the family so far, by id.</summary>
    public ItemSet[] Family()
    {
        lock (family)
        {
            return [.. family.Values];
        }
    }

    private ItemSet Extend(int item)
    {
        if (Items.Span.Contains(item))
        {
            return this;
        }

        int[] items = [.. Items.Span, item];
        Array.Sort(items);
        var key = new ValueList<int>(items);
        lock (family)
        {
            return family.GetValueOrDefault(key) ?? new ItemSet(family, key);
        }
    }
}

/// <summary>How an <see cref="ItemSet"/> says what happened to clocks on the way between two tangible markings.</summary>
internal static class ClockEffects
{
    public static int Discard(int transition) => transition;

    public static int Repeat(int transition) => ~transition;

    public static ValueList<int> Discards(ItemSet effect) => [.. effect.Items.Where(code => code >= 0)];

    public static ValueList<int> Repeats(ItemSet effect) =>
        [.. effect.Items.Where(code => code < 0 && !effect.Items.Span.Contains(~code)).Select(code => ~code).Reverse()];
}
