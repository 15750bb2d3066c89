using System.Runtime.CompilerServices;
using SpnToolkit.Distributions;
using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>What a clock does in one turn. The three add up to 1.</summary>
/// <param name="Fires">It runs out.</param>
/// <param name="Passes">It goes on to its next turn.</param>
/// <param name="Stays">In the tail, where an age stands for many steps: it goes back to the age before.</param>
internal readonly record struct FiringChances(double Fires, double Passes, double Stays = 0)
{
    public static FiringChances Quiet { get; } = new(0, 1);

    public bool IsQuiet => Fires == 0 && Stays == 0;

    public static FiringChances Of(double fires, double passes) => fires + passes > 0 ? new(fires / (fires + passes), passes / (fires + passes)) : new(1, 0);
}

/// <summary>How far the tails of unbounded delays are followed.</summary>
/// <param name="Chance">The probability of the longest delays, whose ages are lumped.</param>
/// <param name="Hazard">The most cumulative hazard in one span of a heavy tail before that chance is reached; infinite for a few wide spans.</param>
/// <param name="StartTogether">Whether clocks that run together have always started together.</param>
internal sealed record Tails(double Chance, double Hazard, bool StartTogether);

/// <summary>
/// A delay on a lattice, worked out as far as ages are reached. A delay between two ticks goes to each in proportion to its nearness, which keeps
/// the mean and makes the miss of second order. In an unbounded tail the ages stand for ever longer spans, each with its true chance and mean time.
/// </summary>
internal sealed class DelayTable
{
    private readonly Distribution delay;
    private readonly double step;
    private readonly Work work;
    private readonly Atom[] atoms;

    // For each atom, its probability with that of all later ones.
    private readonly double[] fromAtom;
    private readonly bool hasDensity;
    private readonly double tailStart;
    private readonly Tails tails;
    private readonly List<FiringChances> turns = [FiringChances.Quiet];
    private int nextAtom;
    private double tailTime;

    /// <param name="delay">The delay.</param>
    /// <param name="step">The step.</param>
    /// <param name="tails">How its tail is followed.</param>
    /// <param name="oldest">An age below which nothing is lumped; may be 0.</param>
    /// <param name="work">For cancellation.</param>
    public DelayTable(Distribution delay, double step, Tails tails, double oldest, Work work)
    {
        (this.delay, this.step, this.tails, this.work, atoms) = (delay, step, tails, work, [.. delay.Atoms]);
        fromAtom = new double[atoms.Length + 1];
        for (int atom = atoms.Length - 1; atom >= 0; atom--)
        {
            fromAtom[atom] = fromAtom[atom + 1] + atoms[atom].Probability;
        }

        hasDensity = fromAtom[0] < 1 - 1e-9;
        tailStart = double.IsFinite(delay.Maximum) ? double.PositiveInfinity : Math.Max(TailStart(delay, tails.Chance), oldest > 0 ? oldest + (2 * step) : 0);
        Fresh = Tidy(Counter.Fresh);
    }

    /// <summary>The counter of a clock that has just started.</summary>
    public int Fresh { get; }

    /// <summary>The probability of reaching a span that is too wide for the tail's shape, among the ages met so far.</summary>
    public double Unresolved { get; private set; }

    public FiringChances ChancesOf(int counter) => TurnAt(Counter.NextTurnNumber(counter));

    /// <summary>Skips the turns in which nothing can happen, so that equal clocks have equal counters.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Tidy(int counter)
    {
        while (counter > 0 && Counter.TurnsLeft(counter) > 0 && ChancesOf(counter).IsQuiet)
        {
            counter--;
        }

        return counter;
    }

    private static double TailStart(Distribution delay, double chance)
    {
        // A heavy tail reaches a small chance only very far out. The search is on the survival function, since 1 - chance may round to 1.
        double low = 0, high = Math.Max(delay.Quantile(0.9), delay.Minimum) * 1.5 * Math.Min(20, -Math.Log10(chance));
        for (int round = 0; round < 50; round++)
        {
            (low, high) = delay.Survival((low + high) / 2) > chance ? ((low + high) / 2, high) : (low, (low + high) / 2);
        }

        return delay.Atoms.Select(atom => atom.Time).Concat(delay.Kinks).Append(high).Max();
    }

    private FiringChances TurnAt(int number)
    {
        while (number >= turns.Count)
        {
            int age = turns.Count / 3;
            if (age >= Counter.Oldest)
            {
                throw new LimitException($"a delay is more than {Numbers.Count(Counter.Oldest)} steps long");
            }

            if (age * step > tailStart * (1 + Lattice.Rounding))
            {
                AddTailSpan(tailTime > 0 ? tailTime : age * step);
            }
            else
            {
                AddStep(age);
            }
        }

        return turns[number];
    }

