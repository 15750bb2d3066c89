namespace SpnToolkit.Simulation;

/// <summary>Compares markings on some places only.</summary>
internal sealed class MarkingComparer(int[] places) : IEqualityComparer<int[]>
{
    public bool Equals(int[]? x, int[]? y)
    {
        foreach (int place in places)
        {
            if (x![place] != y![place])
            {
                return false;
            }
        }

        return true;
    }

    public int GetHashCode(int[] marking)
    {
        int hash = 0;
        foreach (int place in places)
        {
            hash = (hash * 1_000_003) + marking[place];
        }

        return hash;
    }
}
