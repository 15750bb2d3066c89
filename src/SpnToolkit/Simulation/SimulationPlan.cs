using SpnToolkit.Nets;
using SpnToolkit.Solvers;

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

    private readonly Lazy<Outlook> outlook = new(() => new Outlook(Net, Net.InitialMarking, 2000));

    /// <summary>How far a reward could stray from what the runs saw: per unit time, or per burst of firings. It is 0 only if it provably cannot.</summary>
    public double ScaleOf(Reward reward)
    {
        if (reward is not FiringReward firing)
        {
            return Width(((MarkingReward)reward).Value.Fold(), false);
        }

        var earned = new Conditional(Net.Enabling.Value[firing.Transition], firing.Weight.Fold(), Expr.Zero);
        return outlook.Value.RangeOf(earned, isTangibleOnly: false) is { Low: 0, High: 0 } ? 0 : Burst * Width(firing.Weight.Fold(), true);
    }

    /// <summary>Whether a condition provably holds in no tangible marking.</summary>
    public bool NeverHolds(Expr condition) => outlook.Value.RangeOf(condition.Fold()) is { Low: 0, High: 0 };

    private double Width(Expr expr, bool isFromZero)
    {
        Interval range = outlook.Value.RangeOf(expr, isTangibleOnly: !isFromZero);
        if (!outlook.Value.IsListed && range.Low != range.High)
        {
            // With no bound on the tokens, those at the start are the best guide to their number.
            var tokens = new Interval(0, Math.Max(1, Net.InitialMarking.Sum(count => (double)count)));
            range = Interval.Of(expr, _ => tokens) is var guess && guess.Low != guess.High ? guess : new Interval(0, Math.Max(1, Math.Abs(guess.High)));
        }

        double width = isFromZero ? Math.Max(-range.Low, range.High) : range.High - range.Low;
        return double.IsFinite(width) ? width : 1;
    }
}
