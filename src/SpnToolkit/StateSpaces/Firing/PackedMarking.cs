using System.Runtime.CompilerServices;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>A marking being looked at. It is unpacked only if an expression or a message needs the counts.</summary>
internal sealed class PackedMarking(MarkingLayout layout)
{
    private readonly int[] tokens = new int[layout.Places];
    private bool isUnpacked;

    public ulong[] Words { get; } = new ulong[layout.Words];

    public int[] Tokens
    {
        get
        {
            if (!isUnpacked)
            {
                layout.Unpack(Words, tokens);
                isUnpacked = true;
            }

            return tokens;
        }
    }

    /// <summary>The words, for writing another marking into.</summary>
    public Span<ulong> Overwrite()
    {
        isUnpacked = false;
        return Words;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(ReadOnlySpan<ulong> words) => Copy(words, Overwrite());

    // Markings are a word or two long, where a loop beats a call to the runtime.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(ReadOnlySpan<ulong> from, Span<ulong> to)
    {
        for (int word = 0; word < from.Length; word++)
        {
            to[word] = from[word];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AreEqual(ReadOnlySpan<ulong> one, ReadOnlySpan<ulong> other)
    {
        ulong difference = 0;
        for (int word = 0; word < one.Length; word++)
        {
            difference |= one[word] ^ other[word];
        }

        return difference == 0;
    }
}

/// <summary>A place has outgrown its field; the layout must widen before the work is done again.</summary>
internal sealed class FieldOverflowException(int place, int tokens) : Exception
{
    public int Place => place;

    public int Tokens => tokens;
}
