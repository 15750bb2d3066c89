using SpnToolkit.Distributions;
using SpnToolkit.Numerics;

namespace SpnToolkit.Aging;

/// <summary>
/// Wear that grows by independent Gamma increments until it reaches a limit and the system crashes
/// (Bobbio, Sereno and Anglano 2001, section 2). Immutable.
/// </summary>
/// <example><code>
/// WearProcess wear = WearProcess.Observed(shape: 0.2, rate: 0.2, limit: 10);
/// WearOutcome best = WearPolicy.Risk(wear, restartCost: 15, crashExtra: 30).Best();
/// </code></example>
public sealed class WearProcess
{
    private WearProcess(double shape, double rate, double limit, double interval, double? shockRate, double shockGrowth)
    {
        (Shape, Rate, Limit) = (Require.Positive(shape, "the shape"), Require.Positive(rate, "the rate"), Require.Positive(limit, "the limit"));
        Interval = Require.Positive(interval, "the time between observations");
        ShockRate = shockRate is { } given ? Require.Positive(given, "the shock rate") : null;
        ShockGrowth = Require.That(shockGrowth, shockGrowth is >= 0.05 and <= 50, "the shock growth", "from 0.05 to 50");
        Require.That(shape, shape is >= 1e-6 and <= 1e9, "the shape", "from 1e-6 to 1e9");
        Require.That(ScaledLimit, ScaledLimit is >= 1e-12 and <= 1e13, "the rate times the limit", "from 1e-12 to 1e13");
        double time = MeanTimeOf((ScaledLimit / shape) + 1);
        Require.That(time, time is > 1e-100 and < 1e100, "the typical time to the limit", "from 1e-100 to 1e100");
    }

    /// <summary>
    /// The time to reach the limit as a timing, for <see cref="TimingRegistry.With"/>: <c>wear(shape, rate, limit, interval = 1, stepped = false)</c>
    /// or <c>wear(shape, rate, limit, shock_rate = c, shock_growth = 1)</c>. With <c>stepped</c> the limit is reached only at an observation.
    /// </summary>
    public static Timing Timing { get; } = new Timing(
        "wear",
        ["shape", "rate", "limit", new("interval", Default: 1), new("stepped", Default: 0)],
        arguments => Create(arguments, arguments.Positive("interval"), null, 1, arguments.Number("stepped") != 0))
        .Or(
            ["shape", "rate", "limit", "shock_rate", new("shock_growth", Default: 1)],
            arguments => Create(arguments, 1, arguments.Positive("shock_rate"), arguments.Positive("shock_growth"), stepped: false));

    /// <summary>The shape of an increment.</summary>
    public double Shape { get; }

    /// <summary>The rate of an increment, whose mean is shape / rate.</summary>
    public double Rate { get; }

    /// <summary>The wear from a fresh start at which the system crashes.</summary>
    public double Limit { get; }

    internal double Interval { get; }

    /// <summary>Null for equispaced observations.</summary>
    internal double? ShockRate { get; }

    internal double ShockGrowth { get; }

    /// <summary>The limit in units in which the rate is 1.</summary>
    internal double ScaledLimit => Rate * Limit;

    /// <summary>One increment in each <paramref name="interval"/>. Between observations the number of increments counts as a real number.</summary>
    /// <exception cref="ModelException">A value is out of range.</exception>
    public static WearProcess Observed(double shape, double rate, double limit, double interval = 1) => new(shape, rate, limit, interval, null, 1);

    /// <summary>One increment at each shock of a Poisson process that has shockRate * t^shockGrowth shocks on average by age t.</summary>
    /// <exception cref="ModelException">A value is out of range.</exception>
    public static WearProcess Shocked(double shape, double rate, double limit, double shockRate, double shockGrowth = 1) =>
        new(shape, rate, limit, 1, shockRate, shockGrowth);

    /// <summary>The distribution of the time from a fresh start to the crash.</summary>
    /// <exception cref="LimitException">The number of shocks that it takes is spread over millions.</exception>
    public Distribution TimeToLimit() => ShockRate is null ? new ObservedWearTime(this) : new ShockWearTime(this);

    /// <summary>The mean time at which the increment with this number comes.</summary>
    internal double MeanTimeOf(double increment)
    {
        if (ShockRate is not { } rate || ShockGrowth == 1 || increment == 0)
        {
            return increment * Interval / (ShockRate ?? 1);
        }

        // Gamma(k + p) / Gamma(k), as a ratio of Poisson terms so that large k keeps its digits.
        double power = 1 / ShockGrowth;
        return Math.Pow(increment / rate, power) * Math.Exp(Special.LogPoisson(increment - 1, increment) - Special.LogPoisson(increment - 1 + power, increment));
    }

    private static Distribution Create(TimingArguments arguments, double interval, double? shockRate, double shockGrowth, bool stepped)
    {
        try
        {
            var wear = new WearProcess(arguments.Positive("shape"), arguments.Positive("rate"), arguments.Positive("limit"), interval, shockRate, shockGrowth);
            return stepped ? new SteppedWearTime(wear) : wear.TimeToLimit();
        }
        catch (ModelException failure)
        {
            throw new ArgumentException(failure.Diagnostics[0].Message, failure);
        }
    }
}
