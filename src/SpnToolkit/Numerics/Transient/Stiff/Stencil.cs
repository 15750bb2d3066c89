namespace SpnToolkit.Numerics.Transient.Stiff;

/// <summary>The combination of implicit Euler steps that gives a curve at one exact time, and two of lower order to judge it by.</summary>
internal sealed class Stencil
{
    private const int Side = 11;

    // In standard deviations of the blur. Closer nodes would have less truncation error, but would magnify rounding more.
    private const double Spacing = 0.6;

    private readonly int[] nodes;
    private readonly double[][] weights;

    private Stencil(StepSchedule schedule, double time, int[] nodes)
    {
        this.nodes = nodes;
        double[][] moments = Array.ConvertAll(nodes, node => schedule.Moments(0, node, time, schedule.Deviation(Centre), nodes.Length));
        double[] exact = new double[nodes.Length];
        exact[0] = 1;
        weights = [.. Enumerable.Range(0, 3).Select(fewer => StepSchedule.Match(moments, exact, nodes.Length - fewer))];
    }

    public int Centre => nodes[0];

    /// <summary>Null if the steps do not reach far enough on both sides of the time.</summary>
    public static Stencil? At(StepSchedule schedule, double time) => NodesAround(schedule, time) is { } nodes ? new Stencil(schedule, time, nodes) : null;

    public static bool Fits(StepSchedule schedule, double time) => NodesAround(schedule, time) is not null;

    /// <summary>The value, with the difference from the lower orders and the rounding of the sum as its error.</summary>
    public Estimate Apply(List<double> series)
    {
        // The weights add up to 1, so differences from the centre give the same with less rounding.
        Span<double> sums = [0, 0, 0];
        double size = 0;
        for (int order = 0; order < sums.Length; order++)
        {
            for (int node = 0; node < weights[order].Length; node++)
            {
                sums[order] += weights[order][node] * (series[nodes[node]] - series[Centre]);
                size += order == 0 ? Math.Abs(weights[0][node]) * series[nodes[node]] : 0;
            }
        }

        return new Estimate(series[Centre] + sums[0], (2 * (Math.Abs(sums[0] - sums[1]) + Math.Abs(sums[0] - sums[2]))) + (4 * QueryBatch.Rounding * size));
    }

    private static int[]? NodesAround(StepSchedule schedule, double time)
    {
        int[] nodes = new int[(2 * Side) + 1];
        int left = nodes[0] = schedule.StepsTo(time), right = left;
        for (int i = 1; i <= Side; i++)
        {
            if (left < 1 || right >= schedule.Count)
            {
                return null;
            }

            nodes[(2 * i) - 1] = left -= Gap(left);
            nodes[2 * i] = right += Gap(right);
        }

        return left >= 1 && right <= schedule.Count ? nodes : null;

        int Gap(int step) => Math.Max(1, (int)Math.Round(Spacing * schedule.Deviation(step) / schedule.Length(step)));
    }
}
