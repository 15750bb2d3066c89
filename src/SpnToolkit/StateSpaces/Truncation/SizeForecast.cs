using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces.Truncation;

/// <summary>
/// Forecasts the size of a graph from the start of its breadth-first exploration, and from how much further a <see cref="FarSearch"/> gets.
/// It leans to the low side, since a net that fits is to be solved whole.
/// </summary>
internal static class SizeForecast
{
    private const int MostPlaces = 16, MostRead = 1 << 18;

    /// <returns>The markings, infinite if some place seems to have no bound; and that place, or else -1.</returns>
    public static (double Markings, int Place) Of(Net net, MarkingStore store, Work work)
    {
        int[] start = store[0], marking = new int[start.Length], most = [.. start], least = [.. start], early = most;

        // Each distance from the start, with the number of markings that came before the first one so far away.
        List<(double Distance, int Before)> records = [(0, 0)];
        for (int state = 1; state < store.Count; state += 1 + (state / MostRead))
        {
            store.Read(state, marking);
            early = early == most && state >= store.Count / 4 ? [.. most] : early;
            for (int place = 0; place < marking.Length; place++)
            {
                (most[place], least[place]) = (Math.Max(most[place], marking[place]), Math.Min(least[place], marking[place]));
            }

            if (FarSearch.Distance(marking, start) is var distance && distance > records[^1].Distance)
            {
                records.Add((distance, state));
            }
        }

        var search = new FarSearch(net, _ => false, work);
        int[] last = store[store.Count - 1];
        (int Place, int Tokens)[] reaches =
        [
            .. Enumerable.Range(0, start.Length).Where(place => most[place] > Math.Max(1, early[place])).OrderByDescending(place => most[place]).Take(MostPlaces)
                .Select(place => (place, search.Best(last, found => found[place])[place])).OrderByDescending(reach => (double)reach.Item2 / most[reach.place]),
        ];
        if (reaches.Length > 0 && reaches.MaxBy(reach => reach.Tokens) is { Tokens: > FarSearch.MostTokens / 2 } endless)
        {
            return (double.PositiveInfinity, endless.Place);
        }

        // The places may share their tokens, so their ranges are taken to span a simplex and not a box.
        double deeper = reaches.Select((reach, rank) => Math.Max(1, (double)reach.Tokens / most[reach.Place] / (rank + 1))).Aggregate(1.0, (product, factor) => product * factor);
        return (Math.Max(store.Count, Wider(records, Spread(search.Best(last, Spread)))) * deeper, -1);

        // The distance without what a place gains beyond the counts that it has shown.
        double Spread(int[] found)
        {
            double sum = 0;
            for (int place = 0; place < found.Length; place++)
            {
                sum += Math.Abs(Math.Clamp(found[place], Math.Min(least[place], Math.Max(0, start[place] - 1)), Math.Max(most[place], start[place] + 1)) - start[place]);
            }

            return sum;
        }
    }

    // The markings within a distance grow as a power of it, and about half of all lie within half of the greatest.
    private static double Wider(List<(double Distance, int Before)> records, double greatest)
    {
        int outer = records.Count - 2, inner = outer < 2 ? 0 : records.FindLastIndex(record => record.Distance <= 0.8 * records[outer].Distance);
        if (inner < 1 || greatest <= 2 * records[outer].Distance)
        {
            return 0;
        }

        double power = Math.Log((double)records[outer + 1].Before / records[inner + 1].Before) / Math.Log(records[outer].Distance / records[inner].Distance);
        return 2.0 * records[outer + 1].Before * Math.Pow(greatest / 2 / records[outer].Distance, power);
    }
}
