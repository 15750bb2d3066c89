namespace SpnToolkit.Solvers.Discrete;

/// <summary>A level that is followed between the ticks.</summary>
/// <param name="Curve">Its course.</param>
/// <param name="Queries">Those that are read off it.</param>
/// <param name="Level">Its own channel.</param>
/// <param name="Hidden">The channel of its <see cref="SubstepCurve.HiddenEffect"/>.</param>
internal sealed record Substeps(SubstepCurve Curve, HashSet<Primitive> Queries, Channel Level, Channel Hidden)
{
    /// <summary>Whether clocks fire only at ticks.</summary>
    public bool IsExact { get; init; }

    /// <summary>Whether the step is short enough for the ticks alone to show every dip.</summary>
    public bool TicksShowDips { get; init; }
}

/// <summary>Answers the queries about times, all in one walk along a chain.</summary>
internal sealed class TimedPass
{
    private readonly RewardModel model;
    private readonly (Primitive Query, int Channel)[] queries;
    private readonly double step;
    private readonly double tolerance;
    private readonly Work work;
    private readonly ShiftingWalk walk;

    // The channels whose least value is wanted, and so are read at every tick.
    private readonly int[] followed;
    private readonly Substeps[] substeps;
    private readonly int[] markingOf;
    private readonly double[] markings;

    // For each of the substeps, the level and the hidden effect at the last tick.
    private readonly (double Level, double Hidden)[] last;

    public TimedPass(RewardModel model, StepChain chain, (Primitive Query, int Channel)[] queries, Substeps[] substeps, Mesh mesh, Work work)
    {
        (this.model, this.queries, step, tolerance, this.work) = (model, queries, mesh.Step, mesh.Negligible, work);
        followed = [.. queries.Where(item => item.Query is MinimumReward).Select(item => item.Channel).Distinct()];
        (this.substeps, last) = (substeps, new (double, double)[substeps.Length]);
        (markingOf, markings) = substeps.Length == 0 ? ([], []) : (chain.Markings(), new double[model.Graph.Count]);
        IEnumerable<int> between = substeps.SelectMany(each => (int[])[.. BothSides(Array.IndexOf(model.Channels, each.Level)), Array.IndexOf(model.Channels, each.Hidden)]);
        walk = new ShiftingWalk(chain.Rows, [.. followed.SelectMany(BothSides), .. between], tolerance, work);

        int[] BothSides(int channel) => [model.Before(channel), model.After(channel)];
    }

    /// <summary>About how many nanoseconds a step takes.</summary>
    public double Cost => walk.Cost + (10 * followed.Length) + (2 * markingOf.Length) + substeps.Sum(each => each.Curve.CostOfStep);

    /// <summary>The last tick that must be seen to answer for a time.</summary>
    public static double LastTick(double time, double step) => Lattice.Divides(step, time) ? Math.Round(time / step) + 1 : Math.Floor(time / step) + 2;

    /// <summary>The answers, with the errors of rounding and interpolation alone; null for those that look beyond the horizon.</summary>
    public Estimate?[] Run(double horizon)
    {
        ILookup<long, int> due = Enumerable.Range(0, queries.Length).Where(index => TimeOf(index) <= horizon).ToLookup(index => (long)LastTick(TimeOf(index), step));
        long[] stops = [.. due.SelectMany(group => Enumerable.Range(0, 4).Select(back => group.Key - back)).Where(tick => tick >= 0).Distinct().Order()];
        var answers = new Estimate?[queries.Length];
        var (windows, curves) = (NewWindows(model.Channels.Length), NewWindows(followed.Length));
        CurveMinimum[] least = [.. followed.Select(_ => CurveMinimum.None)];
        double[] sizes = new double[windows.Length];
        long tick = 0, nextReport = 0;
        foreach (long stop in stops)
        {
            for (; tick <= stop; tick++)
            {
                if (tick > 0)
                {
                    walk.Step();
                }

                Follow(curves, least, tick);
                if (tick >= nextReport)
                {
                    nextReport += 1 + (long)(2e7 / Cost);
                    Report(tick, stops[^1]);
                }
            }

            foreach (int channel in Enumerable.Range(0, 4).SelectMany(ahead => due[stop + ahead]).Select(index => queries[index].Channel).Distinct())
            {
                int? past = model.Channels[channel].IsLevel ? null : channel;
                (double after, sizes[channel]) = walk.Read(model.After(channel), past);
                windows[channel].Add(walk.Read(model.Before(channel), past).Value, after);
            }

            foreach (int index in due[stop])
            {
                int channel = queries[index].Channel, curve = Array.IndexOf(followed, channel);
                answers[index] = WithRounding(Answer(index, windows[channel], curve >= 0 ? least[curve] : default), channel, sizes[channel], stop);
            }
        }

        return answers;
    }

