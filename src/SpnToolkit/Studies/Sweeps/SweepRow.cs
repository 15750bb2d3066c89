namespace SpnToolkit;

/// <summary>One point of a sweep, with its solution or the cause of its failure.</summary>
public sealed record SweepRow
{
    internal SweepRow(SweepGrid grid, int index) => (Index, Parameters) = (index, grid.Name(grid.ValuesAt(index)));

    /// <summary>The place of the point in the grid, from 0.</summary>
    public int Index { get; }

    /// <summary>The values of the varied parameters, in the grid's order.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; }

    /// <summary>The measures at this point; null if it failed.</summary>
    public Solution? Solution { get; internal init; }

    /// <summary>Why the point failed, in one line; null if it did not.</summary>
    public string? Failure { get; internal init; }

    /// <summary>Whether it failed because a limit was reached or the accuracy was not, and not because the model is wrong there.</summary>
    public bool ReachedLimit { get; internal init; }

    /// <summary>The point as messages name it: <c>mci=1, mrti=5</c>.</summary>
    internal string Label => string.Join(", ", Parameters.Select(pair => $"{pair.Key}={Numbers.Exact(pair.Value)}"));
}
