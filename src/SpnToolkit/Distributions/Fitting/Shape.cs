using SpnToolkit.Numerics;

namespace SpnToolkit.Distributions;

/// <summary>A distribution scaled to mean 1 and reduced to weighted points, which is all that a fit sees of it.</summary>
internal sealed class Shape
{
    private const double Negligible = 1e-13, Earliest = 1e-60;
    private const int MostSplits = 5000;

    private readonly Distribution delay;
    private readonly double mean;
    private readonly double[] atomTimes, atomTotals;
    private readonly List<(double Time, double Weight, double Width)> points = [];
    private readonly double[] totals;
    private int splits;

    public Shape(Distribution delay)
    {
        (this.delay, mean) = (delay, delay.Mean);
        atomTimes = new double[delay.Atoms.Count];
        atomTotals = new double[atomTimes.Length + 1];
        for (int i = 0; i < atomTimes.Length; i++)
        {
            Atom atom = delay.Atoms[i];
            (atomTimes[i], atomTotals[i + 1]) = (atom.Time, atomTotals[i] + atom.Probability);
            points.Add((Round(atom.Time / mean, 36), Round(atom.Probability, 26), 0));
        }

        if (atomTotals[^1] < 1 - 1e-10)
        {
            AddDensity();
        }

        points.RemoveAll(point => !(point.Weight > 0));
        HasAtoms = atomTotals[^1] > 1e-9;
        double total = points.Sum(point => point.Weight);
        (Times, Weights) = ([.. points.Select(point => point.Time)], [.. points.Select(point => point.Weight / total)]);
        Array.Sort(Times, Weights);
        (Times, Weights) = atomTimes.Length > 2000 ? Thinned(Times, Weights) : (Times, Weights);
        totals = Variates.Totals(Weights);
        NegativeEntropy = points.Where(point => point.Width > 0).Sum(point => point.Weight / total * Math.Log(point.Weight / total / point.Width));
        SquaredCv = Times.Select((time, i) => Weights[i] * (time - 1) * (time - 1)).Sum();
    }

    /// <summary>Ascending.</summary>
    public double[] Times { get; }

    public double[] Weights { get; }

    public bool HasAtoms { get; }

    /// <summary>The mean logarithm of the density, which no fit's likelihood can exceed unless there are atoms.</summary>
    public double NegativeEntropy { get; }

    public double SquaredCv { get; }

    /// <summary>How far a log-likelihood is below its ceiling. With atoms there is no ceiling, and a typical misfit stands in.</summary>
    public double Gap(double logLikelihood) => HasAtoms ? 0.01 : NegativeEntropy - logLikelihood;

    public double Quantile(double probability) => Times[Math.Min(Times.Length - 1, Inversion.CountUpTo(totals, probability))];

    public double Cdf(double time) => Inversion.CountUpTo(Times, time) is > 0 and int count ? totals[count - 1] : 0;

    /// <summary>The Laplace transform.</summary>
    public double Transform(double rate)
    {
        double sum = 0;
        for (int i = 0; i < Times.Length; i++)
        {
            sum += Weights[i] * Math.Exp(-rate * Times[i]);
        }

        return sum;
    }

    /// <summary>The time beyond which this share of the mean lies.</summary>
    public double Reach(double share)
    {
        int i = Times.Length - 1;
        while (i > 0 && (share -= Weights[i] * Times[i]) > 0)
        {
            i--;
        }

        return Times[i];
    }

    // Dropping the last bits makes the points, and so the fit, the same at every time scale.
    private static double Round(double value, int bits) =>
        BitConverter.Int64BitsToDouble((BitConverter.DoubleToInt64Bits(value) + (1L << (51 - bits))) & -(1L << (52 - bits)));

    // A large sample becomes three points in each narrow cell, which no phase-type density can tell from the cell's own.
    private static (double[] Times, double[] Weights) Thinned(double[] times, double[] weights)
    {
        List<double> keptTimes = [], keptWeights = [];
        for (int from = 0, to; from < times.Length; from = to)
        {
            double mass = weights[from];
            for (to = from + 1; to < times.Length && times[to] <= 1.02 * times[from] && mass + weights[to] < 0.002; to++)
            {
                mass += weights[to];
            }

            (double[] nodes, double[] masses) = GaussRule.Reduce(times[from..to], weights[from..to], 3);
            keptTimes.AddRange(nodes);
            keptWeights.AddRange(masses);
        }

        return ([.. keptTimes], [.. keptWeights]);
    }

    private void AddDensity()
    {
        double first = Round(Math.Max(Earliest, delay.Quantile(Negligible) / mean), 8) * 0.99;
        double last = Round(Math.Min(1e30, delay.UpperQuantile(Negligible) / mean), 8) * 1.01;
        first = Math.Max(first, Round(delay.Minimum / mean, 44));
        last = Math.Min(last, Round(delay.Maximum / mean, 44));
        double fine = Round(delay.Quantile(0.25) / mean, 4) * 1e-4;
        IEnumerable<double> corners = delay.Kinks.Concat(atomTimes.Length <= 1000 ? atomTimes : []).Select(time => Round(time / mean, 44));

        double from = first, early = ContinuousMass(-1, first);
        if (early > 100 * Negligible)
        {
            points.Add((first, Round(early, 26), first));
        }

        foreach (double corner in corners.Where(time => time > first && time < last).Order().Append(last))
        {
            while (from < corner)
            {
                // Seven points in each twentieth resolve the narrowest bump that some thousands of phases can make.
                double to = Math.Min(corner, from * (from < Math.Max(fine, 1e-12) ? 2 : 1.05));
                AddInterval(from, to, 0);
                from = to;
            }
        }

        // A very heavy tail holds part of the mean beyond any quantile; one far point stands for it.
        double missing = 1 - points.Sum(point => point.Time * point.Weight), tail = delay.Survival(last * mean);
        if (missing > 1e-6 && tail > 0 && missing > tail * last)
        {
            double time = Round(missing / tail, 12);
            points.Add((time, Round(tail, 12), time));
        }
    }

    private void AddInterval(double from, double to, int depth)
    {
        (double Time, double Width)[] nodes = Quadrature.GaussPoints(from, to);
        double[] weights = new double[nodes.Length];
        double mass = ContinuousMass(from, to), sum = 0;
        for (int i = 0; i < nodes.Length; i++)
        {
            double weight = delay.Density(nodes[i].Time * mean) * mean * nodes[i].Width;
            sum += weights[i] = double.IsFinite(weight) ? weight : 0;
        }

        bool isResolved = Math.Abs(sum - mass) <= (1e-10 * mass) + 1e-12;
        if (!isResolved && to - from > 1e-11 * to && depth < 40 && splits++ < MostSplits)
        {
            AddInterval(from, (from + to) / 2, depth + 1);
            AddInterval((from + to) / 2, to, depth + 1);
            return;
        }

        for (int i = 0; i < nodes.Length; i++)
        {
            double weight = isResolved ? weights[i] : sum > 0 ? weights[i] / sum * mass : nodes[i].Width / (to - from) * mass;
            points.Add((nodes[i].Time, Round(Math.Max(0, weight), 26), nodes[i].Width));
        }
    }

    private double ContinuousMass(double from, double to) =>
        delay.Cdf(to * mean) - (from < 0 ? 0 : delay.Cdf(from * mean)) - (atomTotals[Inversion.CountUpTo(atomTimes, to * mean)] - atomTotals[Inversion.CountUpTo(atomTimes, from * mean)]);
}
