using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>How the density on a cell of one width feeds itself at the nodes of that cell, and the solution of those linear equations.</summary>
internal sealed class CellEquations
{
    private const int MostSweeps = 40;
    private const int MostDirectUnknowns = 1500;

    private readonly Interpolation nodes;
    private readonly PassBudget budget;
    private readonly int terms;

    // For each row, the columns that it feeds, with what each term of its series adds at each node.
    private readonly List<(int Column, double[] Effect)>[] feeds;
    private bool sweepsFail;

    public CellEquations(List<Kernel> kernels, int rows, Interpolation nodes, double width, double slackAtStart, double slackAtEnd, PassBudget budget)
    {
        (this.nodes, this.budget, terms) = (nodes, budget, nodes.Points.Length);
        feeds = new List<(int, double[])>[rows];
        for (int row = 0; row < rows; row++)
        {
            feeds[row] = [];
        }

        foreach (Kernel kernel in kernels)
        {
            double[]?[] effects = new double[kernel.RowOf.Length][];
            for (int node = 0; node < terms; node++)
            {
                AddNode(kernel, effects, node, width, NudgeAt(node, terms, slackAtStart, slackAtEnd));
            }

            for (int link = 0; link < effects.Length; link++)
            {
                if (effects[link] is { } effect)
                {
                    feeds[kernel.FirstRow + kernel.RowOf[link]].Add((kernel.ColumnOf[link], effect));
                    Size += effect.Length;
                }
            }
        }
    }

    /// <summary>The numbers that it holds.</summary>
    public long Size { get; }

    /// <summary>The ends of a cell are seen from inside it.</summary>
    public static double NudgeAt(int node, int terms, double slackAtStart, double slackAtEnd) => node == 0 ? slackAtStart : node == terms - 1 ? -slackAtEnd : 0;

    /// <summary>
    /// Completes the values at the nodes, by column, which come in holding what earlier cells contribute. Gives the series of each row,
    /// or null if the cell is too wide to be solved cheaply.
    /// </summary>
    public double[]? Solve(double[] values)
    {
        double[] series = new double[feeds.Length * terms], given = (double[])values.Clone();
        if (!sweepsFail && Sweep(values, series))
        {
            return series;
        }

        sweepsFail = true;
        if (series.Length > MostDirectUnknowns)
        {
            return null;
        }

        given.CopyTo(values, 0);
        Eliminate(given.AsSpan(0, series.Length));
        for (int row = 0; row < feeds.Length; row++)
        {
            nodes.Fit(given.AsSpan(row * terms, terms), series.AsSpan(row * terms, terms));
            Feed(row, series.AsSpan(row * terms, terms), values);
        }

        return series;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNode(Kernel kernel, double[]?[] effects, int node, double width, double nudge)
    {
        double offset = width * nodes.Points[node];
        Span<double> own = stackalloc double[terms], other = stackalloc double[KernelBuilder.Terms], products = stackalloc double[KernelBuilder.Terms * terms];
        foreach (KernelPanel panel in kernel.Panels)
        {
            if (panel.Start >= offset)
            {
                break;
            }

            if (panel.Links.Length == 0)
            {
                continue;
            }

            GaussRule rule = Legendre.Gauss((terms + panel.Terms) / 2);
            double span = Math.Min(offset, panel.End) - panel.Start;
            budget.Spend((rule.Points.Length + panel.Links.Length + 6.0) * terms * (panel.Terms + 4));
            products.Clear();
            for (int point = 0; point < rule.Points.Length; point++)
            {
                Legendre.Basis((offset - panel.Start - (span * rule.Points[point])) / width, own);
                Legendre.Basis(span * rule.Points[point] / panel.Width, other[..panel.Terms]);
                for (int m = 0; m < panel.Terms; m++)
                {
                    Vectors.AddScaled(products.Slice(m * terms, terms), span * rule.Weights[point] * other[m], own);
                }
            }

            for (int entry = 0; entry < panel.Links.Length; entry++)
            {
                Dense.AddProduct(EffectOf(panel.Links[entry]), panel.SeriesOf(entry), products);
            }
        }

        foreach (KernelPoint atom in kernel.Atoms)
        {
            if (offset - atom.Age + nudge < 0)
            {
                break;
            }

            budget.Spend((atom.Links.Length + 6.0) * terms);
            Legendre.Basis(Math.Max(0, offset - atom.Age) / width, own);
            for (int entry = 0; entry < atom.Links.Length; entry++)
            {
                Vectors.AddScaled(EffectOf(atom.Links[entry]), atom.Values[entry], own);
            }
        }

        Span<double> EffectOf(int link) => (effects[link] ??= new double[terms * terms]).AsSpan(node * terms, terms);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Feed(int row, ReadOnlySpan<double> series, double[] values)
    {
        foreach (var (column, effect) in feeds[row])
        {
            for (int node = 0; node < terms; node++)
            {
                values[(column * terms) + node] += Vectors.Dot(series, effect.AsSpan(node * terms, terms));
            }
        }
    }

    // Gauss-Seidel, which is quick while few regenerations fit in the cell, and keeps the digits of small densities.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Sweep(double[] values, double[] series)
    {
        Span<double> change = stackalloc double[terms];
        double[] passed = new double[series.Length];
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            bool moved = false;
            for (int row = 0; row < feeds.Length; row++)
            {
                Span<double> fresh = values.AsSpan(row * terms, terms), own = passed.AsSpan(row * terms, terms);
                double size = 0, news = 0;
                for (int node = 0; node < terms; node++)
                {
                    (size, news) = (Math.Max(size, Math.Abs(own[node])), Math.Max(news, Math.Abs(fresh[node])));
                }

                if (!(news <= (1e-15 * size) + 1e-300))
                {
                    moved = true;
                    budget.Spend((feeds[row].Count + 1.0) * 2 * terms * terms);
                    nodes.Fit(fresh, change);
                    Vectors.AddScaled(own, 1, fresh);
                    Vectors.AddScaled(series.AsSpan(row * terms, terms), 1, change);
                    fresh.Clear();
                    Feed(row, change, values);
                }
            }

            if (!moved)
            {
                Vectors.AddScaled(values, 1, passed);
                return true;
            }
        }

        return false;
    }

    private void Eliminate(Span<double> values)
    {
        int size = values.Length;
        budget.Spend((Math.Pow(size, 3) / 6) + (2.0 * Size * terms));
        double[] matrix = new double[size * size];
        for (int unknown = 0; unknown < size; unknown++)
        {
            matrix[(unknown * size) + unknown] = 1;
        }

        for (int row = 0; row < feeds.Length; row++)
        {
            foreach (var (column, effect) in feeds[row])
            {
                for (int i = 0; i < effect.Length && column < feeds.Length; i++)
                {
                    for (int point = 0; point < terms; point++)
                    {
                        matrix[(((column * terms) + (i / terms)) * size) + (row * terms) + point] -= effect[i] * nodes.Influence(i % terms, point);
                    }
                }
            }
        }

        Dense.Solve(matrix, values, size);
    }
}
