using SpnToolkit.Distributions;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>
/// Builds a <see cref="Race"/> from distribution functions alone, by Chebyshev interpolation with bisection. No density is asked for,
/// so an unbounded one does no harm and every piece has exactly its probability. Each level has other pieces and a tighter tolerance
/// than the one before, so that two levels show the error.
/// </summary>
internal sealed class RaceBuilder
{
    private const int Terms = 15;
    private const int MostPieces = 2_000_000;
    private const int MostUncertainTies = 20;
    private const double SameInstant = 1e-14;
    private const double Rounding = 4e-16;

    private readonly Clock[] clocks;
    private readonly int level;
    private readonly double horizon;
    private readonly Work work;
    private readonly List<RaceEnd> atoms = [];
    private readonly List<RacePiece> pieces = [];

    // The absolute noise of a distribution function that is not accurate in its tails; else 0.
    private readonly double[] noise;
    private readonly double scale = double.PositiveInfinity;
    private readonly double narrowest;
    private readonly double lastSurvival;
    private bool isExact = true;

    private RaceBuilder(ClockSet set, int level, double horizon, double resolution, Work work)
    {
        (clocks, this.level, this.horizon, this.work) = (set.Running.Span.ToArray(), level, horizon, work);
        noise = new double[clocks.Length];
        bool bounded = false, noisy = false;
        for (int clock = 0; clock < clocks.Length; clock++)
        {
            Distribution delay = clocks[clock].Delay;
            double far = delay.Quantile(1 - 1e-7), middle = delay.Quantile(0.5 + (0.03 * level));
            noise[clock] = delay.Survival(far) == 1 - delay.Cdf(far) && delay.Survival(far * 0.97) == 1 - delay.Cdf(far * 0.97) ? Rounding : 0;
            scale = Math.Min(scale, middle > 0 ? middle : far > 0 ? far : 1);
            bounded |= double.IsFinite(delay.Maximum);
            noisy |= noise[clock] > 0;
        }

        narrowest = double.IsFinite(horizon) ? resolution : Math.Max(1e-290, Math.Min(resolution, 1e-16 * scale));
        lastSurvival = bounded ? 0 : noisy ? Math.Pow(10, -10 - (0.7 * level)) : Math.Max(1e-280, Math.Pow(1e-20, 1 << level));
    }

    private static Interpolation Chebyshev { get; } = Interpolation.Chebyshev(Terms);

    /// <param name="set">The runners.</param>
    /// <param name="level">0 or more.</param>
    /// <param name="horizon">Nothing much later is of interest; may be infinite.</param>
    /// <param name="resolution">What cannot be fitted on a stretch this short becomes an atom at its end.</param>
    /// <param name="work">For cancellation.</param>
    public static Race Build(ClockSet set, int level, double horizon, double resolution, Work work) =>
        new RaceBuilder(set, level, horizon, resolution, work).Build();

    private Race Build()
    {
        double time = 0;
        foreach (Breakpoint mark in Breakpoints())
        {
            for (bool first = true; time < mark.First; first = false)
            {
                // A piece far longer than the horizon would leave no digits for a density that starts from 0.
                double to = Math.Min(mark.First, Math.Max(2 * time, Math.Min(scale, (1.5 + (0.1 * level)) * horizon)));
                to = mark.First < 1.3 * to || IsFlat(time, mark.First) ? mark.First : to;
                time = Cover(time, to, to == mark.First && mark.Chances is not null, first, double.PositiveInfinity);
                if (time < mark.First && IsOver(time))
                {
                    return Finish(time);
                }
            }

            if (mark.Chances is not null)
            {
                AddAtom(mark);
            }

            time = mark.Last;
            if (IsOver(time))
            {
                break;
            }
        }

        return Finish(time);
    }

    private bool IsFlat(double from, double to) =>
        double.IsFinite(to) && Array.TrueForAll(clocks, clock => Same(clock.Delay, from, Math.BitDecrement(to)));

    private static bool Same(Distribution delay, double from, double to) => delay.Cdf(from) == delay.Cdf(to) && delay.Survival(from) == delay.Survival(to);

