namespace SpnToolkit.Numerics.Stationary;

/// <summary>
/// One cycle of multilevel aggregation (Horton and Leutenegger, 1994): sweeps settle the probability within small groups of states, and the
/// chain of the groups, solved in the same way and at last by elimination, moves it between them.
/// </summary>
internal sealed class Multilevel(RateMatrix matrix, Sweeper sweeper, int sweeps, Work work) : IStationaryMap
{
    private readonly Level finest = new(matrix, sweeper, null);
    private bool changed;
    private int cycles;

    public double Total => Sweeper.Total;

    public double Floor => Sweeper.Floor;

    public int Levels => finest.Depth;

    public bool Apply(double[] point, double[] image)
    {
        changed = false;
        cycles++;
        finest.Sweeper.Smooth(point, image, 2 * sweeps);
        Correct(finest, image, 1);
        Vectors.Normalise(image, Total);
        return changed;
    }

    // The point is one already, but sweeps hand a state the errors of those that feed it, which its own residual may not show.
    public void ToDistribution(double[] point) => finest.Sweeper.Smooth(point, point, 2);

    /// <summary>If some states are under the floor, where no residual is watched, runs enough cycles for a deep basin among them to rise above it.</summary>
    public void RaiseSunkenBasins(double[] point)
    {
        double[]? image = null;
        for (int pair = 0; pair < 5 && point.Min() < Floor; pair++)
        {
            Apply(point, image ??= new double[point.Length]);
            Apply(image, point);
        }
    }

    // Solves the chain of the level's groups, and scales each group to the mass that it should have.
    private void Correct(Level level, double[] values, int visits)
    {
        bool first = level.Cycle < cycles;
        level.Cycle = cycles;
        if (level.Coarse is null || (first && level != finest && !level.Coarse.Source!.Groups.StillHold(level.Matrix, values, Floor)))
        {
            level.Coarse = Coarsen(level, visits);
            changed = true;
        }

        Level coarse = level.Coarse;
        Coarsening source = coarse.Source!;
        double[] solved = coarse.Values, masses = source.Masses;
        source.Restrict(values, coarse.Sweeper.Stays);
        double total = Vectors.Sum(masses);
        if (coarse.Elimination is { } elimination)
        {
            elimination.Solve(solved, total);
        }
        else
        {
            for (int repeat = 0; repeat < coarse.Repeats; repeat++)
            {
                double[] from = repeat == 0 ? masses : solved;
                solved = repeat == 0 ? coarse.Values : coarse.Improved;
                coarse.Sweeper.Smooth(from, solved, sweeps);
                Correct(coarse, solved, visits * coarse.Repeats);
                Vectors.Normalise(solved, total);
            }
        }

        for (int group = 0; group < solved.Length; group++)
        {
            solved[group] = double.MinNative(solved[group] / masses[group], 1e200);
        }

        source.Prolong(solved, values);
    }

    private Level Coarsen(Level level, int visits)
    {
        var source = new Coarsening(level.Matrix, work);
        SparseRows rows = source.Matrix.Rows;
        double affordable = Math.Max(1e4, 4.0 * matrix.Rows.EntryCount / visits);
        Envelope? envelope = Envelope.Within(rows, affordable, work.MemoryBytes / 8, work);
        return new Level(source.Matrix, new Sweeper(source.Matrix, work), source)
        {
            Elimination = envelope is null ? null : new Elimination(source.Matrix, envelope, work),
            Repeats = 2.0 * visits * rows.EntryCount <= matrix.Rows.EntryCount ? 2 : 1,
        };
    }

    private sealed class Level(RateMatrix matrix, Sweeper sweeper, Coarsening? source)
    {
        public RateMatrix Matrix => matrix;

        public Sweeper Sweeper => sweeper;

        /// <summary>How this level comes from the finer one.</summary>
        public Coarsening? Source => source;

        public double[] Values { get; } = source is null ? [] : new double[matrix.Count];

        public double[] Improved { get; } = source is null ? [] : new double[matrix.Count];

        public Elimination? Elimination { get; init; }

        /// <summary>Its visits for each visit of the finer level: two (a W-cycle) if it then costs no more than the finest.</summary>
        public int Repeats { get; init; }

        public Level? Coarse { get; set; }

        /// <summary>The last cycle that visited it.</summary>
        public int Cycle { get; set; }

        public int Depth => 1 + (Coarse?.Depth ?? 0);
    }
}
