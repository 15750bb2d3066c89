using System.Runtime.CompilerServices;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces;

/// <summary>Numbers the distinct kinds of edge, by open addressing. Many threads may find while one adds.</summary>
internal sealed class KindTable
{
    private readonly List<EdgeKind> kinds = [];
    private readonly Dictionary<ItemSet, ValueList<int>[]> decoded = [];
    private Slot[] slots = new Slot[256];

    public int Count => kinds.Count;

    public EdgeKind[] ToArray() => [.. kinds];

    /// <summary>The label, or if there is none, the complement of the free slot that ended the search. The weight is above 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(int transition, int effect, double weight) => Find(slots, transition, effect, weight);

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

        // The weight goes last, since it tells other threads that the slot is filled.
        slots[~found] = new Slot { Transition = rule.Index, Effect = effect.Id, Label = kinds.Count };
        Volatile.Write(ref slots[~found].Weight, weight);
        kinds.Add(new EdgeKind(rule.Index, rule.IsClock, weight, lists[0], lists[1]));

        // A small table is kept nearly empty, since a collision costs a mispredicted branch on every edge of that kind.
        if (kinds.Count > slots.Length / (slots.Length < 1 << 14 ? 16 : 2))
        {
            Grow();
        }

        return kinds.Count - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Find(Slot[] table, int transition, int effect, double weight)
    {
        ulong bits = BitConverter.DoubleToUInt64Bits(weight);
        ulong hash = ((bits ^ (bits >> 32)) + (uint)transition + ((ulong)effect << 20)) * 0x9E3779B97F4A7C15;
        for (int index = (int)(hash >> 34); ; index++)
        {
            ref Slot slot = ref table[index & (table.Length - 1)];
            double known = Volatile.Read(ref slot.Weight);
            if (known == weight && slot.Transition == transition && slot.Effect == effect)
            {
                return slot.Label;
            }

            if (known == 0)
            {
                return ~(index & (table.Length - 1));
            }
        }
    }

    private void Grow()
    {
        var larger = new Slot[2 * slots.Length];
        foreach (Slot slot in slots)
        {
            if (slot.Weight != 0)
            {
                larger[~Find(larger, slot.Transition, slot.Effect, slot.Weight)] = slot;
            }
        }

        Volatile.Write(ref slots, larger);
    }

    private struct Slot
    {
        public double Weight;
        public int Transition, Effect, Label;
    }
}
