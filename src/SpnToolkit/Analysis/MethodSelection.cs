using SpnToolkit.Solvers;
using SpnToolkit.Solvers.Ctmc;
using SpnToolkit.Solvers.Discrete;
using SpnToolkit.Solvers.Mrgp;
using SpnToolkit.Solvers.Phase;

namespace SpnToolkit.Analysis;

/// <summary>No numerical method that the options allow applies to a net; the message names the clocks that stop it.</summary>
internal sealed class NotApplicableException(string obstacle, IReadOnlyList<Remedy> remedies) : Exception(obstacle)
{
    public IReadOnlyList<Remedy> Remedies => remedies;
}

/// <summary>Chooses the numerical method: an exact one if any applies, and else the approximation that reaches the accuracy for the least cost.</summary>
internal static class MethodSelection
{
    // A method whose first error would take longer than this, about a minute, is no remedy.
    private const double MostAdvisedCost = 6e10;

    public static Remedy Use(Method method) => Remedy.Set(nameof(SolveOptions.Method), EnumNames.Of(method));

    /// <param name="problem">The problem.</param>
    /// <param name="acceptsAnyError">Whether answers that miss their accuracy are given back, in place of a refusal.</param>
    /// <exception cref="NotApplicableException">No method that the options allow applies.</exception>
    /// <exception cref="LimitException">A limit was reached, or the accuracy was not.</exception>
    public static AnalysisResult Solve(Problem problem, bool acceptsAnyError)
    {
        // The methods, most exact first.
        Solver[] solvers = [new CtmcSolver(problem), new MrgpSolver(problem), new PhaseSolver(problem), new DiscreteSolver(problem)];
        return problem.Options.Method == Method.Auto ? SolveByBest(problem, solvers, acceptsAnyError) : SolveByChosen(problem, solvers, acceptsAnyError);
    }

    private static AnalysisResult SolveByChosen(Problem problem, Solver[] solvers, bool acceptsAnyError)
    {
        // Without clocks every marking is a regeneration point, and the embedded chain is the Markov chain itself.
        Method method = problem.Options.Method;
        Solver chosen = solvers.Single(solver => solver.Method == (method == Method.Mrgp && problem.Classification.Class == NetClass.Ctmc ? Method.Ctmc : method));
        if (chosen.Obstacle is { } obstacle)
        {
            throw new NotApplicableException(obstacle, Alternatives());
        }

        try
        {
            return new Portfolio(problem, [chosen], acceptsAnyError).Solve() with { Method = method, MethodReason = "it was asked for" };
        }
        catch (LimitException limit) when (limit.Kind != LimitKind.Range && chosen.Method != Method.Ctmc)
        {
            // No other method gets the digits that an exact one lacks.
            throw chosen.IsExact && limit.Kind == LimitKind.Accuracy && problem.Options.Tolerance < DefaultAccuracy.Exact ? limit : limit.With(Alternatives());
        }

        Remedy[] Alternatives() => [.. solvers.Where(other => other != chosen && CanStart(other)).Take(1).Select(other => Use(other.Method))];
    }

    private static bool CanStart(Solver solver)
    {
        try
        {
            return solver.Obstacle is null && solver.Stages().First() <= MostAdvisedCost;
        }
        catch (LimitException)
        {
            return false;
        }
    }

    // A method that misses its accuracy hands over to the next, but none does better than a Markov chain.
    private static AnalysisResult SolveByBest(Problem problem, Solver[] solvers, bool acceptsAnyError)
    {
        string? passedOver = null;
        var failures = new List<LimitException>();
        foreach (IGrouping<int, Solver> rank in solvers.GroupBy(Rank).OrderBy(rank => rank.Key))
        {
            ILookup<string?, Solver> byObstacle = rank.ToLookup(solver => solver.Obstacle);
            (Solver[] able, passedOver) = ([.. byObstacle[null]], byObstacle.Last().Key ?? passedOver);
            try
            {
                if (able.Length > 0)
                {
                    AnalysisResult result = new Portfolio(problem, able, acceptsAnyError).Solve();
                    return failures is [var first, ..]
                        ? result with { MethodReason = $"the method tried first failed: {first.Cause}", WasShortOfMemory = result.WasShortOfMemory || first.Kind == LimitKind.Memory }
                        : result;
                }
            }
            catch (LimitException reached) when (able[0].Method != Method.Ctmc)
            {
                failures.Add(reached);
            }
        }

        throw failures is [var limit, ..] ? limit : new NotApplicableException(passedOver!, []);
    }

    // Solvers of one rank run side by side. A step overrides every other choice, where phases may only be meant for a fit.
    private static int Rank(Solver solver) =>
        solver is { Method: Method.Discrete, HasGivenResolution: true } ? 0
        : solver.IsExact ? (int)solver.Method
        : solver.HasGivenResolution ? int.MaxValue - 1
        : int.MaxValue;
}
