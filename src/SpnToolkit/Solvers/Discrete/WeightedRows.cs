using System.Runtime.InteropServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>Rows of probabilities that grow one at a time, each with a fixed number of readings. Entries of a row with the same target add up.</summary>
internal sealed class WeightedRows(int readingsPerRow)
{
    private readonly List<int> starts = [0];
    private readonly List<int> targets = [];
    private readonly List<double> weights = [];
    private readonly List<double> readings = [];

    // For each target, one more than the place of its latest entry.
    private int[] latest = [];

    public int Count => starts.Count - 1;

    public int Entries => targets.Count;

    public long Bytes => (4L * (starts.Capacity + latest.Length)) + (12L * targets.Capacity) + (8L * readings.Capacity);

    public ReadOnlySpan<int> TargetsOf(int row) => CollectionsMarshal.AsSpan(targets)[starts[row]..starts[row + 1]];

    public ReadOnlySpan<double> WeightsOf(int row) => CollectionsMarshal.AsSpan(weights)[starts[row]..starts[row + 1]];

    public ReadOnlySpan<double> ReadingsOf(int row) => CollectionsMarshal.AsSpan(readings).Slice(row * readingsPerRow, readingsPerRow);

    public void Add(int target, double weight)
    {
        if (target >= latest.Length)
        {
            Array.Resize(ref latest, 2 * (target + 1));
        }

        if (latest[target] > starts[^1])
        {
            CollectionsMarshal.AsSpan(weights)[latest[target] - 1] += weight;
        }
        else
        {
            targets.Add(target);
            weights.Add(weight);
            latest[target] = targets.Count;
        }
    }

    public void EndRow(ReadOnlySpan<double> rowReadings)
    {
        readings.AddRange(rowReadings);
        starts.Add(targets.Count);
    }

    /// <summary>One reading of every row.</summary>
    public double[] Column(int reading) => [.. Enumerable.Range(0, Count).Select(row => readings[(row * readingsPerRow) + reading])];

    /// <summary>The rows with their probabilities taken as rates, which has the same long run and the same expected visits.</summary>
    public SparseChain AsChain()
    {
        var rows = new SparseRowsBuilder();
        for (int row = 0; row < Count; row++, rows.EndRow())
        {
            for (int entry = starts[row]; entry < starts[row + 1]; entry++)
            {
                if (targets[entry] != row)
                {
                    rows.Add(targets[entry], entry);
                }
            }
        }

        return new SparseChain(rows.Build(), [.. weights]);
    }
}