    private bool IsOver(double time) => time > horizon || time > 1e280 || Survival(time) <= lastSurvival;

    private double Survival(double time)
    {
        double all = 1;
        foreach (Clock clock in clocks)
        {
            all *= clock.Delay.Survival(time);
        }

        return all;
    }

    // The instants at which some distribution function is not smooth, with those that differ only by rounding taken as one.
    private List<Breakpoint> Breakpoints()
    {
        var marks = new List<Breakpoint> { new(double.PositiveInfinity, double.PositiveInfinity, null) };
        for (int clock = 0; clock < clocks.Length; clock++)
        {
            Distribution delay = clocks[clock].Delay;
            foreach (double time in (double[])[delay.Minimum, delay.Maximum, .. delay.Kinks])
            {
                marks.Add(new Breakpoint(time, time, null));
            }

            foreach (Atom atom in delay.Atoms)
            {
                marks.Add(new Breakpoint(atom.Time, atom.Time, new double[clocks.Length]));
                marks[^1].Chances![clock] = atom.Probability;
            }
        }

        marks.Sort((a, b) => a.First.CompareTo(b.First));
        var merged = new List<Breakpoint>();
        foreach (Breakpoint mark in marks)
        {
            if (merged.Count == 0 || mark.First > merged[^1].First * (1 + SameInstant))
            {
                merged.Add(mark);
                continue;
            }

            if (merged[^1].Chances is { } chances && mark.Chances is not null)
            {
                Vectors.AddScaled(chances, 1, mark.Chances);
            }

            merged[^1] = new Breakpoint(merged[^1].First, mark.Last, merged[^1].Chances ?? mark.Chances);
        }

        return merged;
    }

    private void AddAtom(Breakpoint mark)
    {
        double[] wins = new double[clocks.Length], later = Array.ConvertAll(clocks, clock => clock.Delay.Survival(mark.Last));
        var due = new List<int>();
        Choose(0, 1, 0);
        atoms.Add(new RaceEnd(mark.Last, wins));

        // Goes through the sets of clocks that may be due at this instant.
        void Choose(int clock, double probability, int doubts)
        {
            if (probability == 0)
            {
                return;
            }

            if (clock < clocks.Length)
            {
                doubts += mark.Chances![clock] > 0 && later[clock] > 0 ? 1 : 0;
                if (doubts > MostUncertainTies)
                {
                    throw new LimitException($"more than {MostUncertainTies} random clocks may run out at the same instant");
                }

                Choose(clock + 1, probability * later[clock], doubts);
                due.Add(clock);
                Choose(clock + 1, probability * mark.Chances[clock], doubts);
                due.RemoveAt(due.Count - 1);
                return;
            }

            work.Check();
            double highest = double.NegativeInfinity, total = 0;
            due.ForEach(runner => highest = Math.Max(highest, clocks[runner].Priority));
            List<int> first = due.FindAll(runner => clocks[runner].Priority == highest);
            first.ForEach(runner => total += clocks[runner].Weight);
            first.ForEach(runner => wins[runner] += probability * clocks[runner].Weight / total);
        }
    }

    // Adds pieces from one time towards another, and gives how far it got before the race was as good as over.
    private double Cover(double from, double to, bool endsAtAtom, bool startsAtKink, double errorBefore)
    {
        work.Check();
        if (pieces.Count > MostPieces)
        {
            throw new LimitException("a distribution function is too rough to integrate");
        }

        double last = endsAtAtom ? Math.BitDecrement(to) : to, worst = 0;
        double[] offsets = new double[clocks.Length];
        double[][] shapes = new double[clocks.Length][];
        bool fits = true;
        for (int clock = 0; clock < clocks.Length; clock++)
        {
            (offsets[clock], shapes[clock], double error) = Fit(clock, from, to, last);
            worst = Math.Max(worst, error);
            fits &= error <= Math.Max(1e-13, Math.Pow(10, -10 - (2 * level)));
        }

        // A small error that halving does not reduce is the noise of the function itself.
        if (fits || (worst < 1e-10 && worst > errorBefore / 4))
        {
            pieces.Add(new RacePiece(from, to, offsets, shapes) { StartsAtKink = startsAtKink });
            isExact &= pieces[^1].IsFlat;
            return to;
        }

        if (to - from <= Math.Max(narrowest, 1e-13 * to))
        {
            Lump(from, to, last, startsAtKink);
            return to;
        }

        double middle = from + ((to - from) / 2), reached = Cover(from, middle, false, startsAtKink, worst);
        return reached < middle || IsOver(middle) ? reached : Cover(middle, to, endsAtAtom, false, worst);
    }

