using SpnToolkit.Numerics;

namespace SpnToolkit.Tests.Stationary;

/// <summary>Synthetic chains with known answers.</summary>
internal static class Chains
{
    public static readonly StateProbability[] FromFirst = [new(0, 1)];

    public static SparseChain Of(int count, Func<int, IEnumerable<(int To, double Rate)>> moves)
    {
        var builder = new SparseChainBuilder();
        for (int state = 0; state < count; state++)
        {
            foreach (var (to, rate) in moves(state))
            {
                builder.Add(to, rate);
            }

            builder.EndRow();
        }

        return builder.Build();
    }

    public static SparseChain Of(int count, params (int From, int To, double Rate)[] moves) =>
        Of(count, state => moves.Where(move => move.From == state).Select(move => (move.To, move.Rate)));

    public static SparseChain BirthDeath(int count, Func<int, double> up, Func<int, double> down) =>
        Of(count, state => [(state + 1, state + 1 < count ? up(state) : 0), (state - 1, state > 0 ? down(state) : 0)]);

    /// <summary>A ring with random chords, and rates spread over some orders of magnitude.</summary>
    public static SparseChain Random(int count, int chords, double orders, int seed)
    {
        var random = new Random(seed);
        return Of(count, state => Enumerable.Range(0, chords + 1)
            .Select(edge => (edge == 0 ? (state + 1) % count : random.Next(count), Math.Pow(10, -orders * random.NextDouble()))));
    }

    /// <summary>Random clusters in a ring, linked by rare moves.</summary>
    public static SparseChain Clusters(int clusters, int size, double link, int seed)
    {
        var random = new Random(seed);
        return BreadthFirst(state =>
        [
            (state - (state % size) + ((state + 1) % size), 0.1 + random.NextDouble()),
            (state - (state % size) + random.Next(size), 0.1 + random.NextDouble()),
            ((state + size) % (clusters * size), state % 7 == 0 ? link * Math.Pow(100, random.NextDouble()) : 0),
        ]).Chain;
    }

    /// <summary>Independent chains side by side. A state's code has the first chain's state as its lowest digit.</summary>
    public static (SparseChain Chain, List<int> Codes) Product(params SparseChain[] parts) => BreadthFirst(code =>
    {
        List<(int, double)> moves = [];
        int unit = 1;
        foreach (SparseChain part in parts)
        {
            int own = code / unit % part.Count;
            SparseRow row = part.Rows[own];
            for (int edge = 0; edge < row.Length; edge++)
            {
                moves.Add((code + ((row.Targets[edge] - own) * unit), part.Rates[row.Label(edge)]));
            }

            unit *= part.Count;
        }

        return moves;
    });

    /// <summary>Two-state parts, each down for a fifth of the time, whose speeds spread over some orders of magnitude.</summary>
    public static IEnumerable<SparseChain> Switches(int count, double orders = 0) => Enumerable.Range(0, count)
        .Select(part => Math.Pow(10, -orders * part / (count - 1))).Select(speed => Of(2, (0, 1, speed / 4), (1, 0, speed)));

    public static (SparseChain Chain, List<int> Codes) BreadthFirst(Func<int, List<(int To, double Rate)>> moves)
    {
        var builder = new SparseChainBuilder();
        Dictionary<int, int> numbers = new() { [0] = 0 };
        List<int> codes = [0];
        for (int state = 0; state < codes.Count; state++)
        {
            foreach (var (to, rate) in moves(codes[state]).Where(move => move.Rate > 0))
            {
                if (numbers.TryAdd(to, codes.Count))
                {
                    codes.Add(to);
                }

                builder.Add(numbers[to], rate);
            }

            builder.EndRow();
        }

        return (builder.Build(), codes);
    }

    public static double[] Values(int count, Func<int, double> value) => [.. Enumerable.Range(0, count).Select(value)];

    public static double[] Only(int count, int state) => Values(count, other => other == state ? 1 : 0);

    public static double Shortfall(Estimate[] estimates) =>
        estimates.Select(estimate => estimate.Error == 0 ? 0 : estimate.Error / (1e-8 * Math.Abs(estimate.Value))).DefaultIfEmpty(0).Max();
}