    private static CurveWindow[] NewWindows(int count) => [.. Enumerable.Repeat(new CurveWindow(), count)];

    private double TimeOf(int index) => queries[index].Query.Time;

    private void Report(long tick, long last) =>
        work.Report(() => $"discrete time, step {Numbers.Short(step)}: {Numbers.Count(tick)} of {Numbers.Count(last)} steps");

    // The least value covers the steps before the one in the middle of the window.
    private void Follow(CurveWindow[] curves, CurveMinimum[] least, long tick)
    {
        for (int curve = 0; curve < curves.Length; curve++)
        {
            least[curve] = tick > 2 ? curves[curve].Lowest(1, least[curve]) : least[curve];
            curves[curve].Add(walk.Watched(2 * curve), walk.Watched((2 * curve) + 1));
        }

        if (substeps.Length > 0)
        {
            walk.Project(markingOf, markings);
        }

        for (int each = 0, first = 2 * curves.Length; each < substeps.Length; each++, first += 3)
        {
            if (tick > 0)
            {
                substeps[each].Curve.Add(markings, last[each].Level, walk.Watched(first), last[each].Hidden + walk.Watched(first + 2));
            }

            last[each] = (walk.Watched(first + 1), walk.Watched(first + 2));
        }
    }

    private Estimate Answer(int index, CurveWindow window, CurveMinimum least)
    {
        double time = TimeOf(index), share = Lattice.Divides(step, time) ? 1 : (time / step) - Math.Floor(time / step);
        Substeps? between = Array.Find(substeps, each => each.Queries.Contains(queries[index].Query));
        Estimate now = share == 1 ? new Estimate(window.End, 0) : between is { IsExact: true } ? between.Curve.At(share) : window.At(share);
        if (queries[index].Query is not MinimumReward || time == 0)
        {
            return now;
        }

        Estimate byTicks = Least(window.Lowest(share, least), now);
        Estimate? bySubsteps = between is null ? null : Least(between.Curve.Lowest(share), now with { Error = now.Error + between.Curve.Slack });
        return bySubsteps is { } finer && (between!.IsExact || !between.TicksShowDips || Math.Abs(finer.Value - byTicks.Value) + byTicks.Error > finer.Error) ? finer : byTicks;

        Estimate Least(CurveMinimum before, Estimate last)
        {
            double bottom = queries[index].Query.Reward.Rates.Min(), value = Math.Max(bottom, Math.Min(before.Value, last.Value));
            double floor = Math.Max(bottom, Math.Min(before.Floor, last.Value - last.Error)), ceiling = Math.Min(before.Ceiling, last.Value + last.Error);
            return new Estimate(value, Math.Max(value - floor, ceiling - value));
        }
    }

    private Estimate WithRounding(Estimate answer, int channel, double size, long steps)
    {
        double[] rates = model.Channels[channel].Reward.Rates;
        double value = model.Channels[channel].IsLevel ? Math.Clamp(answer.Value, rates.Min(), rates.Max()) : answer.Value;
        bool cancels = rates.Concat(model.Channels[channel].Reward.Impulses.SelectMany(impulses => impulses ?? [])).Any(rate => rate < 0);
        double relative = 1e-14 + (2e-16 * steps) + (walk.HasSlidingSums ? tolerance : 0), magnitude = cancels ? size : 0;
        return new Estimate(value, answer.Error + (relative * Math.Max(Math.Abs(value), magnitude))) { Magnitude = magnitude };
    }
}
