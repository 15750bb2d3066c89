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

    /// <summary>The least value from the start of the middle step up to a share of it, if that is below what is known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Estimate Lowest(double share, Estimate known)
    {
        if (start - Math.Abs(rise) - Math.Abs(riseAfter - rise) >= known.Value)
        {
            return known;
        }

        Estimate least = At(Bend > 0 ? Math.Clamp(0.5 - (rise / Bend), 0, share) : At(share).Value < start ? share : 0);
        return least.Value < known.Value ? least : known;
    }
}
