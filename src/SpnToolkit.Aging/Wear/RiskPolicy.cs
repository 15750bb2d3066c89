using SpnToolkit.Distributions;

namespace SpnToolkit.Aging;

/// <summary>Restarts at a fixed age: equation (15).</summary>
internal sealed class RiskPolicy : WearPolicy
{
    private readonly Distribution life;
    private readonly double[] ages;
    private readonly RunningIntegral uptime;
    private readonly CancellationToken cancellation;

    public RiskPolicy(WearProcess wear, double restartCost, double crashExtra, CancellationToken cancellation)
        : base(wear, restartCost, crashExtra)
    {
        (life, this.cancellation) = (wear.TimeToLimit(), cancellation);

        // Even steps in the odds of a crash follow the distribution however narrow or wide it is.
        ages = [0, .. Search.Grid(-32, 40, 72).Select(logOdds => AgeAt(Math.Exp(logOdds)))];
        uptime = new RunningIntegral(life.Survival, ages, cancellation);
        WithoutRestarts = Outcome(double.PositiveInfinity, 1, uptime.UpTo(ages[^1]));
    }

    public override WearOutcome WithoutRestarts { get; }

    public override WearOutcome At(double setting) => double.IsPositiveInfinity(setting)
        ? WithoutRestarts
        : Outcome(Require.Positive(setting, "the restart interval"), life.Cdf(setting), uptime.UpTo(Math.Min(setting, ages[^1])));

    public override WearOutcome AtRisk(double risk) => At(AgeAt(CheckedRisk(risk) / (1 - risk)));

    public override WearOutcome Best()
    {
        double[] grid = [ages[1] * 1e-6, .. ages.Skip(1).Zip(ages.Skip(2)).SelectMany(pair => Search.Grid(pair.First, pair.Second, 4)).Distinct()];
        WearOutcome best = At(Search.Minimize(age => At(age).CostRate, grid));
        return best.CostRate < WithoutRestarts.CostRate * (1 - 1e-10) ? best : WithoutRestarts;
    }

    public override string ToModel(double setting) => Model(
        "The risk policy: restart at age theta, unless the wear reaches its limit first",
        $"theta = {ModelText.Number(setting)}",
        $"""
        place up = 1, stopped, crashed

        transition crash   ~ wear(shape, rate, limit, {Arrivals("interval")}) : up -> crashed
        transition timeout ~ det(theta) : up -> stopped
        """);

    internal override IReadOnlyList<WearOutcome> Curve(double including)
    {
        double chosen = double.IsFinite(including) ? including : AgeAt(1), best = Best().Setting;
        double from = Math.Min(chosen * 0.8, Math.Min(best, AgeAt(1)) * 0.3), to = Math.Max(AgeAt(50), 1.1 * Math.Max(chosen, double.IsFinite(best) ? best : 0));
        return [.. Search.Grid(from, to, 200).Append(chosen).Order().Select(At)];
    }

    private double AgeAt(double odds)
    {
        bool IsPast(double age)
        {
            cancellation.ThrowIfCancellationRequested();
            return odds < 1 ? life.Cdf(age) >= odds / (1 + odds) : life.Survival(age) <= 1 / (1 + odds);
        }

        double high = Wear.MeanTimeOf((Wear.ScaledLimit / Wear.Shape) + 1);
        while (!IsPast(high))
        {
            high *= 2;
        }

        return Search.Bisect(IsPast, 0, high);
    }
}
