namespace SpnToolkit.Solvers.Discrete;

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

    public TimedPass(RewardModel model, WeightedRows rows, (Primitive Query, int Channel)[] queries, Mesh mesh, Work work)
    {
        (this.model, this.queries, step, tolerance, this.work) = (model, queries, mesh.Step, mesh.Negligible, work);
        followed = [.. queries.Where(item => item.Query is MinimumReward).Select(item => item.Channel).Distinct()];
        walk = new ShiftingWalk(rows, [.. followed.SelectMany(channel => (int[])[model.Before(channel), model.After(channel)])], tolerance, work);
    }

    /// <summary>About how many nanoseconds a step takes.</summary>
    public double Cost => walk.Cost + (10 * followed.Length);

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
    }

    private Estimate Answer(int index, CurveWindow window, CurveMinimum least)
    {
        double time = TimeOf(index), share = Lattice.Divides(step, time) ? 1 : (time / step) - Math.Floor(time / step);
        Estimate now = share == 1 ? new Estimate(window.End, 0) : window.At(share);
        if (queries[index].Query is not MinimumReward || time == 0)
        {
            return now;
        }

        least = window.Lowest(share, least);
        double bottom = model.Channels[queries[index].Channel].Reward.Rates.Min(), value = Math.Max(bottom, Math.Min(least.Value, now.Value));
        double floor = Math.Max(bottom, Math.Min(least.Floor, now.Value - now.Error)), ceiling = Math.Min(least.AtTicks, now.Value + now.Error);
        return new Estimate(value, Math.Max(value - floor, ceiling - value));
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
