using System.Text.Json;
using SpnToolkit.Aging;

namespace SpnToolkit.Cli.Output;

internal sealed class LevelsResult(RestartPlanner planner, RestartGoal goal, bool isTimed, RestartSchedule best) : IResult
{
    private const int LongestListing = 30;

    private readonly (string Key, string Title, RestartSchedule Schedule)[] schedules =
    [
        ("none", "No restarts", planner.WithoutRestarts),
        ("systemOnly", "System restarts only", planner.SystemOnly(goal)),
        ("multiLevel", isTimed ? "Multi-level, time-based" : "Multi-level, detection-based", best),
    ];

    public void WriteTable(TextWriter writer)
    {
        static string Members(RestartLevel level) => string.Join(", ", level.Modules);
        if (planner.Groups.Count > 0)
        {
            writer.WriteColumns([["Group", "Modules"], .. planner.Groups.Select(group => (string[])[group.Name, Members(group)])]);
            writer.WriteLine();
        }

        writer.WriteColumns(
        [
            ["Level", "Restarts", "Hours down", "Leaves behind"],
            .. planner.Levels.Select((level, index) => (string[])[Numbers.Count(index + 1), level.Name, Numbers.Short(level.Hours, 4), Numbers.Short(level.Leftover, 4)]),
        ]);
        writer.WriteLine();
        writer.WriteColumns(
        [
            [goal == RestartGoal.Cost ? "For the least cost" : "For the best availability", "Availability", "Cost per year", "Restarts in a cycle"],
            .. schedules.Select(row => (string[])[row.Title, Numbers.Short(row.Schedule.Availability, 7), Numbers.Short(row.Schedule.CostPerYear), Summary(row.Schedule)]),
        ]);
        if (best.Steps.Count > 0)
        {
            writer.WriteLine();
            writer.WriteColumns(
            [
                ["Step", isTimed ? "Hours up" : "Mean hours up", "Then restart"],
                .. best.Steps.Select((step, index) => (string[])[Numbers.Count(index + 1), Numbers.Short(step.Hours, 4), step.Level.Name]).Take(LongestListing),
            ]);
            writer.Write(best.Steps.Count > LongestListing ? $"and {best.Steps.Count - LongestListing} more steps, which --format csv lists\n" : "");
        }
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteString("goal", goal == RestartGoal.Cost ? "cost" : "availability");
        json.WriteString("policy", isTimed ? "time" : "detection");
        json.WriteObject("groups", () =>
        {
            foreach ((Module module, RestartLevel group) in planner.System.Modules.Zip(planner.Groups))
            {
                json.WriteStrings(module.Name, group.Modules);
            }
        });
        json.WriteStartArray("levels");
        foreach (RestartLevel level in planner.Levels)
        {
            json.WriteStartObject();
            json.WriteString("name", level.Name);
            json.WriteStrings("modules", level.Modules);
            json.WriteReal("hours", level.Hours);
            json.WriteReal("leftover", level.Leftover);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        foreach ((string key, _, RestartSchedule schedule) in schedules)
        {
            json.WriteObject(key, () =>
            {
                json.WriteReal("availability", schedule.Availability);
                json.WriteReal("costPerYear", schedule.CostPerYear);
                json.WriteObject("counts", () => Counts(schedule).ForEach(count => json.WriteNumber(count.Key, count.Value)));
                json.WriteReals("intervals", schedule.Steps.Select(step => step.Hours));
                json.WriteStrings("restarts", schedule.Steps.Select(step => step.Level.Name));
                json.WriteBoolean("atBound", schedule.IsAtBound);
            });
        }
    }

    public IEnumerable<object?[]> CsvRows() =>
    [
        ["schedule", "availability", "costPerYear", "step", "interval", "restart"],
        .. schedules.SelectMany(row => row.Schedule.Steps
            .Select((step, index) => (object?[])[index + 1, step.Hours, step.Level.Name])
            .DefaultIfEmpty([null, null, null])
            .Select(step => (object?[])[row.Key, row.Schedule.Availability, row.Schedule.CostPerYear, .. step])),
    ];

    private static List<KeyValuePair<string, int>> Counts(RestartSchedule schedule) => [.. schedule.Steps.CountBy(step => step.Level.Name)];

    private string Summary(RestartSchedule schedule) => schedule.Steps switch
    {
        [] => schedule == schedules[0].Schedule ? "" : "none: no restart pays",
        [var only] when isTimed || schedule != best => $"{only.Level.Name} after {Numbers.Short(only.Hours, 5)} hours",
        _ => string.Join(", ", Counts(schedule).Select(count => $"{count.Value} x {count.Key}")),
    };
}
