using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>
/// Draws the next point of a Poisson process whose rate is a function of time, by thinning (Lewis and Shedler, 1979). The bounds on the rate come
/// from interval arithmetic, over windows that are shortened until few candidates are rejected. For one thread.
/// </summary>
internal sealed class Thinning(Xoshiro random, Action check)
{
    // Next to a pole there is no bound. So few expected firings are passed over; and more, but no more than this, where time has no finer digits.
    private const double Negligible = 1e-12, MostPassedOver = 1e-5;
    private const double Resolution = 1e-15, Growth = 4, Never = 1e300;

    private TimeFunction? known;
    private Interval bounds;
    private double start, end, width, knownScale;

    /// <summary>The work so far, in evaluations of the function.</summary>
    public long Evaluations { get; private set; }

    /// <summary>Forgets the last window, so that a run's course does not depend on the run before it.</summary>
    public void Forget() => (known, width) = (null, 0);

    /// <summary>The first point after a time; infinite if there is none up to the horizon. Or the first time before it at which the rate was found wrong.</summary>
    public (double Time, bool IsFault) Next(TimeFunction rate, double scale, double now, double horizon)
    {
        horizon = Math.Min(horizon, Never);
        for (double time = now; time < horizon;)
        {
            bool isInWindow = known?.Shape == rate.Shape && time >= start && time < end && (scale <= knownScale || bounds.High <= 2 * bounds.Low);
            if (!isInWindow && !OpenWindow(rate, scale, time, horizon))
            {
                return (end, true);
            }

            time = bounds.High > 0 ? time + (random.NextExponential() / (scale * bounds.High)) : end;
            if (time >= end)
            {
                time = end;
                continue;
            }

            double level = random.NextDouble() * bounds.High;
            if (level < bounds.Low)
            {
                return (time, false);
            }

            if (Value(rate, time) is var value && (level < value || !TimeFunction.IsRate(value)))
            {
                return (time, !TimeFunction.IsRate(value));
            }
        }

        return (double.PositiveInfinity, false);
    }

    private double Value(TimeFunction rate, double time)
    {
        if ((++Evaluations & 0xFFF) == 0)
        {
            check();
        }

        return rate[time];
    }

    // False if the rate is wrong from just after the start on, which is then the end.
    private bool OpenWindow(TimeFunction rate, double scale, double from, double horizon)
    {
        (known, knownScale, start) = (rate, scale, from);
        width = width > 0 ? Math.Max(Growth * Growth * width, 64 * Resolution * from) : horizon < Never ? horizon : 1;
        for (width = Math.Min(width, horizon - from); ; width /= Growth)
        {
            end = Math.Min(horizon, Math.Max(from + width, Math.BitIncrement(from)));
            bounds = rate.Over(from, end, out _);
            Evaluations += 4;
            (double middle, double last) = (Value(rate, from + (width / 2)), Value(rate, end));
            bool isRight = TimeFunction.IsRate(middle) && last >= 0, isShortest = width <= Math.Max(Resolution * from, 1 / Never);
            if (isRight && double.IsFinite(bounds.High) && (bounds.High <= 2 * bounds.Low || scale * bounds.High * width <= 1))
            {
                return true;
            }

            double mass = scale * width * Math.Max(middle, last);
            if (isShortest || (isRight && from == 0 && mass is > 0 and < Negligible && width < Negligible * Math.Min(horizon, 1)))
            {
                // A pole may lie exactly on one of the two points.
                mass = double.IsPositiveInfinity(mass) ? scale * width * Math.Min(middle, last) : mass;
                bool isPassed = middle >= 0 && last >= 0 && (mass <= MostPassedOver || double.IsFinite(bounds.High));
                (bounds, known) = (double.IsFinite(bounds.High) ? bounds : default, isPassed ? rate : null);
                return isPassed;
            }
        }
    }
}
