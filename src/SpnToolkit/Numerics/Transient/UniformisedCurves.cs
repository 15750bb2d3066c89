using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Transient;

/// <summary>The rewards after each step of a walk. A Poisson average of them gives the rewards at any time (Jensen, 1953).</summary>
internal sealed class UniformisedCurves : ITransientCurves
{
    private const double UsualTail = 1e-24;

    private readonly Walk walk;
    private readonly IReadOnlyList<double> largest;
    private readonly Series[] series;
    private PoissonWeights? weights;
    private (double Mean, double Tail) weightsFor;
    private double dropped;
    private int firstDrop = int.MaxValue;

    public UniformisedCurves(Walk walk, IReadOnlyList<double> largest)
    {
        (this.walk, this.largest) = (walk, largest);
        series = Array.ConvertAll(walk.Settled, settled => new Series(settled));
    }

    /// <summary>The steps taken; the rewards are known after 0 up to one fewer than this.</summary>
    public int Steps { get; private set; }

    /// <summary>How the walk goes on from its last step, if that is known.</summary>
    public GeometricTail? Tail { get; set; }

    /// <summary>The probability that the walk has dropped.</summary>
    public double Dropped => dropped;

    /// <summary>False to see what the errors would be if nothing had been dropped.</summary>
    public bool CountsDropped { get; set; } = true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step()
    {
        walk.Step();
        for (int reward = 0; reward < series.Length; reward++)
        {
            series[reward].Add(walk.Open[reward], walk.Absorbed[reward]);
        }

        dropped += walk.Dropped;
        firstDrop = dropped > 0 ? Math.Min(firstDrop, Steps) : firstDrop;
        Steps++;
        Tail = null;
    }

    public Estimate At(int reward, double time) => Evaluate(reward, time, false);

    public Estimate Accumulated(int reward, double time) => Evaluate(reward, time, true);

    private Estimate Evaluate(int reward, double time, bool accumulated)
    {
        double mean = walk.Rate * time, most = largest[reward] * (accumulated ? time : 1), unit = accumulated ? walk.Rate : 1;
        if (mean < 1e-280)
        {
            double first = series[reward].Values[0] * (accumulated ? time : 1);
            return Estimate.Bounded(first, (4 * QueryBatch.Rounding * first) + (most * mean));
        }

        Mixture mixture = Mix(reward, mean, accumulated, UsualTail);
        if (most * UsualTail > QueryBatch.Rounding * mixture.Value / unit)
        {
            mixture = Mix(reward, mean, accumulated, PoissonWeights.SmallestTail);
        }

        // A value far below the largest reward comes from the far side of the Poisson window, where more steps have been taken.
        double value = mixture.Value / unit, depth = value > 0 ? Math.Max(0, Math.Log(most) - Math.Log(value)) : 0;
        double rounding = walk.StepRounding * (Math.Min(mean, Steps) + (2 * depth) + 16);
        double lost = CountsDropped && PoissonWeights.UpperCount(mean, PoissonWeights.SmallestTail) > firstDrop ? dropped : 0;
        return Estimate.Bounded(value, (value * rounding) + (mixture.Doubt / unit) + (most * (mixture.Missing + lost)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Mixture Mix(int reward, double mean, bool accumulated, double tail)
    {
        int last = Steps - 1;
        double tilted = mean * (1 - Math.Max(0, Tail is null ? 0 : Tail.Decay + Tail.Spread));
        if (tilted - (38 * Math.Sqrt(tilted)) > Steps)
        {
            return Tail is null ? new Mixture(0, 0, 1) : Extend(reward, accumulated, mean - last, decay => GeometricTail.Averaged(mean, last, decay));
        }

        if (weights is null || weightsFor != (mean, tail))
        {
            (weights, weightsFor) = (PoissonWeights.Of(mean, tail), (mean, tail));
        }

        List<double> known = accumulated ? series[reward].Sums : series[reward].Values;
        var sum = default(RunningSum);
        double doubt = 0, missing = weights.LeftTail + weights.RightTail + weights[weights.Right];
        for (int count = weights.Left; count <= Math.Min(last, weights.Right); count++)
        {
            sum.Add(weights[count] * known[count]);
        }

        if (Tail is null)
        {
            return new Mixture(sum.Value, 0, missing + (last < weights.Right ? weights.Above(accumulated ? last - 1 : last) : 0));
        }

        for (int count = Math.Max(Steps, weights.Left); count <= weights.Right; count++)
        {
            int beyond = count - last;
            Mixture term = Extend(reward, accumulated, beyond, decay => GeometricTail.After(beyond, decay));
            sum.Add(weights[count] * term.Value);
            doubt += weights[count] * term.Doubt;
        }

        return new Mixture(sum.Value, doubt, missing);
    }

    // The upper bound is further from the value than the lower one, since the sums are convex in the decay.
    private Mixture Extend(int reward, bool accumulated, double steps, Func<double, GeometricTail.Sums> sums)
    {
        Series known = series[reward];
        double open = walk.Open[reward], absorbed = walk.Absorbed[reward];
        GeometricTail.Sums middle = sums(Tail!.Decay), upper = sums(Tail.Decay - Tail.Spread);
        double start = accumulated ? known.Sums[^1] + (steps * known.SettledBefore) : known.SettledBefore;
        double slack = Times((CountsDropped ? Tail.Slack : Tail.Slack - walk.Dropped) * largest[reward], accumulated ? upper.Twice : upper.Once);
        return new Mixture(start + Growth(middle), Math.Abs(Growth(upper) - Growth(middle)) + slack, 0);

        double Growth(GeometricTail.Sums by) =>
            accumulated ? Times(open, by.Once) + Times(absorbed, by.Twice) : Times(open, by.Power) + Times(absorbed, by.Once);

        static double Times(double amount, double factor) => amount == 0 ? 0 : amount * factor;
    }

    /// <summary><paramref name="Doubt"/> is in the units of the value; <paramref name="Missing"/> is a probability.</summary>
    private readonly record struct Mixture(double Value, double Doubt, double Missing);

    private sealed class Series(double start)
    {
        private RunningSum settled;
        private RunningSum sum;

        /// <summary>The expected reward after each number of steps.</summary>
        public List<double> Values { get; } = [];

        /// <summary>The sum of the values before each.</summary>
        public List<double> Sums { get; } = [];

        /// <summary>The part of the last value that is in absorbing states.</summary>
        public double SettledBefore { get; private set; }

        public void Add(double open, double absorbed)
        {
            SettledBefore = start + settled.Value;
            Values.Add(open + SettledBefore);
            Sums.Add(sum.Value);
            sum.Add(open + SettledBefore);
            settled.Add(absorbed);
        }
    }
}
