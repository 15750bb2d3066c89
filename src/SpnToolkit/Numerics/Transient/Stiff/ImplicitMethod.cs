namespace SpnToolkit.Numerics.Transient.Stiff;

/// <summary>
/// Extrapolated implicit Euler steps, for large stiff chains. Steps double as time goes on, so their number grows with the logarithm of the
/// range of times and not with the rates. Where a curve has a sharp feature, the run is repeated with shorter steps up to there.
/// </summary>
internal sealed class ImplicitMethod
{
    /// <summary>About the least relative error that the method can state.</summary>
    public const double Rounding = 2e-10;

    private const int StepsPerDoubling = 40;
    private const int MostSteps = 2_000_000;

    // Uniformisation is the cheaper up to this many of its steps.
    private const double EarlySteps = 1000;

    private readonly OpenChain chain;
    private readonly QueryBatch batch;
    private readonly Work work;
    private readonly List<(double Until, double Longest)> limits = [];

    public ImplicitMethod(OpenChain chain, QueryBatch batch, Work work) => (this.chain, this.batch, this.work) = (chain, batch, work);

    /// <summary>The first time that the method answers for.</summary>
    public double Earliest => Math.Min(EarlySteps / chain.Rate, batch.Horizon / 2);

    /// <summary>False to iterate even where elimination is the cheaper.</summary>
    public bool MayEliminate { get; init; } = true;

    /// <summary>Gives the best answers that the budget allowed, or null if it allowed none.</summary>
    public TransientResult? Solve(SplicedCurves curves, double budget)
    {
        TransientResult? best = null;
        StepSchedule? schedule = Plan();
        IResolvent? resolvent = schedule is null ? null : ChooseResolvent(schedule, budget);
        for (int setbacks = 0; schedule is not null && resolvent is not null && setbacks < 8; schedule = Plan())
        {
            if (ImplicitCurves.Run(chain, batch, schedule, resolvent, budget, work) is not { } late)
            {
                break;
            }

            curves.Late = late;
            var result = new TransientResult(batch.Answer(curves, chain.Rate), new WorkRecord(WorkNames.ImplicitSteps) { Variant = resolvent.Name, States = chain.Count, Steps = schedule.Count });
            double shortfall = batch.Shortfall(result.Answers), before = best is null ? double.PositiveInfinity : batch.Shortfall(best.Answers);
            best = shortfall <= before ? result : best;

            // Near the tolerance, a run that gains nothing has met rounding. Far from it, a feature may take several runs to show.
            setbacks += shortfall < before / 2 ? 0 : shortfall < 100 ? 4 : 1;
            bool lowered = late.FloorTooHigh && resolvent.LowerFloor();
            if (shortfall <= 1 || (late.TooCoarse.Count == 0 && !lowered))
            {
                break;
            }

            foreach (var (step, excess) in late.TooCoarse)
            {
                double mean = schedule.Mean(step), deviation = schedule.Deviation(step), typical = deviation * (deviation / mean);
                limits.Add((mean + (6 * deviation), typical / (excess < 30 ? 1.5 : excess < 1e5 ? 2.5 : 4)));
            }
        }

        return best;
    }

    private IResolvent? ChooseResolvent(StepSchedule schedule, double budget)
    {
        double iterating = MultilevelResolvent.CostOfStep(chain) * schedule.Count;
        int lengths = 1 + Math.ILogB(schedule.Length(schedule.Count - 1) / schedule.Length(0));

        // Elimination cannot fail to converge, which is worth some cost.
        if (MayEliminate && SparseResolvent.Within(chain, lengths, schedule.Count, Math.Min(2 * iterating, budget), work) is { } direct)
        {
            return direct;
        }

        bool fits = (100.0 * chain.Targets.Length) + (400.0 * chain.Count) < work.MemoryBytes;
        return fits && iterating / 4 < budget ? new MultilevelResolvent(chain, batch.Tolerance / (8 * schedule.Count), work) : null;
    }

    // Lengths are powers of two, so that few matrices are factorised and the mean times are exact.
    private StepSchedule? Plan()
    {
        var schedule = new StepSchedule();
        double start = ImplicitCurves.WatchedFrom(chain, batch.FirstTimeAfter(Earliest));
        double length = Math.ScaleB(1, Math.ILogB(Math.Min(start / (2 * StepsPerDoubling), LongestAt(0))));
        for (int steps = 2 * StepsPerDoubling; schedule.Count < MostSteps && length > 0; steps = StepsPerDoubling / 4)
        {
            for (int i = 0; i < steps; i++)
            {
                schedule.Add(length);
            }

            double time = schedule.Mean(schedule.Count);
            if (time > batch.Horizon && Stencil.Fits(schedule, batch.Horizon))
            {
                return double.IsFinite(time) ? schedule : null;
            }

            bool settled = schedule.Length(schedule.Count - (StepsPerDoubling / 2)) == length;
            length *= settled && 2 * length <= Math.Min(time / StepsPerDoubling, LongestAt(time)) ? 2 : 1;
        }

        return null;
    }

    private double LongestAt(double time) => limits.Where(limit => limit.Until > time).Select(limit => limit.Longest).DefaultIfEmpty(double.MaxValue).Min();
}
