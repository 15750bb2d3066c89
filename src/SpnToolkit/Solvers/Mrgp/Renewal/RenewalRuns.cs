namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>Runs the passes of one problem, and keeps what they share.</summary>
internal sealed class RenewalRuns(Problem problem, double tolerance)
{
    private const double Leap = 1e4;

    private readonly Dictionary<TargetSet, Regenerations> processes = [];

    // A pass resolves a share of this time. Sharp events mostly die out early, so it is raised only when one comes later.
    private double sharpUntil;

    public double Tolerance => tolerance;

    /// <summary>The least median of a clock that is above 0, or infinity.</summary>
    public double ShortestDelay { get; } =
        problem.Graph.Clocks.Select(clock => clock.Delay.Quantile(0.5)).Where(median => median > 0).DefaultIfEmpty(double.PositiveInfinity).Min();

    public int MostCells { get; private set; }

    /// <param name="stop">What stops the process.</param>
    /// <param name="queries">In the order of their times.</param>
    /// <param name="accuracy">How closely.</param>
    public TimedAnswer[] Run(TargetSet stop, Primitive[] queries, PassAccuracy accuracy)
    {
        if (!processes.TryGetValue(stop, out Regenerations? parts))
        {
            processes[stop] = parts = new Regenerations(problem.Graph, stop.Holds, joinsClockless: true, problem.Work);
        }

        for (sharpUntil = Math.Max(sharpUntil, Leap * ShortestDelay); ; sharpUntil *= Leap)
        {
            var pass = new RenewalPass(parts, new PassBudget(accuracy, tolerance, queries[^1].Time, sharpUntil, problem.Work));
            if (pass.Answer(queries) is { } answers)
            {
                MostCells = Math.Max(MostCells, pass.Cells);
                return answers;
            }
        }
    }
}
