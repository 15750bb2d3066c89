using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>
/// Solves the Markov renewal equations u = u0 + u * K forward in time. The atoms of u are exact. Its density is a polynomial on each cell
/// of an adaptive mesh, by collocation at the start of the cell and at the Radau points (Brunner, 2004), which stays stable when a cell is
/// far longer than a cycle. Columns beyond the regeneration points are rewards whose course is traced on the same mesh.
/// </summary>
internal sealed class RenewalMesh
{
    private const long MostCachedNumbers = 1 << 24;
    private const double Rounding = 3e-14;

    private readonly List<Kernel> kernels;
    private readonly List<(Kernel Remaining, double[] Totals)> remainders;
    private readonly double[] delays;
    private readonly Singularities singularities;
    private readonly Interpolation nodes;
    private readonly PassBudget budget;
    private readonly int rows, columns, terms;
    private readonly Dictionary<(double Span, int AtStart, int AtEnd), CellEquations> equations = [];
    private readonly double[] sizes, allowed;
    private readonly (double Value, double Size)[] lowest;
    private double[]? inTransit;
    private long cached;
    private int cutShort;
    private double now, width;

    public RenewalMesh(List<Kernel> kernels, double[] initial, int traced, PassBudget budget)
    {
        (this.kernels, this.budget, rows, columns, terms) = (kernels, budget, initial.Length, initial.Length + traced, budget.Terms);
        remainders = kernels.ConvertAll(kernel => kernel.Remaining());
        delays = [.. kernels.SelectMany(kernel => kernel.Atoms, (_, atom) => atom.Age).Distinct().Order()];
        singularities = new Singularities(kernels, initial, columns, budget);
        nodes = new Interpolation([0, .. Legendre.RadauPoints(terms - 1)]);
        (sizes, allowed, lowest) = (new double[columns], new double[columns], new (double, double)[traced]);
        Array.Fill(lowest, (double.PositiveInfinity, 0));
        History = new History(rows, budget);
        History.Open(0, singularities.Pass(0));

        // A power of two, so that cells share their equations; times a number that differs from round to round.
        width = Math.ScaleB(1 + (0.13 * budget.Round), Math.ILogB(budget.Reach) - 3);
    }

    public History History { get; }

    /// <summary>The least value of a traced reward so far, the present instant included, and the size of the terms that it was summed from.</summary>
    public (double Value, double Size) Lowest(int trace)
    {
        double[] values = new double[columns], parts = new double[columns];
        kernels.ForEach(kernel => History.Convolve(kernel, Instant.After(now), values, 1, parts));
        return values[rows + trace] < lowest[trace].Value ? (values[rows + trace], parts[rows + trace]) : lowest[trace];
    }

    /// <summary>False if the flows after a late instant are too fast for the digits of its time, so that the kernels must be made coarser.</summary>
    public bool AdvanceTo(double time)
    {
        while (now + (2 * PassBudget.Slack(now)) < time)
        {
            if ((History.Count & 255) == 0)
            {
                budget.Work.Report(() => $"renewal equations, pass {budget.Round + 1}: time {Numbers.Short(now, 3)} of {Numbers.Short(budget.Horizon)}");
            }

            double narrowest = Math.Max(16 * PassBudget.Slack(now), 1e-4 * budget.Resolution);
            width = Math.Max(width, narrowest);
            double goal = time - now < 1.05 * width ? time : now + width;
            for (int column = 0; column < columns; column++)
            {
                allowed[column] = Allowed(column, sizes[column], goal - now);
            }

            double end = singularities.Next(goal, goal - now, allowed);
            end = end <= goal + PassBudget.Slack(goal) ? end : goal;
            double error = end - now <= 2 * PassBudget.Slack(now) ? -1 : TryCell(end, mustFit: end - now > 2 * narrowest);
            if (error > 1 && end - now > 2 * narrowest)
            {
                while (width > (end - now) * (error > 1e3 ? 0.3 : 0.7))
                {
                    width /= 2;
                }

                continue;
            }

            if (error > 1 && now > budget.SharpUntil)
            {
                return false;
            }

            // Narrower cells may straddle a crowd of slight kinks, each of which would cut a wide cell short.
            cutShort = end - now < width / 8 ? cutShort + 1 : 0;
            width *= cutShort % 16 == 15 ? 0.5 : end - now < 0.7 * width ? 1 : error < 1e-6 ? 4 : error < 0.01 ? 2 : 1;
            Pass(error < 0 ? now : end);
        }

        return true;
    }

    // The error allowed in the density of a column of this size.
    private double Allowed(int column, double size, double span) => budget.Local * (size + (column < rows ? budget.Floor / span : budget.Floor));

