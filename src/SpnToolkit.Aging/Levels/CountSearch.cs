namespace SpnToolkit.Aging;

/// <summary>
/// Finds how often each level restarts before the next one does. A count of 0 leaves a level out. It is a local search from several
/// starts: broadly with even intervals, which is cheap, and then with every interval free.
/// </summary>
internal sealed class CountSearch(
    SystemDescription system, RestartHierarchy hierarchy, IReadOnlyList<RestartLevel> levels, RestartGoal goal, int mostRestarts, CancellationToken cancellation)
{
    private readonly Dictionary<string, double> seen = [];

    /// <summary>The restarts in a cycle; a double, since it can overflow.</summary>
    public static double Length(IEnumerable<int> counts) => counts.Aggregate(1.0, (product, count) => product * (count + 1));

    public RestartCycle Cycle(int[] counts)
    {
        List<RestartLevel> row = [];
        for (int level = 0; level < counts.Length; level++)
        {
            row = [.. Enumerable.Repeat<RestartLevel[]>([.. row, levels[level]], counts[level]).SelectMany(part => part), .. row];
        }

        return new RestartCycle(system, hierarchy.Shares, [.. row, levels[^1]]);
    }

    /// <summary>A count for each level but the last.</summary>
    public int[] Best()
    {
        int[] none = new int[levels.Count - 1];
        IEnumerable<int[]> starts = Enumerable.Range(0, none.Length).Select(level => With(none, level, Math.Min(3, mostRestarts - 1))).Prepend(none);
        int[][] rough = [.. starts.Select(start => Descend(start, isEven: true)).DistinctBy(counts => string.Join(',', counts)).OrderBy(counts => Rate(counts, true))];
        return rough.Take(3).Append(none).Select(start => Descend(start, isEven: false)).MinBy(counts => Rate(counts, false))!;
    }

    private static int[] With(int[] counts, int level, int count) => [.. counts[..level], count, .. counts[(level + 1)..]];

    private int[] Descend(int[] counts, bool isEven)
    {
        while (Neighbours(counts).MinBy(next => Rate(next, isEven)) is { } best && Rate(best, isEven) < Rate(counts, isEven))
        {
            counts = best;
        }

        return counts;
    }

    // One count changes, alone or with another making up for it so that the cycle keeps about its length.
    private IEnumerable<int[]> Neighbours(int[] counts)
    {
        for (int level = 0; level < counts.Length; level++)
        {
            int now = counts[level], most = (int)(mostRestarts * (now + 1) / Length(counts)) - 1;
            foreach (int count in new[] { 0, now / 2, now * 7 / 8, now - 1, now + 1, Math.Min(most, now * 9 / 8), Math.Min(most, (2 * now) + 1) }.Distinct())
            {
                if (count < 0 || count == now)
                {
                    continue;
                }

                int[] changed = With(counts, level, count);
                yield return changed;
                foreach (int other in Enumerable.Range(0, counts.Length).Where(other => other != level && (counts[other] > 0 || count == 0)))
                {
                    double balanced = ((counts[other] + 1.0) * (now + 1) / (count + 1)) - 1;
                    yield return With(changed, other, Math.Max(0, (int)balanced));
                    yield return With(changed, other, (int)Math.Ceiling(balanced));
                }
            }
        }
    }

    // A longer cycle must earn its length, or rounding would pick among the restarts that are hardly ever reached.
    private double Rate(int[] counts, bool isEven)
    {
        cancellation.ThrowIfCancellationRequested();
        string key = $"{isEven}{string.Join(',', counts)}";
        if (!seen.TryGetValue(key, out double rate))
        {
            rate = Length(counts) > mostRestarts ? double.PositiveInfinity : isEven ? Cycle(counts).BestEven(goal, 1e-3).Rate : Cycle(counts).Best(goal, cancellation).Rate;
            seen[key] = rate *= 1 + (1e-9 * Length(counts));
        }

        return rate;
    }
}
