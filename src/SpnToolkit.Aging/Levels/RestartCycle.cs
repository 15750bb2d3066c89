namespace SpnToolkit.Aging;

/// <summary>
/// The time-based automaton (You et al. 2007, section 3.1): a row of restarts, the last of which leaves nothing behind. A failure starts
/// the row again. Each source of aging has run for the time since a restart last cleared it, and the system's age is the mean of those
/// times, weighted by the sources' shares (a virtual age, Kijima 1989). The measures are exact, by the renewal-reward theorem.
/// </summary>
internal sealed class RestartCycle
{
    private readonly SystemDescription system;

    public RestartCycle(SystemDescription system, IReadOnlyList<double> shares, IReadOnlyList<RestartLevel> restarts)
    {
        (this.system, Restarts) = (system, restarts);
        RestartLevel[] used = [.. restarts.Distinct()];
        Sources = [.. Enumerable.Range(0, shares.Count)
            .Where(source => shares[source] > 0)
            .GroupBy(source => string.Concat(used.Select(level => level.Cleared.Contains(source) ? '1' : '0')))
            .Select(alike => (alike.Sum(source => shares[source]), restarts.Select(level => level.Cleared.Contains(alike.First())).ToArray()))];
    }

    public IReadOnlyList<RestartLevel> Restarts { get; }

    /// <summary>The sources that the same restarts clear, taken together: their share, and whether each restart of the row clears them.</summary>
    public (double Share, bool[] IsCleared)[] Sources { get; }

    /// <summary>The hours down, or the cost, per hour; with its derivative in each interval if <paramref name="gradient"/> is given.</summary>
    public double Rate(double[] intervals, RestartGoal goal, double[]? gradient = null)
    {
        Lifetime life = system.Life;
        double failurePrice = system.Failure.Price(goal), failureHours = system.Failure.Hours, price = 0, length = 0, reached = 1;
        var steps = new (double Age, double Reached, double Survives, double Uptime)[intervals.Length];
        double[] running = new double[Sources.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            double age = 0;
            for (int s = 0; s < running.Length; s++)
            {
                age += Sources[s].Share * running[s];
                running[s] = Sources[s].IsCleared[i] ? 0 : running[s] + intervals[i];
            }

            double survives = double.IsFinite(intervals[i]) ? Math.Exp(life.LogSurvival(age + intervals[i]) - life.LogSurvival(age)) : 0;
            steps[i] = (age, reached, survives, life.UptimeFrom(age, intervals[i]));
            price += reached * ((survives * Restarts[i].Outage.Price(goal)) + ((1 - survives) * failurePrice));
            length += reached * (steps[i].Uptime + (survives * Restarts[i].Hours) + ((1 - survives) * failureHours));
            reached *= survives;
        }

        // Backwards through price - rate * length, whose derivative over the length is that of the rate.
        double rate = price / length, rest = 0, failing = failurePrice - (rate * failureHours);
        Array.Clear(running);
        for (int i = steps.Length - 1; i >= 0 && gradient is not null; i--)
        {
            (double age, double weight, double survives, double uptime) = steps[i];
            double gain = Restarts[i].Outage.Price(goal) - (rate * Restarts[i].Hours) + rest - failing;
            double byEnd = -survives * ((life.Hazard(age + intervals[i]) * gain) + rate);
            double byAge = byEnd + rate + (life.Hazard(age) * ((survives * gain) - (rate * uptime)));
            gradient[i] = weight * byEnd / length;
            for (int s = 0; s < running.Length; s++)
            {
                running[s] = Sources[s].IsCleared[i] ? 0 : running[s];
                gradient[i] += running[s] / length;
                running[s] += Sources[s].Share * weight * byAge;
            }

            rest = failing + (survives * gain) - (rate * uptime);
        }

        return rate;
    }

    /// <summary>The best interval if all are the same.</summary>
    public (double Interval, double Rate) BestEven(RestartGoal goal, double tolerance)
    {
        double RateAt(double interval) => Rate([.. Enumerable.Repeat(interval, Restarts.Count)], goal);
        double best = Search.Minimize(RateAt, [.. Search.Grid(-14, 4, 18).Select(power => system.Life.Mean * Math.Exp(power))], tolerance);
        return (best, RateAt(best));
    }

    /// <summary>The best intervals, each on its own, starting from the best even ones.</summary>
    public (double[] Intervals, double Rate) Best(RestartGoal goal, CancellationToken cancellation)
    {
        (double even, double scale) = BestEven(goal, 1e-3);
        double longest = Math.Log(100 * system.Life.Mean);
        double[] logarithms = [.. Enumerable.Repeat(Math.Log(even), Restarts.Count)];
        double Scaled(double[] point, double[] gradient)
        {
            double[] intervals = Array.ConvertAll(point, Math.Exp);
            double rate = point.Max() > longest ? double.PositiveInfinity : Rate(intervals, goal, gradient);
            for (int i = 0; i < gradient.Length; i++)
            {
                gradient[i] *= intervals[i] / scale;
            }

            return rate / scale;
        }

        double least = QuasiNewton.Minimize(Scaled, logarithms, cancellation);
        return (Array.ConvertAll(logarithms, Math.Exp), least * scale);
    }
}
