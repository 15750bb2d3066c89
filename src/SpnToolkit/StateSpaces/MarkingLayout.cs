using System.Numerics;
using System.Runtime.CompilerServices;

namespace SpnToolkit.StateSpaces;

/// <summary>
/// Where each place's count lies in a marking packed into 64-bit words. No field crosses a word. Above each field is a spare bit,
/// always 0, which catches the carry when a whole word is compared or updated with one addition (Lamport 1975).
/// </summary>
internal sealed class MarkingLayout
{
    private readonly Field[] fields;
    private readonly ulong[] spare;

    /// <param name="widths">Bits for each place, from 1 to 31.</param>
    public MarkingLayout(int[] widths)
    {
        fields = new Field[widths.Length];
        int word = 0, shift = 0;
        for (int place = 0; place < widths.Length; place++)
        {
            if (shift + widths[place] + 1 > 64)
            {
                (word, shift) = (word + 1, 0);
            }

            fields[place] = new Field(word, shift, (int)((1L << widths[place]) - 1));
            shift += widths[place] + 1;
        }

        Words = word + 1;
        spare = new ulong[Words];
        foreach (Field field in fields)
        {
            spare[field.Word] |= field.Carry;
        }
    }

    public int Words { get; }

    public int Places => fields.Length;

    public Field this[int place] => fields[place];

    public static int WidthFor(int tokens) => BitOperations.Log2((uint)tokens) + 1;

    public void Unpack(ReadOnlySpan<ulong> packed, Span<int> marking)
    {
        int place = 0;
        foreach (Field field in fields)
        {
            marking[place++] = (int)(packed[field.Word] >> field.Shift) & field.Most;
        }
    }

    /// <summary>Whether no count of a marking is below that of another. One that is borrows its spare bit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Covers(ReadOnlySpan<ulong> one, ReadOnlySpan<ulong> other)
    {
        ulong borrowed = 0;
        for (int word = 0; word < spare.Length; word++)
        {
            borrowed |= ~((one[word] | spare[word]) - other[word]) & spare[word];
        }

        return borrowed == 0;
    }

    /// <summary>Packs a marking, unless a count is too large for its field.</summary>
    public bool TryPack(ReadOnlySpan<int> marking, Span<ulong> packed)
    {
        packed.Clear();
        int excess = 0;
        for (int place = 0; place < fields.Length; place++)
        {
            Field field = fields[place];
            excess |= marking[place] & ~field.Most;
            packed[field.Word] |= (ulong)marking[place] << field.Shift;
        }

        return excess == 0;
    }

    /// <summary><paramref name="Most"/> is the largest count that fits, and also the mask.</summary>
    internal readonly record struct Field(int Word, int Shift, int Most)
    {
        public ulong Carry => ((ulong)Most + 1) << Shift;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int In(ReadOnlySpan<ulong> packed) => (int)(packed[Word] >> Shift) & Most;
    }
}
