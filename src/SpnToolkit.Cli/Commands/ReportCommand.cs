using System.CommandLine;
using SpnToolkit.Cli.Output;
using SpnToolkit.Cli.Sweeps;
using SpnToolkit.Reports;

namespace SpnToolkit.Cli.Commands;

internal sealed class ReportCommand : SpnCommand
{
    private readonly Option<double?> curveSeconds =
        SharedOptions.Number("--curve-seconds", "How long a method may work on curves over time; 10 by default, and 0 leaves them out.");

    public ReportCommand()
        : base(
            "report",
            "Writes one self-contained HTML page with the results, the net and curves.",
            "spn report garg-1996-time.spn --output garg.html",
            "spn report garg-1996-time.spn --vary delta=10:10000:log25 --verify --output garg.html")
    {
        AddAll([.. SharedOptions.ForModel, .. SweepGridOptions.All, .. SharedOptions.ForSolving, curveSeconds, SharedOptions.OutputPath]);
    }

    public override int Run(Invocation call)
    {
        if (Path.GetExtension(call.Get(SharedOptions.OutputPath))?.ToUpperInvariant() is not (null or "" or ".HTML" or ".HTM"))
        {
            throw new ModelException($"cannot write '{call.Get(SharedOptions.OutputPath)}': a report is an .html file");
        }

        Model model = call.LoadModel();
        bool varies = call.Get(SweepGridOptions.Vary) is { Length: > 0 } || call.Get(SweepGridOptions.Points) is not null;
        var options = new ReportOptions { Solving = call.SolveOptions, Grid = varies ? call.ReadGrid(model) : null };
        Report report = Report.Create(model, call.Get(curveSeconds) switch
        {
            null => options,
            < 0 => throw new ModelException($"{curveSeconds.Name} cannot be negative"),
            var seconds => options with { TimeForCurves = seconds < 1e9 ? TimeSpan.FromSeconds(seconds.Value) : TimeSpan.MaxValue },
        });
        call.WriteText(writer => writer.Write(report.Html));
        foreach (string gap in report.Gaps)
        {
            call.Warn(gap);
        }

        return report.Solution is { } solution ? new SolutionResult(model, solution).Conclude(call) : ExitCode.Done;
    }
}
