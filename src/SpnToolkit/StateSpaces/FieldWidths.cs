using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces;

/// <summary>Chooses the bits for each place. Any choice is correct; a good one saves repacking the markings when a place outgrows its field.</summary>
internal sealed class FieldWidths
{
    private const int Widest = 31;

    // After this many widenings, places are widened together, so that a net of many places is not repacked once for each.
    private const int SingleWidenings = 12;

    private readonly int[] needed;
    private int widenings;

    public FieldWidths(Net net)
    {
        needed = new int[net.Places.Count];
        int[] likely = LikelyTokens(net);
        for (int place = 0; place < needed.Length; place++)
        {
            needed[place] = MarkingLayout.WidthFor(likely[place]);
        }
    }

    /// <summary>A layout in which every count fits.</summary>
    public static MarkingLayout Unlimited(Net net) => new([.. net.Places.Select(_ => Widest)]);

    public void Widen(int place, int tokens, MarkingStore store)
    {
        // Places that have used the bits shared out to them keep those.
        ulong[] used = new ulong[store.Layout.Words];
        for (int state = 0; state < store.Count; state++)
        {
            ReadOnlySpan<ulong> packed = store.Packed(state);
            for (int word = 0; word < used.Length; word++)
            {
                used[word] |= packed[word];
            }
        }

        int[] greatest = new int[needed.Length];
        store.Layout.Unpack(used, greatest);
        for (int other = 0; other < needed.Length; other++)
        {
            needed[other] = Math.Max(needed[other], MarkingLayout.WidthFor(greatest[other]));
        }

        int width = Math.Min(Widest, Math.Max(MarkingLayout.WidthFor(tokens), needed[place] + (needed[place] / 2)));
        needed[place] = width;
        if (++widenings % SingleWidenings == 0)
        {
            for (int other = 0; other < needed.Length; other++)
            {
                needed[other] = Math.Max(needed[other], Math.Min(width, needed[other] + 1));
            }
        }
    }

    /// <summary>The needed widths, with what is left of the last word shared out.</summary>
    public MarkingLayout Layout()
    {
        var layout = new MarkingLayout(needed);
        int[] widths = (int[])needed.Clone();
        for (int extra = 1; extra < Widest; extra++)
        {
            for (int place = 0; place < widths.Length; place++)
            {
                widths[place] = Math.Min(Widest, widths[place] + 1);
            }

            var wider = new MarkingLayout(widths);
            if (wider.Words > layout.Words)
            {
                break;
            }

            layout = wider;
        }

        return layout;
    }

    // A place tends to collect as many tokens as the scarcest input of a transition that feeds it, or as an inhibitor lets in.
    private static int[] LikelyTokens(Net net)
    {
        const int Passes = 8;
        int[] likely = net.InitialMarking();
        for (int pass = 0; pass < Passes; pass++)
        {
            foreach (Transition transition in net.Transitions)
            {
                int supply = transition.Inputs.Count == 0 ? 1 : int.MaxValue;
                foreach (Arc input in transition.Inputs)
                {
                    supply = Math.Min(supply, likely[input.Place]);
                }

                foreach (Arc output in transition.Outputs)
                {
                    Arc? cap = transition.Inhibitors.FirstOrDefault(arc => arc.Place == output.Place);
                    int most = cap?.Multiplicity.Fold() is Constant limit ? Arc.ToCount(limit.Value) : supply;
                    likely[output.Place] = Math.Max(likely[output.Place], most);
                }
            }
        }

        return likely;
    }
}
