namespace SpnToolkit.Numerics.Transient;

/// <summary>
/// The least value of an expected reward over an interval. The curve is sampled finely enough to show every dip that a chain of this
/// size and speed can have, and each dip that might hold the minimum is narrowed by golden section.
/// </summary>
internal static class LowestPoint
{
    private const double Golden = 0.3819660112501051;

    // Enough to narrow a bracket to neighbouring doubles.
    private const int Rounds = 80;

    public static Estimate Find(Func<double, Estimate> curve, double horizon, double leastReward, double rate, int states, Work work)
    {
        List<Sample> samples = March(curve, horizon, rate, states, work);
        Estimate best = samples.MinBy(sample => sample.Value)!.Estimate;
        Estimate doubtful = samples.MinBy(sample => sample.Value - sample.Estimate.Error)!.Estimate;
        double floor = doubtful.Value - doubtful.Error;
        foreach (int i in Enumerable.Range(0, samples.Count).Where(IsDip).OrderBy(i => samples[i].Value))
        {
            Sample left = samples[Math.Max(i - 1, 0)], middle = samples[i], right = samples[Math.Min(i + 1, samples.Count - 1)];

            // A resolved dip goes no further below its lowest sample than the samples around it rise.
            double rise = Math.Max(samples[Math.Max(i - 2, 0)].Value, samples[Math.Min(i + 2, samples.Count - 1)].Value);
            rise = Math.Max(rise, Math.Max(left.Value, right.Value)) - middle.Value;
            for (int round = 0; round < Rounds && rise > middle.Estimate.Error / 4 && middle.Value - rise < best.Value; round++)
            {
                work.Check();
                bool onRight = right.Time - middle.Time > middle.Time - left.Time;
                double time = middle.Time + (Golden * ((onRight ? right : left).Time - middle.Time));
                var probe = new Sample(time, curve(time));
                (left, middle, right) = (probe.Value < middle.Value, onRight) switch
                {
                    (true, true) => (middle, probe, right),
                    (true, false) => (left, probe, middle),
                    (false, true) => (left, middle, probe),
                    (false, false) => (probe, middle, right),
                };
                rise = round == Rounds - 1 ? 0 : Math.Max(Math.Max(left.Value, right.Value) - middle.Value, rise / 4);
                best = middle.Value < best.Value ? middle.Estimate : best;
            }

            floor = Math.Min(floor, middle.Value - middle.Estimate.Error - rise);
        }

        double error = Math.Max(best.Error, best.Value - Math.Max(floor, leastReward));
        return new Estimate(best.Value, error) { Magnitude = Math.Max(best.Magnitude, doubtful.Magnitude) };

        bool IsDip(int i) => (i == 0 || samples[i].Value <= samples[i - 1].Value) && (i == samples.Count - 1 || samples[i].Value <= samples[i + 1].Value);
    }

    // Steps are powers of two, which suits squaring. A step grows only while the curve keeps bending one way, so an oscillation is followed.
    private static List<Sample> March(Func<double, Estimate> curve, double horizon, double rate, int states, Work work)
    {
        List<Sample> samples = [new(0, curve(0))];
        double early = Math.ScaleB(1, Math.ILogB(Math.Min(horizon, 1 / rate)) - 3), time = Math.Max(Math.ScaleB(early, -60), double.Epsilon);
        for (; time < early; time *= 2)
        {
            samples.Add(new Sample(time, curve(time)));
        }

        double step = Math.Max(time / 8, double.Epsilon);
        int bend = 0, sinceTurn = 0;
        while (time < horizon)
        {
            work.Check();
            samples.Add(new Sample(time, curve(time)));

            // By this time, Poisson jitter has smoothed every feature to the first width, and no delay made of this many states
            // is sharper than the second (Aldous and Shepp, 1987).
            double jitter = Math.Sqrt(time) / Math.Sqrt(rate), sharpest = time / Math.Sqrt(states);
            double safe = Math.Min(time / 8, jitter / 2), longest = Math.Min(time / 8, Math.Max(jitter, sharpest) / 2);
            int now = Bend(samples);
            sinceTurn++;
            if (now != 0 && now != bend)
            {
                step = sinceTurn < 4 && step > safe && step > time / (64.0 * states) ? step / 2 : step;
                (bend, sinceTurn) = (now, 0);
            }

            if ((2 * step <= safe || (sinceTurn >= 12 && 2 * step <= longest)) && time % (2 * step) == 0)
            {
                step *= 2;
            }

            time += step;
        }

        samples.Add(new Sample(horizon, curve(horizon)));
        return samples;
    }

    // The sign of the curvature at the last samples; 0 where their errors hide it.
    private static int Bend(List<Sample> samples)
    {
        if (samples.Count < 3)
        {
            return 0;
        }

        Sample a = samples[^3], b = samples[^2], c = samples[^1];
        double gap = a.Value + ((c.Value - a.Value) * ((b.Time - a.Time) / (c.Time - a.Time))) - b.Value;
        return Math.Abs(gap) > a.Estimate.Error + b.Estimate.Error + c.Estimate.Error ? Math.Sign(gap) : 0;
    }

    private sealed record Sample(double Time, Estimate Estimate)
    {
        public double Value => Estimate.Value;
    }
}
