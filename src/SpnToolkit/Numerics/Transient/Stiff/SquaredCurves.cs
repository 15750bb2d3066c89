using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Transient.Stiff;

/// <summary>
/// Scaling and squaring with non-negative terms only: the transition matrices over 1, 2, 4, ... short units of time,
/// of which any time is a product. The cost grows with the logarithm of rate times time. One extra state stands for the absorbing ones.
/// </summary>
internal sealed class SquaredCurves : ITransientCurves
{
    // A unit has at most one uniformised step on average, so paths with more than this many in one do not count.
    private const int Terms = 30;

    private readonly OpenChain chain;
    private readonly IReadOnlyList<double> largest;
    private readonly double unit;
    private readonly List<Power> doublings = [];

    // The way to the last time asked for, one binary digit after another. Nearby times share most of it.
    private readonly List<Point> way = [];
    private Point last;

    public SquaredCurves(OpenChain chain, QueryBatch batch, Work work)
    {
        (this.chain, largest, unit) = (chain, batch.Largest, UnitOf(chain));
        doublings.Add(FirstPower(work));
        while (2 * doublings[^1].Length <= batch.Horizon)
        {
            work.Report(() => $"squaring: {doublings.Count} of {Levels(chain, batch)}");
            doublings.Add(Doubled(doublings[^1], work));
        }

        way.Add(last = new Point(0, chain.Initial, chain.Settled, new double[largest.Count]));
    }

    public int Squarings => doublings.Count - 1;

    /// <summary>Before this time, a path across the whole chain could have more steps in a unit than are counted.</summary>
    public static double Earliest(OpenChain chain) => (chain.Count + 16) * UnitOf(chain);

    /// <summary>In multiplications of a sparse step; infinite if the matrices would not fit.</summary>
    public static double Cost(OpenChain chain, QueryBatch batch, Work work)
    {
        double size = chain.Count + 8, levels = Levels(chain, batch);
        return 8 * size * size * (levels + 2) > Math.Min(work.MemoryBytes / 2, 4e9)
            ? double.PositiveInfinity
            : (levels * size * size * ((size / 6) + 8 + batch.Rewards.Count)) + (Terms * size * (chain.Targets.Length + size) / 2) + (batch.Evaluations * size * size * 4);
    }

    /// <summary>
    /// The relative error of a value that is not tiny. Each squaring perturbs the rates by a few roundings, which a chain feels
    /// about once for each state that a path crosses.
    /// </summary>
    public static double Rounding(OpenChain chain, QueryBatch batch) => Rounding(chain.Count, Levels(chain, batch));

    public Estimate At(int reward, double time)
    {
        Point point = Reach(time);
        return WithError(Vectors.Dot(point.Open, chain.Rewards[reward]) + point.Settled[reward], largest[reward]);
    }

    public Estimate Accumulated(int reward, double time) => WithError(Reach(time).Earned[reward], largest[reward] * time);

    private static double UnitOf(OpenChain chain) => Math.ScaleB(1, -Math.ILogB(chain.Rate * 1.02) - 1);

    private static int Levels(OpenChain chain, QueryBatch batch) => Math.Max(1, Math.ILogB(batch.Horizon) - Math.ILogB(UnitOf(chain)));

    private static double Rounding(int states, int levels) => QueryBatch.Rounding * (64 + (8 * levels) + (4 * states));

    private Estimate WithError(double value, double most)
    {
        // exp(-x) has x times the relative error of x.
        double depth = value > 0 ? Math.Max(0, Math.Log(most) - Math.Log(value)) : 0;
        return new Estimate(value, value * (Rounding(chain.Count, Squarings) + (QueryBatch.Rounding * depth * (8 + Squarings))));
    }

    private Point Reach(double time)
    {
        if (last.Time == time)
        {
            return last;
        }

        int depth = 0;
        for (int level = Squarings; level >= 0; level--)
        {
            double next = way[depth].Time + doublings[level].Length;
            if (time - way[depth].Time >= doublings[level].Length && (++depth == way.Count || way[depth].Time != next))
            {
                way.RemoveRange(depth, way.Count - depth);
                way.Add(Advance(way[^1], doublings[level]));
            }
        }

        return last = way[depth].Time == time ? way[depth] : Finish(way[depth], time);
    }

    private Point Advance(Point from, Power power)
    {
        var to = new Point(from.Time + power.Length, power.Matrix.After(from.Open), [.. from.Settled], [.. from.Earned]);
        for (int reward = 0; reward < largest.Count; reward++)
        {
            to.Earned[reward] += (power.Length * from.Settled[reward]) + Vectors.Dot(from.Open, power.Earned[reward]);
            to.Settled[reward] += Vectors.Dot(from.Open, power.Settled[reward]);
        }

        return to;
    }

