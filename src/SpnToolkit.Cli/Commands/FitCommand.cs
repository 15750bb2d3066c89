using System.CommandLine;
using SpnToolkit.Cli.Output;
using SpnToolkit.Distributions;
using SpnToolkit.Language;
using SpnToolkit.Reports.Plots;

namespace SpnToolkit.Cli.Commands;

internal sealed class FitCommand : SpnCommand
{
    private readonly Argument<string> source = new("TIMING") { Description = "A timing as a model writes it, or a CSV file of delays." };
    private readonly Option<string?> column = SharedOptions.Text("--column", "NAME", "The column of the CSV file that holds the delays.");
    private readonly Option<long?> phases = SharedOptions.Whole("--phases", "The number of phases; by default 10 to 200, as the spread needs.", 1, 100_000);

    public FitCommand()
        : base(
            "fit",
            "Fits a phase-type distribution to a timing or a sample.",
            "spn fit 'lognormal(mean=1, cv=0.2)' --phases 100",
            "spn fit repairs.csv --column hours --phases 8 --plot fit.svg")
    {
        AddAll([source, column, phases, .. DataOptions.ForSample, SharedOptions.Plugin, SharedOptions.Threads, .. SharedOptions.ForOutput, SharedOptions.Plot]);
    }

    public override int Run(Invocation call)
    {
        string text = call.Get(source);
        bool isFile = call.Get(column) is not null || File.Exists(text) || (Path.HasExtension(text) && !text.Contains('(', StringComparison.Ordinal));
        (Distribution delay, int? named) = isFile
            ? (Empirical.Of(call.ReadCsv(text, file => file.ReadColumn(call.Get(column)))), null)
            : LoneTiming.Parse(text, call.Timings);
        foreach (Diagnostic warning in isFile ? [] : delay.Warnings)
        {
            call.Warn(warning);
        }

        int? asked = (int?)call.Get(phases) ?? named;
        PhaseFit fit = PhaseFitter.Fit(delay, asked ?? PhaseFitter.SuitablePhases(delay), call.Work);
        var result = new FitResult(delay, fit);
        if (result.Caution(asked) is { } caution)
        {
            call.Warn(caution);
        }

        call.Write(result);
        if (call.Get(SharedOptions.Plot) is { } plot)
        {
            ChartSvg.Write(plot, FitCharts.Of(isFile ? Path.GetFileName(text) : text, delay, fit));
        }

        return ExitCode.Done;
    }
}
