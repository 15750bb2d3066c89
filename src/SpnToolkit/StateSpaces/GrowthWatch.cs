using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Truncation;

namespace SpnToolkit.StateSpaces;

/// <summary>Stops an exploration that is unbounded or too large, and says which place grows.</summary>
internal sealed class GrowthWatch(Net net, MarkingStore store, long? maxStates, Work work, bool forecasts)
{
    private const int ReportEvery = 1 << 15;

    // What a solver needs beside the graph: its vectors, and the edges once more in another order.
    private const int BytesForState = 88;
    private const int BytesForEdge = 10;
    private const int BytesForKind = 128;

    // A forecast is rough, so it must exceed what fits by this factor.
    private const double Margin = 8;

    private const int FirstProof = 1 << 18, LongQueue = 32;

    private long nextProof = forecasts ? FirstProof / 16 : FirstProof;
    private int nextReport;

    /// <exception cref="LimitException">The exploration must stop.</exception>
    public void Check(long edges, int kinds)
    {
        int states = store.Count;
        long bytes = (states * ((8L * store.Layout.Words) + BytesForState)) + (edges * BytesForEdge) + ((long)kinds * BytesForKind);
        if (states > maxStates || states > MarkingTable.Capacity || bytes > work.MemoryBytes)
        {
            throw Unbounded() ?? TooLarge();
        }

        if (states >= nextReport)
        {
            nextReport = states + ReportEvery;
            Report(states);
        }

        if (states >= nextProof)
        {
            nextProof *= 4;

            // Before the first proof, only a long queue is worth the time of a look.
            bool looks = states >= FirstProof || store[states - 1].Zip(store[0]).Any(place => place.First - place.Second >= LongQueue);
            if (looks && (Unbounded() ?? FarTooLarge((double)bytes / states)) is { } limit)
            {
                throw limit;
            }
        }
    }

    private void Report(int states) => work.Report(() => $"exploring: {Numbers.Count(states)} markings");

    private LimitException? Unbounded() => Pumping.Find(net, store, work) is { } pump
        ? new LimitException(
            LimitKind.Unbounded,
            $"the net is unbounded: place '{net.Places[pump.Place].Name}' grows without limit as {pump.Firings} fires again and again",
            Remedy.Edit("bound it with an inhibitor arc or a guard"))
        : null;

    // The whole machine's memory decides, so that a study's rows do not depend on how many are solved at once.
    private LimitException? FarTooLarge(double bytesOfState)
    {
        (double markings, int place) = forecasts ? SizeForecast.Of(net, store, work) : (0, -1);
        return markings <= Margin * Math.Min(Work.AvailableMemory / bytesOfState, MarkingTable.Capacity) ? null
            : double.IsFinite(markings) ? new LimitException(
                LimitKind.States,
                $"the net seems to have {Numbers.Short(markings, 1)} tangible markings or more, which is far beyond the memory",
                Remedy.Edit("make the net smaller"))
            : new LimitException(
                LimitKind.Unbounded,
                $"the net is unbounded or nearly so: place '{net.Places[place].Name}' can hold more than {Numbers.Count(FarSearch.MostTokens / 2)} tokens",
                Remedy.Edit("bound it with an inhibitor arc or a guard"));
    }

    private LimitException TooLarge()
    {
        bool isGiven = store.Count > maxStates;
        string limit = isGiven
            ? $"the net has more than {Numbers.Count(maxStates!.Value)} tangible markings, which is the state limit"
            : $"the net has more than {Numbers.Count(store.Count)} tangible markings, which is all that the memory can solve";
        List<Remedy> remedies = isGiven ? [Remedy.Raise(nameof(SolveOptions.MaxStates))] : [Remedy.Edit("make the net smaller")];
        if (GrowingPlace() is (int place, int tokens))
        {
            limit += $"; place '{net.Places[place].Name}' is still growing (it has reached {Numbers.Count(tokens)} tokens)";
            remedies.Insert(0, Remedy.Edit("if it is unbounded, bound it with an inhibitor arc or a guard"));
        }

        return new LimitException(isGiven ? LimitKind.States : LimitKind.Memory, limit, remedies);
    }

    // The place whose greatest count rose most between the first quarter of the markings and the last.
    private (int Place, int Tokens)? GrowingPlace()
    {
        int[] early = Greatest(0, (store.Count + 3) / 4), late = Greatest(store.Count / 4 * 3, store.Count);
        int place = Enumerable.Range(0, late.Length).MaxBy(place => late[place] - early[place]);
        return late[place] > Math.Max(1, early[place]) ? (place, late[place]) : null;
    }

    private int[] Greatest(int first, int end)
    {
        const int MostRead = 1 << 20;
        int[] greatest = new int[net.Places.Count], marking = new int[net.Places.Count];
        for (int state = end - 1; state >= first; state -= 1 + ((end - first) / MostRead))
        {
            store.Read(state, marking);
            for (int place = 0; place < marking.Length; place++)
            {
                greatest[place] = Math.Max(greatest[place], marking[place]);
            }
        }

        return greatest;
    }
}
