using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>What the experiments on one net share.</summary>
/// <param name="Net">The net.</param>
/// <param name="Work">The threads, progress and cancellation.</param>
/// <param name="Seed">The seed.</param>
/// <param name="Runs">The number of runs, if the user gave it.</param>
/// <param name="LongestRun">The firings after which a run is given up.</param>
internal sealed record SimulationPlan(SimulatedNet Net, Work Work, long Seed, long? Runs, long LongestRun)
{
    // Firings of a rare transition may come in bursts, so one burst that no run saw stands for this many.
    private const double Burst = 20;

    private readonly Lazy<ReachableBounds> reachable = new(() => new ReachableBounds(Net, Net.InitialMarking, 2000));

    /// <summary>Where the runs start; null for the initial marking.</summary>
    public Functions.SampledStart? Start { get; init; }

    /// <summary>How far a reward could stray from what the runs saw: per unit time, or per burst of firings. It is 0 only if it provably cannot.</summary>
    public double ScaleOf(Reward reward)
    {
        if (reward is not FiringReward firing)
        {
            return Width(((MarkingReward)reward).Value.Fold(), false);
        }

        var earned = new Conditional(Net.Enabling.Value[firing.Transition], firing.Weight.Fold(), Expr.Zero);
        return reachable.Value.RangeOf(earned, isTangibleOnly: false) is { Low: 0, High: 0 } ? 0 : Burst * Width(firing.Weight.Fold(), true);
    }

    /// <summary>The failure of a run that has passed <see cref="LongestRun"/>.</summary>
    public LimitException CutOff(long firings, string time) => new(
        LimitKind.Work,
        $"a simulation run was cut off after {Numbers.Count(firings)} firings, at time {time}",
        Runs is null ? [Remedy.Set(nameof(SolveOptions.Runs), "32", "to allow longer runs")] : Runs > 2 ? [Remedy.Lower(nameof(SolveOptions.Runs), "to allow longer runs")] : []);

    /// <summary>Whether a condition provably holds in no tangible marking.</summary>
    public bool NeverHolds(Expr condition) => reachable.Value.RangeOf(condition.Fold()) is { Low: 0, High: 0 };

    private double Width(Expr expr, bool isFromZero)
    {
        Interval range = reachable.Value.RangeOf(expr, isTangibleOnly: !isFromZero);
        if (!reachable.Value.IsListed && range.Low != range.High)
        {
            // With no bound on the tokens, those at the start are the best guide to their number.
            var tokens = new Interval(0, Math.Max(1, Net.InitialMarking.Take(Net.Net.Places.Count).Sum(count => (double)count)));
            range = Interval.Of(expr, _ => tokens) is var guess && guess.Low != guess.High ? guess : new Interval(0, Math.Max(1, Math.Abs(guess.High)));
        }

        double width = isFromZero ? Math.Max(-range.Low, range.High) : range.High - range.Low;
        return double.IsFinite(width) ? width : 1;
    }
}
