namespace SpnToolkit.Aging;

/// <summary>Multi-level rejuvenation (You, Xu, Li and Liu 2007): what to restart, in which order and when. Immutable.</summary>
/// <example><code>
/// RestartPlanner planner = RestartPlanner.Parse(File.ReadAllText("system.json"));
/// RestartSchedule schedule = planner.TimeBased(RestartGoal.Cost);
/// </code></example>
public sealed class RestartPlanner
{
    internal const int UsualMostRestarts = 200;

    // The search takes time with the square of this.
    private const int MostGroupLevels = 6;

    private readonly SystemDescription system;
    private readonly RestartHierarchy hierarchy;

    private RestartPlanner(SystemDescription system) => (this.system, hierarchy) = (system, new RestartHierarchy(system));

    /// <summary>The restart group of each module: all that must restart with it.</summary>
    public IReadOnlyList<RestartLevel> Groups => hierarchy.Groups;

    /// <summary>The levels, from the first to try up to the application and the system.</summary>
    public IReadOnlyList<RestartLevel> Levels => hierarchy.Levels;

    /// <summary>Running until the system fails.</summary>
    public RestartSchedule WithoutRestarts => Schedule(new RestartCycle(system, hierarchy.Shares, [Levels[^1]]), [double.PositiveInfinity]);

    internal SystemDescription System => system;

    /// <summary>The levels that a time-based schedule may use: the first groups, the application and the system.</summary>
    internal IReadOnlyList<RestartLevel> Searched => [.. Levels.SkipLast(2).Take(MostGroupLevels), .. Levels.TakeLast(2)];

    /// <summary>Reads the JSON description of a system.</summary>
    /// <param name="json">The description.</param>
    /// <param name="path">The name in messages.</param>
    /// <exception cref="ModelException">The description is wrong.</exception>
    public static RestartPlanner Parse(string json, string path = "system.json") => new(SystemReader.Read(json, path));

    /// <summary>Gives this planner with another share of the aging left behind by a restart of the application.</summary>
    /// <exception cref="ModelException">The share is not from 0 to 1.</exception>
    public RestartPlanner WithLeftover(double leftover) => new(system with { Leftover = Require.Share(leftover, "the leftover") });

    /// <summary>The best schedule that restarts only the whole system.</summary>
    public RestartSchedule SystemOnly(RestartGoal goal) => TimeBased([Levels[^1]], goal, 1, CancellationToken.None);

    /// <summary>The best schedule found in which each level restarts a fixed number of times before the next one does.</summary>
    /// <param name="goal">What it is made for.</param>
    /// <param name="mostRestarts">The most restarts in a cycle.</param>
    /// <param name="cancellation">Stops the search.</param>
    /// <exception cref="ModelException">The most restarts are not from 1 to 10,000.</exception>
    public RestartSchedule TimeBased(RestartGoal goal, int mostRestarts = UsualMostRestarts, CancellationToken cancellation = default)
    {
        Check(mostRestarts);

        // Any level that leaves nothing behind can end the cycle.
        IReadOnlyList<RestartLevel> levels = Searched;
        return Enumerable.Range(1, levels.Count)
            .Where(count => levels[count - 1].Leftover == 0)
            .Select(count => TimeBased([.. levels.Take(count - 1).Where(level => level.Leftover > 0), levels[count - 1]], goal, mostRestarts, cancellation))
            .MinBy(schedule => schedule.Loss(goal))!;
    }

    /// <summary>The best schedule that restarts when a monitor sees a failure coming.</summary>
    /// <param name="goal">What it is made for.</param>
    /// <param name="mostRestarts">The most restarts in a cycle.</param>
    /// <exception cref="ModelException">The description has no <c>detection</c>, or the most restarts are not from 1 to 10,000.</exception>
    public RestartSchedule DetectionBased(RestartGoal goal, int mostRestarts = UsualMostRestarts)
    {
        Check(mostRestarts);
        return system.Detection is { } detection
            ? new DetectionCycle(system, detection, Levels).Best(goal, mostRestarts)
            : throw new ModelException("the detection-based policy needs \"detection\": { \"coverage\": ... } in the description");
    }

    private static void Check(int mostRestarts) => Require.That(mostRestarts, mostRestarts is >= 1 and <= 10_000, "the most restarts in a cycle", "from 1 to 10,000");

    private RestartSchedule TimeBased(IReadOnlyList<RestartLevel> levels, RestartGoal goal, int mostRestarts, CancellationToken cancellation)
    {
        var search = new CountSearch(system, hierarchy, levels, goal, mostRestarts, cancellation);
        int[] counts = search.Best();
        RestartCycle cycle = search.Cycle(counts);
        bool isAtBound = counts.Length > 0 && CountSearch.Length(counts) * (counts.Max() + 2) / (counts.Max() + 1) > mostRestarts;
        RestartSchedule best = Schedule(cycle, cycle.Best(goal, cancellation).Intervals, isAtBound);
        return best.Loss(goal) < WithoutRestarts.Loss(goal) * (1 - 1e-9) ? best : WithoutRestarts;
    }

    private RestartSchedule Schedule(RestartCycle cycle, double[] intervals, bool isAtBound = false) => new(
        [.. intervals.Zip(cycle.Restarts, (hours, level) => new RestartStep(hours, level)).Where(step => double.IsFinite(step.Hours))],
        cycle.Rate(intervals, RestartGoal.Availability),
        cycle.Rate(intervals, RestartGoal.Cost) * system.HoursPerYear,
        () => ScheduleNets.TimeBased(system, cycle, intervals))
    {
        IsAtBound = isAtBound,
    };
}
