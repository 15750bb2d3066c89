using static SpnToolkit.Aging.ModelText;

namespace SpnToolkit.Aging;

/// <summary>Writes the two automata as <c>.spn</c> models. Long-run measures depend only on the mean of an outage, so outages are exponential.</summary>
internal static class ScheduleNets
{
    public static string TimeBased(SystemDescription system, RestartCycle cycle, double[] intervals)
    {
        RestartLevel[] used = [.. cycle.Restarts.Distinct()];
        string levels = string.Join(", ", used.Select((level, index) => $"{index} = {Comment(level.Name)}"));
        return $$"""
            // Time-based multi-level restarts (You, Xu, Li and Liu 2007). Times are in hours, and costs are per hour of downtime.
            // Step i runs for delta[i] and then restarts level[i]: {{levels}}.
            param delta = {{List(intervals.Select(Number), 6)}}
            param level = {{List(cycle.Restarts.Select(level => Number(Array.IndexOf(used, level))), 40)}}
            param restart_time = {{List(used.Select(level => Number(level.Hours)), 6)}}
            param restart_cost = {{List(used.Select(level => Number(level.Outage.CostPerHour)), 6)}}
            {{Common(system)}}

            // The age at which each step begins: the share of each source of aging, times the time since a restart cleared it.
            param age = {{List(Ages(cycle), 1)}}

            place up[{{intervals.Length}}], restarting[{{intervals.Length}}], failed, fresh = 1

            transition start  ~ immediate : fresh -> up[0]
            transition repair ~ exp(mean = failure_time) : failed -> fresh
            for i in 0..{{intervals.Length - 1}} {
                transition fail[i] ~ {{system.Life.TimingFrom("age[i]")}} : up[i] -> failed
                transition timeout[i] ~ det(delta[i]) : up[i] -> restarting[i]
                transition restart[i] ~ exp(mean = restart_time[level[i]]) : restarting[i] -> up[mod(i + 1, {{intervals.Length}})]
            }

            measure availability = steady(sum(i in 0..{{intervals.Length - 1}}, #up[i]))
            measure cost_per_year = year * steady(failure_cost * #failed + sum(i in 0..{{intervals.Length - 1}}, restart_cost[level[i]] * #restarting[i]))

            """;
    }

    public static string DetectionBased(SystemDescription system, Detection detection, RestartLevel level, int count) => $$"""
        // Detection-based multi-level restarts (You, Xu, Li and Liu 2007). Times are in hours, and costs are per hour.
        // The monitor sees a share of the coming failures and restarts {{Comment(level.Name)}}, which shortens the next life by the share leftover.
        // After n such restarts the check finds too little gained, and the system restarts.
        param n = {{count}}, leftover = {{Number(level.Leftover)}}
        param coverage = {{Number(detection.Coverage)}}, monitor_cost = {{Number(detection.CostPerHour)}}
        param restart_time = {{Number(level.Hours)}}, restart_cost = {{Number(level.Outage.CostPerHour)}}
        param system_time = {{Number(system.System.Hours)}}, system_cost = {{Number(system.System.CostPerHour)}}
        {{Common(system)}}

        place up = 1, degraded, restarting, checking, rebooting, failed, done

        let headroom = (1 - leftover)^#done

        transition degrade  ~ {{system.Life.TimingTimes("headroom")}} : up -> degraded
        transition detect   ~ immediate(coverage) : degraded -> restarting
        transition miss     ~ immediate(1 - coverage) : degraded + all done -> failed
        transition restart  ~ exp(mean = restart_time) : restarting -> checking + (leftover > 0)*done
        transition go_on    ~ immediate : checking -> up when #done < n
        transition escalate ~ immediate : checking + n*done -> rebooting
        transition reboot   ~ exp(mean = system_time) : rebooting -> up
        transition repair   ~ exp(mean = failure_time) : failed -> up

        measure availability = steady(#up)
        measure cost_per_year = year * steady(monitor_cost * #up + restart_cost * #restarting + system_cost * #rebooting + failure_cost * #failed)

        """;

    private static string Common(SystemDescription system) => $"""
        param failure_time = {Number(system.Failure.Hours)}, failure_cost = {Number(system.Failure.CostPerHour)}, year = {Number(system.HoursPerYear)}
        param {system.Life.Parameters}
        """;

    private static IEnumerable<string> Ages(RestartCycle cycle) => Enumerable.Range(0, cycle.Restarts.Count).Select(step => string.Join(" + ", cycle.Sources
        .Select(source => (source.Share, Since: source.IsCleared.AsSpan(0, step).LastIndexOf(true) + 1))
        .Where(source => source.Since < step)
        .Select(source => $"{Number(source.Share)} * sum(j in {source.Since}..{step - 1}, delta[j])")
        .DefaultIfEmpty("0")));
}
