namespace SpnToolkit.Numerics;

/// <summary>
/// A continuous-time Markov chain: row i lists the moves out of state i, each at the rate <c>Rates[label]</c> > 0.
/// Moves to the same state add up, and a move from a state to itself means nothing. A discrete-time chain has the same
/// stationary distribution and expected visits when its probabilities are taken as rates.
/// </summary>
internal sealed record SparseChain(SparseRows Rows, double[] Rates)
{
    public int Count => Rows.Count;
}

/// <summary>A state and its share of an initial distribution.</summary>
internal readonly record struct StateProbability(int State, double Probability);

/// <summary>Builds a chain row by row, sharing equal rates.</summary>
internal sealed class SparseChainBuilder
{
    // Past this many distinct rates, looking them up costs more than it saves.
    private const int MostShared = 1 << 16;

    private readonly SparseRowsBuilder rows = new();
    private readonly Dictionary<double, int> shared = [];
    private readonly List<double> rates = [];

    public void Add(int target, double rate)
    {
        if (rate == 0)
        {
            return;
        }

        if (!shared.TryGetValue(rate, out int label))
        {
            label = rates.Count;
            rates.Add(rate);
            if (label < MostShared)
            {
                shared.Add(rate, label);
            }
        }

        rows.Add(target, label);
    }

    public void EndRow() => rows.EndRow();

    public SparseChain Build() => new(rows.Build(), [.. rates]);
}
