using MathNet.Numerics.Integration;

namespace SpnToolkit.Aging;

/// <summary>The integral of a bounded function up to a moving end, which goes on from the nearest end that it has seen.</summary>
internal sealed class RunningIntegral
{
    private const int MostPanels = 200;
    private const int Order = 8;

    private readonly Func<double, double> function;
    private readonly List<double> ends, totals = [0];
    private readonly CancellationToken cancellation;

    /// <summary>The first point is the lower limit. The others, ascending, must be close enough for no feature to hide between two.</summary>
    public RunningIntegral(Func<double, double> function, IReadOnlyList<double> points, CancellationToken cancellation)
    {
        (this.function, ends, this.cancellation) = (function, [points[0]], cancellation);
        foreach (double point in points)
        {
            UpTo(point);
        }
    }

    public double UpTo(double end)
    {
        int found = ends.BinarySearch(end);
        if (found >= -1)
        {
            return totals[Math.Max(found, 0)];
        }

        double total = totals[~found - 1] + Integrate(ends[~found - 1], end, totals[~found - 1]);
        ends.Insert(~found, end);
        totals.Insert(~found, total);
        return total;
    }

    // Gauss-Legendre on panels, always halving the one whose halves disagreed most with it.
    private double Integrate(double from, double to, double before)
    {
        double total = Rule(from, to);
        var panels = new PriorityQueue<(double From, double To, double Value), double>([((from, to, total), double.NegativeInfinity)]);
        while (panels.Count < MostPanels && panels.TryDequeue(out (double From, double To, double Value) panel, out double priority)
            && -priority > 1e-13 * Math.Abs(before + total))
        {
            cancellation.ThrowIfCancellationRequested();
            double middle = (panel.From + panel.To) / 2, left = Rule(panel.From, middle), right = Rule(middle, panel.To), change = left + right - panel.Value;
            total += change;
            panels.Enqueue((panel.From, middle, left), -Math.Abs(change));
            panels.Enqueue((middle, panel.To, right), -Math.Abs(change));
        }

        return total;
    }

    private double Rule(double from, double to) => GaussLegendreRule.Integrate(function, from, to, Order);
}
