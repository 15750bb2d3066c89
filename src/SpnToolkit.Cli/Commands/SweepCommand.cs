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
        AddAll(resume, SharedOptions.Plot, plotAgainst, SlurmOptions.Executor, SlurmOptions.Sbatch, SlurmOptions.Tasks, task);
    }

    public override int Run(Invocation call)
    {
        bool usesSlurm = call.UsesSlurm(call.Get(SweepGridOptions.Points));
        CheckOptions(call);
        (Model model, SweepGrid grid) = call.LoadSweep();
        SolveOptions options = call.Get(task) is null ? call.SolveOptions : SlurmFolder.WithinAllocation(call.SolveOptions);
        var plan = new SweepPlan(model, grid, options);
        if (call.Get(task) is { } taskPath)
        {
            SlurmFolder.RunTask(taskPath, plan);
            return ExitCode.Done;
        }

        // Planning binds the model at many points, and takes the refusal of a data file there for a fault of that point.
        call.Target(output);
        string? plot = call.Target(SharedOptions.Plot), target = SavedTarget(call);
        SweepCharts? charts = plot is null ? null : new SweepCharts(grid, call.Get(plotAgainst));
        SlurmJob? job = usesSlurm ? call.SlurmJob([plotAgainst, resume]) : null;
        if (call.Get(resume))
        {
            SweepFiles.CheckResumable(target!);
        }

        var tally = new SweepTally(call, grid.Count);
        using SweepFiles? files = target is null ? null : new SweepFiles(call, plan, target);
        using var results = new SweepOutput(call, plan, files, row =>
        {
            tally.Add(row);
            charts?.Add(row);
        });
        if (call.Get(resume))
        {
            results.Adopt(files!.Resume());
        }
        else
        {
            files?.StartAgain();
        }

        Solve(call, plan, job, files, results);
        bool isInPlace = files?.Conclude(tally.IsFlawless) != false;
        if (plot is not null && isInPlace && (tally.HasSolution || !File.Exists(plot)))
        {
            ChartSvg.Write(plot, charts!.Create(plan.Measures, Path.GetFileName(model.Source.Path)));
        }

        int exitCode = tally.Conclude();
        if (!isInPlace)
        {
            tally.Error($"'{target}' keeps the results of an earlier run, since this one did not end well; its rows are in '{files!.Path}'");
        }

        return exitCode;
    }

    /// <summary>The file of the results; null if they go where nothing can be kept beside them.</summary>
    private string? SavedTarget(Invocation call) => call.Get(output) is { } path && !FileIdentity.IsStream(path) ? path : null;

    private void Solve(Invocation call, SweepPlan plan, SlurmJob? job, SweepFiles? files, SweepOutput results)
    {
        var slurm = new SlurmExecutor(call, plan, new SlurmFolder(files?.Path, plan));
        try
        {
            if (files is { IsAside: true })
            {
                new SlurmExecutor(call, plan, new SlurmFolder(call.Get(output), plan)).CancelEarlierTasks();
            }

            slurm.TakeOver(keepsTasks: job is not null, row => results.Add(row, saves: true));
            HashSet<int> missing = [.. Enumerable.Range(0, plan.Grid.Count).Where(results.Lacks)];
            plan.Progress.Reach(results.Count);
            if (job is null)
            {
                results.Start();
            }

            foreach (SweepRow row in job is null ? plan.Solve(missing.Contains) : slurm.Solve(job, missing, onSubmitted: results.Start))
            {
                results.Add(row, saves: !slurm.GaveUp(row.Index));
                plan.Progress.Reach(results.Count);
            }
        }
        catch (Exception failure) when (files is not null)
        {
            results.Dispose();
            if (!files.DiscardIfFruitless() && (results.Count > 0 || failure is OperationCanceledException))
            {
                string where = files.IsAside ? $" in '{files.Path}', beside the earlier results" : "";
                call.Warn($"{Numbers.Count(results.Count)} of {Numbers.Count(plan.Grid.Count)} points are saved{where}; give the same command with --resume to go on");
            }

            throw;
        }
        finally
        {
            results.Finish();
        }
    }

    private void CheckOptions(Invocation call)
    {
        string? fault = call.Get(resume) && SavedTarget(call) is null ? "--resume needs the --output file of the sweep to go on with"
            : call.Get(plotAgainst) is not null && call.Get(SharedOptions.Plot) is null ? "--plot-x needs --plot FILE.svg"
            : null;
        if (fault is not null)
        {
            throw new ModelException(fault);
        }

        if (SavedTarget(call) is { } target)
        {
            call.CheckTarget(SweepFiles.StateOf(target));
        }
    }
}
