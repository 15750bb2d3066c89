using System.Runtime.InteropServices;

namespace SpnToolkit.Numerics;

/// <summary>Collects rows in order.</summary>
internal sealed class SparseRowsBuilder
{
    private readonly List<RowBlock> blocks = [];
    private readonly List<int> starts = [0];
    private readonly List<int> targets = [];
    private readonly List<int> labels = [];

    public void Add(int target, int label)
    {
        targets.Add(target);
        labels.Add(label);
    }

    public void AddRow(ReadOnlySpan<int> rowTargets, ReadOnlySpan<int> rowLabels)
    {
        targets.AddRange(rowTargets);
        labels.AddRange(rowLabels);
        EndRow();
    }

    /// <summary>Adds consecutive rows, each given by where it ends.</summary>
    public void AddRows(ReadOnlySpan<int> rowEnds, ReadOnlySpan<int> rowTargets, ReadOnlySpan<int> rowLabels)
    {
        for (int start = 0; !rowEnds.IsEmpty;)
        {
            int rows = Math.Min(rowEnds.Length, SparseRows.BlockSize + 1 - starts.Count), end = rowEnds[rows - 1];
            foreach (int rowEnd in rowEnds[..(rows - 1)])
            {
                starts.Add(targets.Count + rowEnd - start);
            }

            AddRow(rowTargets[start..end], rowLabels[start..end]);
            rowEnds = rowEnds[rows..];
            start = end;
        }
    }

    public void EndRow()
    {
        starts.Add(targets.Count);
        if (starts.Count > SparseRows.BlockSize)
        {
            Seal();
        }
    }

    public SparseRows Build()
    {
        if (starts.Count > 1)
        {
            Seal();
        }

        return new SparseRows([.. blocks]);
    }

    private void Seal()
    {
        blocks.Add(RowBlock.Pack(CollectionsMarshal.AsSpan(starts), CollectionsMarshal.AsSpan(targets), CollectionsMarshal.AsSpan(labels)));
        starts.RemoveRange(1, starts.Count - 1);
        targets.Clear();
        labels.Clear();
    }
}
