using System.Runtime.ExceptionServices;
using SpnToolkit.Nets;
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
        pool.Map(points, (point, share) => Attempt(() => At(point).Net, share));

    /// <summary>As <see cref="Solve"/>, for variants that differ in more than single numbers, such as in the items of a list.</summary>
    public IEnumerable<PointOutcome> SolveVariants(IEnumerable<Func<Model>> variants) => pool.Map(variants, (variant, share) => Attempt(() => variant().Net, share));

    private PointOutcome Attempt(Func<Net> net, WorkPool.Share share)
    {
        while (true)
        {
            PointOutcome outcome = PointOutcome.Of(() => Engine.Solve(new Problem(net(), options, share.Work, cache)));
            if (!outcome.MayLackMemory || !share.TryGrow())
            {
                return outcome;
            }
        }
    }
}

/// <summary>A solution, or the <see cref="ModelException"/> or <see cref="LimitException"/> that took its place.</summary>
internal sealed record PointOutcome(Solution? Solution, Exception? Failure)
{
    /// <summary>The cause of the failure in one line, with its place if it has one; null if there is a solution.</summary>
    public string? Cause => Failure switch
    {
        ModelException { Diagnostics: [var first, ..] } => (first.Location is null ? first.Message : $"{first.Location}: {first.Message}").ReplaceLineEndings(" "),
        _ => Failure?.Message.ReplaceLineEndings(" "),
    };

    /// <summary>Whether more memory could change this. The solvers name memory or a number of states wherever either stops them.</summary>
    public bool MayLackMemory =>
        (Solution is { } solved ? [solved.MethodReason, .. solved.Warnings] : Failure is LimitException ? new[] { Failure.Message } : [])
        .Any(text => text.Contains("memory", StringComparison.Ordinal) || text.Contains(" states", StringComparison.Ordinal));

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
}
