namespace SpnToolkit.Aging;

/// <summary>
/// The detection-based automaton (You et al. 2007, section 3.2). When the life runs out, the monitor either sees it and restarts one
/// level, or misses it and the system fails. Each partial restart shortens the next life by its leftover share. A check follows it,
/// and when that finds too little gained the system restarts. The measures are exact, by the renewal-reward theorem.
/// </summary>
internal sealed class DetectionCycle(SystemDescription system, Detection detection, IReadOnlyList<RestartLevel> levels)
{
    private readonly double meanLife = system.Life.Mean;

    public RestartSchedule Best(RestartGoal goal, int mostRestarts)
    {
        // A level that leaves nothing behind always passes the check, so its cycle is one restart.
        (RestartLevel level, int count) = levels
            .SelectMany(level => Enumerable.Range(1, level.Leftover == 0 ? 1 : mostRestarts - 1).Select(count => (level, count)))
            .Where(choice => Math.Pow(1 - choice.level.Leftover, choice.count - 1) > 1e-6)
            .MinBy(choice => Rate(choice.level, choice.count, goal) * (1 + (1e-9 * choice.count)));
        IEnumerable<RestartStep> steps = Enumerable.Range(0, count).Select(done => new RestartStep(meanLife * Math.Pow(1 - level.Leftover, done), level));
        return new RestartSchedule(
            [.. level.Leftover == 0 ? steps : steps.Append(new RestartStep(0, levels[^1]))],
            Rate(level, count, RestartGoal.Availability),
            Rate(level, count, RestartGoal.Cost) * system.HoursPerYear,
            () => ScheduleNets.DetectionBased(system, detection, level, count))
        {
            IsAtBound = level.Leftover > 0 && count == mostRestarts - 1,
        };
    }

    private static double Geometric(double ratio, int terms) => 1 - ratio < 1e-6 ? Enumerable.Range(0, terms).Sum(k => Math.Pow(ratio, k)) : (1 - Math.Pow(ratio, terms)) / (1 - ratio);

    private double Rate(RestartLevel level, int count, RestartGoal goal)
    {
        double completed = Math.Pow(detection.Coverage, count), restarts = detection.Coverage * Geometric(detection.Coverage, count);
        double uptime = meanLife * Geometric(detection.Coverage * (1 - level.Leftover), count);
        double Outages(RestartGoal unit) =>
            (restarts * level.Outage.Price(unit)) + ((1 - completed) * system.Failure.Price(unit)) + (level.Leftover == 0 ? 0 : completed * system.System.Price(unit));
        return (Outages(goal) + (goal == RestartGoal.Cost ? uptime * detection.CostPerHour : 0)) / (uptime + Outages(RestartGoal.Availability));
    }
}
