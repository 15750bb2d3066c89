namespace SpnToolkit;

/// <summary>Finds the name that a user probably meant.</summary>
internal static class Spelling
{
    private const int LongestName = 100;

    /// <summary>Gives <c>; did you mean 'x'?</c> to end a message with, or nothing if no name is near.</summary>
    public static string Hint(string name, IEnumerable<string> known) =>
        Nearest(name, known) is { } near ? $"; did you mean '{near}'?" : "";

    public static string? Nearest(string name, IEnumerable<string> known)
    {
        int best = name.Length > LongestName ? 0 : Math.Min(name.Length, Math.Max(1, name.Length / 3) + 1);
        string? nearest = null;
        foreach (string candidate in known)
        {
            if (Math.Abs(candidate.Length - name.Length) < best && candidate != name)
            {
                int distance = Distance(name.ToUpperInvariant(), candidate.ToUpperInvariant());
                if (distance < best)
                {
                    (best, nearest) = (distance, candidate);
                }
            }
        }

        return nearest;
    }

    // Optimal string alignment: Levenshtein's distance with a swap of neighbours as one edit.
    private static int Distance(string a, string b)
    {
        int[] twoBack = new int[b.Length + 1], previous = [.. Enumerable.Range(0, b.Length + 1)], row = new int[b.Length + 1];
        for (int i = 1; i <= a.Length; i++)
        {
            row[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                row[j] = Math.Min(Math.Min(previous[j], row[j - 1]) + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    row[j] = Math.Min(row[j], twoBack[j - 2] + 1);
                }
            }

            (twoBack, previous, row) = (previous, row, twoBack);
        }

        return previous[b.Length];
    }
}
