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

    public static double[] Values(int count, Func<int, double> value) => [.. Enumerable.Range(0, count).Select(value)];

    public static double[] Only(int count, int state) => Values(count, other => other == state ? 1 : 0);

    public static double Shortfall(Estimate[] estimates) =>
        estimates.Select(estimate => estimate.Error == 0 ? 0 : estimate.Error / (1e-8 * Math.Abs(estimate.Value))).DefaultIfEmpty(0).Max();
}
