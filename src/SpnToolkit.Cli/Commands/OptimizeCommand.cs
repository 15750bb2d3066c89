using SpnToolkit.Cli.Output;
using SpnToolkit.Reports.Plots;
using SpnToolkit.Studies;

namespace SpnToolkit.Cli.Commands;

internal sealed class OptimizeCommand : SpnCommand
{
    public OptimizeCommand()
        : base(
            "optimize",
            "Finds the parameter values that make a measure best.",
            "spn optimize zheng-2021.spn --maximize availability --over mrti=5:35 --plot best.svg",
            "spn optimize garg-1996-load.spn --minimize delta2 --over delta2=0.1:100 --subject-to 'loss <= 0.0015'",
            "spn optimize you-2007-time.spn --minimize cost_per_year --over delta=1:100 --over m=0:20 --integer m")
    {
        AddAll([.. OptimizationOptions.All, .. SharedOptions.ForModel, .. SharedOptions.ForSolving, .. SharedOptions.ForOutput, SharedOptions.Plot]);
    }

    public override int Run(Invocation call)
    {
        string? plot = call.Get(SharedOptions.Plot);
        Optimization request = OptimizationOptions.Request(call) with { WantsProfiles = plot is not null };
        Optimum optimum;
        try
        {
            optimum = request.Solve(call.LoadModel(), call.SolveOptions);
        }
        catch (UnfinishedException<Optimum> stop)
        {
            var partial = new OptimumResult(request, stop.Best);
            call.Write(partial);
            _ = partial.Conclude(call);
            throw;
        }

        var result = new OptimumResult(request, optimum);
        call.Write(result);
        if (plot is not null)
        {
            ChartSvg.Write(plot, StudyCharts.Profiles(request, optimum));
        }

        return result.Conclude(call);
    }
}
