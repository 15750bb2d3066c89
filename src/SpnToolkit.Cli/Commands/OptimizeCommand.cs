using System.CommandLine;
using SpnToolkit.Cli.Output;
using SpnToolkit.Reports.Plots;
using SpnToolkit.Studies;

namespace SpnToolkit.Cli.Commands;

internal sealed class OptimizeCommand : SpnCommand
{
    private readonly Option<string?> maximize = SharedOptions.Text("--maximize", "MEASURE", "The measure, or an expression over measures and parameters, to make greatest.");
    private readonly Option<string?> minimize = SharedOptions.Text("--minimize", "MEASURE", "The same, to make least.");
    private readonly Option<string[]> over = SharedOptions.Repeated("--over", "NAME=LOW:HIGH", "A parameter to vary, and its range; repeats.");
    private readonly Option<string[]> integer = SharedOptions.Repeated("--integer", "NAME", "This parameter takes whole numbers only; repeats.");
    private readonly Option<string[]> subjectTo = SharedOptions.Repeated("--subject-to", "EXPR", "A condition over measures and parameters that must hold; repeats.");
    private readonly Option<long?> scan = SharedOptions.Whole("--scan", "The points of the first scan along each parameter.", 2, 100_000);

    public OptimizeCommand()
        : base(
            "optimize",
            "Finds the parameter values that make a measure best.",
            "spn optimize zheng-2021.spn --maximize availability --over mrti=5:35 --plot best.svg",
            "spn optimize garg-1996-load.spn --minimize delta2 --over delta2=0.1:100 --subject-to 'loss <= 0.0015'",
            "spn optimize you-2007-time.spn --minimize cost_per_year --over delta=1:100 --over m=0:20 --integer m")
    {
        AddAll([maximize, minimize, over, integer, subjectTo, scan, .. SharedOptions.ForModel, .. SharedOptions.ForSolving, .. SharedOptions.ForOutput, SharedOptions.Plot]);
    }

    public override int Run(Invocation call)
    {
        string? plot = call.Get(SharedOptions.Plot);
        Optimization request = Request(call) with { ScanPoints = (int?)call.Get(scan), WantsProfiles = plot is not null };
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

    private static (string Name, double Low, double High) Range(string text) =>
        text.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, var range]
        && range.Split(':').Select(SharedOptions.ParseNumber).ToArray() is [{ } low, { } high]
            ? (name, low, high)
            : throw new ModelException($"--over needs NAME=LOW:HIGH with two numbers, such as delta=100:5000, not '{text}'");

    private Optimization Request(Invocation call)
    {
        Optimization request = (call.Get(maximize), call.Get(minimize)) switch
        {
            ({ } objective, null) => Optimization.Maximize(objective),
            (null, { } objective) => Optimization.Minimize(objective),
            (null, null) => throw new ModelException("say what to optimise, with --maximize MEASURE or --minimize MEASURE"),
            _ => throw new ModelException("give only one of --maximize and --minimize; hold the other measure with --subject-to"),
        };
        (string Name, double Low, double High)[] ranges = [.. (call.Get(over) ?? []).Select(Range)];
        string[] whole = call.Get(integer) ?? [], varied = [.. ranges.Select(range => range.Name)];
        if (whole.Except(varied).FirstOrDefault() is { } stray)
        {
            throw new ModelException($"--integer names '{stray}', which no --over varies{Spelling.Hint(stray, varied)}");
        }

        request = ranges.Aggregate(request, (wider, range) => wider.Over(range.Name, range.Low, range.High, whole.Contains(range.Name)));
        return (call.Get(subjectTo) ?? []).Aggregate(request, (stricter, condition) => stricter.SubjectTo(condition));
    }
}
