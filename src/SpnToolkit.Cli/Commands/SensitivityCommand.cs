using System.CommandLine;
using SpnToolkit.Cli.Output;
using SpnToolkit.Reports.Plots;
using SpnToolkit.Studies;

namespace SpnToolkit.Cli.Commands;

internal sealed class SensitivityCommand : SpnCommand
{
    private readonly Option<string[]> parameter = SharedOptions.Repeated("--parameter", "NAME", "Only this parameter; repeats.");

    public SensitivityCommand()
        : base(
            "sensitivity",
            "Ranks the parameters by their effect on each measure.",
            "spn sensitivity garg-1996-load.spn",
            "spn sensitivity dohi-2000.spn --measure unavailability --plot ranking.svg")
    {
        AddAll([parameter, .. SharedOptions.ForModel, .. SharedOptions.ForSolving, .. SharedOptions.ForOutput, SharedOptions.Plot]);
    }

    public override int Run(Invocation call)
    {
        Model model = call.LoadModel();
        var sensitivity = Sensitivity.Of(model, call.SolveOptions, call.Get(parameter) is { Length: > 0 } chosen ? chosen : null);
        var result = new SensitivityResult(model, sensitivity);
        call.Write(result);
        if (call.Get(SharedOptions.Plot) is { } plot)
        {
            ChartSvg.Write(plot, StudyCharts.Rankings(sensitivity));
        }

        return result.Conclude(call);
    }
}
