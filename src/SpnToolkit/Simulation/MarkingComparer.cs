namespace SpnToolkit.Simulation;

/// <summary>Compares markings, or other lists of counts, by value. A span can be looked up without a copy.</summary>
internal sealed class MarkingComparer : IEqualityComparer<int[]>, IAlternateEqualityComparer<ReadOnlySpan<int>, int[]>
{
    public static MarkingComparer Instance { get; } = new();

    public bool Equals(int[]? x, int[]? y) => x.AsSpan().SequenceEqual(y);

    public bool Equals(ReadOnlySpan<int> alternate, int[] other) => alternate.SequenceEqual(other);

    public int GetHashCode(int[] obj) => GetHashCode(obj.AsSpan());

    public int GetHashCode(ReadOnlySpan<int> alternate)
    {
        int hash = 0;
        foreach (int count in alternate)
        {
            hash = (hash * 1_000_003) + count;
        }

        return hash;
    }

    public int[] Create(ReadOnlySpan<int> alternate) => [.. alternate];
}
