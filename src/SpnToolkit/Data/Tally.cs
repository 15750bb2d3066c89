using MathNet.Numerics.Statistics;

namespace SpnToolkit.Data;

/// <summary>The statistics of some rows, and which of them a further value equals.</summary>
/// <param name="hasMedian">False for a tally that is asked after every row, where the median would cost too much.</param>
internal sealed class Tally(bool hasMedian = true)
{
    // Minimum, maximum, median and count are often among honest values.
    private const double ChanceOfACommonValue = 0.3;

    private readonly RunningStatistics moments = new();
    private readonly List<double> values = [];
    private double sum, latest, beforeLatest, step = double.PositiveInfinity;
    private int nonZero;
    private double? median;

    public int Count => (int)moments.Count;

    public void Add(double value)
    {
        moments.Push(value);
        (beforeLatest, latest) = (latest, value);
        step = nonZero < 200 ? Math.Min(step, StepOf(value)) : step;
        (sum, nonZero, median) = (sum + value, nonZero + (value == 0 ? 0 : 1), null);
        if (hasMedian)
        {
            values.Add(value);
        }
    }

    /// <summary>The value as the sum of the rows, which may have been rounded after they were added.</summary>
    public Match? AsSum(double value, bool isLabelled = false)
    {
        double miss = Math.Abs(value - sum);
        bool goesOnDoubling = !isLabelled && nonZero > 3 && value == 2 * latest && latest == 2 * beforeLatest;
        if (nonZero < 2 || value == 0 || goesOnDoubling || miss > 0.02 * Math.Abs(sum))
        {
            return null;
        }

        double place = Math.Min(step, StepOf(value)), exact = (place / 4) + (1e-12 * Math.Abs(sum));
        double rounded = isLabelled || Count >= 5 ? Math.Max(exact, step * Math.Sqrt(Count) / 2) : exact;
        if (!(miss <= rounded))
        {
            return null;
        }

        // An observation is seldom as large as all the others together, unless their signs differ.
        double width = miss <= exact ? place : 2 * rounded;
        double chance = moments.Minimum * moments.Maximum < 0 ? width / (moments.Maximum - moments.Minimum) : width / Math.Abs(value) / (4.0 * (nonZero - 1) * (nonZero - 1));
        return new Match(Statistic.Sum, Count, Math.Min(1, chance));
    }

    /// <summary>The statistics that a value equals. One with a label may be rounded to fewer places than the rows have.</summary>
    public IEnumerable<Match> Matches(double value, bool isLabelled)
    {
        if (Count < 2)
        {
            yield break;
        }

        if (AsSum(value, isLabelled) is { } asSum)
        {
            yield return asSum;
        }

        double own = Math.Min(1, StepOf(value)), fine = Math.Min(own, step), range = moments.Maximum - moments.Minimum;
        (Statistic, double)[] figures =
        [
            (Statistic.Mean, moments.Mean), (Statistic.Deviation, moments.StandardDeviation), (Statistic.Deviation, moments.PopulationStandardDeviation), (Statistic.Deviation, moments.Variance),
        ];
        foreach ((Statistic statistic, double figure) in figures)
        {
            double miss = Math.Abs(value - figure) - (1e-12 * Math.Abs(figure));
            if (miss <= (isLabelled ? own : fine) / 2)
            {
                // Observations crowd within a few deviations, and one that is only near a statistic says less than one that hits it.
                double width = miss > fine / 2 ? own : miss > 0 && !isLabelled ? 4 * fine : fine;
                yield return new Match(statistic, Count, Math.Min(1, width / Math.Min(range, 2.5 * moments.StandardDeviation)));
            }
        }

        median ??= hasMedian ? ArrayStatistics.MedianInplace([.. values]) : double.NaN;
        foreach ((Statistic statistic, double figure) in new[] { (Statistic.Count, Count), (Statistic.Minimum, moments.Minimum), (Statistic.Maximum, moments.Maximum), (Statistic.Median, median.Value) })
        {
            if (Math.Abs(value - figure) <= fine * 0.501)
            {
                yield return new Match(statistic, Count, ChanceOfACommonValue);
            }
        }
    }

    // The value of the last decimal place that a number uses: 0.1 for 2.5, and 100 for 300.
    private static double StepOf(double value)
    {
        if (!double.IsNormal(value))
        {
            return double.PositiveInfinity;
        }

        int first = (int)Math.Floor(Math.Log10(Math.Abs(value))), place = first;
        while (place > first - 13 && value / Math.Pow(10, place) is var units && Math.Abs(units - Math.Round(units)) > 1e-15 * Math.Abs(units))
        {
            place--;
        }

        return Math.Pow(10, place);
    }

    /// <summary>A statistic of so many rows, and the rough chance that an honest observation would equal it.</summary>
    public sealed record Match(Statistic Statistic, int Rows, double Chance)
    {
        public bool IsTelling => Statistic <= Statistic.Deviation;

        public override string ToString() => $"the {Statistic.ToString().ToLowerInvariant()} of {Numbers.Count(Rows)} other rows";
    }
}
