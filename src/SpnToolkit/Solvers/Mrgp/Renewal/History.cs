using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>An instant as a boundary of the mesh plus an offset, so that short ages keep their digits.</summary>
/// <param name="Base">The boundary.</param>
/// <param name="Offset">The time after it.</param>
/// <param name="Nudge">Positive for the limit from the right, negative for the limit from the left.</param>
internal readonly record struct Instant(double Base, double Offset, double Nudge)
{
    public static Instant After(double time) => new(time, 0, PassBudget.Slack(time));

    public double Since(double time) => Base - time + Offset;
}

/// <summary>
/// The renewal measure so far: for each regeneration point, the expected entries into it, as an atom at the start of each cell and a
/// polynomial density on it. Runs of cells are summarised by their moments in a binary tree, which is exact against a polynomial kernel,
/// so a convolution costs the logarithm of the cells that it covers.
/// </summary>
internal sealed class History(int rows, PassBudget budget)
{
    private const int SummaryTerms = KernelBuilder.Terms + 1;
    private const int ShortestRun = 2;

    private readonly List<double> starts = [];
    private readonly List<Cell> cells = [];
    private readonly List<List<Cell?>> summaries = [];
    private readonly double[] moments = new double[rows * SummaryTerms];
    private readonly Vector<double>[] bases = new Vector<double>[((2 * (SummaryTerms + 1) / Vector<double>.Count) + 1) * SummaryTerms];

    public int Count => cells.Count;

    /// <summary>The expected regenerations before the last cell.</summary>
    public double Total { get; private set; }

    /// <summary>Begins a cell, which has no length until it is shaped.</summary>
    public void Open(double time, double[]? atoms)
    {
        budget.Spend(0, 150 + (8.0 * rows * (budget.Terms + 9)));
        for (int row = 0; row < rows && cells.Count > 0; row++)
        {
            Total += (cells[^1].Atoms?[row] ?? 0) + ((time - starts[^1]) * Math.Abs(cells[^1].Series[row * cells[^1].Terms]));
        }

        starts.Add(time);
        cells.Add(new Cell(time, time, 0, [], atoms));
    }

    /// <summary>Adds atoms to those at the start of the last cell.</summary>
    public void Join(double[] atoms)
    {
        Vectors.AddScaled(atoms, 1, cells[^1].Atoms);
        cells[^1] = cells[^1] with { Atoms = atoms };
    }

    /// <summary>Gives the last cell its end and its series, by row. It may be shaped again.</summary>
    public void Shape(double end, double[] series) => cells[^1] = cells[^1] with { End = end, Terms = series.Length / rows, Series = series };

    /// <summary>Adds the density of the convolution with a kernel at an instant, by column, and to <paramref name="sizes"/>, if given, the size of its terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Convolve(Kernel kernel, Instant time, Span<double> into, int stride = 1, Span<double> sizes = default)
    {
        double oldest = time.Since(0) + Math.Abs(time.Nudge);
        foreach (KernelPanel panel in CollectionsMarshal.AsSpan(kernel.Panels))
        {
            if (panel.Start > oldest)
            {
                break;
            }

            if (panel.Links.Length == 0)
            {
                continue;
            }

            int terms = panel.Terms;
            Span<double> own = moments.AsSpan(0, kernel.Rows * terms);
            own.Clear();
            AddMoments(kernel, panel, time, own);
            budget.Spend(100 + (2.0 * terms * panel.Links.Length));
            for (int entry = 0; entry < panel.Links.Length; entry++)
            {
                int link = panel.Links[entry];
                ReadOnlySpan<double> series = panel.SeriesOf(entry), row = own.Slice(kernel.RowOf[link] * terms, terms);
                into[kernel.ColumnOf[link] * stride] += Vectors.Dot(series, row);
                for (int n = 0; n < terms && !sizes.IsEmpty; n++)
                {
                    sizes[kernel.ColumnOf[link]] += Math.Abs(series[n] * row[n]);
                }
            }
        }

        foreach (KernelPoint atom in CollectionsMarshal.AsSpan(kernel.Atoms))
        {
            if (atom.Age > oldest)
            {
                break;
            }

            AddDelayed(kernel, atom, time, into, stride);
        }
    }

