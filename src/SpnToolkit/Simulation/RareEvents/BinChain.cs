namespace SpnToolkit.Simulation.RareEvents;

/// <summary>
/// The Markov chain on the bins that has the rates which the pilot runs measured (a Markov state model, as in Aristoff and Zuckerman, 2020).
/// It gives each bin's expected score. Each row is scaled by the time that was seen in its bin, so a vanishing bin needs no special case.
/// </summary>
internal sealed class BinChain
{
    private const long MostOperations = 150_000_000;

    // What was seen of a bin may lack an exit. This share of a firing leads home, so that a gap in the data is not taken for a trap.
    private const double Leak = 0.1;

    private readonly Bin[] bins;
    private readonly int[] positions;
    private readonly List<(int State, double Rate)>[] rates;
    private readonly double[] absorbed, earned;
    private readonly double goalScore;
    private readonly Func<Bin, double>? frontier;

    /// <param name="statistics">What was measured.</param>
    /// <param name="goalScore">The score of meeting the condition.</param>
    /// <param name="frontier">The score of entering a bin that is not yet explored, which then ends a run; null to use what is known of it.</param>
    public BinChain(BinStatistics statistics, double goalScore, Func<Bin, double>? frontier)
    {
        (this.goalScore, this.frontier) = (goalScore, frontier);
        bins = BreadthFirst(statistics, bin => frontier is null ? bin.Visits > 0 : bin.IsExplored);
        positions = [.. statistics.Bins.Select(_ => -1)];
        foreach ((int position, Bin bin) in bins.Index())
        {
            positions[bin.Index] = position;
        }

        (rates, absorbed, earned) = ([.. bins.Select(_ => new List<(int, double)>())], new double[bins.Length], [.. bins.Select(bin => bin.Earned)]);
        HashSet<int> traps = statistics.Traps();
        foreach ((int state, Bin bin) in bins.Index())
        {
            // A clock that was never seen to run out may yet lead out of a trap.
            bool isTrap = traps.Contains(bin.Index) && !bin.Exits.Exists(exit => exit.Expected == 0 && exit.Samples == 0), isIncomplete = !bin.IsExplored;
            foreach (BinExit exit in bin.Exits.Where(exit => exit.Samples > 0 || exit.Class != NetClasses.None))
            {
                isIncomplete |= exit.Samples == 0;
                earned[state] += exit.Samples == 0 ? 0 : exit.Expected * exit.Earned / exit.Samples;
                if (exit.Samples == 0 && frontier is not null)
                {
                    (absorbed[state], earned[state]) = (absorbed[state] + exit.Expected, earned[state] + (exit.Expected * frontier(bin)));
                }

                foreach ((int target, long count) in exit.Targets)
                {
                    double rate = exit.Expected * count / exit.Samples;
                    if (target != Bin.Goal && positions[target] >= 0)
                    {
                        rates[state].Add((positions[target], rate));
                    }
                    else if (target == Bin.Goal || frontier is not null)
                    {
                        (absorbed[state], earned[state]) = (absorbed[state] + rate, earned[state] + (rate * (target == Bin.Goal ? goalScore : frontier!(statistics.Bins[target]))));
                    }
                    else
                    {
                        rates[state].Add((0, isTrap ? 0 : rate * Leak));
                    }
                }
            }

            rates[state].Add((0, isIncomplete && !isTrap ? Leak : 0));
        }

        Statistics = statistics;
    }

    public BinStatistics Statistics { get; }

    /// <summary>The multiplications so far.</summary>
    public long Operations { get; private set; }

    /// <summary>The expected score within a random time of this mean, by state; null if the chain is too dense.</summary>
    public double[]? Discounted(double time) => Factor(time)?.Solve([.. earned]);

