using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// The long run of an expansion, from the stationary flows across the cut of its sweep. A small cut is written out as a chain,
/// one pass a row, and eliminated, which is exact however stiff or nearly periodic the net. A large one is iterated.
/// </summary>
internal sealed class CutSolver(BlockGaussSeidel sweep, Work work)
{
    // An iteration and its check take about this many passes.
    private const int TypicalPasses = 100;
    private const int LeastBalanced = 16;
    private const double CheapOperations = 3e7;
    private const double MostOperations = 2e11;
    private const long MostEntries = 20_000_000;

    private readonly double[] crossed = new double[sweep.CutSize];
    private Occupation[]? rows;
    private double otherCost;

    /// <summary>About how many operations it has taken.</summary>
    public double Cost => (sweep.Passes * (sweep.Cost + (20.0 * sweep.CutSize))) + otherCost;

    public WorkRecord? Record { get; private set; }

    /// <param name="shortfall">By what factor the error of a result is too large.</param>
    /// <exception cref="LimitException">No error can be stated.</exception>
    public Occupation Solve(Func<Occupation, double> shortfall)
    {
        int size = sweep.CutSize;
        double writing = size * (sweep.Cost + ((double)size * size / 3));
        if (size <= TypicalPasses || writing <= CheapOperations)
        {
            return Eliminate(shortfall)!;
        }

        bool canWrite = size * sweep.Cost <= MostOperations;
        try
        {
            Occupation use = Balanced(shortfall) ?? Iterate(shortfall, null);
            return shortfall(use) > 1e4 && canWrite ? Eliminate(shortfall) ?? use : use;
        }
        catch (LimitException) when (canWrite)
        {
            if (Eliminate(shortfall) is { } exact)
            {
                return exact;
            }

            throw;
        }
    }

    /// <summary>Null if the markings are too few to need it or too entangled, or if it does not converge.</summary>
    private Occupation? Balanced(Func<Occupation, double> shortfall)
    {
        var aggregation = new AggregationStep(sweep, work);
        try
        {
            return sweep.Expansion.Region.Count >= LeastBalanced && aggregation.IsCheap() && Iterate(shortfall, aggregation) is var use && shortfall(use) <= 100 ? use : null;
        }
        catch (LimitException)
        {
            return null;
        }
    }

    private Occupation Iterate(Func<Occupation, double> shortfall, AggregationStep? aggregation)
    {
        double[] start = new double[sweep.CutSize];
        Array.Fill(start, 1);
        var (flows, details) = FixedPoint.Solve(start, Multiply, trial => shortfall(UseOf(trial)), work);
        Record = details[0] with { Variant = aggregation is null ? null : WorkNames.Aggregation };
        return UseOf(flows);

        void Multiply(double[] before, double[] after)
        {
            sweep.Run(before, after);
            aggregation?.Balance(after);
            otherCost += aggregation?.Cost ?? 0;
        }
    }

    /// <summary>Null if the embedded chain does not fit in memory.</summary>
    private Occupation? Eliminate(Func<Occupation, double> shortfall)
    {
        var chain = new SparseChainBuilder();
        double[] unit = new double[sweep.CutSize];
        long entries = 0;

        // Where the rows' summaries are small, keeping them saves a last pass.
        rows = (long)unit.Length * sweep.Expansion.Region.Count <= sweep.Expansion.Size / 16 && unit.Length <= 16 ? new Occupation[unit.Length] : null;
        for (int from = 0; from < unit.Length; from++, chain.EndRow())
        {
            work.Report(() => $"embedded chain: row {Numbers.Count(from + 1)} of {Numbers.Count(unit.Length)}");
            unit[from] = 1;
            sweep.Run(unit, crossed);
            unit[from] = 0;
            rows?[from] = sweep.Summarise();
            for (int to = 0; to < crossed.Length; to++)
            {
                if (to != from && Finite(crossed[to]) > 1e-290)
                {
                    chain.Add(to, crossed[to]);
                    entries++;
                }
            }

            if (entries > Math.Max(1_000_000, Math.Min(MostEntries, work.MemoryBytes / 200)))
            {
                return null;
            }
        }

        otherCost += entries * (50.0 + (unit.Length / 3));
        Record = new(WorkNames.BlockElimination) { States = unit.Length };
        return UseOf(unit.Length == 1 ? new StateWeights([1], 0) : LongRunSolver.Distribution(chain.Build(), [new(0, 1)], trial => shortfall(UseOf(trial)), work).Weights);
    }

    private static double Finite(double value) => double.IsFinite(value)
        ? value
        : throw new LimitException(LimitKind.Range, "a part of the net is left too rarely for phase expansion to compute with: the probability is below 1e-300");

    /// <summary>A pass adds only terms that are not negative, so it takes the flows' errors to those of the times.</summary>
    private Occupation UseOf(StateWeights flows)
    {
        // Rounding builds up along the longest row of phases, and in the sums over the states.
        Expansion expansion = sweep.Expansion;
        double rounding = StateWeights.Roundoff * (64 + (4 * expansion.Blocks.Max(block => block.Axes.Sum(axis => axis.Count))) + Math.Sqrt(expansion.Size));
        Occupation? errors = flows.OwnErrors is { } own ? Pass([.. flows.Values.Select((flow, i) => flow * own[i])]) : null;
        return Pass(flows.Values) with { CommonError = flows.CommonError + (rounding * (1 + Math.Sqrt(sweep.CutSize))), Errors = errors };
    }

    private Occupation Pass(double[] flows)
    {
        if (rows is null)
        {
            sweep.Run(flows, crossed);
        }

        Occupation use = rows is null ? sweep.Summarise() : Occupation.Mix(rows, flows);
        Finite(use.Time.Sum());
        return use;
    }
}
