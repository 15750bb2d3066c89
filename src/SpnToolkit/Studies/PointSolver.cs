using System.Runtime.ExceptionServices;
using SpnToolkit.Analysis;
using SpnToolkit.Nets;

namespace SpnToolkit.Studies;

/// <summary>
/// Solves a model at many parameter values, in parallel within the threads and the memory allowed. The solves of all its batches share
/// one <see cref="StudyCache"/>. One batch runs at a time.
/// </summary>
internal sealed class PointSolver(Model model, SolveOptions options)
{
    private readonly WorkPool pool = new(options.CreateWork());
    private readonly StudyCache cache = new();

    /// <summary>The model with these parameters replaced.</summary>
    /// <exception cref="ModelException">There is no such parameter, or the model is wrong with those values.</exception>
    public Model At(IEnumerable<KeyValuePair<string, double>> point) => model.With(point.Select(pair => (pair.Key, Numbers.Exact(pair.Value))));

    /// <summary>One outcome a point, in order, each as soon as it and those before it are done. Leaving the loop early stops the rest.</summary>
    /// <exception cref="OperationCanceledException">The options' token was cancelled.</exception>
    public IEnumerable<PointOutcome> Solve(IEnumerable<IReadOnlyDictionary<string, double>> points) =>
        pool.Map(points, (point, share) => Attempt(context => (At(point).Net, context), share));

    /// <summary>Runs jobs that each pose any number of problems, one after another, and gives their results as they come.</summary>
    public IEnumerable<TResult> Run<TJob, TResult>(IReadOnlyList<TJob> jobs, Func<TJob, Func<Pose, PointOutcome>, IEnumerable<TResult>> run) =>
        pool.Run(jobs, (job, share) => run(job, pose => Attempt(pose, share)));

    private PointOutcome Attempt(Pose pose, WorkPool.Share share)
    {
        while (true)
        {
            PointOutcome outcome = PointOutcome.Of(() =>
            {
                (Net net, SolveContext context) = pose(new SolveContext(options, share.Work) { Study = cache });
                return Engine.Solve(net, context);
            });
            if (!outcome.WasShortOfMemory || !share.TryGrow())
            {
                return outcome with { PointOrigin = model.Settings.Origins.Overrides };
            }
        }
    }
}

/// <summary>Gives the net to solve, and the context that it was offered with any changes.</summary>
internal delegate (Net Net, SolveContext Context) Pose(SolveContext offered);

/// <summary>A solution, or the <see cref="ModelException"/> or <see cref="LimitException"/> that took its place.</summary>
internal sealed record PointOutcome(Solution? Solution, Exception? Failure)
{
    /// <summary>Whether more memory could change this.</summary>
    public bool WasShortOfMemory => Solution?.WasShortOfMemory ?? Failure is LimitException { Kind: LimitKind.Memory };

    /// <summary>What stands for a file in the place of a fault that lies in the point's own values.</summary>
    public string? PointOrigin { get; init; }

    /// <summary>The cause of the failure in one line, without remedies, and with its place if that is in a file; null if there is a solution.</summary>
    public string? Cause => Failure switch
    {
        ModelException { Diagnostics: [var first, ..] } =>
            (first.Location is { } place && place.File != PointOrigin ? $"{place}: {first.Message}" : first.Message).ReplaceLineEndings(" "),
        LimitException limit => limit.Cause,
        _ => null,
    };

    public static PointOutcome Of(Func<Solution> solve)
    {
        try
        {
            return new(solve(), null);
        }
        catch (Exception failure) when (failure is ModelException or LimitException)
        {
            return new(null, failure);
        }
        catch (OutOfMemoryException)
        {
            return new(null, LimitException.OutOfMemory());
        }
    }

    /// <summary>The solution; a failure is thrown as itself.</summary>
    public Solution Require()
    {
        if (Failure is not null)
        {
            ExceptionDispatchInfo.Throw(Failure);
        }

        return Solution!;
    }
}
