using SpnToolkit.Nets;
using SpnToolkit.Solvers.Phase;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>Runs the passes of one problem, and keeps what they share.</summary>
internal sealed class RenewalRuns(Questions questions, double tolerance)
{
    private const double Leap = 1e4;

    private readonly Dictionary<Expr, Regenerations> processes = [];

    // A pass resolves a share of this time. Sharp events mostly die out early, so it is raised only when one comes later.
    private double sharpUntil;

    public double Tolerance => tolerance;

    /// <summary>The least median of a clock that is above 0, or infinity.</summary>
    public double ShortestDelay { get; } =
        questions.Graph.Clocks.Select(clock => clock.Delay.Quantile(0.5)).Where(median => median > 0).DefaultIfEmpty(double.PositiveInfinity).Min();

    public int MostCells { get; private set; }

    /// <param name="stop">The condition that stops the process.</param>
    /// <param name="queries">In the order of their times.</param>
    /// <param name="rewardOf">The reward of each.</param>
    /// <param name="demand">How closely.</param>
    public TimedAnswer[] Run(Expr stop, Query[] queries, Func<Query, GraphReward> rewardOf, Demand demand)
    {
        if (!processes.TryGetValue(stop, out Regenerations? parts))
        {
            processes[stop] = parts = new Regenerations(questions.Graph, questions.Holds(stop), joinsClockless: true, questions.Work);
        }

        for (sharpUntil = Math.Max(sharpUntil, Leap * ShortestDelay); ; sharpUntil *= Leap)
        {
            var pass = new RenewalPass(parts, rewardOf, new Effort(demand, tolerance, Questions.TimeIn(queries[^1]), sharpUntil, questions.Work));
            if (pass.Answer(queries) is { } answers)
            {
                MostCells = Math.Max(MostCells, pass.Cells);
                return answers;
            }
        }
    }
}
