namespace SpnToolkit.Numerics;

/// <summary>Globally adaptive Gauss-Kronrod quadrature with 7 and 15 points (Piessens et al., QUADPACK). Ends are never evaluated.</summary>
internal static class Quadrature
{
    private const int DefaultSplits = 2000;

    // The nodes at odd places are Gauss's; the last is the centre.
    private static ReadOnlySpan<double> Nodes =>
    [
        0.991455371120812639, 0.949107912342758525, 0.864864423359769073, 0.741531185599394440,
        0.586087235467691130, 0.405845151377397167, 0.207784955007898468, 0,
    ];

    private static ReadOnlySpan<double> KronrodWeights =>
    [
        0.022935322010529225, 0.063092092629978553, 0.104790010322250184, 0.140653259715525919,
        0.169004726639267903, 0.190350578064785410, 0.204432940075298892, 0.209482141084727828,
    ];

    private static ReadOnlySpan<double> GaussWeights => [0.129484966168869693, 0.279705391489276668, 0.381830050505118945, 0.417959183673469388];

    /// <summary>
    /// The integral from the first break to the last. Put a break wherever the integrand jumps, bends or has a narrow peak.
    /// The last may be infinite; the one before it then sets the scale of the tail. The caller judges the error that comes back.
    /// </summary>
    public static Estimate Integrate(
        Func<double, double> integrand, IReadOnlyList<double> breaks, double relative = 1e-12, double absolute = 0, int splits = DefaultSplits)
    {
        double tailStart = breaks.Count > 1 ? breaks[^2] : 0, tailScale = tailStart == 0 ? 1 : Math.Abs(tailStart);
        double Tail(double u) => integrand(tailStart + (tailScale * (1 - u) / u)) * tailScale / u / u;

        var pieces = new PriorityQueue<Piece, double>();
        double value = 0, error = 0;
        void Add(double from, double to, bool isTail)
        {
            Estimate part = Rule(isTail ? Tail : integrand, from, to);
            (value, error) = (value + part.Value, error + part.Error);
            bool canSplit = to - from > 1e-13 * Math.Abs(to) && to - from > 1e-140;
            pieces.Enqueue(new Piece(from, to, isTail, part), canSplit ? -part.Error : 0);
        }

        for (int i = 1; i < breaks.Count; i++)
        {
            if (breaks[i] > breaks[i - 1])
            {
                bool isTail = double.IsPositiveInfinity(breaks[i]);
                Add(isTail ? 0 : breaks[i - 1], isTail ? 1 : breaks[i], isTail);
            }
        }

        while (splits-- > 0 && error > Math.Max(absolute, relative * Math.Abs(value)) && pieces.TryPeek(out Piece worst, out double key) && key < 0)
        {
            pieces.Dequeue();
            (value, error) = (value - worst.Part.Value, error - worst.Part.Error);
            double middle = worst.From + ((worst.To - worst.From) / 2);
            Add(worst.From, middle, worst.IsTail);
            Add(middle, worst.To, worst.IsTail);
        }

        // The running sums have drifted.
        (value, error) = (0, 0);
        foreach ((Piece piece, _) in pieces.UnorderedItems)
        {
            (value, error) = (value + piece.Part.Value, error + piece.Part.Error + (2e-16 * Math.Abs(piece.Part.Value)));
        }

        return new Estimate(value, error);
    }

    /// <summary>One application of the rule, with its distance from Gauss's as the error.</summary>
    public static Estimate Rule(Func<double, double> integrand, double from, double to)
    {
        double half = (to - from) / 2, centre = from + half, kronrod = 0, gauss = 0;
        for (int i = 0; i < Nodes.Length; i++)
        {
            double sum = Nodes[i] == 0 ? integrand(centre) : integrand(centre - (half * Nodes[i])) + integrand(centre + (half * Nodes[i]));
            kronrod += KronrodWeights[i] * sum;
            gauss += i % 2 == 1 ? GaussWeights[i / 2] * sum : 0;
        }

        return new Estimate(kronrod * half, Math.Abs((kronrod - gauss) * half));
    }

    /// <summary>The seven Gauss points of an interval, ascending, with their weights.</summary>
    public static (double Point, double Weight)[] GaussPoints(double from, double to)
    {
        double half = (to - from) / 2, centre = from + half;
        var points = new (double, double)[7];
        for (int i = 0; i < GaussWeights.Length; i++)
        {
            points[i] = (centre - (half * Nodes[(2 * i) + 1]), half * GaussWeights[i]);
            points[6 - i] = (centre + (half * Nodes[(2 * i) + 1]), half * GaussWeights[i]);
        }

        return points;
    }

    private readonly record struct Piece(double From, double To, bool IsTail, Estimate Part);
}
