namespace SpnToolkit.Studies.Search;

/// <summary>The first look at the whole of the ranges, which keeps the search from settling on a local bump.</summary>
internal sealed class GridScan
{
    private const int MostAsked = 100_000;
    private const int MostChosen = 1000;
    private const int MostDips = 8;
    private const int ScatteredPoints = 400;

    // The intervals along each parameter, by the number of parameters. More than these get scattered points.
    private static readonly int[] Intervals = [1, 16, 6, 3, 2, 2];

    private readonly Evaluator evaluator;
    private double[][] grids = [];

    // Where each trial lies, in units of the distance between neighbours.
    private double[][] cells = [];

    /// <param name="evaluator">Solves the points.</param>
    /// <param name="points">Along each parameter; null to choose.</param>
    public GridScan(Evaluator evaluator, int? points)
    {
        this.evaluator = evaluator;
        int varied = evaluator.Axes.Count(axis => axis.Low < axis.High);
        if (points is { } asked)
        {
            Cover(SizeOf(asked - 1, 0) <= MostAsked ? asked - 1 : throw new ModelException(
                $"the scan would have {Numbers.Short(SizeOf(asked - 1, 0), 3)} points, and the limit is {Numbers.Count(MostAsked)}; give it fewer along each parameter"), 0);
        }
        else if (varied >= Intervals.Length)
        {
            Scatter();
        }
        else
        {
            (int intervals, int decades) = (Intervals[varied], varied == 1 ? 3 : varied == 2 ? 2 : 0);
            Cover(intervals, decades);
            for (int doubling = 0; doubling < Cheapness && SizeOf(2 * intervals, decades) <= MostChosen; doubling++)
            {
                intervals *= 2;
            }

            Cover(intervals, decades);
        }
    }

    public Trial[] Trials { get; private set; } = [];

    /// <summary>2 for small Markov chains, 1 for other exact solves of moderate size, and 0 for the rest. It is no timing, so results repeat.</summary>
    public int Cheapness => Trials.Select(trial => trial.Outcome.Solution).OfType<Solution>().Select(solution => solution switch
    {
        { Method: Method.Ctmc, States.Solved: <= 2000 } => 2,
        { Method: Method.Ctmc or Method.Mrgp, States.Solved: <= 20_000 } => 1,
        _ => 0,
    }).DefaultIfEmpty(1).Min();

    /// <summary>The best point, and the next best that have no better neighbour and are no accident of a plateau.</summary>
    public Trial[] Dips(FeasibilityOrder order)
    {
        int[] ranked = [.. Enumerable.Range(0, Trials.Length).Where(index => Trials[index].IsSolved).OrderBy(index => Trials[index], order).Take(MostChosen)];
        return [.. ranked.Where((index, rank) => rank == 0 || IsDip(index, rank)).Take(MostDips).Select(index => Trials[index])];

        bool IsDip(int index, int rank) => !ranked.Take(rank).Any(better => AreNeighbours(index, better))
            && Enumerable.Range(0, Trials.Length).Any(other => AreNeighbours(index, other) && Trials[other].IsSolved && order.IsClearlyBetter(Trials[index], Trials[other]));
    }

    /// <summary>Half the distance to the further neighbour along each parameter, in positions.</summary>
    public double[] RadiiAt(Trial trial) => [.. evaluator.Axes.Select((axis, index) =>
    {
        (double[] grid, double value) = (grids[index], trial.Point[index]);
        double below = grid.LastOrDefault(other => other < value, value), above = grid.FirstOrDefault(other => other > value, value);
        return Math.Max(axis.PositionOf(above) - axis.PositionOf(value), axis.PositionOf(value) - axis.PositionOf(below)) / 2;
    })];

    private bool AreNeighbours(int one, int other) => cells[one].Zip(cells[other]).All(pair => Math.Abs(pair.First - pair.Second) <= 1);

    private double SizeOf(int intervals, int decades) => evaluator.Axes.Aggregate(1.0, (size, axis) => size * axis.Grid(intervals, decades).Length);

    private void Cover(int intervals, int decades)
    {
        grids = [.. evaluator.Axes.Select(axis => axis.Grid(intervals, decades))];
        cells = [[]];
        foreach (double[] grid in grids)
        {
            cells = [.. cells.SelectMany(cell => Enumerable.Range(0, grid.Length).Select(double[] (index) => [.. cell, index]))];
        }

        Trials = evaluator.At([.. cells.Select(ValueList<double> (cell) => [.. cell.Select((index, axis) => grids[axis][(int)index])])]);
    }

    // A Latin hypercube (McKay, Beckman and Conover, 1979), the same every time.
    private void Scatter()
    {
        var random = new Random(1);
        double[][] columns = [.. evaluator.Axes.Select(_ => Enumerable.Range(0, ScatteredPoints).Select(step => step / (ScatteredPoints - 1.0)).ToArray())];
        Array.ForEach(columns, column => random.Shuffle(column));
        grids = [.. evaluator.Axes.Select(axis => axis.Grid(2))];
        cells = [.. Enumerable.Range(0, ScatteredPoints).Select(point => columns.Select(column => 2 * column[point]).ToArray())];
        Trials = evaluator.At([.. cells.Select(ValueList<double> (cell) => [.. cell.Select((place, axis) => evaluator.Axes[axis].ValueAt(place / 2, 1e-3))])]);
    }
}
