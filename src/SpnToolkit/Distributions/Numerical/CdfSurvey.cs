namespace SpnToolkit.Distributions;

/// <summary>
/// Covers a distribution function with smooth panels by bisection. Where no panel fits there is a jump, which is followed to
/// the last bit, or a kink, on which the panels close in (after Pachón, Platte and Trefethen, "Piecewise-smooth chebfuns").
/// </summary>
internal sealed class CdfSurvey
{
    private const int MostPanels = 60_000, KinkDepth = 7;

    // Off centre, so that a kink at a round time does not hide on the border of two panels.
    private const double Split = 0.4871;

    private readonly Func<double, double> cdf;
    private readonly double tolerance;
    private readonly List<(double From, double To)> knots = [];
    private int tried;

    private CdfSurvey(Func<double, double> cdf, List<double> breaks, double tolerance)
    {
        (this.cdf, this.tolerance) = (cdf, tolerance);
        for (int i = 1; i < breaks.Count; i++)
        {
            Cover(breaks[i - 1], breaks[i], 0);
        }
    }

    public List<CdfPanel> Panels { get; } = [];

    /// <summary>Each jump, at the first double that has the higher value.</summary>
    public List<Atom> Jumps { get; } = [];

    public List<double> Kinks { get; private set; } = [];

    /// <summary>Surveys the span of the breaks, as finely as the function's own noise allows.</summary>
    public static CdfSurvey Of(Func<double, double> cdf, List<double> breaks)
    {
        // A panel this narrow shows only noise, unless it happens to hold a jump.
        double[] noise = [.. breaks.Select(time => new CdfPanel(cdf, time * 1.0013, time * 1.0013001).Roughness).Order()];
        for (double tolerance = Math.Clamp(16 * noise[noise.Length * 2 / 3], 4e-15, 1e-7); tolerance < 1e-6; tolerance *= 100)
        {
            var survey = new CdfSurvey(cdf, breaks, tolerance);
            if (survey.tried <= MostPanels)
            {
                List<double> kinks = survey.FindKinks(breaks[0], breaks[^1]);

                // With the kinks as borders, the slivers around them give way to wide panels with accurate slopes.
                CdfSurvey again = kinks.Count == 0 ? survey : new CdfSurvey(cdf, [.. breaks.Union(kinks).Order()], tolerance);
                survey = again.tried <= MostPanels ? again : survey;
                survey.Kinks = kinks;
                return survey;
            }
        }

        throw new ArgumentException("the distribution function is too ragged to integrate: it is noisy, or has many thousands of steps");
    }

    // True if one panel was enough.
    private bool Cover(double from, double to, int depth)
    {
        if (++tried > MostPanels)
        {
            return false;
        }

        var panel = new CdfPanel(cdf, from, to);
        double timeNoise = 4e-16 * to * (panel.High - panel.Low) / (to - from);
        bool isSliver = to - from <= 1e-14 * to || to < Inversion.Earliest;
        if (panel.Roughness > tolerance && FindJump(panel) is { } jump)
        {
            CoverUnlessEmpty(from, Math.BitDecrement(jump.Time));
            Jumps.Add(jump);
            CoverUnlessEmpty(jump.Time, to);
            return false;
        }

        if (isSliver || panel.Roughness <= tolerance + timeNoise)
        {
            Panels.Add(panel);
            return true;
        }

        bool isWide = from > 0 && to > 4 * from;
        double middle = isWide ? Math.Pow(from, 1 - Split) * Math.Pow(to, Split) : from + (Split * (to - from));
        int deeper = isWide ? depth : depth + 1;
        if (Cover(from, middle, deeper) & Cover(middle, to, deeper) && depth >= KinkDepth)
        {
            knots.Add((from, to));
        }

        return false;
    }

    private void CoverUnlessEmpty(double from, double to)
    {
        if (to > from)
        {
            Cover(from, to, 0);
        }
    }

    // Follows the half that rises more. A jump that hides behind a steeper slope is found later, in a narrower panel.
    private Atom? FindJump(CdfPanel panel)
    {
        double from = panel.From, to = panel.To, low = panel.Low, high = panel.High, least = 100 * tolerance;
        while (high - low > least && Math.BitIncrement(from) < to)
        {
            double middle = Math.Clamp(from + ((to - from) / 2), Math.BitIncrement(from), Math.BitDecrement(to)), value = cdf(middle);
            (from, low, to, high) = value - low >= high - value ? (from, low, middle, value) : (middle, value, to, high);
        }

        // An unbounded density also rises from one double to the next, but it goes on rising.
        bool isJump = high - low > least && cdf(to * (1 + 4e-15)) - cdf(from * (1 - 4e-15)) < 1.1 * (high - low);
        return isJump ? new Atom(to, high - low) : null;
    }

    // One singular point leaves a cluster of knots; the narrowest marks it.
    private List<double> FindKinks(double first, double last)
    {
        var taken = new SortedSet<double>(Jumps.Select(jump => jump.Time)) { first, last };
        List<double> kinks = [];
        foreach ((double from, double to) in knots.OrderBy(knot => knot.To - knot.From))
        {
            double reach = 8 * (to - from);
            if (taken.GetViewBetween(from - reach, to + reach).Count == 0)
            {
                double margin = (to - from) / 2;
                kinks.Add(Inversion.Simplest(from - margin, to + margin));
                taken.Add(kinks[^1]);
            }
        }

        kinks.Sort();
        return kinks;
    }
}
