using System.CommandLine;
using SpnToolkit.Cli.Output;
using SpnToolkit.Nets;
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
        Expr? wanted = call.Get(find) is { } condition ? Bind(model, condition) : null;
        var check = new NetCheck(model.Net, wanted, call.SolveOptions.MaxStates, call.Work);
        foreach (Diagnostic warning in check.Survey?.Warnings ?? [])
        {
            call.Warn(warning);
        }

        call.Write(new CheckResult(model, check));
        return check.Limit is null ? ExitCode.Done : throw check.Limit;
    }

    // A condition is what a measure function takes, so it is bound as one; messages then point into the user's own text.
    private Expr Bind(Model model, string condition)
    {
        const string Start = "_find=mean_time_to(";
        try
        {
            return model.WithMeasures($"{Start}{condition})").Net.Measures[0].Value is AccumulatedUntil query
                ? query.Condition
                : throw new ModelException($"{find.Name} needs one condition on the marking, such as '#p > 0'");
        }
        catch (ModelException fault)
        {
            throw new ModelException([.. fault.Diagnostics.Select(diagnostic => diagnostic.Location is { File: "--measure" } at
                ? diagnostic with { Location = at with { File = find.Name, Column = Math.Max(1, at.Column - Start.Length), LineText = condition } }
                : diagnostic)]);
        }
    }
}
