namespace SpnToolkit.Aging;

/// <summary>When a resource runs out. Times count from the last row, and are infinite unless the limit is being approached or is reached.</summary>
/// <param name="Status">How the trend stands to the limit.</param>
/// <param name="Limit">The value at which the resource is exhausted.</param>
/// <param name="IsCeiling">True if values above the limit are bad, as for used memory; false for free memory.</param>
/// <param name="TimeLeft">The time until the line reaches the limit.</param>
/// <param name="Earliest">The lower end of its 95% interval.</param>
/// <param name="Latest">The upper end of its 95% interval.</param>
public sealed record Forecast(TrendStatus Status, double Limit, bool IsCeiling, double TimeLeft, double Earliest, double Latest);

/// <summary>How a trend stands to a limit.</summary>
public enum TrendStatus
{
    /// <summary>The slope's interval includes 0.</summary>
    NoTrend,

    /// <summary>The line moves toward the limit.</summary>
    Approaching,

    /// <summary>The line moves away from the limit.</summary>
    MovingAway,

    /// <summary>The line is at or past the limit.</summary>
    Exhausted,
}
