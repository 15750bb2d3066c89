using SpnToolkit.Numerics;

namespace SpnToolkit.Distributions;

/// <summary>Everything about a distribution that can be worked out from its distribution function alone.</summary>
internal sealed class CdfProfile
{
    private readonly CheckedCdf function;
    private readonly Func<double, double> cdf;
    private readonly CdfPanel[] panels;
    private readonly double[] panelEnds, panelHighs;
    private readonly double median;

    // Where the function was written with its jump just after a round time, as in if(t > 2, 1, 0).
    private readonly HashSet<double> lateJumps = [];

    /// <exception cref="ArgumentException">The function is no distribution function.</exception>
    public CdfProfile(Func<double, double> distributionFunction)
    {
        function = new CheckedCdf(distributionFunction);
        cdf = function.At;
        median = Inversion.Search(cdf, 0.5, function.End);

        double atZero = cdf(Inversion.Earliest) > 1e-9 ? cdf(Inversion.Earliest) : 0;
        Minimum = atZero > 0 ? 0 : FindMinimum();
        Maximum = FindMaximum();

        double first = Math.Max(Minimum, Inversion.Earliest), last = double.IsFinite(Maximum) ? Math.Max(Maximum, function.End) : function.End;
        double[] levels = [1.1e-15, 1.1e-9, 1.1e-5, 0.0113, 0.2137, 0.6171, 0.9713, 1 - 1.1e-4, 1 - 1.1e-7, 1 - 1.1e-10, 1 - 1.1e-13];
        IEnumerable<double> seeds = levels.Select(level => Reaching(atZero + (level * (1 - atZero))) * (1 + 1e-13));
        CdfSurvey survey = CdfSurvey.Of(cdf, [.. seeds.Where(time => time > first && time < last).Union([Math.BitDecrement(first), Math.Max(first, last)]).Order()]);

        panels = [.. survey.Panels];
        panelEnds = [.. panels.Select(panel => panel.To)];
        panelHighs = [.. panels.Select(panel => panel.High)];
        Kinks = [.. survey.Kinks.Where(time => time > Minimum && time < Maximum)];
        List<Atom> atoms = atZero > 0 ? [new Atom(0, atZero)] : [];
        foreach (Atom jump in survey.Jumps)
        {
            double time = Inversion.Simplest(Math.BitDecrement(jump.Time), jump.Time);
            atoms.Add(jump with { Time = time });
            if (time < jump.Time)
            {
                lateJumps.Add(time);
            }
        }

        Atoms = atoms;
        if (atoms.Count > 0)
        {
            Minimum = atoms[0].Time <= Minimum * (1 + 1e-14) ? atoms[0].Time : Minimum;
            Maximum = atoms[^1].Time >= Maximum * (1 - 1e-14) ? atoms[^1].Time : Maximum;
        }
    }

    public double Minimum { get; }

    public double Maximum { get; }

    public IReadOnlyList<Atom> Atoms { get; }

    public IReadOnlyList<double> Kinks { get; }

    /// <summary>The function, kept within 0 and 1 and continuous from the right.</summary>
    public double Cdf(double time) =>
        time == 0 && Atoms is [{ Time: 0 } atom, ..] ? atom.Probability
        : cdf(lateJumps.Count > 0 && lateJumps.Contains(time) ? Math.BitIncrement(time) : time);

    public double Density(double time)
    {
        int index = Array.BinarySearch(panelEnds, time);
        index = index < 0 ? ~index : index;
        return time < Minimum || time > Maximum || index == panels.Length ? 0 : panels[index].Slope(time);
    }

    public double Quantile(double probability)
    {
        if (probability <= 0 || probability >= 1)
        {
            return probability <= 0 ? Minimum : Maximum;
        }

        int low = Inversion.CountUpTo(panelHighs, Math.BitDecrement(probability));
        double time = low == panels.Length ? function.End
            : panels[low].Low >= probability ? panels[low].From
            : panels[low].Invert(cdf, probability);
        time = lateJumps.Count > 0 && lateJumps.Contains(Math.BitDecrement(time)) ? Math.BitDecrement(time) : time;
        return time <= Inversion.Earliest ? 0 : Math.Clamp(time, Minimum, Maximum);
    }

    /// <summary>The mean, as the integral of the survival function, which may be more accurate than 1 - Cdf.</summary>
    public double Mean(Func<double, double> survival) => Minimum + MomentAbove(Minimum, 1, survival);

