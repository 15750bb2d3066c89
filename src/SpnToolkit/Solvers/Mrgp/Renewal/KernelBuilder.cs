using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>Follows a subordinated chain from each of its starts, and fits polynomials to what it gives off on panels that grow with age.</summary>
internal sealed class KernelBuilder
{
    public const int Terms = 14;

    private readonly SubordinatedChain chain;
    private readonly PassBudget budget;
    private readonly int regenerationPoints;
    private readonly Outflows[] outflows;
    private readonly Kernel[] kernels;
    private readonly Propagator propagator;
    private readonly bool squares;
    private readonly double tolerance;
    private readonly int rows;
    private readonly double[] tooFast;
    private double[] distributions;
    private double age, width;

    private KernelBuilder(Regenerations parts, SubordinatedChain chain, Race? race, Outflows[] outflows, int firstRow, int regenerationPoints, PassBudget budget)
    {
        (this.chain, this.outflows, this.regenerationPoints, this.budget, rows) = (chain, outflows, regenerationPoints, budget, chain.Starts.Length);
        budget.Spend(0, 8.0 * rows * ((2 * chain.Count) + (4.0 * Terms * outflows[0].Columns.Count)));
        kernels = Array.ConvertAll(outflows, outflow => new Kernel(firstRow, rows, [.. outflow.Columns]));
        tooFast = new double[kernels[0].RowOf.Length];
        propagator = new Propagator(chain, false, Math.Max(1e-300, Math.Min(1e-19, 1e-3 * budget.Cut)), budget.Work);
        double life = Math.Min(race?.End ?? budget.Reach, budget.Reach), moves = rows * Terms * (2 + Math.Log2(2 + (chain.Rate * life)));
        squares = Propagator.SquaringCost(chain, life, moves, budget.Work) < 3 * rows * chain.Rate * life * chain.StepCost;
        tolerance = Math.Max(3e-14, budget.Local / 100);
        width = chain.Rate > 0 ? (2 + (0.2 * budget.Round)) / chain.Rate : double.PositiveInfinity;
        distributions = new double[rows * chain.Count];
        for (int row = 0; row < rows; row++)
        {
            distributions[(row * chain.Count) + parts.Local[chain.Starts[row]]] = 1;
        }
    }

    private static Interpolation Chebyshev { get; } = Interpolation.Chebyshev(Terms);

    /// <summary>A kernel for each of the outflows. In the first, the columns below <paramref name="regenerationPoints"/> are flows of probability.</summary>
    public static Kernel[] Build(Regenerations parts, SubordinatedChain chain, Race? race, Outflows[] outflows, int firstRow, int regenerationPoints, PassBudget budget) =>
        new KernelBuilder(parts, chain, race, outflows, firstRow, regenerationPoints, budget).Build(race ?? new Race(0, [], [new RacePiece(0, budget.Reach, [], [])], true, false));

    private Kernel[] Build(Race race)
    {
        int atom = 0;
        foreach (RacePiece piece in race.Pieces)
        {
            bool kink = AddAtoms(race, ref atom, piece.Start) || piece.StartsAtKink || age == 0;
            for (double end = Math.Min(piece.End, budget.Reach); age < end; kink = false)
            {
                if (AddPanel(piece, end, kink, race.Clocks) is var left && left < 1e-4 * budget.Cut)
                {
                    budget.Dropped += Math.Abs(left);
                    AddTooFast();
                    return kernels;
                }
            }

            if (age >= budget.Reach)
            {
                return kernels;
            }
        }

        AddTooFast();
        AddAtoms(race, ref atom, double.PositiveInfinity);
        return kernels;
    }

    private bool AddAtoms(Race race, ref int atom, double upTo)
    {
        int first = atom;
        for (; atom < race.Atoms.Count && race.Atoms[atom].Time <= upTo; atom++)
        {
            for (int table = 0; table < kernels.Length; table++)
            {
                double[] values = new double[kernels[table].RowOf.Length];
                AddOutflow(table, distributions, 0, race.Atoms[atom].Wins, values, 0, 1);
                if (Kernel.Point(age, values) is { Links.Length: > 0 } point)
                {
                    kernels[table].Atoms.Add(point);
                    budget.Spend(values.Length, 12.0 * point.Links.Length);
                }
            }
        }

        return atom > first;
    }

    private void AddOutflow(int table, double[] from, double survival, ReadOnlySpan<double> wins, double[] into, int offset, int stride)
    {
        int columns = outflows[table].Columns.Count;
        for (int row = 0; row < rows && columns > 0; row++)
        {
            outflows[table].AddOutflow(from.AsSpan(row * chain.Count, chain.Count), survival, wins, into.AsSpan((row * columns * stride) + offset), stride);
        }

        budget.Spend((double)rows * (outflows[table].Size + (columns * Terms)));
    }