    // What is left is less than a unit, and is uniformised.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Point Finish(Point from, double time)
    {
        PoissonWeights weights = PoissonWeights.Of((time - from.Time) / unit, 1e-34);
        var to = new Point(time, new double[chain.Count], [.. from.Settled], [.. from.Earned]);
        double[] current = from.Open, settled = [.. from.Settled];
        for (int step = 0; step <= weights.Right; step++)
        {
            Vectors.AddScaled(to.Open, weights[step], current);
            for (int reward = 0; reward < settled.Length; reward++)
            {
                double absorbed = unit * Vectors.Dot(current, chain.Inflows[reward]);
                to.Earned[reward] += weights.Above(step) * unit * (Vectors.Dot(current, chain.Rewards[reward]) + settled[reward]);
                to.Settled[reward] += weights.Above(step) * absorbed;
                settled[reward] += absorbed;
            }

            double[] next = new double[current.Length];
            for (int state = 0; state < current.Length; state++)
            {
                next[state] += current[state] * (1 - (unit * chain.Exit[state]));
                for (int edge = chain.Starts[state]; edge < chain.Starts[state + 1]; edge++)
                {
                    next[chain.Targets[edge]] += current[state] * (unit * chain.Rates[edge]);
                }
            }

            current = next;
        }

        return to;
    }

    // Horner's rule on the Poisson series, for the matrix and for the rewards beside it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Power FirstPower(Work work)
    {
        int count = chain.Count;
        PoissonWeights weights = PoissonWeights.Of(1, 1e-40);
        SquareMatrix sum = new(count + 1), next = new(count + 1);
        double[][] settled = NewVectors(), earned = NewVectors();
        double[]?[] absorbed = [.. chain.Inflows.Select(inflows => inflows?.Select(inflow => unit * inflow).ToArray())];
        double later = 0;
        for (int term = Terms; term >= 0; term--)
        {
            work.Check();
            for (int state = 0; state < count; state++)
            {
                next[state].Clear();
                Vectors.AddScaled(next[state], 1 - (unit * chain.Exit[state]), sum[state]);
                for (int edge = chain.Starts[state]; edge < chain.Starts[state + 1]; edge++)
                {
                    Vectors.AddScaled(next[state], unit * chain.Rates[edge], sum[chain.Targets[edge]]);
                }

                next[state][count] += unit * chain.Leak[state] * weights.Above(term);
                next[state][state] += weights[term];
            }

            (sum, next) = (next, sum);
            for (int reward = 0; reward < largest.Count; reward++)
            {
                (settled[reward], earned[reward]) = (StepBack(settled[reward]), StepBack(earned[reward]));
                Vectors.AddScaled(settled[reward], weights.Above(term), absorbed[reward]);
                Vectors.AddScaled(earned[reward], unit * weights.Above(term), chain.Rewards[reward]);
                Vectors.AddScaled(earned[reward], unit * later, absorbed[reward]);
            }

            later += weights.Above(term);
        }

        sum[count][count] = 1;
        sum.NormaliseRows();
        return new Power(unit, sum, settled, earned);
    }

    private double[] StepBack(double[] values)
    {
        double[] before = new double[values.Length];
        for (int state = 0; state < values.Length; state++)
        {
            before[state] = values[state] * (1 - (unit * chain.Exit[state]));
            for (int edge = chain.Starts[state]; edge < chain.Starts[state + 1]; edge++)
            {
                before[state] += unit * chain.Rates[edge] * values[chain.Targets[edge]];
            }
        }

        return before;
    }

    private Power Doubled(Power half, Work work)
    {
        double[][] settled = NewVectors(), earned = NewVectors();
        for (int reward = 0; reward < largest.Count; reward++)
        {
            (settled[reward], earned[reward]) = (half.Matrix.Before(half.Settled[reward]), half.Matrix.Before(half.Earned[reward]));
            Vectors.AddScaled(settled[reward], 1.0, half.Settled[reward]);
            Vectors.AddScaled(earned[reward], 1.0, half.Earned[reward]);
            Vectors.AddScaled(earned[reward], half.Length, half.Settled[reward]);
        }

        return new Power(2 * half.Length, half.Matrix.Squared(work), settled, earned);
    }

    private double[][] NewVectors() => [.. largest.Select(_ => new double[chain.Count])];

    /// <summary>For each reward and first state: the expectation that is absorbed over the power, and the integral of the reward.</summary>
    private sealed record Power(double Length, SquareMatrix Matrix, double[][] Settled, double[][] Earned);

    private sealed record Point(double Time, double[] Open, double[] Settled, double[] Earned);
}
