using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Transient;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>
/// The weights of the first steps of a uniformised chain under a race (the alpha factors of German, 2000): the probability that a
/// clock wins after exactly n steps, and the mean time between steps n and n + 1 while the race is on. All are sums of positive terms.
/// </summary>
internal sealed class MixedPoisson
{
    private readonly Lazy<MixedPoisson> longer;

    public MixedPoisson(Race race, double rate, int level, Work work, int length = 512)
    {
        longer = new Lazy<MixedPoisson>(() => new MixedPoisson(race, rate, level, work, 4 * length));

        // Where nothing moves, any rate will do.
        double pace = rate > 0 ? rate : race.End > 0 ? 1 / race.End : 1;
        Length = length;
        (Wins, LaterWins) = (new double[race.Clocks][], new double[race.Clocks][]);
        for (int clock = 0; clock < race.Clocks; clock++)
        {
            (Wins[clock], LaterWins[clock]) = (new double[length], new double[length + 1]);
        }

        (Times, LaterTimes) = (new double[length], new double[length + 1]);
        foreach (RaceEnd end in race.Discretise(time => IsBeyond(pace * time) ? double.PositiveInfinity : StepsWidth(pace, time, level)))
        {
            work.Check();
            Add(end, pace);
        }

        for (int step = length - 1; step >= 0; step--)
        {
            for (int clock = 0; clock < race.Clocks; clock++)
            {
                Times[step] += LaterWins[clock][step + 1] / pace;
                LaterWins[clock][step] = LaterWins[clock][step + 1] + Wins[clock][step];
            }

            LaterTimes[step] = LaterTimes[step + 1] + Times[step];
        }
    }

    public int Length { get; }

    /// <summary>By clock, then by step.</summary>
    public double[][] Wins { get; }

    /// <summary>The sum of <see cref="Wins"/> from each step on, to infinity.</summary>
    public double[][] LaterWins { get; }

    public double[] Times { get; }

    /// <summary>The sum of <see cref="Times"/> from each step on, to infinity.</summary>
    public double[] LaterTimes { get; }

    /// <summary>The same weights for more steps.</summary>
    public MixedPoisson Longer => longer.Value;

    /// <summary>A stretch of time over which every Poisson probability is smooth: a few standard deviations.</summary>
    public static double StepsWidth(double rate, double time, int level) => 4 * Math.Max(1, Math.Sqrt(rate * time)) / (rate * (1 + (0.5 * level)));

    // 38 standard deviations below its mean, a Poisson probability has underflowed.
    private bool IsBeyond(double mean) => mean > 1e18 || mean - (38 * Math.Sqrt(mean)) > Length;

    private void Add(RaceEnd end, double pace)
    {
        double beyond = 1, timeBeyond = end.Time - (Length / pace);
        if (!IsBeyond(pace * end.Time))
        {
            var window = PoissonWeights.Of(pace * end.Time, PoissonWeights.SmallestTail);
            ReadOnlySpan<double> weights = window.Weights;
            int inside = Math.Clamp(Length - window.Left, 0, weights.Length);
            (beyond, timeBeyond) = (0, 0);
            for (int i = inside; i < weights.Length; i++)
            {
                beyond += weights[i];
                timeBeyond += weights[i] * (window.Left + i - Length) / pace;
            }

            for (int clock = 0; clock < Wins.Length && inside > 0; clock++)
            {
                Vectors.AddScaled(Wins[clock].AsSpan(window.Left), end.Wins[clock], weights[..inside]);
            }
        }

        for (int clock = 0; clock < Wins.Length; clock++)
        {
            LaterWins[clock][Length] += end.Wins[clock] * beyond;
            LaterTimes[Length] += end.Wins[clock] * timeBeyond;
        }
    }
}
