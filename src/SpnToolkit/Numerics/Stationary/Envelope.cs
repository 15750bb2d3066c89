namespace SpnToolkit.Numerics.Stationary;

/// <summary>
/// Where the fill can lie when states are eliminated from the last to the first. Row k then reaches up to <c>Highest[k]</c>, and down
/// to <c>Lowest[k]</c> and the first <see cref="Border"/> columns. Breadth-first numbering keeps the band narrow, and the border holds the
/// states that resets jump back to.
/// </summary>
/// <param name="Highest">The last column of each row.</param>
/// <param name="Lowest">The first column of each row's band.</param>
/// <param name="Border">How many leading columns every row has.</param>
/// <param name="Operations">The multiplications that elimination takes.</param>
/// <param name="Above">The entries right of the diagonal.</param>
/// <param name="Below">The entries left of it.</param>
internal sealed record Envelope(int[] Highest, int[] Lowest, int Border, double Operations, long Above, long Below)
{
    private const int WidestBorder = 1024;

    /// <summary>The cheapest envelope, or null if it takes more operations or bytes than allowed.</summary>
    public static Envelope? Within(SparseRows rows, double operations, long bytes, Work work)
    {
        double entries = Math.Min(Math.Min(bytes / sizeof(double), Array.MaxLength), operations);
        long above = 0;
        for (int state = 0; state < rows.Count; state++)
        {
            // Counted before anything is allocated, since most large chains fail here within their first rows.
            above += HighestOf(rows, state) - state;
            if (above > entries)
            {
                return null;
            }
        }

        int[] highest = new int[rows.Count];
        double symmetric = 0;
        for (int state = 0; state < rows.Count; state++)
        {
            highest[state] = HighestOf(rows, state);
            symmetric += (highest[state] - state) * (highest[state] - state + 2.0);
        }

        Envelope best = WithBorder(rows, highest, above, 1);
        for (int border = 4; border <= Math.Min(WidestBorder, rows.Count / 4) && best.Operations > 2 * Math.Max(symmetric, (double)above * border); border *= 4)
        {
            work.Check();
            Envelope other = WithBorder(rows, highest, above, border);
            best = other.Operations < best.Operations ? other : best;
        }

        return best.Operations <= operations && best.Above + best.Below <= entries ? best : null;
    }

    /// <summary>How many border columns lie left of a row's diagonal.</summary>
    public int BorderOf(int state) => Math.Min(Border, state);

    private static int HighestOf(SparseRows rows, int state)
    {
        int highest = state;
        foreach (int target in rows[state].Targets)
        {
            highest = Math.Max(highest, target);
        }

        return highest;
    }

    private static Envelope WithBorder(SparseRows rows, int[] highest, long above, int border)
    {
        int[] lowest = new int[rows.Count];
        long[] belowFrom = new long[rows.Count + 1];
        double operations = 0;
        for (int state = rows.Count - 1, low = state; state >= 0; state--)
        {
            low = Math.Min(low, state);
            foreach (int target in rows[state].Targets)
            {
                low = target >= border ? Math.Min(low, target) : low;
            }

            lowest[state] = low;
            belowFrom[state] = belowFrom[state + 1] + Math.Min(border, state) + state - low;
            operations += belowFrom[state] - belowFrom[highest[state] + 1] + highest[state] - state;
        }

        return new Envelope(highest, lowest, border, operations, above, belowFrom[0]);
    }
}
