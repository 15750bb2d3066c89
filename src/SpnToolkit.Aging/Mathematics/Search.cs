namespace SpnToolkit.Aging;

/// <summary>Searches along one variable. Math.NET's throw where a function is flat or least at an end, as the cost of a policy often is.</summary>
internal static class Search
{
    /// <summary>Where a condition that is false at <paramref name="low"/> and true at <paramref name="high"/> turns, by bisection.</summary>
    public static double Bisect(Func<double, bool> holds, double low, double high)
    {
        for (int step = 0; step < 1100 && high - low > 1e-14 * Math.Abs(high); step++)
        {
            double middle = (low + high) / 2;
            (low, high) = holds(middle) ? (low, middle) : (middle, high);
        }

        return high;
    }

    /// <summary>The least point of a function: the best of an ascending grid, refined between its neighbours by golden section.</summary>
    public static double Minimize(Func<double, double> function, IReadOnlyList<double> grid, double tolerance = 1e-9)
    {
        const double Golden = 0.3819660112501051;
        (double least, int at) = grid.Select((point, index) => (function(point), index)).Min();
        double low = grid[Math.Max(at - 1, 0)], best = grid[at], high = grid[Math.Min(at + 1, grid.Count - 1)];
        for (int step = 0; step < 200 && high - low > tolerance * Math.Abs(best); step++)
        {
            double trial = high - best > best - low ? best + (Golden * (high - best)) : best - (Golden * (best - low)), value = function(trial);
            if (value < least)
            {
                (low, high) = trial > best ? (best, high) : (low, best);
                (best, least) = (trial, value);
            }
            else
            {
                (low, high) = trial > best ? (low, trial) : (trial, high);
            }
        }

        return best;
    }

    /// <summary>Evenly spaced points, both ends included.</summary>
    public static double[] Grid(double from, double to, int steps) =>
        [.. Enumerable.Range(0, steps + 1).Select(i => i == steps ? to : from + ((to - from) * i / steps))];
}
