namespace SpnToolkit.Solvers.Inhomogeneous;

/// <summary>
/// Finds the times that an integrator must not step over, by bisection with interval arithmetic (Moore, 1966): every jump, kink and pole of
/// the rates, and a mesh around each peak that is too narrow to show in samples.
/// </summary>
internal sealed class Breakpoints(double horizon, Work work)
{
    /// <summary>A rate is read no nearer to a breakpoint than this share of its time, which is more than its place is uncertain.</summary>
    public const double Margin = 2e-14;

    private const double Resolution = 1e-15, Earliest = 1e-18;
    private const int MostLooks = 10_000_000, LeastDepth = 5, MostDepth = 44;

    private int looks;

    /// <summary>The breakpoints before the horizon, ascending.</summary>
    /// <exception cref="LimitException">There are too many.</exception>
    public double[] Of(IEnumerable<RateCurve> curves) => [.. curves.SelectMany(Of).Order()];

    private List<double> Of(RateCurve rate)
    {
        List<double> breaks = [0], peaks = [];
        Isolate(rate, 0, horizon, breaks);
        foreach ((double from, double to) in breaks.Zip(breaks.Skip(1).Append(horizon)).Where(piece => piece.Second > piece.First * (1 + (4 * Margin))))
        {
            Probe(rate, Math.Max(from * (1 + Margin), to * Earliest), to * (1 - Margin), 0, 0, peaks);
        }

        return [.. breaks, .. peaks];
    }

    private (double Low, double High, bool IsSmooth) Look(RateCurve rate, double from, double to)
    {
        work.Check();
        return ++looks <= MostLooks ? rate.Over(from, to)
            : throw new LimitException(LimitKind.Work, $"a rate that reads 'time' has too many jumps and kinks to find, or is at one throughout, near time {Numbers.Short(from)}");
    }

    // A rate that is wrong throughout a span settles no test in it, and is a fault when it is read there.
    private void Isolate(RateCurve rate, double from, double to, List<double> found)
    {
        double middle = from + ((to - from) / 2);
        if (Look(rate, from, to).IsSmooth)
        {
            return;
        }

        if (to - from <= Resolution * to || to <= Earliest * horizon || (double.IsNaN(rate.Value(from)) && double.IsNaN(rate.Value(middle)) && double.IsNaN(rate.Value(to))))
        {
            found.Add(from == 0 ? 0 : middle);
            return;
        }

        Isolate(rate, from, middle, found);
        Isolate(rate, middle, to, found);
    }

    // The bounds exceed the values at the ends of a span either because they are loose, which halving mends, or because a peak lies between.
    private void Probe(RateCurve rate, double from, double to, double earlierExcess, int depth, List<double> found)
    {
        ((double low, double high, _), double first, double last) = (Look(rate, from, to), rate.Value(from), rate.Value(to));
        double excess = Math.Max(high - Math.Max(first, last), Math.Min(first, last) - low), middle = from + ((to - from) / 2);
        bool persists = excess > 0.75 * earlierExcess;
        if (!(excess > 1e-10 * Math.Max(first, last)) || !(Math.Min(first, last) >= 0) || depth > (persists ? MostDepth : LeastDepth) || to - from < 64 * Margin * to)
        {
            return;
        }

        if (persists)
        {
            found.Add(middle);
        }

        Probe(rate, from, middle, excess, depth + 1, found);
        Probe(rate, middle, to, excess, depth + 1, found);
    }
}
