using System.Runtime.CompilerServices;

namespace SpnToolkit.Simulation;

/// <summary>
/// The mean of an expression over time, for <c>lowest</c>. Pilot runs note every change, and show where the curve dips and jumps;
/// the runs proper are then summed on a grid that holds those times.
/// </summary>
internal sealed class MeanCurve(int reward, double[] horizons, int lanes, int curves)
{
    private const double JustBefore = 1 - 1e-12;

    private readonly int resolution = Math.Clamp(32_768 / curves, 32, 1024);
    private readonly List<(double Time, double Change)>?[] pilot = new List<(double, double)>?[lanes];
    private readonly double[]?[] changes = new double[lanes][];
    private readonly double[] largestChange = new double[lanes];
    private double[]? grid;

    public int Reward => reward;

    /// <summary>Whether the pilot runs have ended.</summary>
    public bool HasGrid => grid is not null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int lane, double time, double change)
    {
        if (grid is null)
        {
            if ((pilot[lane] ??= []).Count < 256 * resolution)
            {
                pilot[lane]!.Add((time, change));
            }

            return;
        }

        int point = grid.AsSpan().BinarySearch(time * (1 - Instant.Rounding));
        (changes[lane] ??= new double[grid.Length + 1])[point < 0 ? ~point : point] += change;
        if (time > 0 && Math.Abs(change) > largestChange[lane])
        {
            largestChange[lane] = Math.Abs(change);
        }
    }

    /// <summary>Ends the pilot runs.</summary>
    public void ChooseGrid()
    {
        double last = horizons.Max();
        var steps = new List<(double Time, double Change, int Count)>();
        foreach ((double time, double change) in pilot.SelectMany(lane => lane ?? []).Where(step => step.Time * JustBefore <= last).OrderBy(step => step.Time))
        {
            if (steps.Count > 0 && time * (1 - Instant.Rounding) <= steps[^1].Time)
            {
                steps[^1] = (steps[^1].Time, steps[^1].Change + change, steps[^1].Count + 1);
            }
            else
            {
                steps.Add((time, change, 1));
            }
        }

        // Times that several runs share come from fixed delays. The curve jumps there, and may be lowest on either side.
        List<double> times = [0, .. horizons, .. horizons.Select(time => time * JustBefore)];
        times.AddRange(steps.Where(step => step.Count > 1).OrderByDescending(step => Math.Abs(step.Change)).Take(resolution / 2)
            .SelectMany(step => (double[])[step.Time * JustBefore, step.Time]));
        times.AddRange(Enumerable.Range(1, resolution / 2).SelectMany(i => (double[])[last * 2 * i / resolution, last * Math.Pow(1e-9, 2.0 * i / resolution)]));

        // The lowest point of each stretch, and each new low that a horizon ends, finds dips of any width.
        double level = 0;
        (double Level, int Step) low = (double.PositiveInfinity, 0);
        for (int step = 0, horizon = 0, stretch = (steps.Count / resolution) + 1; step < steps.Count; step++)
        {
            level += steps[step].Change;
            low = level < low.Level ? (level, step) : low;
            int passed = horizon;
            while (horizon < horizons.Length && (step + 1 == steps.Count || steps[step + 1].Time * (1 - Instant.Rounding) > horizons[horizon]))
            {
                horizon++;
            }

            if ((step + 1) % stretch == 0 || horizon > passed)
            {
                times.AddRange(steps[low.Step].Time, low.Step + 1 < steps.Count ? steps[low.Step + 1].Time * JustBefore : last);
                low.Level = double.PositiveInfinity;
            }
        }

        grid = [.. times.Distinct().Order()];
        Array.Clear(pilot);
    }

    /// <summary>
    /// The lowest mean up to a time. The lowest of the estimated means is too low on average, since it picks the luckiest. The mean of half the lanes
    /// at the time where the other half is lowest is too high on average. The answer lies between them, and its interval covers both with their errors.
    /// </summary>
    public QueryEstimate Lowest(double horizon, long runs, bool isCertain, Func<double> scale)
    {
        int used = (int)Math.Min(lanes, runs), points = grid!.Count(time => time <= horizon);
        double[] counts = [.. Enumerable.Range(0, used).Select(lane => (double)((runs + lanes - 1 - lane) / lanes))], sums = new double[used];
        double[][] lowestOfOtherHalf = [new double[used], new double[used]];
        double[] lowestOfHalf = [double.PositiveInfinity, double.PositiveInfinity];
        double jump = largestChange.Max(), least = double.PositiveInfinity, bound = double.PositiveInfinity;
        bool hasVaried = false;
        for (int point = 0; point < points; point++)
        {
            double even = 0, odd = 0;
            for (int lane = 0; lane < used; lane++)
            {
                sums[lane] += changes[lane]?[point] ?? 0;
                (even, odd) = lane % 2 == 0 ? (even + sums[lane], odd) : (even, odd + sums[lane]);
            }

            for (int half = 0; half < 2; half++)
            {
                if ((half == 0 ? even : odd) < lowestOfHalf[half])
                {
                    lowestOfHalf[half] = half == 0 ? even : odd;
                    sums.CopyTo(lowestOfOtherHalf[1 - half], 0);
                }
            }

            QueryEstimate here = Mean(sums);
            (least, bound) = (Math.Min(least, here.Value), Math.Min(bound, here.Value - here.Error(QueryEstimate.Risk)));
            hasVaried |= here.StandardError > 1e-13 * Math.Abs(here.Value);
        }

        if (isCertain || !double.IsFinite(least) || (!hasVaried && scale() == 0))
        {
            return QueryEstimate.Certain(least);
        }

        QueryEstimate high = Mean([.. Enumerable.Range(0, used).Select(lane => lowestOfOtherHalf[lane % 2][lane])]);
        double value = (least + high.Value) / 2, error = high.Error(QueryEstimate.Risk);
        return high with
        {
            Value = value,
            Bias = Math.Max(Math.Abs(high.Value - value), value - bound - error),
            Unseen = hasVaried ? 0 : scale() / runs,
            Note = hasVaried ? null : $"any other outcome was never seen in {Numbers.Count(runs)} runs, so the error is only a bound",
        };

        QueryEstimate Mean(double[] totals)
        {
            double mean = totals.Sum() / runs, squares = 0;
            double[] residuals = new double[used];
            for (int lane = 0; lane < used; lane++)
            {
                residuals[lane] = (totals[lane] - (counts[lane] * mean)) / runs;
                squares += residuals[lane] * residuals[lane];
            }

            return new QueryEstimate(mean) { StandardError = Math.Sqrt(squares * used / (used - 1)), Runs = used, Skew = jump / runs, Residuals = residuals };
        }
    }
}
