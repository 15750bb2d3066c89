using System.CommandLine;
using SpnToolkit.Analysis;
using SpnToolkit.Cli.Output;
using SpnToolkit.Reports.Pages;
using SpnToolkit.Reports.Plots;

namespace SpnToolkit.Cli.Commands;

internal sealed class SolveCommand : SpnCommand
{
    private readonly Option<string?> probabilities = SharedOptions.Text("--probabilities", "FILE.csv", "Writes the long-run probability of each tangible marking.");

    public SolveCommand()
        : base(
            "solve",
            "Computes the measures of a model.",
            "spn solve garg-1996-time.spn --set delta=200",
            "spn solve queue.spn --measure 'full=steady(#queue == 10)' --format json",
            "spn solve garg-contract.spn --plot contract.svg",
            "spn solve zheng-2021.spn --verify")
    {
        AddAll([.. SharedOptions.ForModel, .. SharedOptions.ForSolving, .. SharedOptions.ForOutput, probabilities, SharedOptions.Plot]);
    }

    public override int Run(Invocation call)
    {
        string? probabilitiesPath = call.Target(probabilities);
        Model model = call.LoadModel();
        try
        {
            Solution solution = model.Solve(call.SolveOptions with { Probabilities = probabilitiesPath is not null });
            if (probabilitiesPath is not null)
            {
                WriteProbabilities(probabilitiesPath, solution.Probabilities!, call.Work);
            }

            int status = Show(solution);
            if (call.Get(SharedOptions.Plot) is { } plot)
            {
                Plot(plot, new TimeCurves(model, new SolveContext(call.SolveOptions, call.Work), solution, Timeout.InfiniteTimeSpan), call);
            }

            return status;
        }
        catch (UnfinishedException<Solution> stop)
        {
            Show(stop.Best);
            throw;
        }

        int Show(Solution solution)
        {
            var result = new SolutionResult(model, solution);
            call.Write(result);
            return result.Conclude(call) is not ExitCode.Done and int failure ? failure : result.ConcludeRequirements(call);
        }
    }

    private static void Plot(string path, TimeCurves curves, Invocation call)
    {
        CurveSet[] sets = [curves.Distributions(), curves.Timed()];
        sets = sets.All(set => set.Charts.Count + set.Remarks.Count == 0) ? [curves.TowardsLimits()] : sets;
        string[] remarks = [.. sets.SelectMany(set => set.Remarks)];
        if (sets.All(set => set.Charts.Count == 0))
        {
            throw remarks.Length > 0 ? new LimitException(remarks[0]) : new ModelException("--plot has nothing to draw: no measure has a distribution or a course in time");
        }

        Array.ForEach(remarks, call.Warn);
        ChartSvg.Write(path, sets.SelectMany(set => set.Charts));
    }

    private static void WriteProbabilities(string path, MarkingProbabilities markings, Work work) => AtomicFile.Write(path, writer =>
    {
        writer.WriteLine(CsvText.Row([.. markings.Places, "probability"]));
        foreach ((IReadOnlyList<int> tokens, double probability) in markings)
        {
            work.Check();
            writer.WriteLine(CsvText.Row([.. tokens.Cast<object>(), probability]));
        }
    });
}
