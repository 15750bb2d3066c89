using System.CommandLine;
using SpnToolkit.Cli.Output;
using SpnToolkit.Solvers;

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
        string? probabilitiesPath = call.Get(probabilities);
        if (probabilitiesPath is not null)
        {
            call.CheckTarget(probabilitiesPath);
        }

        Model model = call.LoadModel();
        var problem = new Problem(model.Net, call.SolveOptions, call.Work) { WantsDistribution = probabilitiesPath is not null };
        Solution solution = Engine.Solve(problem);
        if (probabilitiesPath is not null)
        {
            WriteProbabilities(probabilitiesPath, problem, solution);
        }

        var result = new SolutionResult(model, solution);
        call.Write(result);
        return result.Conclude(call);
    }

    private static void WriteProbabilities(string path, Problem problem, Solution solution)
    {
        double[] distribution = solution.Distribution
            ?? throw new ModelException($"the method {Names.Of(solution.Method)} gives no probabilities of markings; use a numerical method");
        AtomicFile.Write(path, writer =>
        {
            writer.WriteLine(CsvText.Row([.. problem.Net.Places.Select(place => place.Name), "probability"]));
            for (int state = 0; state < distribution.Length; state++)
            {
                problem.Work.Check();
                writer.WriteLine(CsvText.Row([.. problem.Graph.Markings[state].Cast<object>(), distribution[state]]));
            }
        });
    }
}
