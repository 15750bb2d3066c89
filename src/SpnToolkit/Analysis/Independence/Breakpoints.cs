using SpnToolkit.Distributions;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis.Independence;

/// <summary>Follows the chains of clocks from time 0, to tell where the law of a part's marking may jump, bend or have a narrow pulse.</summary>
internal static class Breakpoints
{
    private const int MostEvents = 20_000;
    private const int MostPulses = 300;

    // Each delay with a density makes the bends after it milder by one derivative.
    private const int MostSmoothings = 3;

    // A pulse is narrow while its standard deviation is below this share of the longest regular delay.
    private const double Narrow = 0.03;

    /// <param name="graph">The part.</param>
    /// <param name="starts">For each clock, those that its firing starts.</param>
    /// <param name="horizon">How far to look.</param>
    /// <param name="work">For cancellation.</param>
    /// <returns>The times in any order; null if they are too many.</returns>
    public static double[]? Of(TangibleGraph graph, ILookup<Clock, Clock> starts, double horizon, Work work)
    {
        // A clock that a random delay starts gives a bend, and the chain after it only milder ones.
        List<double> breaks = [.. graph.Clocks.SelectMany(clock => SharpTimes(clock.Delay))];
        Clock[] first = [.. graph.Initial.SelectMany(start => graph.ClocksOf(start.State).Running).Distinct()];
        foreach ((Clock clock, double start, _) in Follow(SharpEnds).Take(MostEvents))
        {
            breaks.AddRange(SharpTimes(clock.Delay).Select(delay => start + delay));
        }

        if (breaks.Count >= MostEvents)
        {
            return null;
        }

        double widest = Narrow * graph.Clocks.Select(clock => clock.Delay).Where(delay => Math.Sqrt(delay.Variance) <= Narrow * delay.Mean).Select(delay => delay.Mean).DefaultIfEmpty().Max();
        foreach ((Clock clock, double start, double variance) in Follow(LikelyEnd).Take(MostPulses))
        {
            // Where the bends are known, they mark the pulse already.
            (double centre, double deviation) = (start + clock.Delay.Mean, Math.Sqrt(variance + clock.Delay.Variance));
            breaks.AddRange(deviation > 0 && deviation <= widest && !breaks.Exists(time => Math.Abs(time - centre) < 2 * deviation)
                ? [centre - (8 * deviation), centre - (3 * deviation), centre, centre + (3 * deviation), centre + (8 * deviation)]
                : []);
        }

        return [.. breaks.Where(time => time > 0 && time < horizon)];

        static IEnumerable<(double, double)> SharpEnds(Distribution delay, double smoothings) => delay.Atoms.Count > 0
            ? delay.Atoms.Select(atom => (atom.Time, smoothings))
            : SharpTimes(delay).Where(_ => double.IsFinite(delay.Maximum) && smoothings < MostSmoothings).Select(time => (time, smoothings + 1));

        IEnumerable<(double, double)> LikelyEnd(Distribution delay, double variance) => variance + delay.Variance <= widest * widest ? [(delay.Mean, variance + delay.Variance)] : [];

        // Each clock with a time at which it may start, and how blurred that time is.
        IEnumerable<(Clock Clock, double Start, double Blur)> Follow(Func<Distribution, double, IEnumerable<(double Delay, double Blur)>> ends)
        {
            var waiting = new Queue<(Clock Clock, double Start, double Blur)>(first.Select(clock => (clock, 0.0, 0.0)));
            var seen = new Dictionary<(int, double), double>();
            while (waiting.TryDequeue(out var next))
            {
                work.Check();
                yield return next;
                foreach ((Clock clock, double start, double blur) in ends(next.Clock.Delay, next.Blur).SelectMany(_ => starts[next.Clock], (end, clock) => (clock, next.Start + end.Delay, end.Blur)))
                {
                    (int, double) key = (clock.Id, Math.Round(start / horizon * 1e12));
                    if (start < horizon && blur < seen.GetValueOrDefault(key, double.PositiveInfinity))
                    {
                        seen[key] = blur;
                        waiting.Enqueue((clock, start, blur));
                    }
                }
            }
        }
    }

    private static IEnumerable<double> SharpTimes(Distribution delay) => delay.Atoms.Select(atom => atom.Time).Concat(delay.Kinks).Append(delay.Minimum).Append(delay.Maximum).Distinct();
}
