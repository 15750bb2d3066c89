using System.Diagnostics;
using SpnToolkit.Nets;

namespace SpnToolkit.Studies.Search;

/// <summary>Solves the points that the search asks for, each once, remembers them, and counts the work.</summary>
internal sealed class Evaluator
{
    // Less work than this is done sooner than threads are started for it.
    private const double LeastParallelWork = 4000;

    private readonly Formulation problem;
    private readonly SolveOptions options;
    private readonly Model model;
    private readonly bool isTransient;
    private readonly OrderedDictionary<ValueList<double>, Trial> all = [], current = [];
    private EvenSolver solver;
    private int solves, batchSize;

    public Evaluator(Formulation problem, IReadOnlyList<Axis> axes, SolveOptions options)
    {
        (this.problem, Axes, this.options, model) = (problem, axes, options, problem.ForSearch);
        isTransient = NetFormulas.Nodes(model.Net).OfType<Query>().Any(query => query.TimeOrNull() is not null);
        solver = new EvenSolver(model, ForSearch(options), null);
        Work = options.CreateWork();
        batchSize = Work.Threads;
    }

    public IReadOnlyList<Axis> Axes { get; }

    public Work Work { get; }

    /// <summary>The points since the method's choices were last changed, which can be compared closely.</summary>
    public IEnumerable<Trial> Current => current.Values;

    /// <summary>Every point, with its latest result.</summary>
    public IReadOnlyCollection<Trial> All => all.Values;

    /// <summary>What the search is doing, for the progress line.</summary>
    public string Stage { get; set; } = "scanning";

    /// <summary>The work so far, in the units of <see cref="WorkEstimate"/>.</summary>
    public double Spent { get; private set; }

    /// <summary>The mean work of a point so far.</summary>
    public double WorkPerPoint => Spent / solves;

    public double WorkPerBinding => WorkEstimate.OfBinding(model.Net);

    public bool HasTried(ValueList<double> point) => all.ContainsKey(point);

    public Trial At(ValueList<double> point) => At([point])[0];

    public Trial[] At(IReadOnlyList<ValueList<double>> points)
    {
        ValueList<double>[] fresh = [.. points.Distinct().Where(point => !current.ContainsKey(point))];
        Work.Check();

        // Cancellation loses the batch in hand, so slow points go in small ones. The batches have no effect on the results.
        for (int done = 0; done < fresh.Length;)
        {
            (long started, int count) = (Stopwatch.GetTimestamp(), fresh.Length * WorkPerPoint < LeastParallelWork ? 1 : Math.Min(batchSize, fresh.Length - done));
            Solve(fresh[done..(done += count)]);
            batchSize = Stopwatch.GetElapsedTime(started).TotalSeconds > 0.5 ? Math.Max(batchSize / 2, Work.Threads) : Math.Max(batchSize, 2 * count);
        }

        return [.. points.Select(point => current[point])];
    }

    /// <summary>The net at a point, unsolved; null if the model is wrong there.</summary>
    public Net? Bind(ValueList<double> point)
    {
        try
        {
            return model.With(Assignments(point)).Net;
        }
        catch (ModelException)
        {
            return null;
        }
    }

    /// <summary>From now on the method keeps the choices that it made at this point.</summary>
    public void Follow(Trial pattern)
    {
        if (pattern.Outcome.Solution is { Resolution: not null } solution)
        {
            solver = new EvenSolver(model, ForSearch(options), solution);
            current.Clear();
        }
    }

    /// <summary>From now on the method chooses for itself again.</summary>
    public void Release() => solver = new EvenSolver(model, ForSearch(options), null);

    public IReadOnlyDictionary<string, double> Named(ValueList<double> point) => Axes.Zip(point).ToDictionary(pair => pair.First.Name, pair => pair.Second);

    public IEnumerable<(string, string)> Assignments(ValueList<double> point) => Axes.Zip(point, (axis, value) => (axis.Name, Numbers.Exact(value)));

    public string Describe(Trial trial) => string.Join(", ", Axes.Zip(trial.Point, (axis, value) => $"{axis.Name} = {Numbers.Short(value, 9)}"));

    // All points share one seed, so that chance mostly cancels between them. It is not the user's: the best of many runs is too good,
    // and the final solve must not repeat its luck.
    private static SolveOptions ForSearch(SolveOptions options) => options with { Seed = ~options.Seed, Verify = false, Progress = null };

    private void Solve(ValueList<double>[] points)
    {
        int count = solves;
        PointOutcome[] outcomes = solver.Solve([.. points.Select(Named)], () => options.Progress?.Report($"{Stage}: {Numbers.Count(++count)} points"));
        foreach ((ValueList<double> point, PointOutcome outcome) in points.Zip(outcomes))
        {
            all[point] = current[point] = new Trial(point, outcome, problem);

            // A solve that ran into a limit has worked long.
            Spent += outcome.Failure is LimitException ? WorkEstimate.Budget / 80 : WorkEstimate.OfSolve(model.Net, outcome.Solution, isTransient);
            solves++;
        }
    }
}
