using System.CommandLine;
using SpnToolkit.Cli.Output;
using SpnToolkit.Cli.Sweeps;
using SpnToolkit.Cli.Sweeps.Slurm;
using SpnToolkit.Reports.Plots;
using SpnToolkit.Studies;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Commands;

internal sealed class UncertaintyCommand : SpnCommand
{
    private readonly Option<double?> accuracy = SharedOptions.Number("--accuracy", "The relative accuracy of each statistic; 0.01 is aimed at by default.");
    private readonly Option<long?> maxPoints = SharedOptions.Whole("--max-points", "The most points to solve at; 16,384 by default.", 16, SweepGrid.MostPoints);

    public UncertaintyCommand()
        : base(
            "uncertainty",
            "Shows how parameters that are known only roughly spread the measures.",
            "spn uncertainty garg-uncertain.spn --plot spread.svg",
            "spn uncertainty garg-uncertain.spn --minimize loss --over delta=20:2000 --max-points 32")
    {
        AddAll([accuracy, maxPoints, .. OptimizationOptions.All, .. SharedOptions.ForModel, .. SharedOptions.ForSolving, .. SharedOptions.ForOutput, SharedOptions.Plot, .. SlurmOptions.All]);
    }

    public override int Run(Invocation call)
    {
        string? plot = call.Target(SharedOptions.Plot);
        var request = new UncertaintyAnalysis { Accuracy = call.Get(accuracy), Optimization = OptimizationOptions.AreGiven(call) ? OptimizationOptions.Request(call) : null };
        request = request with { MaxPoints = (int?)call.Get(maxPoints) ?? request.MaxPoints };
        if (call.UsesSlurm())
        {
            request = request.Optimization is null
                ? request with { Executor = plan => OnCluster(call, plan) }
                : throw new ModelException("Slurm's tasks solve but do not optimise; leave out --executor slurm, or what to optimise");
        }

        Model model = call.LoadModel();
        try
        {
            Show(request.Run(model, call.SolveOptions));
            return ExitCode.Done;
        }
        catch (UnfinishedException<UncertaintyReport> stop)
        {
            Show(stop.Best);
            throw;
        }

        void Show(UncertaintyReport report)
        {
            call.Write(new UncertaintyResult(model, report));
            report.Warnings.Concat(report.IsUnfinished && call.Format == "csv" ? ["the results are unfinished"] : []).ToList().ForEach(call.Warn);
            if (plot is not null)
            {
                ChartSvg.Write(plot, Histograms.Of(report));
            }
        }
    }

    // Each round is a sweep over a table of points, which the tasks read from beside their folder.
    private IEnumerable<SweepRow> OnCluster(Invocation call, SweepPlan plan)
    {
        var folder = new SlurmFolder(null, plan);
        string table = $"{folder.Path}.csv";
        SlurmJob job = call.SlurmJob([accuracy, maxPoints], $"{SweepGridOptions.Points.Name}={table}");
        IEnumerable<string> rows = Enumerable.Range(0, plan.Grid.Count).Select(point => CsvText.Row(plan.Grid.ValuesAt(point).Cast<object>()));
        AtomicFile.WriteText(table, string.Join('\n', rows.Prepend(CsvText.Row(plan.Grid.Parameters))) + "\n");
        try
        {
            foreach (SweepRow row in new SlurmExecutor(call, plan, folder).Solve(job, [.. Enumerable.Range(0, plan.Grid.Count)], onSubmitted: () => { }))
            {
                yield return row;
            }
        }
        finally
        {
            File.Delete(table);
        }
    }
}
