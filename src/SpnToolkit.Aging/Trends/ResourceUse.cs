namespace SpnToolkit.Aging;

/// <summary>
/// The rule of You et al. 2007, section 1.2: restart only when much of a resource is in use, and much of that use is waste.
/// Waste is the growth of the use since a fresh start.
/// </summary>
/// <param name="Use">The share of the capacity that is in use now.</param>
/// <param name="Waste">The share of the use that is waste now.</param>
/// <param name="WasteAtLimit">That share when the limit is reached.</param>
/// <param name="RestartIn">The time until both thresholds are reached: 0 if they are, infinite if the trend does not reach them by the limit.</param>
public sealed record ResourceUse(double Use, double Waste, double WasteAtLimit, double RestartIn)
{
    /// <summary>The paper's threshold on waste.</summary>
    internal const double UsualWasteThreshold = 0.1;

    /// <summary>Applies the rule to a trend.</summary>
    /// <param name="trend">The series: the use if the limit is a ceiling, else what is free.</param>
    /// <param name="forecast">Its forecast.</param>
    /// <param name="capacity">The whole of the resource.</param>
    /// <param name="useThreshold">A share of the capacity; by default the use at the limit.</param>
    /// <param name="wasteThreshold">A share of the use.</param>
    /// <param name="baseline">The series' value after a fresh start; by default the line's at the first row.</param>
    /// <exception cref="ModelException">A value is out of range.</exception>
    public static ResourceUse Of(
        Trend trend, Forecast forecast, double capacity, double? useThreshold = null, double wasteThreshold = UsualWasteThreshold, double? baseline = null)
    {
        Require.That(Require.Positive(capacity, "the capacity"), capacity >= forecast.Limit, "the capacity", "at least the limit");
        Require.That(capacity, forecast.IsCeiling || capacity >= trend.Values.Max(), "the capacity", "at least the most that was ever free");
        double Used(double value) => Math.Max(0, forecast.IsCeiling ? value : capacity - value);
        double fresh = Used(Require.Finite(baseline ?? trend.At(trend.Times[0]), "the baseline")), now = Used(trend.Current), atLimit = Used(forecast.Limit);
        double WasteOf(double used) => used > fresh ? 1 - (fresh / used) : 0;
        double due = Math.Max(
            useThreshold is { } share ? Require.Share(share, "the threshold on use") * capacity : atLimit,
            Require.Share(wasteThreshold, "the threshold on waste") < 1 ? fresh / (1 - wasteThreshold) : double.PositiveInfinity);
        double restartIn = now >= due ? 0
            : forecast.Status == TrendStatus.Approaching && due <= atLimit * (1 + 1e-12) ? (due - now) / Math.Abs(trend.Slope)
            : double.PositiveInfinity;
        return new ResourceUse(now / capacity, WasteOf(now), WasteOf(atLimit), restartIn);
    }
}