    private void Pass(double time)
    {
        double[]? atoms = singularities.Pass(time);
        inTransit = atoms is null ? inTransit : null;
        if (time > now)
        {
            History.Open(now = time, atoms);
        }
        else if (atoms is not null)
        {
            History.Join(atoms);
        }
    }

    // Gives the error as a share of what is allowed, and keeps the cell unless it must fit and does not.
    private double TryCell(double end, bool mustFit)
    {
        double span = end - now, slack = PassBudget.Slack(end), worst = 0;
        double[] values = new double[columns * terms], shapes = new double[columns * terms], found = new double[columns], parts = new double[columns];
        inTransit ??= InTransit(Instant.After(now));
        for (int node = 0; node < terms; node++)
        {
            var time = new Instant(now, span * nodes.Points[node], CellEquations.NudgeAt(node, terms, PassBudget.Slack(now), slack));
            foreach (Kernel kernel in kernels)
            {
                History.Convolve(kernel, time, values.AsSpan(node), terms, node == terms - 1 ? parts : default);
            }
        }

        double[]? series = EquationsFor(span).Solve(values);
        if (series is null || !double.IsFinite(Vectors.Sum(values)))
        {
            return mustFit ? 2 : throw new LimitException($"the Markov renewal equations are too stiff at time {Numbers.Short(now)}");
        }

        for (int column = 0; column < columns; column++)
        {
            Span<double> shape = shapes.AsSpan(column * terms, terms);
            nodes.Fit(values.AsSpan(column * terms, terms), shape);
            found[column] = Math.Abs(shape[0]) + Math.Abs(shape[1]);

            // Where the terms of a convolution cancel, as at the foot of a kernel, no narrower cell would remove their rounding.
            worst = Math.Max(worst, Legendre.Tail(shape) / (Allowed(column, found[column], span) + (Rounding * parts[column])));
        }

        if (worst > 1 && mustFit)
        {
            return worst;
        }

        History.Shape(end, series);
        double[] after = InTransit(new Instant(now, span, -slack));
        worst = Math.Max(worst, Imbalance(shapes, found, parts, span, after) is > 1 and double imbalance ? imbalance : 0);
        if (worst > 1 && mustFit)
        {
            History.Shape(now, []);
            return worst;
        }

        inTransit = after;
        found.CopyTo(sizes, 0);
        for (int trace = 0; trace < lowest.Length; trace++)
        {
            double least = Legendre.Least(shapes.AsSpan((rows + trace) * terms, terms), lowest[trace].Value);
            lowest[trace] = least < lowest[trace].Value ? (least, Math.Max(found[rows + trace], parts[rows + trace])) : lowest[trace];
        }

        return worst;
    }

    private CellEquations EquationsFor(double span)
    {
        // Which delays fit between the start of the cell and its first or last node depends on the slack as well.
        (double, int, int) key = (span, DelaysUpTo(PassBudget.Slack(now)), DelaysUpTo(span - PassBudget.Slack(now + span)));
        if (!equations.TryGetValue(key, out CellEquations? found))
        {
            if (cached > MostCachedNumbers || equations.Count > 1000)
            {
                equations.Clear();
                cached = 0;
            }

            equations[key] = found = new CellEquations(kernels, rows, nodes, span, PassBudget.Slack(now), PassBudget.Slack(now + span), budget);
            cached += found.Size;
        }

        return found;

        int DelaysUpTo(double age) => Array.BinarySearch(delays, age) is var index && index >= 0 ? index + 1 : ~index;
    }

    // For each column, what the entries so far have yet to deliver.
    private double[] InTransit(Instant time)
    {
        double[] amounts = new double[columns];
        foreach (var (remaining, _) in remainders)
        {
            History.Convolve(remaining, time, amounts);
        }

        return amounts;
    }

    // What a cell holds must be what was delivered during it. This finds a pulse that fell between the nodes.
    private double Imbalance(double[] shapes, double[] found, double[] parts, double span, double[] after)
    {
        double[] sent = new double[columns];
        foreach (var (kernel, totals) in remainders)
        {
            for (int link = 0; link < totals.Length; link++)
            {
                sent[kernel.ColumnOf[link]] += span * shapes[(kernel.FirstRow + kernel.RowOf[link]) * terms] * totals[link];
            }
        }

        double worst = 0;
        for (int column = 0; column < columns; column++)
        {
            double miss = inTransit![column] + sent[column] - after[column] - (span * shapes[column * terms]);
            double noise = (1e-12 * (Math.Abs(inTransit[column]) + Math.Abs(sent[column]))) + (8 * PassBudget.Slack(now) * (found[column] + sizes[column]));
            worst = Math.Max(worst, Math.Abs(miss) / ((4 * span * Allowed(column, found[column], span)) + noise + (Rounding * span * parts[column]) + (8 * budget.Cut)));
        }

        return worst;
    }
}
