using SpnToolkit.Analysis;
using SpnToolkit.Reports.Drawings;
using SpnToolkit.Reports.Drawings.Layout;
using SpnToolkit.Reports.Plots;
using SpnToolkit.Structure;
using SpnToolkit.Studies;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Reports.Pages;

/// <summary>A drawing, or why there is none.</summary>
internal sealed record Picture(FigureLayout? Layout, string? Failure);

/// <summary>All that a report shows. Only a failure to find the results is thrown; any other part says why it is missing.</summary>
internal sealed class Findings
{
    // How much of the graph is built for its own sake, when the results needed none.
    private const long MostStatesUnasked = 200_000;

    public Findings(Model model, ReportOptions options)
    {
        (Model, Options) = (model, options.Solving);
        Work work = Options.CreateWork();
        Sweep = options.Grid is null ? null : new SweepPlan(model, options.Grid, Options with { Verify = false });
        var context = new SolveContext(Options, work);
        Solution = model.Measures.Count == 0 ? null : Engine.Solve(model.Net, context);
        Check = new NetCheck(model.Net, null, Options.MaxStates ?? MostStatesUnasked, work, context.KnownStateSpaceOf(model.Net)?.Graph);
        Net = Draw(() => NetFigure.Of(model.Net, Name, work), work);
        States = Check.Graph is { } graph ? Draw(() => ReachabilityFigure.Of(graph, StateGroups.Of(graph, Grouping.Auto, [], work), Name, work), work) : null;
        if (Solution is not null && options.TimeForCurves > TimeSpan.Zero)
        {
            var curves = new TimeCurves(model, context, Solution, options.TimeForCurves);
            (Distributions, Timed, TowardsLimits) = (curves.Distributions(), curves.Timed(), curves.TowardsLimits());
            Uncertainty = model.Net.Parameters.Any(parameter => parameter.Uncertainty is not null) ? Spread(options.TimeForCurves) : null;
        }

        Rows = [.. Sweep?.SolveInOrder() ?? []];
    }

    public Model Model { get; }

    public string Name => Path.GetFileName(Model.Source.Path);

    public SolveOptions Options { get; }

    /// <summary>Null if the model has no measure.</summary>
    public Solution? Solution { get; }

    public NetCheck Check { get; }

    public Picture Net { get; }

    /// <summary>Null if the graph could not be built.</summary>
    public Picture? States { get; }

    public CurveSet? Distributions { get; }

    public CurveSet? Timed { get; }

    public CurveSet? TowardsLimits { get; }

    public CurveSet? Uncertainty { get; }

    public SweepPlan? Sweep { get; }

    public IReadOnlyList<SweepRow> Rows { get; }

    /// <summary>A line for each part of the page that could not be made.</summary>
    public IEnumerable<string> Gaps => new[]
    {
        Net.Failure is null ? null : $"the net is not drawn: {Net.Failure}",
        States?.Failure is null ? null : $"the reachability graph is not drawn: {States.Failure}",
        Distributions is { IsFailure: true } ? Distributions.Remarks[0] : null,
        Timed is { IsFailure: true } ? Timed.Remarks[0] : null,
        TowardsLimits is { IsFailure: true } ? TowardsLimits.Remarks[0] : null,
        Uncertainty is { IsFailure: true } ? Uncertainty.Remarks[0] : null,
        Rows.FirstOrDefault(row => row.Failure is not null) is { } first
            ? $"{Numbers.Count(Rows.Count(row => row.Failure is not null))} of {Numbers.Count(Rows.Count)} points failed, "
                + $"the first at {first.Label}: {first.Failure}"
            : null,
    }.OfType<string>();

    public string Word(LimitException limit) => Remedy.Append(limit.Cause, limit.Remedies, Options.Wording);

    private CurveSet Spread(TimeSpan patience)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(Options.Cancellation);
        stop.CancelAfter(patience.TotalDays < 20 ? patience : Timeout.InfiniteTimeSpan);
        try
        {
            return Shown(new UncertaintyAnalysis().Run(Model, Options with { Verify = false, Cancellation = stop.Token }));
        }
        catch (Exception failure) when (failure is OperationCanceledException or LimitException or ModelException && !Options.Cancellation.IsCancellationRequested)
        {
            string cause = failure is OperationCanceledException ? $"it took longer than {Numbers.Short(patience.TotalSeconds)} s" : failure.Message;
            return failure is UnfinishedException<UncertaintyReport> partial ? Shown(partial.Best) : new CurveSet([], [$"The spread could not be computed: {cause}."], IsFailure: true);
        }

        static CurveSet Shown(UncertaintyReport report) => new(
            [.. Histograms.Of(report)],
            [.. report.Requirements.Select(item => $"The requirement {item.Text} is met with probability {item.Probability}."), .. report.Warnings]);
    }

    private Picture Draw(Func<Figure> figure, Work work)
    {
        try
        {
            return new Picture(new FigureLayout(figure(), work), null);
        }
        catch (LimitException limit)
        {
            return new Picture(null, Word(limit));
        }
    }
}
