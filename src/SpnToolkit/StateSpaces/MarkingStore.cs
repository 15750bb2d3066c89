using System.Runtime.CompilerServices;

namespace SpnToolkit.StateSpaces;

/// <summary>Bit-packed markings by state number, in pages, so that growing copies nothing.</summary>
internal sealed class MarkingStore(MarkingLayout layout)
{
    private const int PageShift = 12;
    private const int PageMask = (1 << PageShift) - 1;

    private ulong[][] pages = new ulong[16][];

    public MarkingLayout Layout { get; private set; } = layout;

    public int Count { get; private set; }

    /// <summary>The present pages, for <see cref="In"/>. They keep their markings while more are appended.</summary>
    public ulong[][] Pages => pages;

    /// <summary>A fresh copy of a marking. In a loop, use <see cref="Read"/>.</summary>
    public int[] this[int state]
    {
        get
        {
            int[] marking = new int[Layout.Places];
            Read(state, marking);
            return marking;
        }
    }

    public void Read(int state, Span<int> marking) => Layout.Unpack(Packed(state), marking);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<ulong> In(ulong[][] pages, int words, int state) => pages[state >> PageShift].AsSpan((state & PageMask) * words, words);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<ulong> Packed(int state) => In(pages, Layout.Words, state);

    /// <summary>Makes room for one more state, which the caller then writes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<ulong> Append()
    {
        if ((Count & PageMask) == 0)
        {
            AddPage();
        }

        return Packed(Count++);
    }

    /// <summary>Packs every marking again, in a layout with wider fields.</summary>
    public void Repack(MarkingLayout wider, Work work)
    {
        int[] marking = new int[wider.Places];
        for (int first = 0; first < Count; first += 1 << PageShift)
        {
            work.Check();
            ulong[] page = new ulong[wider.Words << PageShift];
            for (int i = 0; i <= PageMask && first + i < Count; i++)
            {
                Read(first + i, marking);
                wider.TryPack(marking, page.AsSpan(i * wider.Words, wider.Words));
            }

            pages[first >> PageShift] = page;
        }

        Layout = wider;
    }

    private void AddPage()
    {
        if (Count >> PageShift == pages.Length)
        {
            Array.Resize(ref pages, 2 * pages.Length);
        }

        pages[Count >> PageShift] = new ulong[Layout.Words << PageShift];
    }
}
