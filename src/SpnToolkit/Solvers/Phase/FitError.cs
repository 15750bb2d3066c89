using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// How far an answer is from the truth because a family's delays were fitted. Fits converge by fits and starts, and two of them may agree
/// by chance, so each of three coarser ones gives an estimate and the largest is taken.
/// </summary>
internal sealed class FitError
{
    // The least and the most of the distance to each coarser answer that is taken to be left.
    private static readonly (double Least, double Most)[] Remainders = [(0.4, 3), (0.04, 2), (0.002, 0.5)];

    private readonly TangibleGraph graph;
    private readonly Fits fits;
    private readonly Family family;
    private readonly Dictionary<(int Clock, double Time), (double Miss, double Movement)> misses = [];

    /// <param name="graph">The graph.</param>
    /// <param name="fits">Its fits.</param>
    /// <param name="family">The fitted clocks.</param>
    /// <param name="finest">The choice to judge.</param>
    public FitError(TangibleGraph graph, Fits fits, Family family, PhaseChoice finest)
    {
        (this.graph, this.fits, this.family) = (graph, fits, family);
        Levels = [finest];
        for (PhaseChoice step = finest; Levels.Count <= Remainders.Length && step.Most(family) > 1;)
        {
            step = step.Halved(family);
            if (!fits.AreSame(family, Levels[^1], step))
            {
                Levels.Add(step);
            }
        }
    }

    /// <summary>The choices whose answers are needed, the finest first. Their fits all differ.</summary>
    public List<PhaseChoice> Levels { get; }

    /// <param name="query">The query.</param>
    /// <param name="values">Its answers along the <see cref="Levels"/>.</param>
    /// <param name="size">What a difference is small against.</param>
    public double Of(Primitive query, double[] values, double size)
    {
        double error = 0, movement = 0;
        for (int level = 1; level < values.Length; level++)
        {
            double shrinkage = fits.Shrinkage(family, Levels[0], Levels[level]), distance = Math.Abs(values[0] - values[level]);
            error = Math.Max(error, distance * Math.Clamp(3 * shrinkage / (1 - shrinkage), Remainders[level - 1].Least, Remainders[level - 1].Most));
            movement = Math.Max(movement, distance);
        }

        // Where the fits improve slowly, steps that hardly shrink have a long tail.
        if (values.Length > 2 && fits.Shrinkage(family, Levels[0], Levels[1]) > 0.5 && (values[1] - values[2]) / (values[0] - values[1]) is > 0 and < 1.6 and var ratio)
        {
            error = Math.Max(error, Math.Abs(values[0] - values[1]) * Math.Min(6, 1.5 / Math.Max(0, ratio - 1)));
        }

        // Fits follow the edge of a bounded delay least evenly, and no fit knows its delay's moments better than the quadrature behind it.
        error = (family.Clocks.Any(clock => double.IsFinite(clock.Delay.Maximum)) ? 1.5 * error : error) + (2e-9 * size);

        // All the fits may share a fault, at an edge, an atom or far out in a tail. It matters where the delay is compared with a fixed time,
        // and there it can be read off: the answer is taken to be as far from the truth, for its movement, as the distribution function.
        foreach (Clock clock in family.Clocks)
        {
            foreach (double time in TimesComparedWith(clock, query))
            {
                var (miss, moved) = MissAt(clock, time);
                double most = miss * Math.Max(1, size) * Math.Clamp(2 * time / clock.Delay.Mean, 3, 1000);
                error = Math.Max(error, moved > 0 ? Math.Min(most, 2 * movement * miss / moved) : most);
            }
        }

        return error;
    }

    private IEnumerable<double> TimesComparedWith(Clock clock, Primitive query)
    {
        IEnumerable<Clock> rivals = graph.ClockSets.Where(set => set.Running.Contains(clock)).SelectMany(set => set.Running).Where(rival => rival != clock);
        IEnumerable<double> times = rivals.Where(rival => StateClasses.IsSharp(rival.Delay)).Select(rival => rival.Delay.Mean).Distinct().Take(8);
        return query.Time is > 0 and < double.PositiveInfinity and var time ? times.Append(time) : times;
    }

    private (double Miss, double Movement) MissAt(Clock clock, double time)
    {
        if (!misses.TryGetValue((clock.Id, time), out var found))
        {
            // Beyond the reach of every fit, the miss is the true tail.
            double[] along = time > 1e4 * clock.Delay.Mean ? [clock.Delay.Survival(time)] : [.. Levels.Select(step => fits.MissAt(clock, step, time))];
            misses[(clock.Id, time)] = found = (Math.Abs(along[0]), along.Max(miss => Math.Abs(miss - along[0])));
        }

        return found;
    }
}
