using System.CommandLine;
using SpnToolkit.Cli.Output;
using SpnToolkit.Structure;

namespace SpnToolkit.Cli.Commands;

internal sealed class CheckCommand : SpnCommand
{
    private readonly Option<string?> find = SharedOptions.Text("--find", "EXPR", "Gives a shortest firing sequence to a marking where this holds.");

    public CheckCommand()
        : base(
            "check",
            "Validates a model, and gives its size, class, bounds, invariants, dead transitions and deadlocks.",
            "spn check garg-1996-time.spn",
            "spn check garg-1996-time.spn --find '#load == 3 && #down == 1'")
    {
        AddAll([.. SharedOptions.ForModel, find, .. SharedOptions.ForOutput]);
    }

    public override int Run(Invocation call)
    {
        Model model = call.LoadModel();
        NetCheck check = model.Explore(call.Get(find), find.Name, call.SolveOptions);
        foreach (Diagnostic warning in check.Warnings)
        {
            call.Warn(warning);
        }

        call.Write(new CheckResult(model, check));
        return check.Limit is null ? ExitCode.Done : throw check.Limit;
    }
}
