using SpnToolkit.Distributions;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// The far tail that a fit leaves out. Every fit ends in an exponential tail at about the same place, so fits agree with each other on an event
/// that only a still longer delay brings about. A few slow phases stand in for that tail, and show how much an answer depends on it.
/// </summary>
internal sealed class FarTail
{
    private const int MostPhases = 3;
    private const double Spacing = 6, Furthest = 1e4, Faintest = 1e-100;

    private readonly (double Chance, double Time)[] parts;
    private readonly double mean;

    private FarTail(Distribution delay, double start)
    {
        mean = delay.Mean;
        parts = [.. Enumerable.Range(0, MostPhases).Select(part => start * Math.Pow(Spacing, part))
            .Select(time => (Chance: Math.Min(delay.Survival(time), mean / time / (2 * MostPhases)), Time: time)).TakeWhile(part => part.Chance > Faintest)];
    }

    /// <summary>The tail from where the fit first has less than half of it; null if there is no such place.</summary>
    public static FarTail? Of(Distribution delay, Distribution fit)
    {
        for (double beyond = 2 * Math.Min(Math.Sqrt(delay.Variance), delay.Mean); beyond < Furthest * delay.Mean; beyond *= 1.25)
        {
            double time = delay.Mean + beyond, chance = delay.Survival(time);
            if (chance <= Faintest || fit.Survival(time) is var fitted && fitted > 1e6 * chance)
            {
                break;
            }

            if (fitted < chance / 2)
            {
                return new FarTail(delay, time);
            }
        }

        return null;
    }

    /// <summary>The axis with the slow phases in front, and its own phases quickened to keep the mean.</summary>
    public PhaseAxis AddedTo(PhaseAxis axis)
    {
        double rest = 1 - parts.Sum(part => part.Chance), speed = rest * mean / (mean - parts.Sum(part => part.Chance * part.Time));
        double[] slow = [.. parts.Select(part => 1 / part.Time)];
        return new PhaseAxis(
            [.. parts.Select(part => part.Chance), .. Times(axis.Initial, rest)],
            [.. slow, .. Times(axis.Leave, speed)],
            [.. new double[slow.Length], .. Times(axis.Forward, speed)],
            [.. slow, .. Times(axis.Exit, speed)]);

        static IEnumerable<double> Times(double[] values, double factor) => values.Select(value => value * factor);
    }
}
