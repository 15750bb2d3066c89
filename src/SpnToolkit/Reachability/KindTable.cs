using System.Runtime.CompilerServices;
using SpnToolkit.Reachability.Firing;

namespace SpnToolkit.Reachability;

/// <summary>Numbers the distinct kinds of edge, by open addressing. Many threads may find, or one may add.</summary>
internal sealed class KindTable
{
    private readonly List<EdgeKind> kinds = [];
    private readonly Dictionary<ItemSet, ValueList<int>[]> decoded = [];
    private Slot[] slots = new Slot[256];

    public int Count => kinds.Count;

    public EdgeKind[] ToArray() => [.. kinds];

    /// <summary>The label, or if there is none, the complement of the free slot that ended the search. The weight is above 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(int transition, int effect, double weight)
    {
        Slot[] table = slots;
        ulong bits = BitConverter.DoubleToUInt64Bits(weight);
        ulong hash = ((bits ^ (bits >> 32)) + (uint)transition + ((ulong)effect << 20)) * 0x9E3779B97F4A7C15;
        for (int index = (int)(hash >> 34); ; index++)
        {
            ref Slot slot = ref table[index & (table.Length - 1)];
            if (slot.Weight == weight && slot.Transition == transition && slot.Effect == effect)
            {
                return slot.Label;
            }

            if (slot.Weight == 0)
            {
                return ~(index & (table.Length - 1));
            }
        }
    }

    public int FindOrAdd(FiringRule rule, ItemSet effect, double weight)
    {
        int found = Find(rule.Index, effect.Id, weight);
        if (found >= 0)
        {
            return found;
        }

        if (!decoded.TryGetValue(effect, out ValueList<int>[]? lists))
        {
            decoded[effect] = lists = [ClockEffects.Discards(effect), ClockEffects.Repeats(effect)];
        }

        slots[~found] = new Slot(weight, rule.Index, effect.Id, kinds.Count);
        kinds.Add(new EdgeKind(rule.Index, rule.IsClock, weight, lists[0], lists[1]));

        // A small table is kept nearly empty, since a collision costs a mispredicted branch on every edge of that kind.
        if (kinds.Count > slots.Length / (slots.Length < 1 << 14 ? 16 : 2))
        {
            Grow();
        }

        return kinds.Count - 1;
    }

    private void Grow()
    {
        Slot[] old = slots;
        slots = new Slot[2 * old.Length];
        foreach (Slot slot in old)
        {
            if (slot.Weight != 0)
            {
                slots[~Find(slot.Transition, slot.Effect, slot.Weight)] = slot;
            }
        }
    }

    private readonly record struct Slot(double Weight, int Transition, int Effect, int Label);
}
