using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Transient;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>
/// Moves a distribution of a subordinated chain forward by any time: by uniformisation over a short one, and by the binary digits of a
/// long one, from repeated squares of its matrix exponential. Nothing is subtracted, and each power's rows are scaled to add up to 1 with
/// what has leaked, so that rounding errors add up over the squarings instead of doubling. Not for several threads at once.
/// </summary>
internal sealed class Propagator
{
    private readonly SubordinatedChain chain;
    private readonly bool integrates;
    private readonly double cut;
    private readonly Work work;
    private readonly double shortest;
    private readonly List<Power> powers = [];
    private BandedVector current, next;
    private PoissonWeights? window;
    private double windowTime;
    private bool isSettled;

    /// <param name="chain">The chain.</param>
    /// <param name="integrates">Whether the time spent in each state will be asked for.</param>
    /// <param name="cut">The least Poisson probability that counts.</param>
    /// <param name="work">For cancellation and the memory limit.</param>
    public Propagator(SubordinatedChain chain, bool integrates, double cut, Work work)
    {
        (this.chain, this.integrates, this.cut, this.work) = (chain, integrates, cut, work);
        shortest = chain.Rate > 0 ? Math.ScaleB(2, -Math.ILogB(chain.Rate)) : double.PositiveInfinity;
        (current, next) = (new BandedVector(chain.Count), new BandedVector(chain.Count));
    }

    /// <summary>The relative error that rounding leaves in any entry.</summary>
    public double Rounding => 2e-16 * (1000 + (powers.Count * (10.0 + chain.Count)));

    /// <summary>About the operations that squaring needs for so many moves up to a time; infinite if it does not fit in memory.</summary>
    public static double SquaringCost(SubordinatedChain chain, double time, double moves, Work work)
    {
        double powers = Math.Clamp(Math.Log2(chain.Rate * time), 1, 70), square = (double)chain.Count * chain.Count;
        return 16 * powers * square > work.MemoryBytes / 4.0 || chain.Count > 4000
            ? double.PositiveInfinity
            : (powers * square * (chain.Count + (moves / 2)) / 3) + (50 * (chain.Count + moves) * chain.StepCost);
    }

    /// <summary>Moves by uniformisation, and adds <paramref name="weight"/> times the time spent in each state to <paramref name="times"/>, if given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Uniformise(Span<double> distribution, double time, double weight = 0, Span<double> times = default)
    {
        if (chain.Rate * time == 0)
        {
            Vectors.AddScaled(times, weight * time, distribution);
            return;
        }

        if (window is null || time != windowTime)
        {
            (window, windowTime) = (PoissonWeights.Of(chain.Rate * time, cut), time);
        }

        current.CopyFrom(distribution);
        distribution.Clear();
        for (int step = 0; step <= window.Right; step++)
        {
            current.AddTo(distribution, window[step]);
            if (weight != 0)
            {
                current.AddTo(times, weight * window.Above(step) / chain.Rate);
            }

            chain.Step(current, next);
            (current, next) = (next, current);
            if ((step & 63) == 63)
            {
                work.Check();
            }
        }
    }

    /// <summary>As <see cref="Uniformise"/>, but by the squares.</summary>
    public void MoveBySquaring(Span<double> distribution, double time, double weight = 0, Span<double> times = default)
    {
        work.Check();
        while (time >= shortest)
        {
            int wanted = Math.ILogB(time) - Math.ILogB(shortest);
            while (powers.Count <= wanted && !isSettled)
            {
                powers.Add(powers.Count == 0 ? FirstPower() : Square(powers[^1]));
            }

            int index = Math.Min(wanted, powers.Count - 1);
            if (weight != 0)
            {
                Vectors.AddScaled(times, weight, powers[index].Times!.After(distribution));
            }

            powers[index].Moves.After(distribution).CopyTo(distribution);
            time -= Math.ScaleB(shortest, index);
            if (isSettled && index == powers.Count - 1)
            {
                Vectors.AddScaled(times, weight * time, distribution);
                return;
            }
        }

        Uniformise(distribution, time, weight, times);
    }

    private Power FirstPower()
    {
        int size = chain.Count;
        SquareMatrix moves = new(size + 1), times = new(size + 1);
        for (int state = 0; state < size; state++)
        {
            work.Check();
            moves[state][state] = 1;
            Uniformise(moves[state][..size], shortest, 1, times[state]);
            moves[state][size] = Vectors.Dot(times[state], chain.Leak);
        }

        moves[size][size] = 1;
        return new Power(moves, integrates ? times : null);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Power Square(Power half)
    {
        if (16.0 * chain.Count * chain.Count * powers.Count > work.MemoryBytes / 2.0)
        {
            throw new LimitException(LimitKind.Memory, "a delay is too long against the rates that run beside it for the memory available");
        }

        var power = new Power(half.Moves.Squared(work), half.Times is null ? null : half.Moves.Times(half.Times, work));
        power.Times?.Add(half.Times!);
        isSettled = true;
        for (int state = 0; state < chain.Count && isSettled; state++)
        {
            for (int to = 0; to <= chain.Count; to++)
            {
                isSettled &= Math.Abs(power.Moves[state][to] - half.Moves[state][to]) <= 1e-14 * power.Moves[state][to];
            }
        }

        return power;
    }

    // Over the power's time, from each state: where the chain is, and how long it was in each state. One more state stands for having left.
    private sealed record Power(SquareMatrix Moves, SquareMatrix? Times);
}
