using static SpnToolkit.Aging.ModelText;

namespace SpnToolkit.Aging;

/// <summary>
/// A rule for restarting a wearing system, priced as a renewal process with rewards (Bobbio, Sereno and Anglano 2001, section 4).
/// A restart takes no time in the model; its downtime is its cost. An instance is for one thread.
/// </summary>
public abstract class WearPolicy
{
    private protected WearPolicy(WearProcess wear, double restartCost, double crashExtra) =>
        (Wear, RestartCost, CrashExtra) = (wear, Require.Positive(restartCost, "the restart cost"), Require.NonNegative(crashExtra, "the extra cost of a crash"));

    /// <summary>The outcome of running until the crash.</summary>
    public abstract WearOutcome WithoutRestarts { get; }

    private protected WearProcess Wear { get; }

    private protected double RestartCost { get; }

    private protected double CrashExtra { get; }

    /// <summary>Restarts at a fixed age, which is the setting.</summary>
    /// <param name="wear">How the system wears.</param>
    /// <param name="restartCost">The cost of a restart, such as its downtime.</param>
    /// <param name="crashExtra">What a crash costs more.</param>
    /// <param name="cancellation">Stops this and later computations.</param>
    /// <exception cref="ModelException">A cost is out of range.</exception>
    public static WearPolicy Risk(WearProcess wear, double restartCost, double crashExtra, CancellationToken cancellation = default) =>
        new RiskPolicy(wear, restartCost, crashExtra, cancellation);

    /// <summary>Restarts when the wear is seen above a share of the limit, which is the setting.</summary>
    /// <inheritdoc cref="Risk"/>
    public static WearPolicy Alert(WearProcess wear, double restartCost, double crashExtra, CancellationToken cancellation = default) =>
        new AlertPolicy(wear, restartCost, crashExtra, cancellation);

    /// <summary>The outcome of a setting.</summary>
    /// <exception cref="ModelException">The setting is out of range.</exception>
    public abstract WearOutcome At(double setting);

    /// <summary>The setting at which this share of the cycles ends in a crash.</summary>
    /// <exception cref="ModelException">No setting has that risk.</exception>
    public abstract WearOutcome AtRisk(double risk);

    /// <summary>The setting of least cost; <see cref="WithoutRestarts"/> if restarts never pay.</summary>
    public abstract WearOutcome Best();

    /// <summary>The policy as a <c>.spn</c> model with the measures <c>cost</c> and <c>risk</c>. It needs <see cref="WearProcess.Timing"/>.</summary>
    /// <exception cref="ModelException">No net is exact for this policy.</exception>
    public abstract string ToModel(double setting);

    /// <summary>Outcomes over the settings that are worth a plot, which include the given one.</summary>
    internal abstract IReadOnlyList<WearOutcome> Curve(double including);

    private protected static double CheckedRisk(double risk) => Require.That(risk, risk is >= 1e-12 and < 1, "the risk", "at least 1e-12 and below 1");

    private protected WearOutcome Outcome(double setting, double risk, double cycleLength) =>
        new(setting, risk, cycleLength, RestartCost * (1 - risk) / cycleLength, (RestartCost + CrashExtra) * risk / cycleLength);

    /// <summary>A model around the transitions that take the token from <c>up</c> to <c>stopped</c> or <c>crashed</c>.</summary>
    private protected string Model(string title, string setting, string transitions) => $"""
        // {title} (Bobbio, Sereno and Anglano 2001).
        // A restart costs c1 and a crash c1 + c2. Neither takes time, and cost is per unit of time.
        param {setting}
        param {(this is RiskPolicy ? $"shape = {Number(Wear.Shape)}, " : "")}rate = {Number(Wear.Rate)}, limit = {Number(Wear.Limit)}
        param {(Wear.ShockRate is { } rate ? $"shock_rate = {Number(rate)}, shock_growth = {Number(Wear.ShockGrowth)}" : $"interval = {Number(Wear.Interval)}")}
        param c1 = {Number(RestartCost)}, c2 = {Number(CrashExtra)}

        {transitions}
        transition restart ~ immediate : stopped -> up
        transition repair  ~ immediate : crashed -> up

        measure cost = c1 * throughput(restart) + (c1 + c2) * throughput(repair)
        measure risk = throughput(repair) / (throughput(restart) + throughput(repair))

        """;

    private protected string Arrivals(string observed) => Wear.ShockRate is null ? observed : "shock_rate = shock_rate, shock_growth = shock_growth";
}
