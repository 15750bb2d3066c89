using System.CommandLine;
using SpnToolkit.Cli.Output;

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
            "spn solve zheng-2021.spn --verify")
    {
        AddAll([.. SharedOptions.ForModel, .. SharedOptions.ForSolving, .. SharedOptions.ForOutput, probabilities]);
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

            return Show(solution);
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
