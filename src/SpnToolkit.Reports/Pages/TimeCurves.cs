using SpnToolkit.Analysis;
using SpnToolkit.Nets;
using SpnToolkit.Reports.Plots;
using SpnToolkit.Studies;

namespace SpnToolkit.Reports.Pages;

/// <summary>Some charts, and a sentence for each that is missing or was found in a lesser way.</summary>
internal sealed record CurveSet(IReadOnlyList<Chart> Charts, IReadOnlyList<string> Remarks, bool IsFailure = false);

/// <summary>Computes the curves over time of a solved model. All the points of a set of charts are one problem, and so one pass.</summary>
/// <param name="model">The model.</param>
/// <param name="solved">The context that gave the results, whose graph is used again.</param>
/// <param name="solution">Its results.</param>
/// <param name="patience">How long one method may take over one set of charts.</param>
internal sealed class TimeCurves(Model model, SolveContext solved, Solution solution, TimeSpan patience)
{
    private const int MostCharts = 12;

    private readonly CoursePlanner planner = new(model, solved.Work);

    // An expansion that is quick in the long run can take hours over time, where simulation takes a second or two.
    private Method Preferred => solution.Method is Method.Ctmc or Method.Mrgp ? solution.Method : Method.Simulate;

    public CurveSet Timed() => Compute(planner.Timed(), out _);

    public CurveSet Distributions() => Compute([.. new DistributionPlanner(model.Net, ValueOf).Courses()], out _);

    public CurveSet TowardsLimits()
    {
        // The renewal equations cost more than in proportion to the time, so they start with less. Only in a chain are early times free.
        double[] delays = planner.MeanDelays();
        double end = (Preferred == Method.Mrgp ? 4 : 20) * delays.Max();
        double start = Preferred == Method.Ctmc ? Math.Clamp(delays.Min(), end * 1e-6, end * 1e-3) : end * 1e-3;
        CurveSet curves = Compute(planner.TowardsLimits(solution, start, end), out Pass? pass);

        // A long queue settles far more slowly than any one of its transitions fires.
        for (int round = 0; round < 4 && pass is { Method: not Method.Simulate, IsSettled: false }; round++)
        {
            pass = Solve([.. planner.TowardsLimits(solution, start *= 2, end *= 6).Take(MostCharts)], pass.Method, out _);
            curves = pass is null ? curves : curves with { Charts = pass.Charts };
        }

        return curves;
    }

    // Finer than a pixel; for a chain, where digits are cheap, also on the axis of an availability close to 1.
    private static double? ToleranceOf(Method method) => method switch { Method.Ctmc => 1e-8, Method.Mrgp => 1e-3, _ => null };

    // A function that is a whole measure has been solved already.
    private double ValueOf(Query query)
    {
        if (model.Net.Measures.FirstOrDefault(measure => measure.Value.Fold() == query) is { } whole)
        {
            return solution[whole.Name].Value;
        }

        SolveContext context = solved with { Options = solved.Options with { Verify = false }, AllowsUndefined = true };
        return PointOutcome.Of(() => Engine.Solve(model.Net with { Measures = [new Measure("point", query, null)], Requirements = [] }, context)).Solution?["point"].Value ?? double.NaN;
    }

    private CurveSet Compute(List<Course> all, out Pass? pass)
    {
        pass = null;
        if (all.Count == 0)
        {
            return new CurveSet([], []);
        }

        Course[] courses = [.. all.Take(MostCharts)];
        List<string> remarks = all.Count > MostCharts
            ? [$"Only the first {Numbers.Count(MostCharts)} of {Numbers.Count(all.Count)} are drawn; {solved.Options.Wording(nameof(Model.WithMeasures), null)} picks others."]
            : [];
        pass = Solve(courses, Preferred, out string? cause);
        if (pass is null && Preferred != Method.Simulate)
        {
            cause = $"the method {EnumNames.Of(Preferred)} failed: {cause}";
            pass = Solve(courses, Method.Simulate, out string? second);
            (remarks, cause) = ([.. remarks, $"These curves are simulated, since {cause}."], $"{cause}; so did simulation: {second}");
        }

        return pass is null
            ? new CurveSet([], [$"The curves of {string.Join(", ", courses.Select(course => course.Name))} could not be computed: {cause}."], IsFailure: true)
            : new CurveSet(pass.Charts, remarks);
    }

    private Pass? Solve(Course[] courses, Method method, out string? cause)
    {
        IEnumerable<Measure> points = courses.SelectMany((course, chart) => course.Lines.SelectMany((line, index) => line.Formulas.Select((formula, step) =>
            new Measure(
                FormattableString.Invariant($"{course.Name}, curve {chart + 1}.{index + 1}, point {step + 1} at {Numbers.Short(course.Times[step])}"),
                formula,
                null))));
        using var timer = new CancellationTokenSource(patience.TotalDays < 20 ? patience : Timeout.InfiniteTimeSpan);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(solved.Work.Cancellation, timer.Token);
        SolveOptions options = solved.Options with { Method = method, Tolerance = ToleranceOf(method), Verify = false, Requirements = RequirementUse.Ignore, Cancellation = stop.Token };
        Net asking = model.Net with { Measures = [.. points] };
        SolveContext context = solved with { Options = options, Work = solved.Work with { Cancellation = stop.Token }, AllowsUndefined = true };

        // A distribution is drawn with whatever errors it reaches, and needs no digits where it is close to 0.
        context = courses[0].Marks.Count > 0 ? context with { AcceptsAnyError = true, Scale = 1 } : context;
        try
        {
            PointOutcome outcome = PointOutcome.Of(() => Engine.Solve(asking, context));
            cause = outcome.Cause;
            return outcome.Solution is { } found ? PassOf(courses, new Queue<Estimate>(found.Measures.Values), method) : null;
        }
        catch (OperationCanceledException) when (!solved.Work.Cancellation.IsCancellationRequested)
        {
            cause = $"it took longer than {Numbers.Short(patience.TotalSeconds)} s, which {solved.Options.Wording(nameof(ReportOptions.TimeForCurves), null)} can raise";
            return null;
        }
    }

    private static Pass PassOf(Course[] courses, Queue<Estimate> answers, Method method)
    {
        (List<Chart> charts, bool isSettled) = ([], true);
        foreach (Course course in courses)
        {
            Estimate[][] values = [.. course.Lines.Select(line => Array.ConvertAll(line.Formulas, _ => answers.Dequeue()))];
            isSettled &= course.IsSettled(values[0]);
            charts.Add(course.ToChart(values, method));
        }

        return new Pass(charts, method, isSettled);
    }

    private sealed record Pass(List<Chart> Charts, Method Method, bool IsSettled);
}
