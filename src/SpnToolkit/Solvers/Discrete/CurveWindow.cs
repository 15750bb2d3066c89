using System.Runtime.CompilerServices;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>
/// A curve at its last four ticks, each seen from both sides, since it may jump there. Between the middle two it is a parabola that bends like
/// the smoother neighbouring step (essentially non-oscillatory interpolation; Harten et al., 1987), so a jump or a kink does not leak.
/// </summary>
internal struct CurveWindow()
{
    // The share of the bend that is held against an interpolated value.
    private const double Doubt = 0.1;

    private double start = double.NaN, end = double.NaN, latest = double.NaN;
    private double riseBefore = double.NaN, rise = double.NaN, riseAfter = double.NaN;

    /// <summary>The value just after the tick that ends the middle step.</summary>
    public readonly double End => end;

    private readonly double Bend => Math.Abs(rise - riseBefore) < Math.Abs(riseAfter - rise) ? rise - riseBefore : riseAfter - rise;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double before, double after) =>
        (start, end, latest, riseBefore, rise, riseAfter) = (end, latest, after, rise, riseAfter, before - latest);

    /// <summary>The value at a share of the middle step.</summary>
    public readonly Estimate At(double share)
    {
        double sag = share * (1 - share) * Bend / 2;
        return new Estimate(start + (share * rise) - sag, Doubt * Math.Abs(sag));
    }

    /// <summary>Takes in the middle step, up to a share of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly CurveMinimum Lowest(double share, CurveMinimum known) => start - Math.Abs(rise) - Math.Abs(riseAfter - rise) >= known.Ceiling ? known : new(
        Math.Min(known.Value, Least(share, Bend)),
        Math.Min(known.Floor, Least(share, Bend + Math.Abs(Bend))),
        Math.Min(known.Ceiling, share == 1 ? start + Math.Min(0, rise) : start));

    private readonly double Least(double share, double bend)
    {
        double where = bend > 0 ? Math.Clamp(0.5 - (rise / bend), 0, share) : share;
        return Math.Min(start, start + (where * rise) - (where * (1 - where) * bend / 2));
    }
}

/// <summary>The least value of a curve so far.</summary>
/// <param name="Value">The best guess.</param>
/// <param name="Floor">What it would be if the curve sagged twice as much between ticks.</param>
/// <param name="Ceiling">A value that it is known to reach.</param>
internal readonly record struct CurveMinimum(double Value, double Floor, double Ceiling)
{
    public static CurveMinimum None { get; } = new(double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);
}