    // Adds the next panel, as wide as the tolerance allows, and gives the probability that is still in the chain.
    private double AddPanel(RacePiece piece, double limit, bool kink, int clocks)
    {
        double[] wins = new double[clocks];
        while (true)
        {
            double end = limit - age < 1.2 * width ? limit : age + width, survival = 0, worst = 0;
            double[] moved = (double[])distributions.Clone(), densities = new double[clocks];
            double[][] series = Array.ConvertAll(kernels, kernel => new double[kernel.RowOf.Length * Terms]);
            for (int node = 0; node < Terms; node++)
            {
                Move(moved, node == 0 ? 0 : (end - age) * (Chebyshev.Points[node] - Chebyshev.Points[node - 1]));
                survival = piece.Evaluate((age - piece.Start + ((end - age) * Chebyshev.Points[node])) / (piece.End - piece.Start), wins);
                Vectors.AddScaled(densities, 1.0 / Terms, wins);
                for (int table = 0; table < kernels.Length; table++)
                {
                    AddOutflow(table, moved, survival, wins, series[table], node, Terms);
                }
            }

            // No narrower panel would remove the rounding of a density near its foot.
            double attainable = tolerance;
            for (int clock = 0; clock < clocks; clock++)
            {
                attainable = Math.Max(attainable, densities[clock] > 0 ? Math.Min(1e-6, survival * piece.Rounding(clock) / densities[clock]) : 0);
            }

            for (int table = 0; table < kernels.Length; table++)
            {
                worst = Math.Max(worst, Fit(table, series[table], end - age, attainable));
            }

            if (worst > 1 && end - age > 1e-13 * end)
            {
                width = (end - age) / 2;
                continue;
            }

            for (int table = 0; table < kernels.Length; table++)
            {
                Keep(table, series[table], end, kink);
            }

            // Nothing that n states do at age t is much narrower than t / √n, so no pulse slips between the nodes.
            double widest = Math.Max(2 / chain.Rate, end * Math.Min(3, 12 / Math.Sqrt(chain.Count)));
            width = Math.Min(widest, Math.Max(width, (end - age) * (worst < 1e-6 ? 4 : worst < 0.02 ? 2 : 1.25)));
            (age, distributions) = (end, moved);
            if (age >= budget.Resolution)
            {
                AddTooFast();
            }

            return survival < 1e-9 && !piece.IsFlat ? Vectors.Sum(moved) * Math.Max(Math.Abs(survival), budget.Cut) : survival * Vectors.Sum(moved);
        }
    }

    private void Move(double[] moved, double time)
    {
        double steps = chain.Rate * time, squaring = squares ? Math.Min(Math.Log2(1 + steps), 50) * chain.Count * chain.Count / 6 : 0;
        steps = squares ? Math.Min(steps, 4) : steps;
        budget.Spend(rows * (squaring + ((steps + (8 * Math.Sqrt(steps)) + 10) * chain.StepCost)));
        for (int row = 0; row < rows; row++)
        {
            if (squares)
            {
                propagator.MoveBySquaring(moved.AsSpan(row * chain.Count, chain.Count), time);
            }
            else
            {
                propagator.Uniformise(moved.AsSpan(row * chain.Count, chain.Count), time);
            }
        }
    }

    private bool IsFlow(int table, int link) => table == 0 && kernels[0].ColumnOf[link] < regenerationPoints;

    // Turns values into series, and gives the worst error as a share of what is allowed.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Fit(int table, double[] series, double span, double attainable)
    {
        Span<double> values = stackalloc double[Terms];
        double worst = 0;
        for (int link = 0; link * Terms < series.Length; link++)
        {
            Span<double> own = series.AsSpan(link * Terms, Terms);
            double size = 0;
            for (int node = 0; node < Terms; node++)
            {
                size = Math.Max(size, Math.Abs(values[node] = own[node]));
            }

            if (size > 0)
            {
                Chebyshev.Fit(values, own);
                double floor = IsFlow(table, link) ? budget.Floor / span : budget.Floor;
                worst = Math.Max(worst, Legendre.Tail(own) / ((attainable * size) + (tolerance * floor) + 1e-300));
                double negligible = size * (IsFlow(table, link) ? Math.Max(2e-15, tolerance / 30) : 1e-15);
                for (int n = Terms - 1; n > 0 && Math.Abs(own[n]) <= negligible; n--)
                {
                    own[n] = 0;
                }
            }
        }

        return worst;
    }

    private void Keep(int table, double[] series, double end, bool kink)
    {
        bool unresolved = age < budget.Resolution && chain.Rate * budget.Resolution > 0.01;
        for (int link = 0; unresolved && link * Terms < series.Length; link++)
        {
            if (IsFlow(table, link))
            {
                tooFast[link] += (end - age) * series[link * Terms];
                Array.Clear(series, link * Terms, Terms);
            }
        }

        int[] links = Kernel.NonZero(series, Terms);
        int terms = 1;
        foreach (int link in links)
        {
            terms = Math.Max(terms, series.AsSpan(link * Terms, Terms).LastIndexOfAnyExcept(0) + 1);
        }

        budget.Spend(0, 8.0 * (terms + 2) * (links.Length + kernels[table].RowOf.Length));
        double[] kept = new double[links.Length * terms];
        for (int entry = 0; entry < links.Length; entry++)
        {
            Array.Copy(series, links[entry] * Terms, kept, entry * terms, terms);
        }

        List<KernelPanel> panels = kernels[table].Panels;
        bool afterAtom = kernels[table].Atoms.Count > 0 && kernels[table].Atoms[^1].Age == age;
        panels.Add(new KernelPanel(age, end, terms, links, kept) { StartsAtKink = kink || afterAtom });
    }

    // Flows that are over before the mesh could show them become one atom.
    private void AddTooFast()
    {
        if (tooFast.AsSpan().ContainsAnyExcept(0))
        {
            kernels[0].Atoms.Add(Kernel.Point(age, tooFast));
            Array.Clear(tooFast);
        }
    }
}
