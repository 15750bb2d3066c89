using System.CommandLine;
using SpnToolkit.Aging;
using SpnToolkit.Cli.Output;

namespace SpnToolkit.Cli.Commands;

internal sealed class LevelsCommand : SpnCommand
{
    private readonly Argument<string> file = new("SYSTEM.json") { Description = "The modules, their coupling and waste, and the times and costs of restarts." };
    private readonly Option<string?> goal = SharedOptions.Choice("--goal", "What the schedule is made for; availability by default.", "availability", "cost");
    private readonly Option<string?> policy = SharedOptions.Choice("--policy", "Restart on a timer (the default), or when a monitor sees a failure coming.", "time", "detection");
    private readonly Option<double?> leftover = SharedOptions.Number("--leftover", "The share of the aging that a restart of the application leaves behind.");
    private readonly Option<long?> most = SharedOptions.Whole("--max-restarts", $"The most restarts in a cycle; {RestartPlanner.UsualMostRestarts} by default.", 1, 10_000);
    private readonly Option<string?> emit = SharedOptions.Text("--emit", "FILE", "Writes the schedule as a .spn model.");

    public LevelsCommand()
        : base(
            "levels",
            "Finds restart groups, their levels and the best multi-level schedule.",
            "spn aging levels system.json",
            "spn aging levels system.json --goal cost --leftover 0.05 --emit schedule.spn")
    {
        AddAll([file, goal, policy, leftover, most, emit, .. SharedOptions.ForOutput]);
    }

    public override int Run(Invocation call)
    {
        string? modelPath = call.Target(emit);
        var planner = RestartPlanner.Parse(TextFile.Read(call.Get(file)), call.Get(file));
        if (call.Get(leftover) is { } share)
        {
            planner = planner.WithLeftover(share);
        }

        RestartGoal aim = call.Get(goal) == "cost" ? RestartGoal.Cost : RestartGoal.Availability;
        int mostRestarts = (int)(call.Get(most) ?? RestartPlanner.UsualMostRestarts);
        bool isTimed = call.Get(policy) != "detection";
        RestartSchedule best = isTimed ? planner.TimeBased(aim, mostRestarts, call.Terminal.Cancellation) : planner.DetectionBased(aim, mostRestarts);
        if (best.IsAtBound)
        {
            call.Warn($"the cycle is at the bound of {mostRestarts} restarts; a larger --max-restarts may find a better one");
        }

        if (isTimed && planner.Searched.Count < planner.Levels.Count)
        {
            call.Warn($"the schedule was sought among the first {planner.Searched.Count - 2} of the {planner.Levels.Count - 2} levels of restart groups");
        }

        if (modelPath is not null)
        {
            AtomicFile.WriteText(modelPath, best.ToModel());
        }

        call.Write(new LevelsResult(planner, aim, isTimed, best));
        return ExitCode.Done;
    }
}
