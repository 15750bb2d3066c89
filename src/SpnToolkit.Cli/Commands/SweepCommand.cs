using System.CommandLine;
using SpnToolkit.Cli.Sweeps;
using SpnToolkit.Cli.Sweeps.Slurm;
using SpnToolkit.Reports.Plots;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Commands;

internal sealed class SweepCommand : SpnCommand
{
    private readonly Option<string?> output = SharedOptions.OutputPath;
    private readonly Option<bool> resume = new("--resume") { Description = "Goes on with the sweep that was writing --output." };
    private readonly Option<string?> plotAgainst =
        SharedOptions.Text("--plot-x", "NAME", "The parameter along the plot's horizontal axis; by default, the one with most values.");
    private readonly Option<string?> executor = SharedOptions.Choice("--executor", "Where the points are solved: here, or as a job array.", "local", "slurm");
    private readonly Option<string[]> sbatch =
        SharedOptions.Repeated("--sbatch", "OPTIONS", "Options for sbatch, such as '--partition=short --time=30'; repeats.");
    private readonly Option<long?> tasks = SharedOptions.Whole("--tasks", "How many Slurm tasks share the points; at most 32 by default.", 1, int.MaxValue);
    private readonly Option<string?> task = new(SlurmFolder.TaskOption) { Hidden = true };

    public SweepCommand()
        : base(
            "sweep",
            "Computes the measures over a grid of parameter values.",
            "spn sweep garg-1996-time.spn --vary delta=10:10000:log25 --plot loss.svg",
            "spn sweep zheng-2021.spn --vary human_error=1,0 --vary mci=1:10 --vary mrti=5,7,10,13,15 --output tables.csv",
            "spn sweep model.spn --points design.csv --output results.csv --resume --executor slurm --sbatch '--time=30'")
    {
        AddAll([.. SharedOptions.ForModel, .. SweepGridOptions.All, .. SharedOptions.ForSolving, .. SharedOptions.ForOutput]);
        AddAll(resume, SharedOptions.Plot, plotAgainst, executor, sbatch, tasks, task);
    }

    public override int Run(Invocation call)
    {
        CheckOptions(call);
        (Model model, SweepGrid grid) = call.LoadSweep();
        SolveOptions options = call.Get(task) is null ? call.SolveOptions : SlurmFolder.WithinAllocation(call.SolveOptions);
        var progress = new SweepProgress(options.Progress, grid.Count);
        var plan = new SweepPlan(model, grid, options with { Progress = options.Progress is null ? null : progress });
        var identity = new Lazy<IReadOnlyDictionary<string, string>>(() => SweepIdentity.Of(plan, Plugins.FilesOf(call.Get(SharedOptions.Plugin) ?? [])));
        SavedSweep SavedIn(string path) => new(path, grid, identity.Value);
        if (call.Get(task) is { } taskPath)
        {
            SlurmFolder.RunTask(taskPath, plan, SavedIn);
            return ExitCode.Done;
        }

        SweepCharts? charts = call.Get(SharedOptions.Plot) is null ? null : new SweepCharts(grid, call.Get(plotAgainst));
        var tally = new SweepTally(call, grid.Count);
        string? statePath = SweepOutput.StatePath(call);
        var slurm = new SlurmExecutor(call, plan, new SlurmFolder(statePath is null ? null : call.Get(output), SavedIn));
        SlurmJob? job = call.Get(executor) == "slurm" ? Job(call) : null;
        using var results = new SweepOutput(call, plan, statePath is null ? null : SavedIn(statePath), row =>
        {
            tally.Add(row);
            charts?.Add(row);
        });
        results.Open(call.Get(resume));
        try
        {
            slurm.TakeOver(call.Get(resume), keepsTasks: job is not null, row => results.Add(row, saves: true));
            HashSet<int> missing = [.. Enumerable.Range(0, grid.Count).Where(results.Lacks)];
            progress.Reach(results.Count);
            if (job is null)
            {
                results.Start();
            }

            foreach (SweepRow row in job is null ? plan.Solve(missing.Contains) : slurm.Solve(job, missing, onSubmitted: results.Start))
            {
                results.Add(row, saves: !slurm.GaveUp(row.Index));
                progress.Reach(results.Count);
            }
        }
        catch (OperationCanceledException) when (statePath is not null)
        {
            call.Warn($"{Numbers.Count(results.Count)} of {Numbers.Count(grid.Count)} points are saved; give the same command with --resume to go on");
            throw;
        }
        finally
        {
            results.Finish();
        }

        if (charts is not null)
        {
            ChartSvg.Write(call.Get(SharedOptions.Plot)!, charts.Create(plan.Measures, Path.GetFileName(model.Source.Path)));
        }

        return tally.Conclude();
    }

    private SlurmJob Job(Invocation call) => new(
        call.GivenOptions(output, SharedOptions.Format, SharedOptions.Plot, SharedOptions.TimeLimit, SharedOptions.Progress, plotAgainst, resume, executor, sbatch, tasks),
        call.Get(SharedOptions.ModelPath),
        call.Get(sbatch) ?? [],
        (int?)call.Get(tasks),
        call.Terminal.Cancellation);

    private void CheckOptions(Invocation call)
    {
        string?[] inputs = [call.Get(SharedOptions.ModelPath), call.Get(SweepGridOptions.Points), .. call.Get(SharedOptions.Plugin) ?? []];
        bool usesSlurm = call.Get(executor) == "slurm";
        string? fault = call.Get(resume) && SweepOutput.StatePath(call) is null ? "--resume needs the --output file of the sweep to go on with"
            : !usesSlurm && (call.Get(sbatch) is { Length: > 0 } || call.Get(tasks) is not null) ? "--sbatch and --tasks need --executor slurm"
            : call.Get(plotAgainst) is not null && call.Get(SharedOptions.Plot) is null ? "--plot-x needs --plot FILE.svg"
            : usesSlurm && inputs.FirstOrDefault(path => path is { Length: > 0 } && FileIdentity.IsStream(path)) is { } pipe
                ? $"Slurm's tasks cannot read '{pipe}'; save it in a file that the cluster's nodes can read"
            : null;
        if (fault is not null)
        {
            throw new ModelException(fault);
        }

        if (SweepOutput.StatePath(call) is { } state)
        {
            call.CheckTarget(state);
        }
    }
}
