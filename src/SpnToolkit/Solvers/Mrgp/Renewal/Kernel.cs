using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>On the ages from Start up to End, a Legendre series of so many terms for each of the links that are not 0 there.</summary>
internal sealed record KernelPanel(double Start, double End, int Terms, int[] Links, double[] Series)
{
    public double Width => End - Start;

    /// <summary>Whether the kernel may jump or bend at the start.</summary>
    public bool StartsAtKink { get; init; }

    public ReadOnlySpan<double> SeriesOf(int entry) => Series.AsSpan(entry * Terms, Terms);
}

/// <summary>Numbers that belong to one age, the same count of them for each link.</summary>
internal sealed record KernelPoint(double Age, int[] Links, double[] Values);

/// <summary>
/// A matrix of measures on the time since a subordinated chain was entered: polynomial densities and atoms. A row is a start of the
/// chain, and a column is either a regeneration point that follows or a reward. A link is a row and a column.
/// </summary>
internal sealed class Kernel
{
    /// <summary>Jumps are followed in the density and in its derivatives below this order.</summary>
    public const int Orders = 4;

    public Kernel(int firstRow, int rows, int[] columns)
    {
        (FirstRow, Rows, RowOf, ColumnOf) = (firstRow, rows, new int[rows * columns.Length], new int[rows * columns.Length]);
        for (int link = 0; link < RowOf.Length; link++)
        {
            (RowOf[link], ColumnOf[link]) = (link / columns.Length, columns[link % columns.Length]);
        }
    }

    private Kernel(Kernel other) => (FirstRow, Rows, RowOf, ColumnOf) = (other.FirstRow, other.Rows, other.RowOf, other.ColumnOf);

    /// <summary>The number of its first row among all regeneration points; the others follow.</summary>
    public int FirstRow { get; }

    public int Rows { get; }

    /// <summary>The row of each link, counted from <see cref="FirstRow"/>.</summary>
    public int[] RowOf { get; }

    public int[] ColumnOf { get; }

    /// <summary>From age 0 on, without gaps.</summary>
    public List<KernelPanel> Panels { get; } = [];

    /// <summary>Ascending, each at an end of a panel.</summary>
    public List<KernelPoint> Atoms { get; } = [];

    public static int[] NonZero(double[] values, int each = 1)
    {
        var links = new List<int>();
        for (int link = 0; link * each < values.Length; link++)
        {
            if (values.AsSpan(link * each, each).ContainsAnyExcept(0))
            {
                links.Add(link);
            }
        }

        return [.. links];
    }

    /// <summary>The links that are not 0 among these values, which hold so many numbers for each link.</summary>
    public static KernelPoint Point(double age, double[] values, int each = 1)
    {
        int[] links = NonZero(values, each);
        double[] kept = new double[links.Length * each];
        for (int entry = 0; entry < links.Length; entry++)
        {
            Array.Copy(values, links[entry] * each, kept, entry * each, each);
        }

        return new KernelPoint(age, links, kept);
    }

    /// <summary>The measure of the ages up to each age, that one included, as a density that goes on to <paramref name="reach"/>.</summary>
    public Kernel Cumulative(double reach)
    {
        var result = new Kernel(this);
        double[] sums = new double[RowOf.Length];
        double end = Panels.Count == 0 ? 0 : Panels[^1].End;
        int atom = 0;
        foreach (KernelPanel panel in (KernelPanel[])[.. Panels, new KernelPanel(end, 2 * Math.Max(end, reach), 0, [], [])])
        {
            for (; atom < Atoms.Count && Atoms[atom].Age <= panel.Start; atom++)
            {
                AddAtom(Atoms[atom], sums);
            }

            result.Panels.Add(Integrate(panel, sums, forward: true));
        }

        return result;
    }

    /// <summary>The measure of the ages after each age, as a density; and the whole measure of each link.</summary>
    public (Kernel Remaining, double[] Totals) Remaining()
    {
        var result = new Kernel(this);
        double[] sums = new double[RowOf.Length];
        int atom = Atoms.Count - 1;
        for (int panel = Panels.Count - 1; panel >= -1; panel--)
        {
            for (; atom >= 0 && (panel < 0 || Atoms[atom].Age > Panels[panel].Start); atom--)
            {
                AddAtom(Atoms[atom], sums);
            }

            if (panel >= 0)
            {
                result.Panels.Add(Integrate(Panels[panel], sums, forward: false));
            }
        }

        result.Panels.Reverse();
        return (result, sums);
    }

    /// <summary>The jumps of the density and its derivatives at every kink, and at the end.</summary>
    public List<KernelPoint> Jumps()
    {
        var points = new List<KernelPoint>();
        for (int panel = 0; panel <= Panels.Count && Panels.Count > 0; panel++)
        {
            KernelPanel? before = panel > 0 ? Panels[panel - 1] : null, after = panel < Panels.Count ? Panels[panel] : null;
            if ((after?.StartsAtKink ?? true) && (before?.Links.Length ?? 0) + (after?.Links.Length ?? 0) > 0)
            {
                double[] jumps = new double[RowOf.Length * Orders];
                AddDerivatives(before, atEnd: true, jumps);
                AddDerivatives(after, atEnd: false, jumps);
                points.Add(Point(after?.Start ?? before!.End, jumps, Orders));
            }
        }

        return points;
    }

    private static void AddAtom(KernelPoint atom, double[] sums)
    {
        for (int entry = 0; entry < atom.Links.Length; entry++)
        {
            sums[atom.Links[entry]] += atom.Values[entry];
        }
    }

    private static void AddDerivatives(KernelPanel? panel, bool atEnd, double[] jumps)
    {
        for (int entry = 0; panel is not null && entry < panel.Links.Length; entry++)
        {
            for (int n = 0; n < panel.Terms; n++)
            {
                double term = panel.SeriesOf(entry)[n] * (atEnd || (n & 1) == 1 ? -1 : 1);
                for (int order = 0; order < Orders && order <= n; order++)
                {
                    jumps[(panel.Links[entry] * Orders) + order] += term;
                    term *= (atEnd ? 1 : -1) * ((n * (n + 1)) - (order * (order + 1))) / ((order + 1) * panel.Width);
                }
            }
        }
    }

    // The integral over a panel from one of its ends, on top of the sums so far, which it then brings up to date.
    private static KernelPanel Integrate(KernelPanel panel, double[] sums, bool forward)
    {
        int terms = panel.Links.Length == 0 ? 1 : panel.Terms + 1;
        double[] series = new double[sums.Length * terms];
        for (int entry = 0; entry < panel.Links.Length; entry++)
        {
            Span<double> integral = series.AsSpan(panel.Links[entry] * terms, terms);
            Legendre.Integrate(panel.SeriesOf(entry), integral);
            Vectors.Scale(integral, forward ? panel.Width : -panel.Width);
            integral[0] += forward ? 0 : panel.Width * panel.SeriesOf(entry)[0];
        }

        for (int link = 0; link < sums.Length; link++)
        {
            series[link * terms] += sums[link];
        }

        for (int entry = 0; entry < panel.Links.Length; entry++)
        {
            sums[panel.Links[entry]] += panel.Width * panel.SeriesOf(entry)[0];
        }

        KernelPoint kept = Point(0, series, terms);
        return new KernelPanel(panel.Start, panel.End, terms, kept.Links, kept.Values);
    }
}