    // The survival function as an offset plus a series, from whichever of it and its complement is small, and the relative error beyond noise.
    private (double Offset, double[] Shape, double Error) Fit(int clock, double from, double to, double last)
    {
        Distribution delay = clocks[clock].Delay;
        bool early = delay.Cdf(last) < 0.5;
        double offset = early ? 1 : 0, first = Read(from), final = Read(last), size = Math.Max(Math.Abs(first), Math.Abs(final));
        if (first == final)
        {
            return (offset, [first], 0);
        }

        if (size < 1e-290 || (early && size < Math.Pow(1e-20, 1 << level) && size < 1e-20 * delay.Cdf(Math.Min(scale, horizon))))
        {
            return (offset, [(first + final) / 2, (final - first) / 2], 0);
        }

        double[] values = new double[Terms], shape = new double[Terms];
        for (int i = 0; i < Terms; i++)
        {
            values[i] = Read(Math.Min(last, from + ((to - from) * Chebyshev.Points[i])));
        }

        Chebyshev.Fit(values, shape);
        double unavoidable = (4 * noise[clock]) + (Math.Min(1e-6, Rounding * to / (to - from)) * Math.Abs(final - first));
        return (offset, shape, Math.Max(0, Legendre.Tail(shape) - unavoidable) / size);

        double Read(double time) => early ? -delay.Cdf(time) : delay.Survival(time);
    }

    private void Lump(double from, double to, double last, bool startsAtKink)
    {
        double[] wins = new double[clocks.Length];
        double all = 1;
        for (int clock = 0; clock < clocks.Length; clock++)
        {
            Distribution delay = clocks[clock].Delay;
            double before = delay.Survival(from), after = delay.Survival(last);
            wins[clock] = all * Math.Max(0, after > 0.5 ? delay.Cdf(last) - delay.Cdf(from) : before - after);
            Vectors.Scale(wins.AsSpan(0, clock), before);
            all *= after;
        }

        AddWait(from, to, startsAtKink);
        atoms.Add(new RaceEnd(to, wins));
        isExact = false;
    }

    private void AddWait(double from, double to, bool startsAtKink) => pieces.Add(
        new RacePiece(from, to, new double[clocks.Length], Array.ConvertAll(clocks, clock => new[] { clock.Delay.Survival(from) }))
        {
            StartsAtKink = startsAtKink,
        });

    // What is left becomes one atom at its mean, as if it fell as the power of time that it falls by here. That is exact for a Pareto tail.
    private Race Finish(double time)
    {
        double left = Survival(time);
        if (left <= 0 || time > horizon)
        {
            return new Race(clocks.Length, atoms, pieces, isExact, false);
        }

        const double Back = 0.75;
        double[] wins = Array.ConvertAll(clocks, clock => Math.Max(1e-300, Math.Log(clock.Delay.Survival(Back * time) / clock.Delay.Survival(time), 1 / Back)));
        double power = Vectors.Sum(wins);
        bool infinite = power <= 1 + (Array.Exists(noise, size => size > 0) ? 1e-3 : 1e-12);
        double mean = infinite ? 2 * time : time * power / (power - 1);
        Vectors.Scale(wins, left / power);
        AddWait(time, mean, false);
        atoms.Add(new RaceEnd(mean, wins));
        return new Race(clocks.Length, atoms, pieces, false, infinite);
    }

    private sealed record Breakpoint(double First, double Last, double[]? Chances);
}