    /// <summary>
    /// The expected score up to a horizon, by implicit Euler steps, for each of the slices that the horizon is cut into; null if the chain is too dense.
    /// A score at the horizon itself is decided shortly before, so there the slices shrink to the time that a state lasts.
    /// </summary>
    public List<(double End, double[] Values)>? UpTo(double horizon, bool scoresAtEnd)
    {
        const int Slices = 48, Refinement = 8, MostRefinements = 10;
        double[] values = [.. bins.Select(bin => bin.Final / Math.Max(bin.Visits, 1))];
        double[] speeds = [.. bins.Where(bin => bin.Time > 0).Select(bin => rates[positions[bin.Index]].Where(rate => rate.State != positions[bin.Index]).Sum(rate => rate.Rate) / bin.Time).Order()];
        int refinements = !scoresAtEnd || speeds.Length == 0 ? 0 : (int)Math.Clamp(Math.Ceiling(Math.Log(speeds[speeds.Length / 2] * horizon / Slices, Refinement)), 0, MostRefinements);
        var slices = new List<(double, double[])>();
        for (int level = refinements, substeps = bins.Length > 1000 ? 1 : bins.Length > 200 ? 4 : 16; level >= 0; level--)
        {
            double step = horizon / Slices / Math.Pow(Refinement, level);
            if (Factor(step / substeps) is not { } resolvent)
            {
                return null;
            }

            for (int slice = level == refinements ? 0 : Slices / Refinement; slice < Slices; slice++)
            {
                for (int substep = 0; substep < substeps; substep++)
                {
                    values = Step(resolvent, step / substeps, values, earned);
                }

                slices.Add((horizon - (slice * step), values));
            }
        }

        slices.Reverse();
        return slices;
    }

    /// <summary>
    /// By what share the chain's long-run result differs from what its score at about this time suggests. That is its rate of scoring, or for
    /// a passage the mean time if the hazard stayed as it is then.
    /// </summary>
    public double InitialBias(double time, bool isPassage)
    {
        const int Steps = 8;
        const double Forever = 1e80;
        if (Factor(time / Steps) is not { } resolvent || Factor(time * Forever) is not { } limit)
        {
            return 0;
        }

        double[] none = new double[bins.Length], rate = resolvent.Solve([.. earned.Select(score => score * Steps / time)]), alive = [.. bins.Select(_ => 1.0)];
        double lived = 0;
        for (int step = 0; step < Steps; step++)
        {
            (rate, alive) = (step == 0 ? rate : Step(resolvent, time / Steps, rate, none), Step(resolvent, time / Steps, alive, none));
            lived += AtStart(alive) * time / Steps;
        }

        double ratio = isPassage
            ? (lived + (AtStart(alive) * AtStart(alive) / AtStart(rate))) / AtStart(limit.Solve([.. bins.Select(bin => bin.Time)]))
            : AtStart(rate) / (AtStart(limit.Solve([.. earned])) / (time * Forever));
        return double.IsNaN(ratio) ? double.PositiveInfinity : Math.Max(ratio, 1 / ratio) - 1;
    }

    public double AtStart(double[] values) => Statistics.Bins.Where(bin => bin.Starts > 0).Sum(bin => bin.Starts * (ValueOf(bin.Index, values) is var value && value > 0 ? value : 0))
        / Math.Max(1, Statistics.Bins.Sum(bin => bin.Starts));

    /// <summary>The expected score on entering a bin or the goal; NaN if nothing is known of it.</summary>
    public double ValueOf(int bin, double[] values) =>
        bin == Bin.Goal ? goalScore : positions[bin] >= 0 ? values[positions[bin]] : frontier?.Invoke(Statistics.Bins[bin]) ?? double.NaN;

    // From home outwards, which keeps the fill of the elimination in a band.
    private static Bin[] BreadthFirst(BinStatistics statistics, Func<Bin, bool> isState)
    {
        bool[] isListed = new bool[statistics.Bins.Count];
        var order = new List<Bin>();
        foreach (Bin root in statistics.Bins.Count == 0 ? [] : statistics.Bins.Prepend(statistics.Home))
        {
            int next = order.Count;
            for (Add(root.Index); next < order.Count; next++)
            {
                order[next].Exits.ForEach(exit => exit.Targets.Keys.ToList().ForEach(Add));
            }
        }

        return [.. order];

        void Add(int bin)
        {
            if (bin != Bin.Goal && !isListed[bin] && isState(statistics.Bins[bin]))
            {
                isListed[bin] = true;
                order.Add(statistics.Bins[bin]);
            }
        }
    }

    private Resolvent? Factor(double time)
    {
        var resolvent = Resolvent.Factor(rates, [.. bins.Select((bin, state) => absorbed[state] + (bin.Time / time))], MostOperations);
        Operations += resolvent?.Operations ?? MostOperations;
        return resolvent;
    }

    private double[] Step(Resolvent resolvent, double time, double[] values, double[] scores)
    {
        double[] next = new double[bins.Length];
        for (int state = 0; state < next.Length; state++)
        {
            next[state] = scores[state] + (bins[state].Time / time * values[state]);
        }

        Operations += resolvent.Size;
        return resolvent.Solve(next);
    }
}