    /// <summary>The relative error of <see cref="Mean"/>, from how it moves when the tail is cut earlier.</summary>
    public double MeanError(Func<double, double> survival)
    {
        double mean = Mean(survival), other = Minimum + MomentAbove(Minimum, 1, survival, shallower: 4);
        return 1e-13 + (mean == other ? 0 : Math.Min(1, 3 * Math.Abs(mean - other) / Math.Min(mean, other)));
    }

    /// <summary>The variance, from the two sides of the mean, so that nothing cancels.</summary>
    public double Variance(Func<double, double> survival, double mean) => double.IsFinite(mean)
        ? Integrate(time => 2 * (mean - time) * cdf(time), Minimum, mean) + MomentAbove(mean, 2, survival)
        : mean;

    /// <summary>Whether a survival function keeps its digits where the distribution function has rounded to 1.</summary>
    public bool SeesBeyondRounding(Func<double, double> survival) =>
        survival(function.End * 1.001) is > 0 and < 1e-15 and var beyond && !double.IsInteger(Math.ScaleB(beyond, 53));

    // The expectation of max(0, delay - origin) ^ order. Where rounding hides the tail, it is continued as a power law.
    private double MomentAbove(double origin, int order, Func<double, double> survival, int shallower = 0)
    {
        bool isAccurate = SeesBeyondRounding(survival);
        survival = isAccurate ? survival : time => 1 - cdf(time);
        double Integrand(double time) => (order == 1 ? 1 : 2 * (time - origin)) * survival(time);
        if (double.IsFinite(Maximum))
        {
            return Integrate(Integrand, origin, Maximum);
        }

        (double cut, double level, double index) = Tail(survival, (isAccurate ? -90 : -46) + shallower);
        if (!isAccurate && index < 2 * order)
        {
            (cut, level, index) = Tail(survival, -36 + shallower);
        }

        if (!(index > order + 1e-4))
        {
            return double.PositiveInfinity;
        }

        double mean = cut * level / (index - 1), rest = order == 1 ? mean : 2 * ((cut * level * cut / (index - 2)) - (origin * mean));
        return Integrate(Integrand, origin, cut) + rest;
    }

    private (double Cut, double Level, double Index) Tail(Func<double, double> survival, int exponent)
    {
        double level = Math.ScaleB(1, exponent), higher = 256 * level;
        double near = Inversion.Search(time => -survival(time), -higher, median), cut = Inversion.Search(time => -survival(time), -level, near);

        // 1 - Cdf comes down to a level when the true value is half a unit of rounding above it.
        double rounding = exponent > -53 ? Math.ScaleB(1, -54) : 0;
        return (cut, level + rounding, Math.Log((higher + rounding) / (level + rounding)) / Math.Log(cut / near));
    }

    private double Integrate(Func<double, double> integrand, double from, double to)
    {
        List<double> breaks = [from];
        foreach (double end in panelEnds.Concat(Atoms.Select(atom => atom.Time)).Where(time => time > from && time < to).Order().Append(to))
        {
            while (breaks[^1] > 1e-20 * median && 4 * breaks[^1] < end)
            {
                breaks.Add(3 * breaks[^1]);
            }

            breaks.Add(end);
        }

        return Quadrature.Integrate(integrand, breaks, 1e-13, splits: 200).Value;
    }

    private double Reaching(double level) => Math.Min(function.End, Inversion.Search(cdf, level, median));

    // Towards a true end of the support the quantiles crowd together; where the function only rounds to 0 or 1, they do not.
    private bool IsEdge(double outer, double middle, double inner) =>
        Math.Abs(Reaching(outer) - Reaching(middle)) <= 0.3 * Math.Abs(Reaching(middle) - Reaching(inner));

    private double FindMinimum()
    {
        double near = Reaching(1e-14), edge = Math.BitDecrement(Inversion.Search(cdf, double.Epsilon, near));
        return edge > 0 && IsEdge(1e-15, 1e-12, 1e-9) ? Inversion.Simplest(edge - (near - edge), Math.BitIncrement(edge)) : 0;
    }

    private double FindMaximum()
    {
        double near = Reaching(1 - 1e-14), edge = function.End;
        return IsEdge(1 - 1e-15, 1 - 1e-12, 1 - 1e-9) ? Inversion.Simplest(Math.BitDecrement(edge), edge + (edge - near)) : double.PositiveInfinity;
    }
}
