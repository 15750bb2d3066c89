using SpnToolkit.Numerics;

namespace SpnToolkit.Aging;

/// <summary>
/// Restarts when the wear is first seen above a threshold: equations (16) to (20), summed over the steps into the renewal function U
/// of the increments. Levels are in units in which an increment's rate is 1. Under shocks the wear is seen after each one.
/// </summary>
internal sealed class AlertPolicy : WearPolicy
{
    private readonly double shape, limit, nearLimit, firstStepRisk;
    private readonly RunningIntegral laterRisk;
    private readonly CancellationToken cancellation;

    public AlertPolicy(WearProcess wear, double restartCost, double crashExtra, CancellationToken cancellation)
        : base(wear, restartCost, crashExtra)
    {
        (shape, limit, this.cancellation) = (wear.Shape, wear.ScaledLimit, cancellation);
        nearLimit = Math.Max(0, limit - shape - (2 * IncompleteGamma.TailWidth(shape)));
        firstStepRisk = IncompleteGamma.Upper(shape, limit);

        // The risk is the integral of P(increment > limit - x) dU(x). Without its value at 0, the integrand is bounded for every shape.
        int panels = (int)Math.Ceiling((limit - nearLimit) / (2 * Math.Max(2, Math.Sqrt(shape))));
        laterRisk = new RunningIntegral(
            level => RenewalDensity(level) * (IncompleteGamma.Upper(shape, Math.Max(0, limit - level)) - firstStepRisk),
            Search.Grid(nearLimit, limit, panels),
            cancellation);
    }

    public override WearOutcome WithoutRestarts => At(1);

    public override WearOutcome At(double setting)
    {
        double level = Require.Share(setting, "the threshold") * limit;
        double cycle = Wear.ShockGrowth == 1 ? Wear.MeanTimeOf(Renewals(level)) : Count(level).MeanOf(Wear.MeanTimeOf);
        return Outcome(setting, setting == 1 ? 1 : RiskAt(level), cycle);
    }

    public override WearOutcome AtRisk(double risk)
    {
        Require.That(CheckedRisk(risk), risk >= firstStepRisk, "the risk", FormattableString.Invariant($"at least {firstStepRisk:G4}, the chance that one increment is over the limit"));
        return At(Search.Bisect(level => RiskAt(level) >= risk, nearLimit, limit) / limit);
    }

    public override WearOutcome Best()
    {
        // With steps of equal mean length the slope of the cost has the sign of a function that rises with the threshold.
        bool CostRises(double level) => CrashExtra * ((IncompleteGamma.Upper(shape, limit - level) * Renewals(level)) - RiskAt(level)) >= RestartCost;
        WearOutcome best = At(Wear.ShockGrowth == 1
            ? Search.Bisect(CostRises, nearLimit, limit) / limit
            : Search.Minimize(share => At(share).CostRate, Search.Grid(nearLimit / limit, 1, 200)));
        return best.CostRate < WithoutRestarts.CostRate * (1 - 1e-10) ? best : WithoutRestarts;
    }

    public override string ToModel(double setting) => shape != 1
        ? throw new ModelException("the alert policy is a net only for exponential increments (shape 1); for others the overshoot depends on the path")
        : Model(
            "The alert policy for exponential increments: restart when the wear is seen above a share of its limit",
            $"threshold = {ModelText.Number(Math.Max(setting, 1e-11 / limit))}",
            $"""
            place up = 1, alerted, stopped, crashed

            // An exponential increment has no memory, so how far it overshoots the threshold does not depend on when it does.
            let overshoot = exp(-rate * limit * (1 - threshold))

            transition alert   ~ wear(1, rate, threshold * limit, {Arrivals("interval, stepped = true")}) : up -> alerted
            transition in_time ~ immediate(1 - overshoot) : alerted -> stopped
            transition crash   ~ immediate(overshoot) : alerted -> crashed
            """);

    internal override IReadOnlyList<WearOutcome> Curve(double including)
    {
        double lowest = Math.Min(including, Best().Setting);
        double from = lowest is > 0.95 and < 1 ? 1 - (10 * (1 - lowest)) : lowest * 0.3;
        return [.. Search.Grid(from, 1, 200).Append(including).Order().Select(At)];
    }

    private double RiskAt(double level) => Math.Clamp((firstStepRisk > 0 ? firstStepRisk * Renewals(level) : 0) + laterRisk.UpTo(level), 0, 1);

    // U has reached its asymptote when the slowest pole of its transform has died out.
    private bool IsSettled(double level) => level * (shape <= 4 ? 1 : 2 * Math.Pow(Math.Sin(Math.PI / shape), 2)) > 40;

    private IncrementCount Count(double level)
    {
        cancellation.ThrowIfCancellationRequested();
        return new IncrementCount(shape, level);
    }

    private double Renewals(double level) => IsSettled(level) ? (level + ((shape + 1) / 2)) / shape : Count(level).MeanOf(count => count);

    private double RenewalDensity(double level)
    {
        if (IsSettled(level))
        {
            return 1 / shape;
        }

        cancellation.ThrowIfCancellationRequested();
        (long first, long last) = IncrementCount.Window(shape, level);
        double sum = 0;
        for (long k = Math.Max(first, 1); k <= last; k++)
        {
            double term = IncompleteGamma.Density(k * shape, level);
            sum += term;
            if (k * shape > level + 2 && term < 1e-19 * sum)
            {
                break;
            }
        }

        return sum;
    }
}
