using SpnToolkit.Solvers;

namespace SpnToolkit.Cli.Commands;

internal sealed class CheckCommand : SpnCommand
{
    public CheckCommand()
        : base("check", "Validates a model and describes its net; solves nothing.", "spn check garg-1996-time.spn")
    {
        AddAll([.. SharedOptions.ForModel, .. SharedOptions.ForOutput]);
    }

    public override int Run(Invocation call)
    {
        var problem = new Problem(call.LoadModel().Net, call.SolveOptions, call.Work);
        string states = Output.SolutionResult.Describe(StateCounts.Of(problem.Graph, problem.Classification));
        call.WriteText(writer => writer.WriteLine($"{Names.Of(problem.Classification.Class)}: {problem.Classification.Reason}\n{states}"));
        return ExitCode.Done;
    }
}
