using MathNet.Numerics;

namespace SpnToolkit.Analysis.Functions;

/// <summary>
/// Finds the least x with F(x) ≥ p for a distribution function that is costly to ask, but at many points at once. Inverse interpolation says where
/// to look. The error does not rest on it: it is the distance to the nearest points at which F, with its error, is surely below and surely above p.
/// </summary>
/// <param name="p">The probability.</param>
/// <param name="top">The limit of F, which is above p.</param>
/// <param name="mean">The mean, as a guide; anything if it is not known.</param>
internal sealed class QuantileSearch(double p, double top, double mean)
{
    private const int MostRounds = 400, MostStalls = 2, GridPoints = 24, InterpolationPoints = 8;

    // No round number, so that points seldom fall on the jumps that fixed delays cause.
    private const double Overshoot = 1.2345678;

    private readonly SortedList<double, Estimate> curve = [];

    /// <summary>What the errors of F must be small against.</summary>
    public double Scale { get; private set; } = Math.Min(p, top - p) / 8;

    private double Below => curve.LastOrDefault(point => point.Value.Value + point.Value.Error < p).Key;

    private double Above => curve.Where(point => point.Value.Value - point.Value.Error >= p).Select(point => point.Key).DefaultIfEmpty(double.PositiveInfinity).First();

    /// <param name="evaluate">Gives F at some points, and the relative accuracy that the result should have.</param>
    public Estimate Run(Func<double[], (Estimate[] Values, double Tolerance)> evaluate)
    {
        double first = mean is > 0 and < double.PositiveInfinity ? Overshoot * mean * Math.Min(Hazard(p), 1.6) : Overshoot;
        double[] points = [0, .. Grid(0, first)];
        for (int round = 0, stalls = 0; round < MostRounds && stalls <= MostStalls && points[^1] < 1e300; round++)
        {
            double width = Above - Below;
            (Estimate[] values, double tolerance) = evaluate(points);
            points.Zip(values).Where(point => !(curve.GetValueOrDefault(point.First, new(0, double.NaN)).Error < point.Second.Error)).ToList().ForEach(point => curve[point.First] = point.Second);
            if (Above == 0 || Result() is var result && result.Error <= tolerance * result.Value)
            {
                break;
            }

            // Where the errors of F hide on which side of p it is, no further points help, but smaller errors may.
            bool isHidden = curve.Keys[^1] > Below && !(Above - Below < width / 2) && (double.IsFinite(width) || curve.Values[^1].Value >= p - curve.Values[^1].Error) && round > 0;
            (stalls, Scale) = isHidden ? (stalls + 1, Scale / 16) : (stalls, Scale);
            points = double.IsFinite(Above) ? Around(Root(), tolerance) : Grid(Below, Further());
        }

        return Above == 0 ? new Estimate(0, 0) { ErrorKind = curve[0].ErrorKind } : Result();
    }

    private static double[] Grid(double from, double to) => [.. Enumerable.Range(1, GridPoints).Select(i => from + ((to - from) * i / GridPoints))];

    // The cumulative hazard is nearer to a straight line than F is.
    private double Hazard(double probability) => -SpecialFunctions.Log1p(-Math.Clamp(probability / top, 0, 1 - 1e-16));

    private Estimate Result()
    {
        if (!double.IsFinite(Above))
        {
            return new Estimate(Below, double.PositiveInfinity) { Note = $"no time was found by which the probability is surely {Numbers.Short(p)}" };
        }

        double root = Root();
        return new Estimate(root, Math.Max(root - Below, Above - root)) { ErrorKind = Estimate.Weakest([curve[Below], curve[Above]]) };
    }

    // Goes on along the last slope of the hazard, but not far unless that slope has held for a while.
    private double Further()
    {
        var (x, y) = (curve.Keys, curve.Values);
        double Slope(int end) => (Hazard(y[end].Value) - Hazard(y[end - 4].Value)) / (x[end] - x[end - 4]);
        double last = x[^1], slope = Slope(x.Count - 1), reach = Math.Abs((Slope(x.Count - 9) / slope) - 1) < 0.01 ? 1e6 : 8;
        return Math.Clamp(slope > 0 ? Overshoot * (last + ((Hazard(p) - Hazard(y[^1].Value)) / slope)) : reach * last, Overshoot * last, reach * last);
    }

    // The polynomial through the nearest points at which F rises by more than its errors, as a function of the hazard.
    private double Root()
    {
        var (below, above, rising) = (Below, Above, new List<KeyValuePair<double, Estimate>>());
        double middle = (below + above) / 2;
        foreach (var point in curve.OrderBy(point => Math.Abs(point.Key - middle)).Take(2 * InterpolationPoints))
        {
            if (rising.Count < InterpolationPoints && point.Value.Value > 0 && point.Value.Value < top
                && rising.All(known => Math.Sign(point.Key - known.Key) * (point.Value.Value - known.Value.Value) > 8 * (point.Value.Error + known.Value.Error)))
            {
                rising.Add(point);
            }
        }

        double root = rising.Count < 2 ? middle : Interpolate.Polynomial(rising.Select(point => Hazard(point.Value.Value)), rising.Select(point => point.Key)).Interpolate(Hazard(p));
        return root >= below && root <= above ? root : middle;
    }

    // Pairs of points ever further from the guess, of which the first that is wide enough will enclose the root; and a grid, in case F jumps.
    private double[] Around(double root, double tolerance)
    {
        var (below, above) = (Below, Above);
        IEnumerable<double> distances = Enumerable.Range(0, 20).Select(power => 0.45 * tolerance * root * Math.Pow(power < 4 ? 3 : 8, power));
        return [.. distances.SelectMany(distance => (double[])[root - distance, root + distance]).Concat(Grid(below, above)).Where(x => x > below && x < above).Append(root).Distinct().Order()];
    }
}