    // The last cell that starts no later than this, or -1.
    private int Find(double time)
    {
        int found = CollectionsMarshal.AsSpan(starts).BinarySearch(time);
        return found >= 0 ? found : ~found - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddDelayed(Kernel kernel, KernelPoint atom, Instant time, Span<double> into, int stride)
    {
        int index = Math.Min(cells.Count - 1, Find(time.Since(atom.Age) + time.Nudge) + 1);
        while (index >= 0 && time.Since(starts[index]) - atom.Age + time.Nudge < 0)
        {
            index--;
        }

        if (index < 0 || cells[index] is not { Terms: > 0 } cell)
        {
            return;
        }

        budget.Spend(150 + (2.0 * kernel.Rows * cell.Terms) + (3.0 * atom.Links.Length));
        Span<double> basis = stackalloc double[cell.Terms];
        Legendre.Basis(Math.Clamp((time.Since(cell.Start) - atom.Age) / (cell.End - cell.Start), 0, 1), basis);
        for (int row = 0; row < kernel.Rows; row++)
        {
            moments[row] = Vectors.Dot(basis, cell.Series.AsSpan((kernel.FirstRow + row) * cell.Terms));
        }

        for (int entry = 0; entry < atom.Links.Length; entry++)
        {
            into[kernel.ColumnOf[atom.Links[entry]] * stride] += atom.Values[entry] * moments[kernel.RowOf[atom.Links[entry]]];
        }
    }

    // The integrals of the measure against the Legendre polynomials of a panel, whose ages run backwards in time.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddMoments(Kernel kernel, KernelPanel panel, Instant time, Span<double> into)
    {
        double slack = PassBudget.Slack(time.Base + time.Offset);
        int last = Find(time.Since(panel.Start) + (2 * slack));
        for (int index = Math.Max(0, Find(time.Since(panel.End) - (2 * slack))); index <= last;)
        {
            Cell cell = cells[index];
            double oldest = time.Since(cell.Start), youngest = time.Since(cell.End);
            if (oldest + slack < panel.End && youngest >= panel.Start && index < cells.Count - 1)
            {
                int level = 0;
                while ((index & (1 << level)) == 0 && index + (2 << level) < cells.Count && time.Since(starts[index + (2 << level)]) >= panel.Start)
                {
                    level++;
                }

                level = level < ShortestRun ? 0 : level;
                cell = Summary(level, index >> level);
                AddWhole(cell, (oldest - panel.Start) / panel.Width, -(cell.End - cell.Start) / panel.Width, kernel.FirstRow, panel.Terms, into);
                index += 1 << level;
                continue;
            }

            if (cell.Atoms is not null && oldest + time.Nudge >= panel.Start && oldest + time.Nudge < panel.End)
            {
                AddAtoms(cell.Atoms, Math.Abs(oldest - panel.Start) <= slack ? 0 : (oldest - panel.Start) / panel.Width, kernel.FirstRow, panel.Terms, into);
            }

            double low = Math.Max(youngest, panel.Start), span = Math.Min(oldest, panel.End) - low, length = cell.End - cell.Start;
            if (cell.Terms > 0 && span > Math.Min(slack, 1e-9 * Math.Min(length, panel.Width)))
            {
                Integrate(cell, cell.Terms, (oldest - low) / length, -span / length, (low - panel.Start) / panel.Width, span / panel.Width, kernel.FirstRow, panel.Terms, into);
            }

            index++;
        }
    }

    // Over a whole cell, the terms of a higher degree than the other polynomial's add nothing.
    private void AddWhole(Cell cell, double from, double span, int firstRow, int terms, Span<double> into)
    {
        if (cell.Atoms is not null)
        {
            AddAtoms(cell.Atoms, from, firstRow, terms, into);
        }

        Integrate(cell, Math.Min(cell.Terms, terms), 0, 1, from, span, firstRow, terms, into);
    }

    private static void AddAtoms(double[] atoms, double position, int firstRow, int terms, Span<double> into)
    {
        Span<double> basis = stackalloc double[terms];
        Legendre.Basis(position, basis);
        for (int row = 0; row * terms < into.Length; row++)
        {
            Vectors.AddScaled(into.Slice(row * terms, terms), atoms[firstRow + row], basis);
        }
    }

    // Gauss quadrature over a stretch that is given in the coordinates of the cell and in those of the other polynomials.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Integrate(Cell cell, int cellTerms, double cellFrom, double cellSpan, double from, double span, int firstRow, int terms, Span<double> into)
    {
        int count = into.Length / terms;
        ReadOnlySpan<double> series = cell.Series.AsSpan(firstRow * cell.Terms, count * cell.Terms);
        if (!series.ContainsAnyExcept(0))
        {
            return;
        }

        int lanes = Vector<double>.Count, groups = (((cellTerms + terms) / 2) + lanes - 1) / lanes;
        GaussRule rule = Legendre.Gauss(groups * lanes);
        Span<Vector<double>> own = bases.AsSpan(0, groups * cellTerms), other = bases.AsSpan(own.Length, groups * terms), sums = bases.AsSpan(^terms);
        double length = Math.Abs(cellSpan) * (cell.End - cell.Start);
        budget.Spend(50 + (rule.Points.Length * (cellTerms + terms) * (2.0 + count)));
        for (int group = 0; group < groups; group++)
        {
            var points = new Vector<double>(rule.Points, group * lanes);
            Legendre.Basis(new Vector<double>(cellFrom) + (cellSpan * points), own.Slice(group * cellTerms, cellTerms));
            Legendre.Basis(new Vector<double>(from) + (span * points), other.Slice(group * terms, terms));
        }

        for (int row = 0; row < count; row++)
        {
            ReadOnlySpan<double> shape = series.Slice(row * cell.Terms, cellTerms);
            if (shape[0] == 0 && !shape.ContainsAnyExcept(0))
            {
                continue;
            }

            for (int group = 0; group < groups; group++)
            {
                ReadOnlySpan<Vector<double>> first = own.Slice(group * cellTerms, shape.Length), second = other.Slice(group * terms, sums.Length);
                Vector<double> density = Vector<double>.Zero;
                for (int m = 0; m < shape.Length; m++)
                {
                    density += shape[m] * first[m];
                }

                density *= new Vector<double>(rule.Weights, group * lanes);
                for (int n = 0; n < sums.Length; n++)
                {
                    sums[n] = group == 0 ? density * second[n] : sums[n] + (density * second[n]);
                }
            }

            for (int n = 0; n < sums.Length; n++)
            {
                into[(row * terms) + n] += length * Vector.Sum(sums[n]);
            }
        }
    }

    // The run of 2^level cells with this number, as one cell with the same moments.
    private Cell Summary(int level, int number)
    {
        if (level == 0)
        {
            return cells[number];
        }

        while (summaries.Count <= level)
        {
            summaries.Add([]);
        }

        while (summaries[level].Count <= number)
        {
            summaries[level].Add(null);
        }

        if (summaries[level][number] is { } known)
        {
            return known;
        }

        double start = starts[number << level], length = starts[(number + 1) << level] - start;
        double[] series = new double[rows * SummaryTerms];
        int below = level == ShortestRun ? 0 : level - 1;
        for (int part = number << (level - below); part < (number + 1) << (level - below); part++)
        {
            Cell cell = Summary(below, part);
            AddWhole(cell, (cell.Start - start) / length, (cell.End - cell.Start) / length, 0, SummaryTerms, series);
        }

        for (int i = 0; i < series.Length; i++)
        {
            series[i] *= ((2 * (i % SummaryTerms)) + 1) / length;
        }

        return summaries[level][number] = new Cell(start, starts[(number + 1) << level], SummaryTerms, series, null);
    }

    private sealed record Cell(double Start, double End, int Terms, double[] Series, double[]? Atoms);
}
