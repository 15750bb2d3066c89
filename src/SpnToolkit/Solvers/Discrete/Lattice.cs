using SpnToolkit.Distributions;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>The steps that suit a net: <paramref name="Coarsest"/> and its halves.</summary>
/// <param name="Unit">The greatest common divisor of the fixed delays and bounds that lie on the lattice; infinite if none do.</param>
/// <param name="Coarsest">The longest step that divides the unit and can tell the shape of every delay.</param>
internal sealed record Lattice(double Unit, double Coarsest)
{
    /// <summary>Times that are equal on paper differ by less than this share.</summary>
    public const double Rounding = 2e-14;

    // A step that was typed with a few digits, such as 0.167 for ten minutes, is taken for the divisor that it stands for.
    private const double Typing = 0.01;
    private const double MostSteps = 1e7;

    public static bool Divides(double step, double time) => Math.Abs((time / step) - Math.Round(time / step)) <= Rounding * time / step;

    /// <summary>The lattice of as many fixed delays, bounds and times as it can hold without becoming much finer than the delays need.</summary>
    public static Lattice Cheap(TangibleGraph graph, double[] times, double fastest)
    {
        // Each clock that runs beside the others multiplies the cost of a finer step.
        int together = graph.ClockSets.Max(set => set.Running.Count + set.Held.Count);
        double scale = ScaleOf(graph, times, fastest), unit = double.PositiveInfinity;
        unit = Joined(unit, FixedDelays(graph), scale / (together <= 1 ? 64 : together == 2 ? 10 : 4));
        return Of(Joined(unit, Bounds(graph), Math.Min(unit, scale / 4)), scale, times);
    }

    /// <summary>The lattice of all fixed delays and bounds; null if they have no common divisor that could be used.</summary>
    public static Lattice? Exact(TangibleGraph graph, double[] times, double fastest, bool withBounds)
    {
        double[] all = [.. FixedDelays(graph), .. withBounds ? Bounds(graph) : []];
        double unit = Joined(double.PositiveInfinity, all, all.DefaultIfEmpty().Max() / MostSteps * 10);
        return all.All(time => Divides(unit, time)) ? Of(unit, ScaleOf(graph, times, fastest), times) : null;
    }

    /// <summary>Whether the fixed values of a clock's delay all lie on the lattice.</summary>
    public bool Holds(Clock clock) => clock.Delay.Atoms.All(atom => Divides(Coarsest, atom.Time));

    public bool HoldsBounds(TangibleGraph graph) => Bounds(graph).All(time => Divides(Coarsest, time));

    /// <summary>The longest step that divides the unit and is no longer than the one given; that one itself if it is longer than the unit.</summary>
    public double Fitted(double step) => double.IsFinite(Unit) && Unit * (1 + Typing) >= step
        ? Unit / (Math.Abs((Unit / step) - Math.Round(Unit / step)) <= Typing * Unit / step ? Math.Round(Unit / step) : Math.Ceiling(Unit / step))
        : step;

    private static Lattice Of(double unit, double scale, double[] times)
    {
        double common = Joined(unit, times.Where(time => time > 0).Distinct().OrderDescending(), Math.Min(unit, scale) / 2);
        return new Lattice(unit, double.IsFinite(common) ? common / Math.Ceiling(common / scale * (1 - 1e-9)) : scale);
    }

    private static IEnumerable<double> FixedDelays(TangibleGraph graph) => graph.Clocks.SelectMany(clock => clock.Delay.Atoms)
        .Where(atom => atom.Time > 0).OrderByDescending(atom => atom.Probability).ThenBy(atom => atom.Time).Select(atom => atom.Time).Distinct();

    private static IEnumerable<double> Bounds(TangibleGraph graph) => graph.Clocks
        .SelectMany(clock => (double[])[clock.Delay.Minimum, clock.Delay.Maximum]).Concat(graph.Clocks.SelectMany(clock => clock.Delay.Kinks))
        .Where(time => time is > 0 and < double.PositiveInfinity).Distinct();

    // Without a delay to set the scale, the times asked for do, or the rates.
    private static double ScaleOf(TangibleGraph graph, double[] times, double fastest) =>
        graph.Clocks.Select(clock => ScaleOf(clock.Delay)).Where(scale => scale > 0).DefaultIfEmpty(
            times.Any(time => time > 0) ? Math.Min(times.Max() / 4, Math.Max(times.Max() / 1000, 1 / fastest)) : fastest > 0 ? 1 / fastest : 1).Min();

    private static double ScaleOf(Distribution delay)
    {
        double median = delay.Quantile(0.5), spread = delay.Quantile(0.9) - delay.Quantile(0.1);
        double size = Math.Max(median, Math.Min(delay.Mean / 4, Math.Max(delay.Quantile(0.9), median == 0 ? delay.Mean : 0)));
        return spread > 0 ? Math.Min(size, spread) : size;
    }

    /// <summary>The greatest common divisor of a unit and each time in turn, leaving out those that would take it below a least value.</summary>
    private static double Joined(double unit, IEnumerable<double> times, double least)
    {
        foreach (double time in times)
        {
            double common = double.IsFinite(unit) ? CommonDivisor(unit, time) : time;
            unit = common >= least * (1 - 1e-9) ? common : unit;
        }

        return unit;
    }

    // The denominators of the continued fraction of time / unit are tried in turn.
    private static double CommonDivisor(double unit, double time)
    {
        double rest = time / unit % 1;
        for (var (before, parts) = (0.0, 1.0); parts <= MostSteps; rest = 1 / rest % 1)
        {
            if (Divides(unit / parts, time))
            {
                return unit / parts;
            }

            (before, parts) = (parts, (Math.Floor(1 / rest) * parts) + before);
        }

        return 0;
    }
}
