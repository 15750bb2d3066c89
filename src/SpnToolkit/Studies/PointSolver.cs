using System.Globalization;
using System.Runtime.ExceptionServices;
using System.Text.RegularExpressions;
using SpnToolkit.Solvers;

namespace SpnToolkit.Studies;

/// <summary>
/// Solves a model at many parameter values, in parallel within the threads and the memory allowed. The solves of all its batches share
/// one <see cref="SolverCache"/>. One batch runs at a time.
/// </summary>
internal sealed class PointSolver(Model model, SolveOptions options)
{
    private readonly WorkPool pool = new(options.CreateWork());
    private readonly SolverCache cache = new();

    /// <summary>The model with these parameters replaced.</summary>
    /// <exception cref="ModelException">There is no such parameter, or the model is wrong with those values.</exception>
    public Model At(IEnumerable<KeyValuePair<string, double>> point) => model.With(point.Select(pair => (pair.Key, Numbers.Exact(pair.Value))));

    /// <summary>One outcome a point, in order, each as soon as it and those before it are done. Leaving the loop early stops the rest.</summary>
    /// <exception cref="OperationCanceledException">The options' token was cancelled.</exception>
    public IEnumerable<PointOutcome> Solve(IEnumerable<IReadOnlyDictionary<string, double>> points) =>
        pool.Map(points, (point, share) => Attempt((work, shared) => new Problem(At(point).Net, options, work, shared), share));

    /// <summary>Runs jobs that each pose any number of problems, one after another, and gives their results as they come.</summary>
    public IEnumerable<TResult> Run<TJob, TResult>(IReadOnlyList<TJob> jobs, Func<TJob, Func<Pose, PointOutcome>, IEnumerable<TResult>> run) =>
        pool.Run(jobs, (job, share) => run(job, pose => Attempt(pose, share)));

    private PointOutcome Attempt(Pose pose, WorkPool.Share share)
    {
        while (true)
        {
            PointOutcome outcome = PointOutcome.Of(() => Engine.Solve(pose(share.Work, cache)));
            if (!outcome.MayNeedMoreThan(share.Work.MemoryBytes) || !share.TryGrow())
            {
                return outcome;
            }
        }
    }
}

/// <summary>Makes a problem for the means that it is given.</summary>
internal delegate Problem Pose(Work work, SolverCache cache);

/// <summary>A solution, or the <see cref="ModelException"/> or <see cref="LimitException"/> that took its place.</summary>
internal sealed partial record PointOutcome(Solution? Solution, Exception? Failure)
{
    // Room for an expansion several times as large as one that was reached.
    private const double BytesToRefineAState = 1000;

    /// <summary>The cause of the failure in one line, with its place if it has one; null if there is a solution.</summary>
    public string? Cause => Failure switch
    {
        ModelException { Diagnostics: [var first, ..] } =>
            (first.Location is null or { File: "--set" } ? first.Message : $"{first.Location}: {first.Message}").ReplaceLineEndings(" "),
        _ => Failure?.Message.ReplaceLineEndings(" "),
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
            return new(null, new LimitException("the memory ran out; make the net smaller, set --max-states, or use --method simulate"));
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

    /// <summary>Whether more memory could change this. The solvers name memory, or a number of states, wherever either stops them.</summary>
    public bool MayNeedMoreThan(long bytes)
    {
        string[] texts = Solution is { } solved ? [solved.MethodReason, .. solved.Warnings] : Failure is LimitException ? [Failure.Message] : [];
        return texts.Any(text => text.Contains("memory", StringComparison.Ordinal) || StateCount().Matches(text)
            .Any(count => double.Parse(count.Groups[1].Value, NumberStyles.AllowThousands, CultureInfo.InvariantCulture) * BytesToRefineAState > bytes));
    }

    [GeneratedRegex("([0-9][0-9,]*) states")]
    private static partial Regex StateCount();
}