    // Adds the exact and the late turn of an age, and the early turn of the next.
    private void AddStep(int age)
    {
        double from = age * step, to = (age + 1) * step, exact = 0, late = 0, early = 0, rest = 0;
        int first = nextAtom;
        for (; nextAtom < atoms.Length && atoms[nextAtom].Time < to * (1 - Lattice.Rounding); nextAtom++)
        {
            var (time, probability) = atoms[nextAtom];
            bool isExact = time <= from * (1 + Lattice.Rounding);
            exact += isExact ? probability : 0;
            late += isExact ? 0 : probability * (to - time) / step;
            early += isExact ? 0 : probability * (time - from) / step;
        }

        if (hasDensity && from < delay.Maximum * (1 - Lattice.Rounding))
        {
            bool isLast = to >= delay.Maximum * (1 - Lattice.Rounding);
            rest = isLast ? 0 : Beyond(to);
            if (to > delay.Minimum * (1 + Lattice.Rounding))
            {
                // Whichever of the two functions is the smaller is free of cancellation.
                Func<double, double> rising = rest > 0.5 ? Within : time => -Beyond(time);
                double low = rising(from), high = isLast ? 0 : rising(to), mean = MeanOver(time => rising(time) - low, from, to, first, high - low);
                late += Math.Max(0, mean);
                early += Math.Max(0, high - low - mean);
            }
        }

        rest += fromAtom[nextAtom];
        turns.AddRange(FiringChances.Of(exact, late + early + rest), FiringChances.Of(late, early + rest), FiringChances.Of(early, rest));
    }

    // The distribution function and the survival function without the atoms.
    private double Within(double time) => Math.Max(0, delay.Cdf(time) - (fromAtom[0] - AtomsAfter(time)));

    private double Beyond(double time) => Math.Max(0, delay.Survival(time) - AtomsAfter(time));

    private double AtomsAfter(double time)
    {
        int atom = nextAtom;
        for (; atom > 0 && atoms[atom - 1].Time > time; atom--)
        {
        }

        for (; atom < atoms.Length && atoms[atom].Time <= time; atom++)
        {
        }

        return fromAtom[atom];
    }

    private double MeanOver(Func<double, double> function, double from, double to, int firstAtom, double size)
    {
        work.Check();
        IEnumerable<double> bends = atoms[firstAtom..nextAtom].Select(atom => atom.Time).Concat(delay.Kinks).Append(delay.Minimum).Append(delay.Maximum);
        double[] breaks = [from, .. bends.Where(time => time > from && time < to).Order(), to];
        return Quadrature.Integrate(function, breaks, 1e-9, 1e-9 * size * (to - from), splits: 40).Value / (to - from);
    }

    // The span is left after a geometric number of steps. The last one takes all that remains of the tail.
    private void AddTailSpan(double from)
    {
        double alive = delay.Survival(from), start = Math.Max(tailStart, step);
        double width = 2 * step * Math.Max(Math.Pow(from / start, 1.5), Math.Sqrt(tails.Chance / alive));
        bool isFollowed = double.IsFinite(tails.Hazard) && alive > tails.Chance && from < 1e100 * step;
        if (isFollowed)
        {
            for (width = Math.Min(width, tails.Hazard * from); width > step && delay.Survival(from + width) < alive * Math.Exp(-tails.Hazard);)
            {
                width /= 2;
            }
        }

        double to = from + Math.Min(width, from), passes = alive > 0 ? delay.Survival(to) / alive : 0;
        bool isLast = passes < 1e-30 || alive < 1e-200 || (width > from && (double.IsFinite(delay.Mean) || double.IsFinite(tails.Hazard) || from > start * Math.Pow(start / step, 4)));
        Unresolved = Math.Max(Unresolved, isLast || (!isFollowed && passes < 0.3) ? alive : 0);
        double[] breaks = isLast && double.IsFinite(delay.Mean) ? [from, to, double.PositiveInfinity] : [from, to];
        double steps = alive > 0 ? Math.Max(1, Quadrature.Integrate(delay.Survival, breaks, 1e-9, splits: 400).Value / alive / step) : 1;
        passes = isLast ? 0 : passes;
        turns.AddRange(FiringChances.Quiet, FiringChances.Quiet, new FiringChances((1 - passes) / steps, passes / steps, 1 - (1 / steps)));
        tailTime = to;
    }
}
