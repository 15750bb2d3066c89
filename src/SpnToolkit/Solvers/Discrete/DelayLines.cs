namespace SpnToolkit.Solvers.Discrete;

/// <summary>
/// The rows of a chain laid out in lines. A row that can be entered from one row only comes straight after it, as each age does after the one
/// before. What is in such a row is then what entered the head of its line some steps ago, times a fixed share.
/// </summary>
internal sealed class DelayLines
{
    public DelayLines(WeightedRows rows)
    {
        int[] entrances = new int[rows.Count];
        for (int row = 0; row < rows.Count; row++)
        {
            foreach (int target in rows.TargetsOf(row))
            {
                entrances[target]++;
            }
        }

        // Breadth-first numbering puts a row's only source before it, so every line is met at its head.
        (RowAt, ShareAt, LineOf) = (new int[rows.Count], new double[rows.Count], new int[rows.Count]);
        bool[] placed = new bool[rows.Count];
        var heads = new List<int>();
        for (int head = 0, place = 0; head < rows.Count; head++)
        {
            if (placed[head])
            {
                continue;
            }

            heads.Add(place);
            for (var (row, share) = (head, 1.0); row >= 0; place++)
            {
                (RowAt[place], ShareAt[place], placed[row], LineOf[row]) = (row, share, true, row == head ? heads.Count - 1 : -1);
                (row, double weight) = Successor(rows, row, entrances);
                share = share * weight > StepChain.Vanishing ? share * weight : 0;
            }
        }

        Heads = [.. heads, rows.Count];
    }

    /// <summary>The place at which each line begins, and one more for the end.</summary>
    public int[] Heads { get; }

    public int Count => Heads.Length - 1;

    public int[] RowAt { get; }

    /// <summary>For each place, the share of what enters its line that gets so far.</summary>
    public double[] ShareAt { get; }

    /// <summary>For each row, the line that it heads; else -1.</summary>
    public int[] LineOf { get; }

    private static (int Row, double Weight) Successor(WeightedRows rows, int row, int[] entrances)
    {
        ReadOnlySpan<int> targets = rows.TargetsOf(row);
        ReadOnlySpan<double> weights = rows.WeightsOf(row);
        (int Row, double Weight) best = (-1, 0);
        for (int entry = 0; entry < targets.Length; entry++)
        {
            best = entrances[targets[entry]] == 1 && weights[entry] > best.Weight ? (targets[entry], weights[entry]) : best;
        }

        return best;
    }
}
