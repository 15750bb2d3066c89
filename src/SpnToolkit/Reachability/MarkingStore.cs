using System.Runtime.CompilerServices;

namespace SpnToolkit.Reachability;

/// <summary>Bit-packed markings by state number, in pages, so that growing copies nothing.</summary>
internal sealed class MarkingStore(MarkingLayout layout)
{
    private const int PageShift = 12;
    private const int PageMask = (1 << PageShift) - 1;

    private ulong[][] pages = new ulong[16][];

    public MarkingLayout Layout { get; private set; } = layout;

    public int Count { get; private set; }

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
    public Span<ulong> Packed(int state) => pages[state >> PageShift].AsSpan((state & PageMask) * Layout.Words, Layout.Words);

    /// <summary>Makes room for more states, which the caller then writes through <see cref="Packed"/>.</summary>
    public void Extend(int count)
    {
        for (int page = (Count + PageMask) >> PageShift; page < ((long)count + PageMask) >> PageShift; page++)
        {
            if (page == pages.Length)
            {
                Array.Resize(ref pages, 2 * page);
            }

            pages[page] = new ulong[Layout.Words << PageShift];
        }

        Count = count;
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
}
