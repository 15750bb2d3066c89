namespace SpnToolkit.Aging;

/// <summary>The increments in a series of levels.</summary>
/// <param name="Increments">The rises of the highest level since the last restart.</param>
/// <param name="Restarts">The rows at which the level falls most of the way back to its lowest. That step is no increment.</param>
/// <param name="Dips">The other rows that lie below an earlier level; only the net wear counts, as section 6 of the paper proposes.</param>
/// <param name="Lowest">The lowest level, which is taken for that of a fresh start.</param>
internal sealed record LevelSteps(IReadOnlyList<double> Increments, IReadOnlyList<int> Restarts, IReadOnlyList<int> Dips, double Lowest)
{
    /// <summary>True if four steps in five rise, where independent increments would rise in about half.</summary>
    public static bool LookLikeLevels(double[] values) =>
        values.Length >= 12 && values.Skip(1).Where((value, row) => value < values[row]).Count() * 4 < values.Skip(1).Where((value, row) => value > values[row]).Count();

    public static LevelSteps Of(IReadOnlyList<double> levels)
    {
        List<double> increments = [];
        List<int> restarts = [], dips = [];
        double lowest = levels.Min(), range = levels.Max() - lowest, peak = levels[0];
        for (int row = 1; row < levels.Count; row++)
        {
            if (peak - levels[row] > Math.Max((peak - lowest) / 2, range / 20))
            {
                restarts.Add(row);
                peak = levels[row];
                continue;
            }

            if (levels[row] < peak)
            {
                dips.Add(row);
            }

            increments.Add(Math.Max(0, levels[row] - peak));
            peak = Math.Max(peak, levels[row]);
        }

        return new LevelSteps(increments, restarts, dips, lowest);
    }
}
